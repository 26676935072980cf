import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import brentq

import pixelsim as ps
from pixelsim.objectives.water_filling import capacity_ceiling

from ..support import normal

sizes = st.integers(1, 8)


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(sizes, sizes, sizes, st.floats(-50, 60), st.integers(0, 2**32))
def test_water_filling_is_optimal(n_rx, n_tx, rank, snr_db, seed):
    rng, power = np.random.default_rng(seed), 10 ** (snr_db / 10)
    channel = normal(rng, n_rx, rank) @ normal(rng, rank, n_tx)
    filled = ps.water_fill(channel, power)
    assert np.count_nonzero(filled.singular_values) == min(n_rx, n_tx, rank)
    assert np.trace(filled.covariance).real == pytest.approx(power, rel=1e-9)
    assert filled.rate == pytest.approx(ps.achievable_rate(channel, filled.covariance), abs=1e-6)
    assert filled.stream_rates.sum() == pytest.approx(filled.rate)

    floors = filled.noise_floors[: min(n_rx, n_tx, rank)]
    poured = lambda level: np.maximum(level - floors, 0).sum() - power  # noqa: E731
    assert filled.water_level == pytest.approx(brentq(poured, 0, floors[0] + 2 * power), rel=1e-8)
    beams = normal(rng, n_tx, n_tx)
    other = beams @ beams.conj().T * power / np.linalg.norm(beams) ** 2
    assert ps.achievable_rate(channel, other) <= filled.rate + 1e-6
    ceiling = capacity_ceiling(np.linalg.norm(channel) ** 2, power, min(n_rx, n_tx))
    assert filled.rate <= ceiling + 1e-9


def test_a_zero_channel_carries_nothing():
    filled = ps.water_fill(np.zeros((2, 3)), 1.0)
    assert (filled.rate, filled.water_level, filled.powers.tolist()) == (0, 0, [0, 0])
    assert filled.covariance.shape == (3, 3)


def test_a_tiny_power_on_a_weak_channel_is_not_rounded_away():
    filled = ps.water_fill(np.diag([1e-9, 1e-10]), 1e-5)
    assert filled.powers.tolist() == [1e-5, 0]
    assert filled.rate == pytest.approx(1e-23 / np.log(2), rel=1e-9, abs=0)


def test_the_paper_s_link_budget():
    budget = ps.LinkBudget()
    assert budget.transmit_power_dbm(0) == pytest.approx(37.2, abs=0.05)
    assert budget.snr_db(47.235) == pytest.approx(10, abs=1e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.water_fill([[np.inf]], 1), "infinite"),
        (lambda: ps.water_fill([[1]], -1), "power"),
        (lambda: ps.achievable_rate([[1, 0]], [[1]]), r"shape \(2, 2\)"),
        (lambda: ps.achievable_rate([[1]], [[-1]]), "semidefinite"),
        (lambda: ps.LinkBudget(distance_m=0), "distance_m"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
