"""A channel may include its path loss: results and proofs hold at any scale, or claim nothing."""

from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps

from ..support import PIXEL_SOLVERS, all_channels, builtin_link, normal, random_link


def scaled(link, factor):
    return replace(link, channel=factor * link.channel)


def capacities(link):
    """Water-filling over singular values, with each number of streams tried."""
    gains = np.linalg.svd(all_channels(link), compute_uv=False) ** 2
    best = np.log1p(link.power * gains[:, 0])
    for k in range(2, gains.shape[1] + 1):
        floors = 1 / np.maximum(gains[:, :k], 1e-24 * gains[:, :1] + 1e-300)
        powers = (link.power + (floors[:, None] - floors[:, :, None]).sum(axis=2)) / k
        nats = np.log1p(np.maximum(powers, 0) / floors).sum(axis=1)
        best = np.maximum(best, np.where((powers > 0).all(axis=1), nats, 0))
    return best / np.log(2)


@pytest.mark.parametrize("factor", [1e-3, 1e-6, 1e-9, 1e-30, 1e-120])
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sampled(19)
def test_proofs_and_bounds_hold_on_a_faint_channel(seed, factor):
    options = {"spacing": 0.3 * (seed % 2), "realized": seed % 3 == 0}
    link = scaled(random_link(np.random.default_rng(seed), 10, **options), factor)
    best = capacities(link).max()
    for solver in PIXEL_SOLVERS:
        result = ps.solve(link, solver)
        assert result.upper_bound >= best * (1 - 1e-9)
        assert result.optimal or solver not in ("exact", "exhaustive")
        assert not result.optimal or result.rate == pytest.approx(best, rel=1e-8, abs=0), solver
        assert link.rate(*result.coders, result.covariance) == pytest.approx(result.rate, 1e-9, 0)


@pytest.mark.parametrize("size", [(3, 2, 2), (4, 3, 3), (20, 2, 2), (20, 4, 3)])
@pytest.mark.parametrize("solver", ["fast", "ao", "sebo", "best-single-on"])
def test_path_loss_costs_a_heuristic_nothing(solver, size):
    link = builtin_link(*size, seed=1)
    rates = [ps.solve(scaled(link, factor), solver).rate / factor**2 for factor in (1e-4, 1e-9)]
    assert rates[1] == pytest.approx(rates[0], rel=1e-5)


def test_exact_with_path_loss_is_the_strongest_pair_of_patterns():
    link = scaled(builtin_link(6, seed=1), 1e-6)
    patterns = np.column_stack([link.antenna.pattern(coder) for coder in np.ndindex((2,) * 6)])
    strongest = np.abs(patterns.conj().T @ link.channel @ patterns).max()
    for solver in ("exact", "bnb"):
        result = ps.solve(link, solver)
        assert result.trace[0].rate > 0
        assert result.rate == pytest.approx(4 * strongest**2 / np.log(2), rel=1e-9, abs=0)


def test_flips_and_the_spread_of_rates_keep_their_digits():
    link = scaled(builtin_link(2, 3, 3), 1e-9)
    assert np.sort(ps.state_rates(link)) == pytest.approx(np.sort(capacities(link)), 1e-7, 0)
    tx = rx = np.zeros((2, 3), int)
    flipped = link.rate(np.eye(2, 3, dtype=int) * [1, 0, 0], rx) - link.rate(tx, rx)
    assert ps.flip_gains(link, tx, rx)[0][0, 0] == pytest.approx(flipped, rel=1e-7, abs=0)


@pytest.mark.parametrize("factor", [1e3, 1e6, 1e8])
@pytest.mark.parametrize("rank", [1, 2, 144])
@pytest.mark.parametrize("size", [(3, 2, 2), (2, 3, 3)])
def test_a_huge_channel_is_proven_right_or_not_at_all(size, rank, factor):
    rng = np.random.default_rng(rank)
    channel = factor * normal(rng, 144, rank) @ normal(rng, rank, 144) / (2 * rank**0.5)
    link = replace(builtin_link(*size, snr_db=60), channel=channel)
    best = capacities(link).max()
    assert all(ps.solve(link, solver).rate > 0 for solver in ("ao", "sebo", "bnb"))
    for solver in ("exact", "exhaustive"):
        result = ps.solve(link, solver)
        assert result.upper_bound >= best * (1 - 1e-8)
        assert result.optimal == (rank >= size[1] or factor < 1e4)
        if result.optimal:
            assert result.rate == pytest.approx(best, rel=1e-8)
        else:
            assert "nothing is proven" in result.note


def test_a_rate_that_underflows_proves_nothing_but_a_dead_channel_does():
    assert not ps.solve(scaled(builtin_link(), 1e-200), "exact").optimal
    assert not ps.solve(scaled(builtin_link(), 1e-200), "all-on").optimal
    assert ps.solve(scaled(builtin_link(8), 0), "exact").optimal
