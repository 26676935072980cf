"""Saving to the home folder, to a folder that is read-only, and under any name."""

import os
import shutil
import subprocess
import sys

import pytest

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, load_study, run_study

SWEEP = "sweep --solvers all-on --realizations 2 --out"


def test_a_tilde_is_the_home_folder_everywhere(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(home))
    ps.save_codebook(ps.Codebook([[0], [1], [0]]), "~/a.csv")
    ps.save_antenna(ps.builtin_antenna(), "~/a.mat")
    ps.save_board(ps.Board(2, 2), "~/a.toml")
    assert run_study(Study(["all-on"], realizations=2), "~/a.nc").equals(load_study("~/a.nc"))
    assert main(f"{SWEEP} ~/b.nc --csv=~/b.csv".split()) == 0
    for command in ("check ~/a.mat --save ~/b.mat", "solve --solver ao --save-book ~/c.csv"):
        assert [main(command.split()), main(command.split())] == [0, 2]  # it sees that it exists
    monkeypatch.setattr("pixelsim.cli.studies._run", lambda study, out, flags: sys.exit(str(out)))
    with pytest.raises(SystemExit, match=f"{home}/figures"):
        main(["paper", "--out", "~/figures"])
    assert (list(tmp_path.iterdir()), len(list(home.glob("[!.]*")))) == ([home], 9)


PROGRAM = """
import sys
from pixelsim.cli import main
print(*(main(command.split()) for command in sys.argv[1:]))
"""


@pytest.mark.long
@pytest.mark.thorough
def test_a_read_only_folder_gets_one_line_and_its_finished_study_still_opens(tmp_path):
    (folder := tmp_path / "ro").mkdir()
    assert main(f"{SWEEP} {folder}/done.nc".split()) == 0
    refused = {
        "ro/new.nc": f"{SWEEP} ro/new.nc",
        "ro/done.nc": f"{SWEEP} ro/done.nc --overwrite",
        "ro/a.csv": f"{SWEEP} late.nc --csv ro/a.csv",
        "ro/a.mat": "check example --save ro/a.mat",
        "ro/rate_vs_snr.pdf": "paper --out ro",
    }
    # Root may write anywhere, unless it gives up that right.
    plain = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if os.geteuid() == 0 and not shutil.which(plain[0]):
        pytest.skip("root cannot give up its rights here")
    commands = [*refused.values(), f"{SWEEP} ro/done.nc --csv a.csv"]
    folder.chmod(0o555)
    run = subprocess.run(
        [*plain * (os.geteuid() == 0), sys.executable, "-c", PROGRAM, *commands],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    folder.chmod(0o755)
    assert run.stdout.splitlines()[-1] == "2 2 2 2 2 0"
    assert [line for line in run.stderr.splitlines() if "error" in line] == [
        f"pixelsim: error: cannot write {name}: Permission denied" for name in refused
    ]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "ro"]


BOARD, BOOK = ps.Board(2, 2), ps.Codebook([[0, 1], [1, 1], [0, 0]])


@pytest.mark.parametrize("name", ["b.dxf", "b.DXF", "b.gbr", "b.svg", "b.json", "b.xlsx", "b.s4p"])
def test_nothing_is_saved_under_the_name_of_another_format(name, tmp_path):
    for save, value in ((ps.save_board, BOARD), (ps.save_codebook, BOOK)):
        with pytest.raises(ValueError, match=f"is saved as a .* file, not as {name[1:].lower()}"):
            save(value, tmp_path / name)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["board.txt", "board", "board_2.4", "board.v2", "a.dxf.bak"])
def test_a_name_that_promises_no_format_will_do(name, tmp_path):
    ps.save_board(BOARD, tmp_path / name)
    assert ps.load_board(tmp_path / name) == BOARD
    ps.save_codebook(BOOK, tmp_path / name)
    assert ps.load_codebook(tmp_path / name) == BOOK


def test_a_tsv_file_has_tabs(tmp_path):
    book = ps.Codebook(BOOK.coders, ps.builtin_antenna(3))
    ps.save_codebook(book, tmp_path / "a.tsv")
    assert (tmp_path / "a.tsv").read_text().endswith("1\t0\t1\t0\n2\t1\t1\t0\n")
    assert ps.load_codebook(tmp_path / "a.tsv") == book
