import csv
import io
import re
import zipfile
from functools import partial

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.formats import sources

from ..support import OPENEMS, correlation
from . import writers
from .writers import EXPORT, FIELDS, FORMATS, SCATTERING, export, touchstone, zipped

EXPECTED = ps.load_antenna(EXPORT, tilt_deg=30)


def assert_same(files, tolerance=1e-4, **options):
    antenna = ps.load_antenna(files, tilt_deg=30, **options)
    assert np.abs(antenna.impedance - EXPECTED.impedance).max() < 1e-4
    assert (
        np.abs(antenna.patterns - EXPECTED.patterns).max()
        < tolerance * np.abs(EXPECTED.patterns).max()
    )


@pytest.mark.parametrize("name", ["b000", "b010", "b101", "b110", "b111"])
def test_the_import_reproduces_the_hard_wired_simulations(name):
    truth, coder = writers.read_sphere(OPENEMS / "wired" / f"{name}.ffd"), list(map(int, name[1:]))
    flat = ps.load_antenna(OPENEMS / "antenna", tilt_deg=0, n_angles=36)
    assert correlation(flat.pattern(coder), truth[9].T.ravel()) > 0.995
    upright = ps.load_antenna(OPENEMS / "antenna", 90, 36).pattern(coder).reshape(2, 36)
    cut = upright[:, (9 - np.arange(19)) % 36].ravel()
    assert correlation(cut, np.r_[truth[:, 0, 1], -truth[:, 0, 0]]) > 0.995
    with (OPENEMS / "wired" / "s11.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["coder"] == name)
    assert (
        abs(flat.reflection(coder) - complex(float(row["s11_real"]), float(row["s11_imag"]))) < 0.03
    )


def test_a_tilted_import_agrees_with_the_field_solver_in_scale_and_phase():
    ours = ps.simulate(ps.Board(2, 2), tilt_deg=30).patterns
    assert np.linalg.norm(EXPECTED.patterns - ours) < 0.2 * np.linalg.norm(ours)


@pytest.mark.parametrize("kind", FORMATS)
def test_each_format_gives_the_same_antenna(kind):
    assert_same(FORMATS[kind])
    assert all(check.passed for check in ps.check_antenna(FORMATS[kind]).checks)


@pytest.mark.parametrize(
    ("writer", "suffix", "tolerance"),
    [
        (partial(writers.ffs, power=2, turned=True), "ffs", 1e-4),
        (partial(writers.ffs, position=(0.01, -0.02, 0.005)), "ffs", 1e-3),
        (partial(writers.cst_text, unit="dB(V/m)"), "txt", 1e-4),
        (partial(writers.cst_text, kind="Grlz", unit="dB"), "txt", 1e-4),
        (partial(writers.cst_text, kind="Dir.", unit="dBi"), "txt", 0.03),  # openEMS loses 4%
        (writers.hfss_wide_csv, "csv", 1e-4),
    ],
)
def test_the_formats_variants(writer, suffix, tolerance):
    assert_same(export(writer, f"p{{}}.{suffix}"), tolerance)


def test_a_reference_impedance_for_each_port():
    references, unit = np.array([50, 75, 20, 100]), np.eye(4)
    impedance = 50 * (unit + SCATTERING) @ np.linalg.inv(unit - SCATTERING)
    currents = np.linalg.inv(impedance + np.diag(references)) * np.sqrt(8 * references)
    scattering = unit - currents * np.sqrt(references / 2)[:, None]
    opened = np.stack(FIELDS, axis=-1) @ (impedance + 50 * unit) / 20
    head = "[Version] 2.0\n# GHz S RI\n[Number of Ports] 4\n[Number of Frequencies] 1\n[Reference]\n50 75 20 100\n[Network Data]"
    files = {f"{k}.ffd": writers.ffd((opened @ currents)[..., k]) for k in range(4)}
    assert_same(files | {"pixel.ts": touchstone(scattering, head, tail="[End]")})


@pytest.mark.filterwarnings("ignore:power balance")
def test_port_10_follows_port_9():
    gains = np.arange(1, 13)
    files = {f"v2 port{k}.ffd": writers.ffd(k * FIELDS[0]) for k in gains}
    report = ps.check_antenna(files | {"x.s12p": touchstone(np.zeros((12, 12)))})
    assert report.pairing == [(str(k), f"v2 port{k}.ffd") for k in gains]
    sizes = np.linalg.norm(report.antenna.patterns, axis=0)
    assert sizes / sizes[0] == pytest.approx(gains)


def named(*names):
    head = "".join(f"! Port[{k}] = {name}\n" for k, name in enumerate(names, 1)) + "# GHz S RI R 50"
    return {"pixel.s4p": touchstone(SCATTERING, head)}


def test_ports_pair_by_name_and_any_of_them_can_be_the_feed():
    names = ("top", "Feed", "sw 1", "sw 10")
    files = named(*names) | {
        f"{n.upper()}.ffd": EXPORT[f"port_{k}.ffd"] for k, n in enumerate(names, 1)
    }
    assert_same(files)
    for feed in ("Feed", 2, "2"):
        antenna = ps.load_antenna(files, 30, feed_port=feed)
        assert antenna.port_names == ("Feed", "top", "sw 1", "sw 10")
        assert antenna.patterns == pytest.approx(EXPECTED.patterns[:, [1, 0, 2, 3]])


def test_frequencies_are_chosen_never_guessed():
    files = export(partial(writers.ffd, frequencies=(2.3e9, 2.4e9)), "{}.ffd")
    files["pixel.s4p"] = touchstone(SCATTERING, frequencies=(2.3, 2.4, 2.5))
    assert_same(files, frequency_hz=2.4e9)
    for frequency, message in [
        (None, "holds 2.3 GHz, 2.4 GHz; choose"),
        (2.5e9, r"1.ffd: has no far field at 2.5 GHz"),
        (2.6e9, "pixel.s4p: has no data at 2.6 GHz"),
    ]:
        with pytest.raises(ValueError, match=message):
            ps.load_antenna(files, frequency_hz=frequency)


@pytest.mark.filterwarnings("ignore::pixelsim.AntennaWarning")
def test_swapped_files_fail_the_power_balance():
    swapped = EXPORT | {"port_4.ffd": EXPORT["port_3.ffd"], "port_3.ffd": EXPORT["port_4.ffd"]}
    assert [check.passed for check in ps.check_antenna(swapped).checks] == [True, True, False]
    active = EXPORT | {"pixel.s4p": touchstone(np.triu(SCATTERING) * 3)}
    assert [check.passed for check in ps.check_antenna(active).checks[:2]] == [False, False]


def test_a_horizon_cut_is_enough_until_it_is_tilted():
    def cut(field):
        return writers.lines(
            "90 90 1", "0 350 36", *(" ".join(writers.parts(row)) for row in field[9])
        )

    files = export(cut, "{}.ffd")
    assert ps.load_antenna(files).patterns == pytest.approx(
        ps.load_antenna(EXPORT).patterns, abs=1e-4
    )
    with pytest.raises(ValueError, match="does not cover the horizon at a tilt of 30°"):
        ps.load_antenna(files, 30)


def european(text):
    rows = []
    for row in text.split("\n"):
        numbers = re.fullmatch(r"[-+\d\seE.,]+", row) and re.search(r"\d", row)
        rows.append(
            ";".join(re.split(r"[\s,]+", row.strip())).replace(".", ",")
            if numbers
            else row.replace('","', '";"')
        )
    return "\n".join(rows)


SAVED_AS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "latin-1 title": lambda text: ("Mesure n° 3, réalisée à 20 °C\n\n" + text).encode("latin-1"),
    "tabs": lambda text: re.sub(r"(?<=\d)[ ,]+(?=[-\d])", "\t", text).encode(),
    "decimal commas": lambda text: european(text).encode(),
    "decimal commas and tabs": lambda text: european(text).replace(";", "\t").encode(),
    "blank lines": lambda text: text.replace("\n", "\n \n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("style", SAVED_AS)
@pytest.mark.long
@pytest.mark.sampled(19)
def test_files_read_the_same_however_they_were_saved(kind, style):
    assert_same(
        {name.upper(): SAVED_AS[style](data.decode()) for name, data in FORMATS[kind].items()}
    )


def test_a_spreadsheet_s_own_columns_are_left_out():
    def annotated(field):
        head, *rows = writers.hfss_csv(field).decode().splitlines()
        return writers.lines(
            f",{head},Notes", *(f'{k},{row},"ok, checked"' for k, row in enumerate(rows))
        )

    assert_same(export(annotated, "{}.csv"))


def test_a_folder_a_zip_and_a_touchstone_file(tmp_path):
    litter = {
        "__MACOSX/my export/._pixel.s4p": b"\0\5",
        "my export/.DS_Store": b"\0",
        "notes.txt": b"hi",
    }
    (tmp_path / "a.ZIP").write_bytes(
        zipped({f"my export/{n}": d for n, d in EXPORT.items()} | litter)
    )
    for path in (tmp_path / "a.ZIP", tmp_path, OPENEMS, str(OPENEMS / "antenna" / "pixel.s4p")):
        assert_same(path)


def edit(name, line, text):
    rows = EXPORT[name].split(b"\n")
    rows[line - 1] = text
    return EXPORT | {name: b"\n".join(rows)}


def without(name):
    return {other: data for other, data in EXPORT.items() if other != name}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (without("port_3.ffd"), "port 3 has no far-field file"),
        (without("port_1.ffd"), "port 1 has no far-field file"),
        (without("pixel.s4p"), "found no antenna"),
        (writers.TOUCHSTONE, "comes without far fields"),
        (EXPORT | {"port_5.ffd": EXPORT["port_1.ffd"]}, "port_5.ffd is for port 5"),
        (EXPORT | {"port_02.ffd": EXPORT["port_1.ffd"]}, "both for port 2"),
        (EXPORT | {"other.s4p": EXPORT["pixel.s4p"]}, "could each be the antenna"),
        (
            writers.TOUCHSTONE | dict.fromkeys(["a.ffd", "b.ffd"], EXPORT["port_1.ffd"]),
            "cannot tell the ports",
        ),
        (
            EXPORT | {"port_2.ffd": EXPORT["port_2.ffd"][:9000]},
            r"port_2.ffd, line \d+: .*truncated",
        ),
        (EXPORT | {"port_2.ffd": EXPORT["port_2.ffd"][:-6]}, "line 688: .*inside its last number"),
        (EXPORT | {"port_2.ffd": b""}, "port_2.ffd, line 1: .*truncated"),
        (EXPORT | {"pixel.s4p": EXPORT["pixel.s4p"][:400]}, "pixel.s4p, line 5: .*truncated"),
        (edit("port_4.ffd", 30, b"1 2 NaN 4"), "port_4.ffd, line 30: a value is NaN"),
        (edit("port_4.ffd", 30, b"1 2 3"), "line 30: expected 4 numbers, found 3"),
        (edit("port_4.ffd", 30, b"1 2 x 4"), "line 30: 'x' is not a number"),
        (edit("port_4.ffd", 30, b"1,234;2;3;4"), "line 30: .*ambiguous"),
        (edit("port_4.ffd", 1, b"0 180 9999999"), "announces 359999964 rows"),
        (edit("pixel.s4p", 4, b"nan 0 0 0 0 0 0 0"), "pixel.s4p, line 4: a value is NaN"),
        (edit("port_3.ffd", 2, b"5 355 36"), r"port_3.ffd: its grid .* differs"),
        (EXPORT | {"pixel.s4p": touchstone(np.eye(4))}, "singular"),
        ({"x.s200p": b"# GHz S RI R 50"}, "1 to 129 ports"),
        ({"a.zip": zipped({"../port_1.ffd": b""})}, "points outside"),
        ({"a.zip": b"not a zip"}, "a.zip: cannot be read as a zip"),
    ],
)
def test_a_bad_export_is_named_with_file_and_line(files, message):
    with pytest.raises(ValueError, match=message):
        ps.load_antenna(files)


def test_a_zip_cannot_unpack_past_the_limit_even_if_it_lies(monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 10**6)
    honest = zipped({"a.ffd": bytes(2 * 10**6)})
    with pytest.raises(ValueError, match="2 MB unpacked; the limit is 1 MB"):
        ps.load_antenna({"a.zip": honest})
    lying = honest.replace((2 * 10**6).to_bytes(4, "little"), (100).to_bytes(4, "little"))
    assert zipfile.ZipFile(io.BytesIO(lying)).infolist()[0].file_size == 100
    with pytest.raises(ValueError, match="cannot be read as a zip"):
        ps.load_antenna({"a.zip": lying})
