"""Across a band: extreme channels, time limits and stops. No test here reads a clock."""

import threading

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.solvers.tuned.band import ascent, problem, sketch

from .support import small


@pytest.mark.filterwarnings("ignore:all paths have the same delay", "error::RuntimeWarning")
@pytest.mark.parametrize("gain", [1e6, 1e9])
@pytest.mark.parametrize("sizes", [(3, 3), (3, 4)])
def test_one_very_strong_path_leaves_no_matrix_singular(gain, sizes):
    paths = ps.Paths([gain * np.diag([1, -1])], [[80, 20]], [[100, 130]], [0])
    link = ps.Link(small(1), paths, *sizes, 60, bandwidth_hz=20e6, subcarriers=4)
    for name in ("fast", "exact", "codebook"):
        assert ps.solve(link, name).rate > 0.9 * ps.solve(link, "exhaustive").rate


class AfterLooks(threading.Event):
    """A stop that comes once the search has asked for it so many times."""

    def __init__(self, count=np.inf):
        super().__init__()
        self.count, self.looks = count, 0

    def is_set(self):
        self.looks += 1
        return self.looks > self.count


@pytest.fixture
def large(monkeypatch):
    """Makes a small link count as large, and as too slow for any time limit."""
    monkeypatch.setattr(problem, "_CHUNK_ENTRIES", 200)
    monkeypatch.setattr(ascent, "_SCAN_SECONDS", 1e-9)
    monkeypatch.setattr(sketch, "_AMPLE", 1e9)


def new_link(switches=3):
    return ps.Scenario(switches=switches, channel="cdl-c", bandwidth_hz=2e7, subcarriers=64).link(2)


@pytest.mark.usefixtures("large")
@pytest.mark.parametrize("limit", [None, 600])
@pytest.mark.parametrize("name", ["fast", "exact", "bnb", "codebook", "ao", "exhaustive"])
def test_wherever_a_search_is_cut_its_result_is_true(name, limit):
    best = ps.solve(new_link(), "exhaustive").rate
    whole = ps.solve(new_link(), name, time_limit=limit, stop=(counter := AfterLooks()))
    ends = range(max(counter.looks - 3, 0), counter.looks)
    for count in {0, *ends, *np.geomspace(1, counter.looks, 12).astype(int)}:
        link = new_link()  # a link keeps its bound
        result = ps.solve(link, name, time_limit=limit, stop=AfterLooks(count))
        assert result.rate == pytest.approx(link.rate(*result.coders))
        assert result.upper_bound >= best * (1 - 1e-9)
        assert not (result.optimal and result.interrupted)
        assert result.interrupted or result.rate == pytest.approx(whole.rate)
        assert [step.rate for step in result.trace] == pytest.approx(
            [link.rate(step.tx_coders, step.rx_coders) for step in result.trace], rel=1e-3
        )


@pytest.mark.parametrize("name", ["exact", "bnb", "exhaustive"])
@pytest.mark.parametrize("band", [0, 2e7])
def test_a_proof_whose_state_meets_the_bound_was_not_cut_short(name, band):
    paths = ps.Paths([np.eye(2)] * 2, [[90, 0]] * 2, [[90, 0]] * 2, [0, 1e-8])
    link = ps.estimate_link(ps.Link(small(), paths, bandwidth_hz=band), pilots=0)  # all zero
    result = ps.solve(link, name, stop=AfterLooks(0))
    assert (result.optimal, result.interrupted) == (True, False)


@pytest.mark.parametrize("switches", [5, 12])
def test_fast_keeps_what_it_has_rated_when_a_stop_comes_within_its_first_sweep(
    switches, monkeypatch
):
    link, stop, gains = new_link(switches), threading.Event(), []
    ps.solve(link, "fast", effort=0.01)  # prepares the antenna

    def scan(*arguments, kernel=ascent.scan_kernel):
        place, gain = kernel(*arguments)
        gains.extend([gain] if len(arguments[3]) else [])
        if len(gains) == 2:
            stop.set()
        return place, gain

    monkeypatch.setattr(ascent, "scan_kernel", scan)
    result = ps.solve(link, "fast", stop=stop)
    assert (len(gains), result.interrupted) == (2, True)
    assert result.rate == pytest.approx(np.log2(1 + gains[-1]), rel=0.01)


@pytest.mark.usefixtures("large")
@pytest.mark.parametrize("name", ["fast", "exact", "ao", "sebo", "codebook"])
def test_a_sketch_serves_a_search_that_is_cut_and_changes_none_that_ends(name, monkeypatch):
    link, stop = new_link(), threading.Event()
    free, limited = (ps.solve(link, name, time_limit=limit) for limit in (None, 600))
    assert np.array_equal(limited.coders, free.coders)
    assert (limited.evaluations, limited.interrupted) == (free.evaluations, False)

    def build(self, give_up, build=problem.BandProblem.build):
        if self.link is link:  # the time ends before the whole band is ready
            stop.set()
        return build(self, give_up)

    monkeypatch.setattr(problem.BandProblem, "build", build)
    cut = ps.solve(link, name, time_limit=600, stop=stop)
    assert cut.interrupted
    assert cut.rate > 0.95 * free.rate > ps.solve(link, "all-on").rate
    stop.clear()
    assert "had rated no state yet" in ps.solve(link, name, stop=stop).note
