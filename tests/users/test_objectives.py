"""The four objectives for several users, against other methods and against theory."""

import numpy as np
import pytest
from scipy.optimize import minimize

from pixelsim.links import FOR_USERS
from pixelsim.objectives import OBJECTIVES

from ..objectives.oracle import capacity
from ..support import normal
from . import oracle

SHAPES = [(1, 1), (1, 3), (2, 1), (2, 2), (3, 2), (3, 4), (5, 3)]


def value(name, h, power):
    return OBJECTIVES[name].value(h, power)


def precoder(name, h, power):
    return OBJECTIVES[name].serving.precoders(h[None], power)[0]


@pytest.mark.parametrize("name", oracle.BY_NAME)
@pytest.mark.parametrize("snr_db", [-30, 0, 15])
def test_each_has_the_oracle_s_value(name, snr_db):
    rng, power = np.random.default_rng(snr_db + 30), 10 ** (snr_db / 10)
    for shape in SHAPES:
        h = normal(rng, *shape) * rng.uniform(0.2, 1, (shape[0], 1))
        assert value(name, h, power) == pytest.approx(oracle.BY_NAME[name](h, power), rel=1e-6)


def awkward(rng):
    """Also users in one direction, nearly so, and one whom nothing reaches."""
    for shape in (*SHAPES, (8, 8), (8, 2), (3, 64)):
        yield (h := normal(rng, *shape))
        if len(h) > 1:
            for last in (2j * h[0], h[0] + 1e-4 * h[-1], 0 * h[0]):
                yield np.vstack([h[:-1], last])
    yield np.zeros((2, 2), complex)


@pytest.mark.parametrize("snr_db", [-50, 0, 20, 60])
def test_the_precoder_gives_the_value_and_the_values_are_in_order(snr_db):
    power = 10 ** (snr_db / 10)
    for h in awkward(np.random.default_rng(1)):
        values = {name: value(name, h, power) for name in FOR_USERS}
        for name in FOR_USERS:
            sent = precoder(name, h, power)
            rates = oracle.user_rates(h, sent, name == "sum-capacity")
            assert np.linalg.norm(sent) ** 2 <= power * (1 + 1e-9)
            wanted = np.full(len(h), values[name]) if name == "fair" else values[name]
            assert (rates if name == "fair" else rates.sum()) == pytest.approx(wanted, rel=1e-5)
        together = capacity(h[None], power) if h.any() else 0
        chain = [values["zero-forcing"], values["wmmse"], values["sum-capacity"], together]
        assert np.all(np.diff(chain) >= -1e-6 * together)
        assert len(h) * values["fair"] <= values["sum-capacity"] * (1 + 1e-6)


def test_the_sum_capacity_holds_for_users_that_are_nearly_alike():
    rng = np.random.default_rng(2)
    for spread in (1e-1, 1e-2, 1e-4):
        for power in (0.1, 10, 1e4):
            h = normal(rng, 1, 4) + spread * normal(rng, 6, 4)
            assert value("sum-capacity", h, power) >= oracle.sum_capacity(h, power) * (1 - 1e-6)


def test_zero_forcing_leaves_no_interference_and_drops_one_of_two_users_in_line():
    h = normal(np.random.default_rng(3), 3, 4)
    heard = np.abs(h @ precoder("zero-forcing", h, 100))
    assert heard == pytest.approx(np.diag(heard.diagonal()), abs=1e-10)
    assert heard.diagonal().all()
    in_line = np.array([h[0], 0.9 * h[0] + 0.01 * h[1]])
    rates = oracle.user_rates(in_line, precoder("zero-forcing", in_line, 10))
    assert rates == pytest.approx([np.log2(1 + 10 * np.linalg.norm(h[0]) ** 2), 0])


def test_wmmse_ends_at_a_local_optimum_that_can_beat_zero_forcing():
    rng, leads = np.random.default_rng(4), []
    for _ in range(8):
        h = normal(rng, 3, 3)

        def loss(parts, h=h):
            sent = (parts / np.linalg.norm(parts)).view(complex).reshape(3, 3)
            return -oracle.user_rates(h, np.sqrt(2) * sent).sum()

        polished = -minimize(loss, precoder("wmmse", h, 2).ravel().view(float)).fun
        assert value("wmmse", h, 2) == pytest.approx(polished, rel=1e-3)
        leads.append(value("wmmse", h, 2) / value("zero-forcing", h, 2))
    assert max(leads) > 1.03


@pytest.mark.parametrize("name", FOR_USERS)
def test_no_channel_beats_its_bounds(name):
    goal, rng = OBJECTIVES[name], np.random.default_rng(5)
    for users, n_tx in SHAPES:
        h = normal(rng, 50, users, n_tx) * rng.uniform(0, 1, (50, users, 1))
        rows = np.sum(np.abs(h) ** 2, axis=2)
        for power in (0.1, 30):
            values = goal.values(h[:, None], power) * (1 - 1e-9)
            assert np.all(values <= goal.serving.apart(rows, power))
            assert np.all(values <= goal.ceiling(rows.sum(axis=1), power, min(users, n_tx), 1))
