"""`fast` at large S: its walks, its pools and their preparation."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import pixelsim as ps
from pixelsim.common import blas
from pixelsim.solvers.kernels.lanes import LANES
from pixelsim.solvers.pool import pool
from pixelsim.solvers.pool.pool import forget_pools, growth, pool_of

from ..support import best_known, builtin_link, normal, random_antenna


def grown(link):
    """The transmitter's (M, S) coders and (M, 2K) patterns, without the stand-in."""
    list(growth(link))
    found = pool_of(link.tx)
    size, coders, parts = found.members()
    patterns = (parts[:, :, 0] + 1j * parts[:, :, 1]).swapaxes(1, 2)
    patterns = patterns.reshape(LANES * len(parts), -1)[1 : size[0]]
    return coders[1 : size[0]], patterns @ found.basis.T


def story(result):
    steps = [(step.rate, step.evaluations) for step in result.trace]
    return steps, result.tx_coders.tolist(), result.rx_coders.tolist(), result.evaluations


@pytest.mark.parametrize("realized", [False, True])
@pytest.mark.parametrize(
    "antenna",
    [
        lambda: ps.builtin_antenna(15),  # the feed's column is the last of its block
        lambda: ps.builtin_antenna(16),  # and here the first
        lambda: ps.builtin_antenna(39).with_pin_diodes(),
        lambda: ps.simulate(ps.Board(4, 4, 0.05)),
        lambda: random_antenna(np.random.default_rng(0), 128, 72),
    ],
)
@pytest.mark.sampled(4)
def test_a_member_s_pattern_is_that_of_its_coder(antenna, realized):
    link = ps.Link(antenna(), np.eye(144), 1, 1, realized=realized)
    coders, patterns = grown(link)
    assert len(coders) > 100
    for member in np.linspace(0, len(coders) - 1, 40).astype(int):
        true = link.tx.patterns(coders[member, :, None])[:, 0]
        assert np.linalg.norm(patterns[member] - true) < 0.04 * np.linalg.norm(true) + 2e-3


def test_a_pool_has_nearly_the_best_coder_for_new_targets():
    link = builtin_link(12, 1, 1)
    every = np.array([link.antenna.pattern(k >> np.arange(12) & 1) for k in range(2**12)])
    targets = normal(np.random.default_rng(1), 144, 300)
    best, found = (np.abs(each @ targets).max(axis=0) ** 2 for each in (every, grown(link)[1]))
    assert found.mean() > 0.99 * best.mean()


@pytest.mark.parametrize("case", list(best_known()))
@pytest.mark.long
@pytest.mark.sampled(3)
def test_fast_reaches_the_best_states_known(case):
    links, rates = zip(*best_known()[case], strict=True)
    assert sum(ps.solve(link).rate for link in links) > 0.955 * sum(rates)


def test_more_effort_never_gives_less():
    for seed in range(4):
        link = builtin_link(20, seed=seed)
        assert ps.solve(link, effort=3).rate >= ps.solve(link).rate


def test_a_result_does_not_depend_on_how_the_antenna_was_prepared():
    link = builtin_link(24, snr_db=10)
    forget_pools()
    cold = ps.solve(link)
    assert story(ps.solve(link, threads=5)) == story(cold)

    forget_pools()
    for _ in zip(range(20), growth(link), strict=False):  # a preparation that was cut short
        pass
    ps.solve(replace(link, n_tx=3, snr_db=0), time_limit=0.01)
    with ThreadPoolExecutor(3) as threads:
        together = list(threads.map(ps.solve, [link] * 3))
    assert all(story(result) == story(cold) for result in together)


def test_preparation_is_reported_apart(monkeypatch):
    """A clock that only the pool's growth moves."""
    clock, grow = [0], pool.grow_kernel

    def grow_for_a_second(*arguments):
        clock[0] += 10**9
        grow(*arguments)

    ps.compile_solver("fast")
    forget_pools()
    monkeypatch.setattr(pool, "grow_kernel", grow_for_a_second)
    monkeypatch.setattr("time.perf_counter_ns", lambda: clock[0])
    cold, warm = (ps.solve(builtin_link(11)) for _ in range(2))
    assert (cold.seconds, warm.seconds, warm.preparation_seconds) == (0, 0, 0)
    assert cold.preparation_seconds == cold.to_dict()["preparation_seconds"] == clock[0] / 1e9 > 0


def test_a_stop_ends_the_preparation_and_the_next_solve_goes_on_with_it(monkeypatch):
    link, stop, batches, grow = builtin_link(14), threading.Event(), [], pool.grow_kernel

    def stop_at_the_fifth(*arguments):
        batches.append(grow(*arguments))
        if len(batches) == 5:
            stop.set()

    ps.compile_solver("fast")
    forget_pools()
    monkeypatch.setattr(pool, "grow_kernel", stop_at_the_fifth)
    cut = ps.solve(link, stop=stop)
    assert (len(batches), cut.interrupted) == (5, True)
    assert cut.rate > ps.solve(link, "best-single-on").rate
    assert not ps.solve(link).interrupted
    assert len(batches) == pool.BATCHES


def test_a_time_limit_of_zero_prepares_nothing():
    forget_pools()
    link = builtin_link(30)
    assert ps.solve(link, time_limit=0).interrupted
    assert pool_of(link.tx).members().size == 1


def test_pools_go_by_an_antenna_s_numbers_and_the_oldest_are_dropped():
    end = builtin_link(11).tx
    first = pool_of(end)
    assert pool_of(pickle.loads(pickle.dumps(end))) is first
    assert pool_of(replace(end, count=5, spacing=0.5)) is first
    assert pool_of(replace(end, realized=True)) is not first
    for ohms in range(1, pool.KEPT_POOLS + 1):
        pool_of(replace(end, antenna=replace(end.antenna, on_impedance=ohms)))
    assert pool_of(end) is not first


@pytest.mark.parametrize("scale", [0, 1e-200, 1e-9, 1e8])
@pytest.mark.parametrize("snr_db", [-50, 60])
@pytest.mark.sampled(3)
def test_the_scale_of_a_channel_does_not_matter(scale, snr_db):
    link = ps.Link(ps.builtin_antenna(11), scale * ps.rayleigh_channel(72, 0), 1, 2, snr_db)
    assert ps.solve(link).rate == pytest.approx(ps.solve(link, "exact").rate, rel=0.01)


def test_switches_that_do_nothing_or_cannot_close_are_passed_over():
    small = random_antenna(np.random.default_rng(0), 4)
    impedance = np.diag([0] * 5 + [1] * 7 + [0]).astype(complex)  # the last has no impedance
    impedance[:5, :5] = small.impedance
    large = ps.Antenna(impedance, np.pad(small.patterns, ((0, 0), (0, 8))))
    channel = ps.rayleigh_channel(6, 0)
    best = ps.solve(ps.Link(small, channel), "exhaustive").rate
    assert ps.solve(ps.Link(large, channel)).rate == pytest.approx(best)


def test_a_solve_keeps_blas_to_one_thread_and_then_lets_go(monkeypatch):
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    seen, svd = set(), np.linalg.svd
    monkeypatch.setattr(np.linalg, "svd", lambda *a, **k: seen.update(threads()) or svd(*a, **k))
    monkeypatch.setattr(blas, "_limits", [])  # as in a script, outside the tests' own limit
    link = builtin_link()
    with threadpool_limits(2, "blas"):
        before = threads()
        seen.clear()
        ps.solve(link)
        assert (seen, threads()) == ({1}, before)
