"""A study's finished solves outlive a wrong file, Cancel and Run."""

from dataclasses import replace

import pytest

import pixelsim as ps
from dashboard.session.transfer import Drop
from dashboard.tabs.studies import Studies
from dashboard.work import study_jobs
from pixelsim.studies import Study, netcdf_bytes, run_study, stream_study

from ..formats.writers import EXPORT
from .support import new_visit, settle

pytestmark = pytest.mark.filterwarnings("ignore::pixelsim.AntennaWarning")
STUDY = Study(["ao"], {"snr_db": [0, 5]}, realizations=3)


@pytest.fixture
def visit(monkeypatch):
    def here(study, **options):
        return stream_study(study, **options | {"workers": 1, "isolated": False})

    monkeypatch.setattr(study_jobs, "stream_study", here)
    monkeypatch.setattr(study_jobs, "_REDRAW_SECONDS", 0)
    monkeypatch.setattr(study_jobs, "stand_by", id)
    visit = new_visit()
    yield visit
    settle(visit, visit.studying._keeper)  # Python cannot exit while a thread is inside h5py
    visit.halt()


def begin(visit, study):
    """Start a study, and return its first results. It waits until they are asked for again."""
    studying = visit.studying
    studying.start(study)
    while studying.words or not studying.dataset["status"].any():
        assert studying._runner.deliver(wait=60)
    assert studying.running
    return studying.dataset


def drop(visit, name, data):
    visit.transfer.receivers["antenna"](Drop({name: data}, ["1"]))
    settle(visit, visit.uploads._worker)


def finish(visit, study, before):
    """Whether the study, now run to its end, has kept the solves that were done before."""
    settle(visit, visit.studying._runner)
    after = visit.studying.dataset
    assert after["rate"].equals(run_study(study, workers=1)["rate"])
    return after["seconds"].where(before["status"] > 0).equals(before["seconds"])


def test_a_junk_file_leaves_a_study_running(visit):
    before = begin(visit, STUDY)
    drop(visit, "junk.nc", b"junk")
    assert "junk.nc: cannot be read as a pixelsim study: it is no NetCDF-4 file" in visit.message
    assert visit.studying.running
    assert finish(visit, STUDY, before)


@pytest.mark.parametrize("imported", [False, True])
def test_run_goes_on_from_the_same_study_also_once_that_was_saved(visit, imported):
    antenna = ps.load_antenna(EXPORT) if imported else None
    study = replace(STUDY, scenario=ps.Scenario(antenna=antenna))
    before = begin(visit, study)
    drop(visit, "half.nc", netcdf_bytes(before))
    visit.studying.start(study)
    assert finish(visit, study, before)


def test_run_begins_another_study_anew(visit):
    before, other = begin(visit, STUDY), replace(STUDY, scenario=ps.Scenario(switches=2))
    visit.studying.cancel()
    visit.studying.start(other)
    assert not finish(visit, other, before)


def test_resume_is_offered_while_a_study_is_stopped_and_ignores_the_form(visit):
    button, before = Studies(visit)._resume, begin(visit, STUDY)
    assert not button.visible
    visit.studying.cancel()
    assert button.visible
    button.clicks += 1
    assert finish(visit, STUDY, before)
    assert not button.visible

    drop(visit, "half.nc", netcdf_bytes(before))
    assert button.visible
