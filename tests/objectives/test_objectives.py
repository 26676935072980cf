"""The objectives themselves, their ceilings, and a user's function as one."""

import pickle
import threading

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.antennas.batches import Batches
from pixelsim.objectives import OBJECTIVES
from pixelsim.solvers import only

from ..support import builtin_link, normal, random_antenna
from . import oracle

ORACLES = {"capacity": oracle.capacity, "power": oracle.received}


@pytest.mark.parametrize(
    "shape", [(1, 1, 3), (1, 2, 2), (1, 5, 2), (1, 3, 4), (6, 2, 3), (4, 3, 3)]
)
@pytest.mark.parametrize("name", ORACLES)
def test_values_and_ceilings_against_the_equations(name, shape):
    rng, objective = np.random.default_rng(0), OBJECTIVES[name]
    channels = normal(rng, 12, *shape) * rng.uniform(0, 2, (12, shape[0], 1, 1)) ** 3
    channels[0] = channels[0, :, :1]  # of rank one
    strengths = np.sum(np.abs(channels) ** 2, axis=(2, 3)).mean(axis=1)
    for power in (1e-3, 1, 1e5):
        values = objective.values(channels, power)
        assert values == pytest.approx([ORACLES[name](h, power) for h in channels], rel=1e-7)
        ceilings = objective.ceiling(strengths, power, min(shape[1:]), shape[0])
        assert (values <= ceilings * (1 + 1e-12)).all()
    assert objective.values(np.zeros((1, *shape), complex), 1) == [0]


@pytest.mark.parametrize("realized", [False, True])
def test_patterns_in_batches_are_the_antenna_s_own(realized):
    rng = np.random.default_rng(1)
    antenna = random_antenna(rng, 7, loss_ohms=0.3 * np.eye(8)).with_pin_diodes()
    batches, coders = Batches(antenna, np.eye(12), realized), rng.integers(2, size=(9, 7))
    for own, patterns in ((coders, batches.patterns(coders)), batches.flips(coders[0])):
        scales = [antenna.efficiency(coder) ** 0.5 if realized else 1 for coder in own]
        assert np.allclose(patterns.T, np.transpose(list(map(antenna.pattern, own))) * scales)


@pytest.mark.parametrize("solver", ["exact", "exhaustive", "fast", "ao"])
def test_a_singular_coder_is_named_by_the_plain_forms_too(solver):
    antenna = ps.Antenna([[9, 1, 2], [1, 1, 1], [2, 1, 1]], [[1, 0, 1], [1, 3, 0]])
    with pytest.raises(ValueError, match="singular for coder b00"):
        ps.solve(ps.Link(antenna, ps.rayleigh_channel(1, 0), objective=oracle.lopsided), solver)


@pytest.mark.parametrize("seed", range(3))
def test_power_and_capacity_agree_at_low_snr_and_part_at_high_snr(seed):
    def picks(objective, snr_db):
        return ps.solve(builtin_link(5, 2, 2, snr_db, seed, objective=objective), "exact")

    assert np.array_equal(picks("power", -20).coders, picks("capacity", -20).coders)
    power, capacity = picks("power", 30), picks("capacity", 30)
    assert np.array_equal(power.coders, picks("power", -20).coders)
    assert capacity.rate > 1.2 * power.rate
    assert power.value > 1000 * capacity.singular_values[0] ** 2


@pytest.mark.parametrize("options", [{}, {"spacing": 0.5, "realized": True, "snr_db": 15}])
@pytest.mark.parametrize("objective", ["capacity", "power"])
@pytest.mark.parametrize("solver", ["exhaustive", "exact", "ao", "sebo", "best-single-on"])
def test_the_plain_form_picks_what_the_tuned_one_does(solver, objective, options):
    link = builtin_link(3, seed=2, objective=objective, **options)
    with only("plain"):
        plain = ps.solve(link, solver)
    tuned = ps.solve(link, solver)
    assert np.array_equal(plain.coders, tuned.coders)
    assert (plain.compiled, tuned.compiled) == (False, True)
    assert solver == "exact" or plain.evaluations == tuned.evaluations


@pytest.mark.parametrize("objective", ["power", oracle.lopsided])
def test_exact_goes_through_many_blocks_of_coders(objective, monkeypatch):
    link = builtin_link(3, 2, 1, objective=objective)
    monkeypatch.setattr("pixelsim.solvers.plain.exhaustive._GRID_BITS", 3)
    monkeypatch.setattr("pixelsim.solvers.plain.exact._WARM_SWITCHES", -1)
    with only("plain"):
        exact, every = ps.solve(link, "exact"), ps.solve(link, "exhaustive")
    assert exact.value == pytest.approx(every.value) == oracle.every_value(link).max()
    assert every.evaluations == (36 * 8 if objective == "power" else 2**9)
    assert (exact.evaluations < every.evaluations / 4) == (objective == "power")


def test_fast_serves_a_function_on_a_large_antenna():
    link = builtin_link(14, objective=oracle.own_capacity, rx_antenna=ps.builtin_antenna(2))
    result = ps.solve(link, "fast", effort=0.25)
    assert result.value == pytest.approx(result.rate)
    assert result.rate >= 0.98 * ps.solve(builtin_link(14, rx_antenna=link.rx_antenna)).rate
    for step in result.trace:
        assert step.value == pytest.approx(step.rate)


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "bnb", "fast", "ao", "sebo"])
def test_a_plain_search_is_refused_or_stopped_like_a_compiled_one(solver):
    link, stop = builtin_link(14, objective=oracle.lopsided), threading.Event()
    if solver in ("exhaustive", "exact", "bnb"):
        with pytest.raises(ps.SearchTooLarge, match=r"hours.*Use the solver fast"):
            ps.solve(link, solver)
    stop.set()
    result = ps.solve(link, solver, stop=stop, time_limit=1e4)
    assert (result.interrupted, result.optimal, result.upper_bound) == (True, False, None)
    assert result.value == pytest.approx(link.value(*result.coders))


def test_flips_and_all_states_follow_the_objective():
    link = builtin_link(2, objective=oracle.lopsided)
    assert np.sort(ps.state_rates(link)) == pytest.approx(np.sort(oracle.every_value(link)))
    tx, rx = np.eye(2, dtype=int), np.zeros((2, 2), int)
    flipped = link.value(tx, [[0, 1], [0, 0]]) - link.value(tx, rx)
    assert ps.flip_gains(link, tx, rx)[1][0, 1] == pytest.approx(flipped)


def test_a_function_may_write_into_its_channels_and_travels_with_its_link():
    def scribbles(h, power):
        h *= 2
        return np.abs(h[:, 0, 0])

    link = pickle.loads(pickle.dumps(builtin_link(2, objective=scribbles)))
    result = pickle.loads(pickle.dumps(ps.solve(link, "exact")))
    assert result.value == pytest.approx(2 * abs(link.effective_channel(*result.coders)[0, 0]))
    assert "scribbles" in str(result.to_dict())


def test_a_function_called_capacity_is_not_taken_for_ours():
    def capacity(h, power):
        return -oracle.own_capacity(h, power)

    result = ps.solve(builtin_link(2, objective=capacity), "exact")
    assert (result.objective, result.value) == ("own-capacity", pytest.approx(-result.rate))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda h, power: np.linalg.norm(h), r"must have shape \(\d+,\), not \(\). Work along"),
        (lambda h, power: h[..., 0, 0], "values are complex"),
        (lambda h, power: None, "must return numbers, not NoneType"),
        (lambda h, power: np.full(len(h), np.nan), "a value is nan"),
        (lambda h, power: h[..., 5, 5], r"test_objectives.py, line \d+: IndexError"),
        (lambda h: h, "takes 1 positional argument"),
        ("speed", "unknown objective 'speed'; choose one of capacity, power, .*or give a function"),
    ],
)
def test_a_wrong_objective_is_named(function, message):
    with pytest.raises(ValueError, match=message):
        ps.solve(ps.Scenario(objective=function).link(), "exact")
