"""Step through shows the headline's run, or says why it does not."""

import re
from dataclasses import replace
from urllib.parse import parse_qsl

import pytest
from panel import widgets
from panel.pane import HTML

import pixelsim as ps
from dashboard.state import url
from dashboard.tabs.steps import Steps
from dashboard.work.solving import Request
from pixelsim.teaching import ALGORITHMS, MAX_EVENTS

from .support import new_visit, settle

BAND = {"channel": "sphere", "bandwidth_hz": 20e6, "subcarriers": 4}


@pytest.fixture(autouse=True)
def few_schemes_with_time_to_finish(monkeypatch):
    of = Request.of
    solvers = property(lambda request: tuple({request.selected, "fast"}))
    monkeypatch.setattr(Request, "solvers", solvers)
    monkeypatch.setattr(Request, "of", lambda state: replace(of(state), budget=600))


class Student:
    """The tab, without a page around it."""

    def __init__(self, **values):
        self.visit = new_visit(tab="steps", **values)
        self.tab = Steps(self.visit)
        self.menu = self.tab.layout.select(widgets.Select)[0]
        self.buttons = {each.label: each for each in self.tab.layout.select(widgets.Button)}

    def reads(self):
        """All text on show, once the work is done."""
        self.tab.show(settle(self.visit))
        for worker in self.visit._workers * 2:  # one's result may start another
            settle(self.visit, worker)
        return " ".join(re.sub("<.*?>", "", each) for each in _texts(self.tab.layout))

    def ends_at(self):
        self.reads()
        self.buttons["End"].clicks += 1
        return re.search(r"The result: (\S+)", self.reads())[1]


def _texts(layout):
    if layout.visible and isinstance(layout, HTML):
        yield layout.object
    elif layout.visible:
        for part in getattr(layout, "objects", ()):
            yield from _texts(part)


@pytest.mark.parametrize(
    "values",
    [
        {"solver": "bnb", "switches": 3},
        {"solver": "bnb", "switches": 2, "dives": 1, "leaf_bits": 2, "solver_seed": 3},
        {"solver": "ao", "switches": 5, "starts": 1, "solver_seed": 4},
        {"solver": "sebo", "switches": 4, "block": 2, "rounds": 0},
        {"solver": "exhaustive", "switches": 1},
        {"solver": "ao", "switches": 2, "starts": 1, **BAND},
        {"solver": "sebo", "switches": 2, "rounds": 0, **BAND},
    ],
)
def test_the_steps_end_at_the_headline_s_rate(values):
    student = Student(**values)
    assert student.ends_at() == f"{student.visit.frame.shown.rate:.2f}"
    assert "headline" not in student.reads()


@pytest.mark.parametrize("solver", ALGORITHMS)
def test_with_pilots_they_end_at_the_rate_that_the_headline_calls_believed(solver):
    student = Student(solver=solver, switches=2, pilots=8)
    shown = student.visit.frame.shown
    assert student.ends_at() == f"{shown.believed_rate:.2f}" != f"{shown.rate:.2f}"
    assert "the rates that it believes" in student.reads()


def test_branch_and_bound_starts_where_its_pseudocode_says():
    student = Student(solver="bnb", seed=2, dives=3)
    start = ps.solve(student.visit.frame.link, "ao", starts=3).rate
    assert "start from the best of D runs of AO" in student.reads()
    assert f"A starting state: {start:.2f}" in student.reads()


def test_it_says_where_the_headline_has_another_run():
    assert "The headline has the rate of Exact" in Student().reads()
    assert "the rate of SEBO" in Student(solver="sebo", algorithm="bnb").reads()
    assert "so they are another run" in Student(solver="bnb", bound="paper").reads()
    student = Student(solver="ao")
    frame = student.visit.frame
    student.visit.frame = replace(frame, results={"ao": replace(frame.shown, interrupted=True)})
    assert "The time budget cut the headline's search short" in student.reads()


@pytest.mark.parametrize(
    "values",
    [
        {"solver": "bnb", "switches": 6, "snr_db": 10, "seed": 1},
        {"solver": "exhaustive", "switches": 4},
        {"solver": "ao", "switches": 6, "starts": 1000},
        {"solver": "sebo", "switches": 6, "block": 12},
    ],
)
def test_a_long_run_is_named_at_its_first_step_and_one_click_leads_to_a_short_one(values):
    student = Student(**values)
    assert "too long" in student.reads()
    assert "Step 0." in student.reads()
    assert (student.buttons["End"].disabled, student.buttons["Next"].disabled) == (True, False)
    student.visit.actions["small_link"]("")
    assert "too long" not in student.reads()
    assert (student.menu.value, student.buttons["End"].disabled) == (values["solver"], False)


def test_a_run_that_turns_out_too_long_says_so_at_its_last_step(monkeypatch):
    monkeypatch.setattr("pixelsim.teaching.recording.MAX_EVENTS", 30)
    assert "too long" in Student(solver="ao", event=MAX_EVENTS).reads()


def test_the_small_link_grows_a_tree_that_is_cut_and_improves_on_its_start():
    student = Student(solver="bnb")
    assert "no tree grows" in student.reads()
    student.visit.actions["small_link"]("")
    start = re.search(r"A starting state: (\S+)", student.reads())[1]
    shown = student.visit.frame.shown
    assert "no tree grows" not in student.reads()
    assert float(start) < float(student.ends_at()) == round(shown.rate, 2)
    assert 15 < shown.stats["pruned"] < shown.stats["bounds"] < 100


@pytest.mark.parametrize("values", [{"switches": 11, "n_tx": 1, "n_rx": 1}, BAND])
@pytest.mark.sampled(1)
def test_a_refusal_stands_alone(values):
    student = Student(solver="ao", starts=1, **values)
    assert "Step 0." in student.reads()
    student.menu.value = "bnb"
    assert re.fullmatch(r"Branch and bound cannot be stepped .* a small link", student.reads())
    assert all(button.disabled for button in student.buttons.values())
    student.visit.actions["small_link"]("")
    assert "Step 0." in student.reads()


@pytest.mark.parametrize("solver", ["exact", "bnb"])
@pytest.mark.parametrize("algorithm", ["ao", "sebo"])
def test_an_algorithm_chosen_by_hand_opens_again_from_the_address(solver, algorithm):
    student = Student(solver=solver, switches=2)
    student.reads()
    student.menu.value = algorithm
    student.reads()
    friend = Student()
    url.apply(friend.visit.choices, dict(parse_qsl(url.encode(student.visit.choices))))
    assert friend.reads() == student.reads()
    assert friend.menu.value == student.menu.value == algorithm
