"""What Compare and Bandwidth say, and what they show when there is nothing to show."""

import re
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.tabs import bandwidth, compare

from .support import new_visit, settle
from .test_space import drop


def opened(tab, **values):
    visit = new_visit(tab=tab, **values)
    return visit, finished(visit, Page(visit).tabs[tab])


def finished(visit, tab):
    settle(visit)
    for worker in tab._workers:
        settle(visit, worker)
    return tab


def words(pane):
    return re.sub("<[^>]*>", "", pane.object)


def drawn(card):
    """How many rows the glyphs of a card's plot have, apart from the points that set its range."""
    sources = [r.data_source.data for r in card.plot.renderers]
    return sum(len(next(iter(data.values()))) for data in sources if set(data) != {"x", "y"})


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ((3.66, 3), "The first leads by 0.66 bit/s/Hz"),
        ((3, 3.66), "The first trails by 0.66 bit/s/Hz"),
        ((3, 3.001), "The first trails by less than 0.01 bit/s/Hz"),
        ((3, 3 + 1e-14), "The first ties with the second"),
        ((0, 0), "The first ties with the second"),
    ],
)
def test_a_lead_is_never_negative_or_zero(rates, expected):
    assert compare._lead(ps.Scenario().link(), *rates) == expected


def test_a_scheme_with_no_result_leaves_its_card_empty_and_says_why():
    visit, tab = opened("compare", first="all-on", second="exact")
    assert words(tab._summary).startswith("The first trails by")
    first, second = (view.card for view in tab._boards)
    tab.settings.second = "codebook"
    finished(visit, tab)
    assert drawn(first) > drawn(second) == 0
    assert "needs a book" in words(second.heading)
    assert "Exact" not in words(second.heading) + words(tab._patterns.card.heading)
    assert len(tab._spread._marks.model.data["x"]) == 1
    assert not any(tab._boards[0].switches.model.data["differs"])

    tab.settings.first = "yours"
    finished(visit, tab)
    assert drawn(first) == drawn(tab._patterns.card) == 0
    assert re.fullmatch("Yours has no result.* needs a book.*", words(tab._summary))

    tab.settings.param.update(first="exact", second="exact")
    finished(visit, tab)
    assert drawn(first) == drawn(second) > 0
    assert words(tab._summary) == "The first ties with the second; they differ in 0 of 12 switches."


@pytest.mark.parametrize("cause", ["solver", "upload"])
def test_without_a_band_each_card_is_empty_and_says_why(cause, tmp_path):
    visit, tab = opened("bandwidth", antenna="2x2", switches=1, card="match")
    cards = [plot.card for plot in tab._plots.values()]
    before = [(drawn(card), card.heading.object) for card in cards]
    assert all(rows for rows, _ in before)
    if cause == "solver":
        visit.state.solver = "conventional"
    else:
        one_frequency = replace(ps.builtin_antenna(1), board=None)
        ps.save_antenna(one_frequency, path := tmp_path / "mine.mat")
        drop(visit, path.name, path.read_bytes())
    finished(visit, tab)
    assert not tab._body.visible
    for card in cards:
        assert drawn(card) == 0
        assert "There is no band to show" in words(card.heading)
        assert not any(axis.visible for axis in card.plot.axis)

    visit.state.param.update(solver="exact", antenna="2x2")
    finished(visit, tab)
    assert [(drawn(card), card.heading.object) for card in cards] == before
    assert all(axis.visible for card in cards for axis in card.plot.axis)


def test_conventional_mimo_s_level_joins_when_its_result_comes_later():
    visit, tab = opened("bandwidth", antenna="2x2", switches=1)
    frame, lines = visit.frame, tab._plots["held"]._lines.model
    tab.leave()
    for results in ({"exact": frame.shown}, frame.results):
        tab.show(replace(frame, results=results))
        settle(visit, tab.worker)
        assert ("conventional" in lines.data["name"]) == ("conventional" in results)


@pytest.mark.thorough
def test_every_coder_gets_a_figure_matched_or_not():
    link = ps.Scenario(switches=4).link(0)
    response, kinds = ps.frequency_response(link.antenna), set()
    for bits in np.ndindex(2, 2, 2, 2):
        coders = (np.tile(np.array(bits)[:, None], 2),) * 2
        verdict = bandwidth._verdict(bandwidth._find(link, coders, 0, [response] * 2))
        band, bands = response.band(bits), response.bands(bits)
        kinds.add((band is not None, bool(bands)))
        if band is None:
            decibels = 20 * np.log10(abs(link.antenna.reflection(bits)))
            assert f"at 2.4 GHz, where it reflects −{-decibels:.1f} dB" in verdict
        if bands:
            width = float(re.search(r"([\d.]+) MHz", verdict)[1])
            widths = [(each.high_hz - each.low_hz) / 1e6 for each in ([band] if band else bands)]
            assert min(abs(np.subtract(widths, width))) <= 0.5
        else:
            assert "Its best is −" in verdict
    assert kinds == {(True, True), (False, True), (False, False)}
