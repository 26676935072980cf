"""The race's times, on a clock that the test runs."""

import threading
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from dashboard.page import Page
from dashboard.views import race
from dashboard.work import timing
from pixelsim.practice import Realization

from .support import new_visit, settle

SNR_DB = 0.125


@pytest.fixture
def runs(monkeypatch):
    """Each scheme's times. A solve takes 0.2 ms and 1 µs a state, and up to a fifth more."""
    runs, rng, solve = defaultdict(list), np.random.default_rng(0), Realization.solve

    def noisy(realization, *arguments, **keywords):
        result = solve(realization, *arguments, **keywords)
        if realization.link.snr_db != SNR_DB:  # an earlier test's page may still be timing
            return result
        runs[result.solver].append((2e-4 + 1e-6 * result.evaluations) * rng.uniform(1, 1.2))
        return replace(result, seconds=runs[result.solver][-1])

    monkeypatch.setattr(timing, "_IDLE_SECONDS", 0.001)
    monkeypatch.setattr(Realization, "solve", noisy)
    return runs


def test_the_race_shows_the_best_of_a_few_runs_of_this_solve_and_no_other(runs):
    visit = new_visit(snr_db=SNR_DB)
    overview = Page(visit).tabs["overview"]
    for seed in (0, 1):
        visit.state.seed = seed
        settle(visit)
        settle(visit, overview.worker)
        visit.state.solver = "ao" if seed else "sebo"  # the same results, which need no more runs
        settle(visit)
        settle(visit, overview.worker)
        drawn = overview._race.ends.model.data
        assert {len(times) for times in runs.values()} == {4}
        assert dict(zip(drawn["name"], drawn["cost"], strict=True)) == pytest.approx(
            {name: min(times) for name, times in runs.items()}
        )
        runs.clear()


def test_no_run_begins_while_a_visitor_moves_a_control(runs, monkeypatch):
    frame, stop = new_visit(snr_db=SNR_DB).frame, threading.Event()
    runs.clear()
    monkeypatch.setattr(timing, "_IDLE_SECONDS", 1000)
    threading.Timer(0.05, stop.set).start()
    assert timing.fastest(frame, [frame.shown], stop) == {frame.shown: frame.shown}
    assert not runs


@pytest.mark.parametrize(("switches", "remark"), [(1, "Fixed cost dominates"), (6, "")])
def test_the_race_says_when_fixed_cost_dominates(runs, switches, remark):
    frame = new_visit(switches=switches, snr_db=SNR_DB).frame
    assert race._remark(frame, frame.results)[:20] == remark
