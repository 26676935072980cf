"""The race's times, on a clock that the test runs."""

import threading
from collections import OrderedDict
from dataclasses import replace

import numpy as np
import pytest

from dashboard.views import race
from dashboard.work import timing
from pixelsim.practice import Realization

from .support import new_visit


@pytest.fixture
def machine(monkeypatch):
    """A solve takes 0.2 ms and 1 µs a state, at the machine's speed, and often a long pause."""
    state, rng, solve = {"slowness": 1, "solves": 0}, np.random.default_rng(0), Realization.solve

    def noisy(*arguments, **keywords):
        result = solve(*arguments, **keywords)
        state["solves"] += 1
        pause = rng.uniform(1e-3, 8e-3) * (rng.random() < 0.3)
        return replace(result, seconds=true_time(result) * state["slowness"] + pause)

    monkeypatch.setattr(timing, "_times", OrderedDict())
    monkeypatch.setattr(timing, "_IDLE_SECONDS", 0.001)
    monkeypatch.setattr(Realization, "solve", noisy)
    return state


def true_time(result):
    return 2e-4 + 1e-6 * result.evaluations


def test_times_follow_the_work_through_pauses_and_a_drift(machine):
    for seed, machine["slowness"] in enumerate([1, 1, 1.8, 0.7, 1.3, 1]):
        frame = new_visit(seed=seed).frame
        timing.steady(frame, threading.Event())
        times = timing.times_of(frame)
        assert times.final
        assert times.seconds == pytest.approx({n: true_time(r) for n, r in frame.results.items()})
    assert times.fixed["exhaustive"] == pytest.approx(2.01e-4)


def test_known_work_is_not_timed_again_and_a_stop_keeps_nothing(machine):
    frame, stop = new_visit().frame, threading.Event()
    stop.set()
    timing.steady(frame, stop)
    assert not timing._times
    timing.steady(frame, threading.Event())
    frame, machine["solves"] = new_visit().frame, 0
    timing.steady(frame, threading.Event())
    assert machine["solves"] == 0


def test_runs_that_another_visitor_disturbs_are_thrown_away(machine, monkeypatch):
    frame, solve = new_visit().frame, Realization.solve

    def beside_a_visitor(*arguments, **keywords):
        machine["slowness"] = 5 if machine["solves"] < 100 else 1
        if machine["solves"] < 100:
            timing.note_move()
        return solve(*arguments, **keywords)

    machine["solves"] = 0
    monkeypatch.setattr(Realization, "solve", beside_a_visitor)
    timing.steady(frame, threading.Event())
    expected = {name: true_time(result) for name, result in frame.results.items()}
    assert timing.times_of(frame).seconds == pytest.approx(expected)


@pytest.mark.parametrize(("switches", "remark"), [(1, "Fixed cost dominates"), (6, "")])
def test_the_race_says_when_fixed_cost_dominates(machine, switches, remark):
    frame = new_visit(switches=switches).frame
    timing.steady(frame, threading.Event())
    assert race._remark(frame, timing.times_of(frame))[:20] == remark
