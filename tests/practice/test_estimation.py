"""The estimate against the dense MMSE formula, and the rates that follow from it."""

from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.practice.estimation import receive
from pixelsim.practice.sounding import plan_sounding

from ..support import builtin_link, normal, random_antenna

ANTENNA = random_antenna(np.random.default_rng(0), 4, angles=3)


def small_link(seed=0, **options):
    return ps.Link(ANTENNA, ps.rayleigh_channel(3, seed), **{"snr_db": 3} | options)


def symbols(link, sounding):
    """Each pilot as a real link sends it: both ends' coders, x, and the pairs that it measures."""
    for (group, column), count in np.ndenumerate(sounding.counts[:: link.n_rx]):
        rows = group * link.n_rx + np.arange(link.n_rx)
        tx = np.tile(sounding.tx.coders[column][:, None], link.n_tx)
        x = np.sqrt(link.power) * sounding.tx.weights[column]
        yield from [(tx, sounding.rx.coders[rows].T, x, rows, column)] * count


def measurements(link, sounding):
    """(pilots · N_R, (2K)²): y = A·vec(H_V) + z."""
    rows = []
    for tx, rx, x, _, _ in symbols(link, sounding):
        assert np.vdot(x, x).real == pytest.approx(link.power)
        sent, heard = link.patterns(tx, rx)
        rows.append(np.kron(heard.conj().T, sent @ x))
    return np.vstack(rows)


CASES = [
    (1, {}),
    (7, {"n_tx": 1, "n_rx": 3}),
    (23, {"realized": True}),
    (50, {"n_tx": 3, "spacing": 0.3}),
    (301, {"snr_db": 25, "rx_antenna": ANTENNA.with_switches(0)}),
    (40, {"snr_db": -20}),
]


@pytest.mark.parametrize(("pilots", "options"), CASES)
def test_the_estimate_is_the_linear_mmse_one_of_that_many_symbols(pilots, options):
    link = small_link(**options)
    sounding = plan_sounding(link, pilots)
    matrix, means = measurements(link, sounding), receive(link, sounding, seed=4)
    assert len(matrix) == pilots * link.n_rx
    received = np.concatenate([means[rows, column] for *_, rows, column in symbols(link, sounding)])
    expected = np.linalg.solve(np.eye(36) + matrix.conj().T @ matrix, matrix.conj().T @ received)
    assert ps.estimate_link(link, pilots, 4).channel.ravel() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("pilots", "options"), CASES[2:4])
def test_the_error_is_that_of_the_formula(pilots, options):
    links = [small_link(seed, **options) for seed in range(300)]
    matrix = measurements(links[0], plan_sounding(links[0], pilots))
    expected = np.trace(np.linalg.inv(np.eye(36) + matrix.conj().T @ matrix)).real
    errors = [ps.estimate_link(k, pilots, s).channel - k.channel for s, k in enumerate(links)]
    squares = np.sum(np.abs(errors) ** 2, axis=(1, 2))
    assert squares.mean() == pytest.approx(expected, abs=3.5 * squares.std() / np.sqrt(300))


def test_nothing_reaches_the_estimate_but_the_pilots():
    link = builtin_link(6)
    heard = np.linalg.qr(plan_sounding(link, 4).rx.fields)[0]
    change = normal(np.random.default_rng(1), 144, 144)
    other = replace(link, channel=link.channel + change - heard @ (heard.conj().T @ change))
    assert ps.solve(other).rate != pytest.approx(ps.solve(link).rate, abs=0.01)
    assert ps.estimate_link(other, 4).channel == pytest.approx(ps.estimate_link(link, 4).channel)


def mean_rate(solver="exact", channels=80, **setting):
    scenario = ps.Scenario(**{"switches": 6} | setting)
    return np.mean([ps.solve_scenario(scenario, solver, seed).rate for seed in range(channels)])


@pytest.mark.thorough
@pytest.mark.long
def test_pilots_lead_from_a_blind_choice_to_the_optimum():
    none, few, many, free = (mean_rate(pilots=count) for count in (0, 72, 10**5, None))
    assert 1.93 - 0.2 < none < 2.09 + 0.2  # between equal and orthogonal patterns
    assert 4.3 < few < many <= free < many + 0.005
    assert none + 1 < mean_rate("strongest", pilots=72) < few - 0.3


@pytest.mark.parametrize("setting", [{"spacing": 0.5, "n_tx": 3}, {"realized": True, "n_rx": 1}])
def test_many_pilots_reach_the_optimum_with_any_option(setting):
    rates = [mean_rate(channels=10, switches=3, pilots=n, **setting) for n in (10**8, None)]
    assert rates[0] == pytest.approx(rates[1], abs=1e-3)


@pytest.mark.parametrize("pilots", [0, 18])
@pytest.mark.parametrize("solver", [*ps.SOLVERS, *ps.BOOK_SOLVERS])
def test_every_scheme_has_three_rates(solver, pilots):
    scenario = ps.Scenario(pilots=pilots, coherence=100, book_size=4)
    link, result = scenario.link(2), ps.solve_scenario(scenario, solver, 2)
    true = link.rate(*result.coders) if result.coders else ps.solve(link, solver).rate
    assert result.rate == result.trace[-1].rate == pytest.approx(true)
    blind = solver.startswith(("conventional", "all", "random"))
    assert result.net_rate == pytest.approx(true * (100 - 2 - pilots * (not blind)) / 100)
    if not blind and solver != "strongest":
        believed = ps.estimate_link(link, pilots, 2).rate(*result.coders)
        assert result.to_dict()["believed_rate"] == pytest.approx(believed)
    assert not result.optimal
    assert result.coders is None or result.upper_bound >= ps.solve(link, "exact").rate


def test_the_options_are_off_by_default_and_a_short_coherence_leaves_nothing():
    result = ps.solve_scenario(ps.Scenario(), "exact", 5)
    assert (result.believed_rate, result.net_rate, result.optimal) == (None, None, True)
    assert result.rate == ps.solve(builtin_link(seed=5), "exact").rate
    assert ps.judge(builtin_link(seed=5), result, pilots=50, coherence=20).net_rate == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: ps.estimate_link(builtin_link(), -1),
            "pilots must be an integer (from|of at least) 0",
        ),
        (lambda: ps.estimate_link(builtin_link(), 2.5), "pilots"),
        (lambda: ps.estimate_link(ps.Scenario(), 8), "must be a pixelsim.Link"),
        (lambda: ps.Scenario(coherence=0), "coherence must be an integer from 1"),
        (lambda: ps.judge(builtin_link(2), ps.solve(builtin_link())), "tx_coders must have shape"),
        (lambda: ps.solve_scenario(ps.Scenario(pilots=4), "strongest", starts=2), "no option"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
