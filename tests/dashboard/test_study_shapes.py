"""The Studies tab shows a dropped study of any shape, also one with few results or none."""

import logging
from contextlib import closing

import pytest
from panel import widgets

import pixelsim as ps
from dashboard.page import Page
from dashboard.session.transfer import Drop
from pixelsim.studies import Study, netcdf_bytes, run_study, stream_study

from ..support import ROOT
from .support import new_visit, settle


def blank(study):
    with closing(stream_study(study)) as stream:
        return next(stream).dataset()


STUDIES = {
    "nothing swept": lambda: run_study(Study(["ao", "conventional"], realizations=1)),
    "no switches": lambda: run_study(Study(["conventional"], {"switches": [0, 1]}, realizations=2)),
    "not begun": lambda: blank(Study(["ao"], {"snr_db": [0, 5], "realized": [False, True]})),
    "too many curves": lambda: run_study(
        Study(["all-on"], {"snr_db": [x / 2 for x in range(57)], "n_tx": [1, 2]}, realizations=1)
    ),
    "version 1": lambda: ps.studies.load_study(ROOT / "tests/stored/unfinished-1.nc"),
    "traces": lambda: ps.studies.load_study(ROOT / "tests/stored/study-6.nc"),
}


@pytest.mark.long
@pytest.mark.parametrize("shape", STUDIES)
@pytest.mark.sampled(1)
def test_every_choice_of_its_menus_draws_all_that_it_has(shape, monkeypatch, caplog):
    monkeypatch.setattr("dashboard.work.study_jobs.stand_by", id)
    dataset, visit = STUDIES[shape](), new_visit(tab="studies", study_overlay="snr_db")
    tab = Page(visit).tabs["studies"]
    visit.transfer.receivers["antenna"](Drop({"<a>.nc": netcdf_bytes(dataset)}, ["1"]))
    for worker in (visit.uploads._worker, visit.studying._keeper, tab.worker):
        settle(visit, worker)
    card = tab._plots.cards["means"]
    assert "From &lt;a&gt;.nc." in card.heading.object

    def look():
        settle(visit, tab.worker)
        assert visit.message == ""
        tables = [each.data_source.data for each in card.plot.renderers]
        return [y for table in tables if "tip" in table for y in table["y"]]

    means = dataset["rate"].mean("realization")
    for menu in tab._view.layout.select(widgets.Select)[:2]:
        for value in list(menu.values):
            menu.value = value
            assert bool(drawn := look()) or means.isnull().any()
            assert all(abs(means - y).min() < 1e-9 for y in drawn)
    tab.settings.study_measure = "evaluations"
    look()
    visit.halt()
    assert [x.message for x in caplog.records if x.levelno >= logging.WARNING] == []
