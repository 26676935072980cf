"""Studies with `fast` that the release began, when `fast` was another search above S = 10."""

import shutil
import threading
import warnings
from dataclasses import replace

import pytest

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, load_study, run_study, study_of
from pixelsim.studies.results import netcdf_bytes

from ..support import ROOT

STORED = ROOT / "tests" / "stored"
BEGUN = load_study(STORED / "unfinished-fast-1.nc")
STUDY = study_of(BEGUN)


@pytest.fixture(scope="module")
def fresh():
    return run_study(STUDY)


@pytest.mark.parametrize("name", ["unfinished-fast-1.nc", "journal-fast-1.nc.partial"])
def test_only_the_earlier_search_is_done_again(name, fresh, tmp_path):
    shutil.copy(STORED / name, tmp_path)
    out, stop = tmp_path / name.removesuffix(".partial"), threading.Event()
    with pytest.warns(UserWarning, match="earlier release.*done again"):
        run_study(STUDY, out, stop=stop, progress=lambda done, _: done > 2 and stop.set())
    with warnings.catch_warnings(action="ignore"):
        done = run_study(STUDY, out)
    assert done["rate"].values == pytest.approx(fresh["rate"].values)
    # The release counted no evaluations, so those that lack a count are the ones that were kept.
    redone = (BEGUN["solver"] == "fast") & (BEGUN["switches"] == 14)
    assert (done["evaluations"].isnull() == ((BEGUN["status"] == 1) & ~redone)).all()
    assert (abs(done["rate"] - BEGUN["rate"]).where(redone) > 0.01).any()
    assert load_study(out).attrs["format_version"] == 3


def test_the_command_says_so_in_one_line(tmp_path, capsys):
    shutil.copy(STORED / "journal-fast-1.nc.partial", tmp_path / "a.nc.partial")
    flags = "--solvers ao,fast --switches 4,14 --realizations 4"
    with warnings.catch_warnings(action="default"):
        assert main(["sweep", *flags.split(), "--out", str(tmp_path / "a.nc")]) == 0
    assert "pixelsim: warning: a.nc was begun by an earlier release" in capsys.readouterr().err


def test_a_finished_study_stays_as_it_is(tmp_path):
    study, out = replace(STUDY, realizations=2), tmp_path / "a.nc"
    finished = BEGUN.isel(realization=[0, 1]).assign_attrs(study=run_study(study).attrs["study"])
    out.write_bytes(before := netcdf_bytes(finished))
    again = run_study(study, out)
    assert again["rate"].equals(finished["rate"])
    assert again.attrs["format_version"] < 3
    assert out.read_bytes() == before


def test_a_journal_of_today_s_search_is_kept_whole(fresh, tmp_path):
    shutil.copy(STORED / "journal-3.nc.partial", tmp_path)
    seen = []
    done = run_study(STUDY, tmp_path / "journal-3.nc", progress=lambda done, _: seen.append(done))
    assert 4 <= seen[0] < STUDY.size
    assert done["rate"].values == pytest.approx(fresh["rate"].values, rel=0.02)


def test_a_study_from_before_an_import_s_loss_counted_goes_on_and_says_so(tmp_path):
    lossy = ps.load_antenna(STORED / "antenna-3.mat")
    old, new = (
        Study(["all-on"], {}, ps.Scenario(antenna=antenna, realized=True), 2)
        for antenna in (replace(lossy, loss_ohms=None), lossy)
    )
    before = run_study(old, tmp_path / "a.nc")
    with pytest.warns(UserWarning, match="own loss as radiated.*--overwrite"):
        assert run_study(new, tmp_path / "a.nc")["rate"].equals(before["rate"])
    assert (run_study(new, tmp_path / "a.nc", overwrite=True)["rate"] < before["rate"]).all()
    halved = ps.Scenario(antenna=replace(lossy, loss_ohms=lossy.loss_ohms / 2), realized=True)
    with pytest.raises(ValueError, match="differs in antenna"):
        run_study(replace(new, scenario=halved), tmp_path / "a.nc")
