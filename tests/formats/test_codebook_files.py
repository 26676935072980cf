import io

import numpy as np
import pandas as pd
import pytest

import pixelsim as ps
from pixelsim.formats import codebook_text, holds_codebook
from pixelsim.formats.codebook_file import parse_codebook

from ..support import ROOT, random_antenna

CODERS = [[0, 1], [1, 1], [0, 0]]


def test_a_book_reloads_and_its_names_stay_text(tmp_path):
    names = ("feed", "=cmd()", 'a, "b"', "x\ny")
    antenna = random_antenna(np.random.default_rng(0), 3, port_names=names)
    ps.save_codebook(book := ps.Codebook(CODERS, antenna), tmp_path / "a.csv")
    loaded = ps.load_codebook(tmp_path / "a.csv")
    assert loaded == book
    assert codebook_text(loaded) == (text := codebook_text(book))
    assert ",switch 1 (=cmd())," in text


def test_version_1_still_opens():
    book = ps.load_codebook(ROOT / "tests" / "stored" / "codebook-1.csv")
    book.check(ps.builtin_antenna(3))
    assert book.coders.tolist() == CODERS
    with pytest.raises(ValueError, match="another antenna"):
        book.check(ps.simulate(ps.Board(2, 2)))


@pytest.mark.parametrize(
    "text",
    [
        "switch 1,switch 2,switch 3\n0,1,0\n1,1,0",
        "sep=;\nMy book;;\n\nS3;S1;S2;note\r\n0,0;0,0;1,0;good\r\n;;;\r\n0;1;1;\r\n",
        '"Switch 1"\t"Switch 2"\t"Switch 3"\non\tOFF\ton\n# spare\noff\t1.0\t0\n',
        "pixelsim codebook,1.0,,\ncoder, s1, s2, s3,,\n7, 0, 1, 0,,\n9, 1, 1, 0",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_book_from_a_spreadsheet_reads_like_a_clean_one(text, encoding):
    assert parse_codebook("a.csv", text.encode(encoding)) == ps.Codebook(CODERS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("s1,s2\n0,1\n0,2", "line 3: switch 2 is '2'; a bit is 0"),
        ("s1,s2\n0,1\n#N/A,1", "line 3: switch 1 is '#N/A'"),
        ("s1,s2\n0,TRUE", "line 2: switch 2 is 'TRUE'"),
        ("s1,s2\n0,1\n1", "line 3: switch 2 is empty"),
        ("s1,s2\n1,0,1", "line 2: has more cells"),
        ("s1,s3\n0,1", "line 1: the switches must be numbered from 1"),
        ("s2,s3\n0,1", "numbered from 1 or 0"),
        ("s0,s1\n0,1\n2,1", "line 3: switch 0 is '2'"),
        ("coder,s1,s2\n1,0,1,1\n2,0,0,1", "line 2: has more cells"),
        (",#REF!,1,2\n0,0,0,0\n1,0,1,0", "line 1: column 2 holds bits, but has no number"),
        ("switch,1,2\n1,0,1\n2,1,1\n3,0,0", "one switch a row"),
        ("0,1\n1,1", "no row that names the columns"),
        ("name,s1,s2\na,0,1\n#b,1,1", "line 3: '#b' could be a coder's label"),
        ("coder\n0\n10\n110", "line 2: '0' is no coder of 3 bits"),
        ("b01x\nb011", "line 1: 'b01x' is no coder"),
        ("tx,rx\nb01,b10", "several columns of coders"),
        ("s1,s2\n", "has 0 coders"),
        ("s1\n" + "0\n" * 1025, "has 1025 coders"),
        ("pixelsim codebook,2\ns1\n0", "line 1: has version 2"),
        ("antenna,k12\ns1\n0", "line 1: 'k12' is no antenna's fingerprint"),
        ("PK\x03\x04", "save it as CSV"),
    ],
)
def test_bad_files_are_named(text, message):
    with pytest.raises(ps.FormatError, match=f"a.csv.*{message}"):
        parse_codebook("a.csv", text.encode())


def savetxt(rows, *form, **options):
    np.savetxt(output := io.StringIO(), rows, *form, **options)
    return output.getvalue()


ROWS = np.transpose(CODERS)


@pytest.mark.parametrize(
    "text",
    [
        savetxt(ROWS, delimiter=",", header="switch 1,switch 2,switch 3"),
        savetxt(ROWS, header="switch 1 switch 2 switch 3"),
        savetxt(ROWS, "%d", header="switch 1 is near the feed\ns1 s2 s3", footer="the end"),
        "coder\nb010\nb110",
        "b010\nb110\n",
        "Best for S11\nname;bits;rate\n#1;0b010;4,5\n#2;0b110;10",
        'name,bits\na,"010"\nb,"110"',
        "Antenna codebook\nSwitch 1 is the gap\nantenna,5x5\ncoder,s1,s2,s3\n1,0,1,0\n2,1,1,0",
        "#,S1,S2,S3\n1,0,1,0\n2,1,1,0",
        "# S1 S2 S3\n1 0 1 0\n2 1 1 0",
        "name,s1,s2,s3\nbaseline,0,1,0\n#1,1,1,0",
        "name,s1,s2,s3\n#a,0,1,0\n#b,1,1,0",
        "s1,s2,s3\n0,1,0\n#1,1,1\n1,1,0",
        "# s1,s2,s3,s4\ns1,s2,s3\n0,1,0\n1,1,0",
        "switch 1,switch 2,switch 3,S11 (dB)\n0,1,0,0\n1,1,0,-9.1",
        "S11,S21,S1,S2,S3\n0.3,0.1,0,1,0\n0.2,0.1,1,1,0",
    ],
)
@pytest.mark.filterwarnings("error")
def test_other_ordinary_tables(text):
    assert parse_codebook("a.csv", text.encode()) == ps.Codebook(CODERS)


def test_s11_is_a_switch_only_where_it_holds_bits():
    head, bits = ",".join(f"S{k}" for k in range(1, 12)), "0," * 10
    for last, switches in (("1", 11), ("-12.5", 10)):
        assert len(parse_codebook("a", f"{head}\n{bits}{last}".encode()).coders) == switches


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (savetxt(ROWS), "each row is taken as one coder"),
        (savetxt(ROWS, header="1 2 3"), "each row is taken as one coder"),
        ("Diode 3 is broken\n" + savetxt(ROWS), "each row is taken as one coder"),
        (savetxt(ROWS, "%d", ","), "each row is taken as one coder"),
        ("pixelsim codebook,1\ncoder,s1,s2,s3\n1,0,1,0\n#2,0,0,0\n3,1,1,0", "line 4 start with #"),
    ],
)
def test_what_is_assumed_is_said(text, message):
    with pytest.warns(UserWarning, match=f"a.csv: .*{message}"):
        assert parse_codebook("a.csv", text.encode()) == ps.Codebook(CODERS)


THREE = [[0, 0, 0], [0, 1, 0], [1, 1, 0]]
FRAME = pd.DataFrame(THREE)
NAMED = FRAME.set_axis(["SW1", "SW2", "SW3"], axis=1)


def rows_of(text):
    assert holds_codebook("a.csv", text.encode())
    return parse_codebook("a.csv", text.encode()).coders.T.tolist()


@pytest.mark.parametrize(
    "text",
    [
        NAMED.to_csv(),
        NAMED.to_csv(index_label=False),
        NAMED.to_string(),
        NAMED.replace({0: "ON", 1: "OFF"}).to_csv(index_label="State", sep=";"),
        NAMED.assign(S11=[-9.5, -12, -7], **{"pin 1": "a"}).to_csv(),
        NAMED.assign(note=["good match,\nweak lobe", "", 'a "b"\n\n1,0,1']).to_csv(),
        NAMED.assign(note=['5" away', '"', '"']).to_csv(quoting=3, quotechar="'"),
        NAMED.set_axis([f"SW {k}\n(gap {k + 5})" for k in (1, 2, 3)], axis=1).to_csv(),
        FRAME.add_prefix("switch ").to_csv(),
        FRAME.add_prefix("bit_").to_csv(index=False),
        FRAME.add_prefix("Diode #").to_csv(sep="\t"),
        FRAME.to_csv(index_label="coder"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_tables_of_spreadsheets_and_pandas(text):
    assert rows_of(text) == THREE


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        FRAME.to_csv(index=False),
        FRAME.to_csv(header=False),
        FRAME.to_string(),
        FRAME.astype(float).to_csv(sep=";", decimal=","),
        FRAME.replace({0: "on", 1: "off"}).to_csv(),
        FRAME.assign(rate=[4.5, 3.1, 2.2]).to_csv(),
        FRAME.reset_index(names="Unnamed: 0").to_csv(),
        FRAME.set_axis([0.0, 1.0, 2.0], axis=1).to_csv(),
        "My book\n" + FRAME.set_axis([1, 2, 3], axis=1).to_csv(),
    ],
)
def test_a_header_of_numbers_does_not_say_what_the_rows_are(text):
    with pytest.warns(UserWarning, match="each row is taken as one coder"):
        assert rows_of(text) == THREE


def test_two_switches_under_a_header_of_numbers():
    with pytest.warns(UserWarning, match="each row is taken as one coder"):
        assert rows_of(FRAME[[0, 1]].to_csv()) == [[0, 0], [0, 1], [1, 1]]


def test_lines_keep_their_numbers_below_a_cell_of_two_lines():
    with pytest.raises(ps.FormatError, match="line 4: switch 2 is '7'"):
        rows_of('sw1,sw2,note\n0,1,"a\nb"\n1,7,')
