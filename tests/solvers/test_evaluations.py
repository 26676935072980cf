"""The count of rated states."""

import math

import numpy as np
import pytest

import pixelsim as ps

from ..support import builtin_link

SIZES = [(3, 2, 2), (2, 3, 1), (4, 2, 3), (9, 1, 1)]


@pytest.mark.parametrize("spacing", [0, 0.4])
@pytest.mark.parametrize(("switches", "n_tx", "n_rx"), SIZES)
def test_counts_that_follow_from_the_definitions(switches, n_tx, n_rx, spacing):
    link, coders = builtin_link(switches, n_tx, n_rx, spacing=spacing), 2**switches
    ends = (coders**n if spacing else math.comb(coders + n - 1, n) for n in (n_tx, n_rx))
    expected = dict.fromkeys(["all-on", "all-off", "random-single-on", "conventional"], 1)
    expected |= dict.fromkeys(["best-single-on", "best-single-off"], switches * (n_tx + n_rx))
    expected["exhaustive"] = math.prod(ends)
    assert {name: ps.solve(link, name).evaluations for name in expected} == expected


def test_a_step_s_count_is_its_state_s_place_in_the_search():
    link = builtin_link(6, 2, 3, 10)
    flips = np.eye(30, dtype=int).reshape(30, 5, 6).swapaxes(1, 2)
    rates = [link.rate(state[:, :2], state[:, 2:]) for state in flips]
    for step in ps.solve(link, "best-single-off").trace:
        assert rates[step.evaluations - 1] == pytest.approx(step.rate)


@pytest.mark.parametrize("solver", ps.SOLVERS)
def test_counts_rise_along_the_trace_and_do_not_depend_on_the_threads(solver):
    link = builtin_link(4 if solver == "bnb" else 6, 2, 2, 20)
    one, many = (ps.solve(link, solver, threads=threads) for threads in (1, 5))
    counts = [*(step.evaluations for step in one.trace), one.evaluations]
    assert counts == [*(step.evaluations for step in many.trace), many.evaluations]
    assert counts == sorted(counts)
    assert counts[0] >= 1
    assert one.stats == many.stats
    assert ("bounds" in one.stats) == (solver in ("exact", "bnb"))
    assert ps.solve(link, solver, time_limit=0).evaluations >= 1


def test_exact_counts_its_warm_start_and_bnb_its_leaves():
    link = builtin_link(5, 2, 2, 20)
    exact = ps.solve(link, "exact")
    assert (
        exact.evaluations == ps.solve(link, "fast", effort=0.25).evaluations + exact.stats["states"]
    )
    # With the printed bound nothing is pruned, so each round rates every state.
    link = builtin_link(3, snr_db=20)
    bnb = ps.solve(link, "bnb", bound="paper", dives=1)
    assert bnb.evaluations // 2**12 == bnb.stats["rounds"]
