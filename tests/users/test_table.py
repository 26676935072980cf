"""Every scheme, on every objective and kind of link for several users, against brute force."""

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.links import FOR_USERS
from pixelsim.solvers import default_books

from ..objectives.oracle import lopsided
from ..objectives.test_table import guesses, near
from . import oracle

LINKS = {
    "co-located": {},
    "spaced and lossy": {"spacing": 0.4, "realized": True, "switch_type": "pin"},
    "more users than antennas": {"users": 3, "rx_switches": 1, "snr_db": 0},
    "one user": {"users": 1, "channel": "clustered"},
    "fixed users": {"rx_switches": 0, "n_tx": 3, "channel": "rician", "snr_db": 25},
    "a room": {"channel": "room", "antenna": "ring", "switches": 2},
    "an array": {"channel": "cdl-a", "antenna": "dipole", "rx_antenna": "2x2", "n_tx": 12},
    "a band": {"channel": "cdl-c", "bandwidth_hz": 20e6, "subcarriers": 2, "rx_switches": 1},
}


@pytest.mark.sampled(7)
@pytest.mark.parametrize("kind", LINKS)
@pytest.mark.parametrize("objective", [*FOR_USERS, lopsided])
def test_a_scheme_reports_what_its_precoder_gives_and_proofs_hold(objective, kind):
    settings = {"users": 2, "switches": 2, "snr_db": 8, "objective": objective} | LINKS[kind]
    link, scenario = ps.Scenario(**settings).link(3), ps.Scenario(**settings, book_size=2)
    optimum, in_book = (
        link.goal.values(oracle.every_channel(link, books), link.power).max()
        for books in (None, default_books(link, scenario))
    )
    for solver in (*ps.SOLVERS, *ps.BOOK_SOLVERS, guesses):
        few = {"starts": 2} if solver == "ao" else {"rounds": 1} if solver == "sebo" else {}
        result = ps.solve_scenario(scenario, solver, 3, **few)
        h = oracle.channel(link, *result.coders) if result.coders else result.effective_channel
        h = h.reshape(-1, link.n_rx, link.n_tx)
        precoders = result.precoder.reshape(-1, link.n_tx, link.n_rx)
        assert np.linalg.norm(precoders, axis=(1, 2)) ** 2 == near(link.power)
        pairs = zip(h, precoders, strict=True)
        rates = np.mean([oracle.user_rates(*x, objective == "sum-capacity") for x in pairs], axis=0)
        assert result.user_rates == pytest.approx(rates, abs=1e-8), solver
        assert result.rate == near(rates.sum())
        if objective is lopsided:
            assert result.value == near(lopsided(h, link.power).mean())
            assert result.rate == near(np.mean([oracle.zero_forcing(x, link.power) for x in h]))
        else:
            assert result.value == near(rates.min() if objective == "fair" else rates.sum())
        if solver == "conventional":
            continue
        assert result.upper_bound is None or result.upper_bound >= optimum - 1e-8, solver
        assert not result.optimal or result.value == near(optimum), solver
        assert [step.value for step in result.trace] == near(
            [link.value(step.tx_coders, step.rx_coders) for step in result.trace]
        )
        if solver in ("exact", "exhaustive", "bnb"):
            assert result.optimal, solver
        elif solver == "codebook":
            assert result.value == near(in_book)
        elif solver == "fast":
            assert result.value >= optimum - 0.03 * abs(optimum)


@pytest.mark.sampled(4)
@pytest.mark.parametrize("snr_db", [-10, 10, 30])
@pytest.mark.parametrize(("users", "n_tx"), [(2, 2), (3, 2), (2, 3)])
@pytest.mark.parametrize("objective", ["zero-forcing", "sum-capacity", "fair"])
def test_the_bounds_never_rule_out_the_optimum(objective, users, n_tx, snr_db, monkeypatch):
    monkeypatch.setattr("pixelsim.solvers.plain.exact.ascend", lambda *args, **options: None)
    scenario = ps.Scenario(snr_db=snr_db, switches=3, n_tx=n_tx, users=users, objective=objective)
    for link in map(scenario.link, range(3)):
        proof, everything = ps.solve(link, "exact"), ps.solve(link, "exhaustive")
        assert proof.optimal
        assert proof.value == near(everything.value)


def test_a_proof_for_two_users_rates_a_sliver_of_the_states():
    proof = ps.solve(ps.Scenario(snr_db=10, switches=6, users=2).link(0), "exact")
    assert proof.optimal
    assert proof.stats["states"] < 2**24 / 1000


def test_a_proof_that_is_cut_short_claims_nothing():
    link = ps.Scenario(snr_db=10, switches=4, n_tx=3, users=3, objective="fair").link(0)
    cut, whole = ps.solve(link, "exact", max_evaluations=30), ps.solve(link, "exact")
    assert (cut.optimal, cut.interrupted, cut.evaluations) == (False, True, 30)
    assert cut.value <= whole.value <= (cut.upper_bound or np.inf)
