"""Books, pilots and coherence lengths in studies and on the command line."""

import csv
import io
import json

import pytest

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, load_study, run_study, study_of, summarize, to_csv

from ..support import ROOT

SWEEP = {"book_size": [2, 4], "pilots": [0, 18], "coherence": [50, 500]}
STUDY = Study(["exact", *ps.BOOK_SOLVERS, "conventional"], SWEEP, realizations=2)


def test_each_is_an_axis_and_a_script_reproduces_any_row(tmp_path):
    run_study(STUDY, tmp_path / "a.nc")
    dataset = load_study(tmp_path / "a.nc")
    rows = list(csv.DictReader(io.StringIO(to_csv(dataset))))
    assert len(rows) == 64
    for row in rows:
        scenario = ps.Scenario(**{axis: int(row[axis]) for axis in SWEEP})
        channel_seed, seed = STUDY.seeds(int(row["realization"]))
        result = ps.solve_scenario(scenario, row["solver"], channel_seed, seed=seed)
        for name in ("rate", "believed_rate", "net_rate"):
            assert float(row[name]) == pytest.approx(getattr(result, name))
    assert (summarize(dataset)["net_rate"] < summarize(dataset)["mean"]).all()


def test_a_stored_one_opens_and_reruns_with_its_own_book():
    stored = load_study(ROOT / "tests" / "stored" / "practice-3.nc")
    assert study_of(stored).scenario.book.size == 2
    assert run_study(study_of(stored))["net_rate"].values == pytest.approx(
        stored["net_rate"].values
    )


def test_the_commands_train_save_and_use_a_book(tmp_path, capsys):
    path = str(tmp_path / "book.csv")
    flags = ["solve", "--json", "--pilots", "18", "--coherence", "90"]
    assert main([*flags, "--switches", "4", "--book-size", "5", "--save-book", path]) == 0
    trained = json.loads(capsys.readouterr().out)["results"]
    assert [each["solver"] for each in trained] == [*ps.SOLVERS, *ps.BOOK_SOLVERS]
    assert ps.load_codebook(path) == ps.train_codebook(ps.builtin_antenna(4), 5)
    assert main([*flags, "--book", path, "--solvers", "codebook"]) == 0
    (loaded,) = json.loads(capsys.readouterr().out)["results"]
    assert loaded["net_rate"] == trained[-2]["net_rate"] == pytest.approx(loaded["rate"] * 7 / 9)
    assert main([*flags, "--save-book", path]) == 2
    assert "exists" in capsys.readouterr().err
    out = str(tmp_path / "a.nc")
    assert main(["sweep", "--book", path, "--switches", "3,4", "--out", out]) == 2
    assert "with 4 switches, but the transmit antenna has 3" in capsys.readouterr().err
