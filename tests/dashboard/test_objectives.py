"""The page under another objective than the capacity."""

import re

import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.state import link as sidebar
from dashboard.tabs import TABS
from dashboard.views.headline import headline
from dashboard.work import export
from pixelsim.objectives import as_objective

from ..objectives.oracle import lopsided
from .support import new_visit, settle


def words(frame):
    return re.sub("<[^>]*>", " ", headline(frame)).replace("  ", " ")


@pytest.fixture
def own(monkeypatch):
    """As after `pixelsim serve --objective`."""
    monkeypatch.setitem(sidebar.OWN_OBJECTIVES, "lopsided", as_objective(lopsided))
    menu = sidebar.State.param.objective
    usual, menu.objects = list(menu.objects), [*menu.objects, "lopsided"]
    yield
    menu.objects = usual


def test_the_headline_has_the_power_and_says_where_capacity_picks_otherwise():
    low, high = (new_visit(objective="power", snr_db=x, budget=60).frame for x in (-20.0, 30.0))
    assert "the same switches" in words(low)
    best = ps.solve(ps.Scenario(snr_db=30).link(0), "exact")
    assert re.search(rf"\d+ of 12 switches differently ?, and reaches {best.rate:.2f}", words(high))
    figure = re.search(r"([\d.e]+) × noise", words(high))[1]
    assert float(figure) == pytest.approx(1000 * high.shown.singular_values[0] ** 2, rel=5e-3)
    assert f"{high.shown.rate:.2f}" in words(high)


def test_the_race_and_the_picks_follow_the_menu_there_and_back():
    visit = new_visit(budget=60)
    tab = Page(visit).tabs["overview"]
    for objective, title, head in [
        ("power", "Power (× noise)", "power"),
        ("capacity", "Rate (bit/s/Hz)", "rate"),
    ]:
        visit.state.objective = objective
        results = settle(visit).results
        ends = tab._race.ends.model.data
        assert ends["y"] == [results[name].value for name in ends["name"]]
        assert tab._race._canvas.y_axis.axis_label == title
        assert {head, f"{results['exact'].value:.2f}"} <= {*tab._picks._numbers.model.data["text"]}
        assert ("capacity differs" in tab._boards.card.heading.object) == (objective == "power")


@pytest.mark.parametrize("tab", ["compare", "overview", "replay", "cause", "steps", "closeup"])
@pytest.mark.sampled(3)
@pytest.mark.usefixtures("own")
def test_a_tab_takes_a_function_whose_values_are_negative(tab):
    visit = new_visit(objective="lopsided", switches=2, tab=tab, budget=60)
    page = Page(visit)
    for worker in visit._workers:
        settle(visit, worker)
    assert (visit.message, dict(visit.frame.errors)) == ("", {})
    assert visit.frame.optimum == ps.solve(visit.frame.link, "exhaustive").value < 0
    assert ("maximizes the capacity" in page._notes.object) == TABS[tab].is_about_rates


@pytest.mark.usefixtures("own")
def test_the_script_names_a_function_and_gives_its_values():
    frame = new_visit(objective="lopsided", switches=1, budget=60).frame
    exec(export.to_python(frame), scope := {"lopsided": lopsided})
    assert scope["results"]["sebo"].value == frame.results["sebo"].value
    assert export.to_csv(frame).splitlines()[0].endswith("value,compiled")


def test_two_schemes_each_have_an_option_of_one_name():
    state = new_visit(ao_use_budget=True, starts=2, budget=0.01).state
    assert (state.options("ao"), state.options("sebo")) == ({"starts": 2, "use_budget": True}, {})
