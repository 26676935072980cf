"""What every scheme promises."""

import os
import pickle
import subprocess
import sys
import threading
from itertools import pairwise

import numpy as np
import pytest

import pixelsim as ps

from .. import literal
from ..support import PIXEL_SOLVERS, ROOT, as_literal, builtin_link, random_antenna, random_link

SEARCHES = [name for name in ps.SOLVERS if ps.describe(name).searches]


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.sampled(19)
def test_results_are_consistent_and_none_beats_exhaustive(seed):
    link = random_link(np.random.default_rng(seed), max_bits=16)
    capacity = ps.solve(link, "exhaustive").rate
    for solver in PIXEL_SOLVERS:
        result = ps.solve(link, solver, seed=seed)
        channel = as_literal(link).channel(np.hstack([result.tx_coders, result.rx_coders]))
        assert literal.rate(channel, result.covariance) == pytest.approx(result.rate, abs=1e-6)
        assert np.trace(result.covariance).real == pytest.approx(link.power)
        assert result.rate <= capacity + 1e-9 <= result.upper_bound + 2e-9, solver
        assert not result.optimal or result.rate > capacity - 1e-8
        assert not result.interrupted
        for coders in (result.tx_coders, result.rx_coders):
            assert coders.T.tolist() == sorted(coders.T.tolist())
        for before, after in pairwise(result.trace):
            assert before.rate <= after.rate
            assert 0 <= before.seconds <= after.seconds <= result.seconds
        for step in result.trace:
            assert link.rate(step.tx_coders, step.rx_coders) == pytest.approx(step.rate, abs=1e-7)
        assert np.array_equal(result.trace[-1].tx_coders, result.tx_coders)


@pytest.mark.parametrize("solver", PIXEL_SOLVERS)
def test_no_switches_leave_one_state(solver):
    link = builtin_link(0, 2, 3)
    result = ps.solve(link, solver)
    assert (result.tx_coders.shape, result.rx_coders.shape) == ((0, 2), (0, 3))
    assert result.rate == pytest.approx(literal.exhaustive(as_literal(link)))
    assert result.optimal


@pytest.mark.parametrize("solver", ps.SOLVERS)
@pytest.mark.parametrize("scale", [0, 1e-200, 1e-9, 1e8])
@pytest.mark.parametrize(("count", "snr_db"), [(2, -50), (2, 60), (3, 60)])
def test_extreme_channels(solver, scale, count, snr_db):
    channel = scale * ps.rayleigh_channel(72, 0)
    link = ps.Link(ps.builtin_antenna(2), channel, count, count, snr_db)
    result = ps.solve(link, solver)
    assert 0 <= result.rate < 400
    assert (result.rate == 0) == (scale < 1e-100)


@pytest.mark.parametrize("solver", SEARCHES)
@pytest.mark.parametrize("switches", [4, 12, 39])
def test_a_stop_that_is_already_set_gives_a_valid_state(solver, switches):
    link, stop = builtin_link(switches), threading.Event()
    stop.set()
    result = ps.solve(link, solver, stop=stop, time_limit=1e4)
    assert result.interrupted
    assert result.note
    assert result.rate == pytest.approx(link.rate(result.tx_coders, result.rx_coders))


@pytest.mark.parametrize(("solver", "switches"), [("exhaustive", 39), ("bnb", 39), ("exact", 9)])
def test_another_thread_can_stop_an_endless_search(solver, switches):
    stop = threading.Event()
    threading.Timer(0.1, stop.set).start()
    result = ps.solve(builtin_link(switches, 4, 4, 20), solver, stop=stop, time_limit=1e6)
    assert result.interrupted
    assert not result.optimal
    assert "stopped" in result.note


@pytest.mark.parametrize("solver", ps.SOLVERS)
@pytest.mark.long
def test_the_largest_link_works_within_a_time_limit(solver):
    antenna = random_antenna(np.random.default_rng(0), 128, angles=16)
    link = ps.Link(antenna, ps.rayleigh_channel(16, 0), 8, 8, 10)
    result = ps.solve(link, solver, time_limit=0.15)
    assert result.rate == pytest.approx(
        ps.achievable_rate(result.effective_channel, result.covariance)
    )
    assert solver == "conventional" or result.tx_coders.shape == (128, 8)


@pytest.mark.parametrize("solver", ["exhaustive", "bnb", "exact"])
def test_a_search_of_hours_is_refused_with_the_way_out(solver):
    with pytest.raises(ps.SearchTooLarge, match=r"S = 20.*fast.*time limit"):
        ps.solve(builtin_link(20), solver)


@pytest.mark.parametrize("solver", SEARCHES)
def test_threads_do_not_change_a_result(solver):
    link = builtin_link(8 if solver == "exact" else 6, snr_db=20, seed=3)
    first, *others = (ps.solve(link, solver, seed=1, threads=count) for count in (1, 2, 5))
    for other in others:
        assert np.array_equal(other.tx_coders, first.tx_coders)
        assert np.array_equal(other.rx_coders, first.rx_coders)
        assert [step.rate for step in other.trace] == [step.rate for step in first.trace]
        assert other.stats == first.stats


CONCURRENT = """
from concurrent.futures import ThreadPoolExecutor
import pixelsim as ps
from pixelsim.solvers.tuned.compiling import PARTS
from tests.support import builtin_link

link = builtin_link(5, snr_db=10)
with ThreadPoolExecutor(8) as pool:
    together = list(pool.map(lambda name: ps.solve(link, name).rate, ps.SOLVERS * 3))
assert together == [ps.solve(link, name).rate for name in ps.SOLVERS] * 3
for name in ps.SOLVERS:
    ps.solve(builtin_link(14, 3, 1, spacing=0.5, realized=True), name, time_limit=0.02)
for part in PARTS.keys() - {"band"}:
    for kernel in PARTS[part][0][:2]:
        assert len(kernel.signatures) == 1 and not kernel.stats.cache_misses, kernel
"""


@pytest.mark.thorough
@pytest.mark.long
def test_threads_solve_at_once_from_the_disk_cache_under_workqueue():
    environment = os.environ | {"NUMBA_THREADING_LAYER": "workqueue"}
    done = subprocess.run(
        [sys.executable, "-c", CONCURRENT], env=environment, cwd=ROOT, check=False
    )
    assert done.returncode == 0


@pytest.mark.parametrize("solver", [*SEARCHES, "all-on"])
def test_a_singular_port_system_is_named(solver):
    antenna = ps.Antenna([[9, 1, 2], [1, 1, 1], [2, 1, 1]], [[1, 0, 1], [1, 3, 0]])
    with pytest.raises(ValueError, match="singular for coder b00"):
        ps.solve(ps.Link(antenna, ps.rayleigh_channel(1, 0)), solver)


def test_a_singular_coder_does_not_stop_a_scheme_that_avoids_it():
    antenna = ps.Antenna([[9, 1, 2], [1, 1, 1], [2, 1, 1]], [[1, 0, 1], [1, 3, 0]])
    assert ps.solve(ps.Link(antenna, ps.rayleigh_channel(1, 0)), "all-off").rate > 0


def test_results_survive_pickling():
    result = ps.solve(builtin_link(), "bnb")
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_evaluate_keeps_the_order_given():
    link, tx, rx = builtin_link(), [[1, 0], [1, 0], [0, 1]], [[0, 0], [1, 0], [1, 1]]
    result = ps.evaluate(link, tx, rx)
    assert result.tx_coders.tolist() == tx
    assert result.rate == pytest.approx(as_literal(link).capacity(np.hstack([tx, rx])))


@pytest.mark.parametrize(
    ("solver", "options", "message"),
    [
        ("magic", {}, "unknown solver 'magic'; choose one of exhaustive"),
        (None, {}, "unknown solver"),
        ("ao", {"start": 3}, "no option 'start'; it takes starts"),
        ("ao", {"starts": 0}, "starts must be an integer from 1"),
        ("bnb", {"bound": "tight"}, "valid, paper"),
        ("ao", {"seed": -1}, "seed"),
        ("ao", {"time_limit": float("nan")}, "time_limit"),
        ("ao", {"threads": 0}, "threads"),
        ("ao", {"stop": True}, "threading.Event"),
    ],
)
def test_bad_arguments_are_named(solver, options, message):
    with pytest.raises(ValueError, match=message):
        ps.solve(builtin_link(), solver, **options)
