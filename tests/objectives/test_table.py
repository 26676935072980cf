"""Every scheme, on every objective and every kind of link, against brute force."""

from contextlib import nullcontext
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.solvers import default_books, only

from . import oracle

LINKS = {
    "co-located": {},
    "spaced and lossy": {"spacing": 0.4, "realized": True, "switch_type": "pin"},
    "unequal ends": {"switches": 3, "rx_switches": 1, "n_tx": 1, "n_rx": 3},
    "three streams": {"switches": 1, "n_tx": 3, "n_rx": 3, "snr_db": 20},
    "in space": {"channel": "cdl-a"},
    "a band": {"channel": "cdl-c", "bandwidth_hz": 20e6, "subcarriers": 3},
}


def guesses(search):
    shapes = search.link.tx.shape, search.link.rx.shape
    txs, rxs = (search.rng.integers(2, size=(70, *shape)) for shape in shapes)
    best = search.rates(txs, rxs).argmax()
    assert search.rate(txs[best], rxs[best]) == pytest.approx(
        search.link.value(txs[best], rxs[best])
    )
    return txs[best], rxs[best]


def near(value):
    return pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize("kind", LINKS)
@pytest.mark.parametrize(
    ("objective", "pilots"),
    [
        *product(oracle.OBJECTIVES, [None, 24]),
        ("capacity, plainly", None),
        ("power, plainly", None),
    ],
)
def test_a_scheme_reports_the_true_value_and_proofs_hold(objective, kind, pilots):
    name, _, plainly = objective.partition(",")
    settings = {"switches": 2, "snr_db": 8, "objective": oracle.OBJECTIVES[name]} | LINKS[kind]
    scenario = ps.Scenario(**settings)
    link = scenario.link(3)
    scenario = replace(scenario, pilots=pilots, book_size=3)
    seen = link if pilots is None else ps.estimate_link(link, pilots, 3)
    optimum, believed = oracle.every_value(link).max(), oracle.every_value(seen).max()
    in_book = oracle.every_value(seen, default_books(link, scenario)).max()
    branches = name == "capacity" and not link.wideband and not plainly

    for solver in (*ps.SOLVERS, *ps.BOOK_SOLVERS, guesses):
        few = {"starts": 2} if solver == "ao" else {"rounds": 1} if solver == "sebo" else {}
        with only("plain") if plainly else nullcontext():
            result = ps.solve_scenario(scenario, solver, 3, **few)
        channel = (
            link.effective_channel(*result.coders) if result.coders else result.effective_channel
        )
        assert (result.objective, result.interrupted) == (name, False)
        assert result.value == near(oracle.value(link, channel)), solver
        assert result.rate == near(oracle.value(link, channel, "capacity")), solver
        if solver == "conventional":
            continue
        for step in result.trace:
            assert step.value == near(link.value(step.tx_coders, step.rx_coders)), solver
            assert step.rate == near(link.rate(step.tx_coders, step.rx_coders)), solver
        assert result.upper_bound is None or result.upper_bound >= optimum - 1e-8, solver
        assert not result.optimal or result.value == near(optimum), solver
        assert ("exact ran in its place" in result.note) == (solver == "bnb" and not branches)

        found = oracle.value(link, seen.effective_channel(*result.coders))
        if solver in ("exact", "exhaustive") or (solver == "bnb" and not branches):
            assert found == near(believed), solver
            assert result.optimal or pilots
        elif solver == "codebook":
            assert found == near(in_book)
        elif solver == "fast":
            assert found >= believed - 0.03 * abs(believed)
        elif solver == "best-single-off":
            flips = np.eye(link.n_bits, dtype=int)
            tx, rx = np.split(flips, [np.prod(link.tx.shape)], axis=1)
            states = zip(
                tx.reshape(-1, *link.tx.shape), rx.reshape(-1, *link.rx.shape), strict=True
            )
            assert found == near(
                max(oracle.value(link, seen.effective_channel(*x)) for x in states)
            )
