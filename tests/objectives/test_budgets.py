"""Equal budgets: `max_evaluations`, and restarts that use a budget up."""

import numpy as np
import pytest

import pixelsim as ps

from ..support import PIXEL_SOLVERS, builtin_link
from . import oracle
from .test_table import guesses

BAND = ps.Scenario(switches=4, channel="cdl-c", bandwidth_hz=2e7, subcarriers=3, snr_db=15)


@pytest.mark.parametrize("kind", ["flat", "band", "own"])
@pytest.mark.parametrize("solver", [*PIXEL_SOLVERS, *ps.BOOK_SOLVERS, guesses])
def test_a_budget_is_kept_and_one_that_suffices_changes_nothing(solver, kind):
    objective = oracle.lopsided if kind == "own" else "capacity"
    link = BAND.link(1) if kind == "band" else builtin_link(3, snr_db=15, objective=objective)
    whole = ps.solve(link, solver)
    enough = ps.solve(link, solver, max_evaluations=whole.evaluations)
    assert (enough.value, enough.interrupted) == (whole.value, False)
    assert enough.optimal == whole.optimal
    for budget in {1, whole.evaluations // 3, whole.evaluations - 1} - {0, whole.evaluations}:
        cut, again = (ps.solve(link, solver, max_evaluations=budget, threads=n) for n in (1, 3))
        assert np.array_equal(cut.coders, again.coders)
        assert max(step.evaluations for step in cut.trace) <= cut.evaluations <= budget
        assert cut.value == pytest.approx(link.value(*cut.coders))
        if solver != "strongest":  # it plans for its budget
            assert not cut.optimal
            assert f"used up its {budget:,} evaluations" in cut.note


def test_a_cut_search_has_the_best_of_the_states_within_its_budget():
    link = builtin_link(5, snr_db=20)
    whole = ps.solve(link, "exhaustive")
    for step in whole.trace[1::3]:
        at, before = (
            ps.solve(link, "exhaustive", max_evaluations=step.evaluations - k) for k in (0, 1)
        )
        assert before.rate < at.rate == pytest.approx(step.rate)


@pytest.mark.parametrize("solver", ["exhaustive", "fast", guesses])
def test_a_user_s_objective_sees_no_more_states_than_the_budget(solver):
    seen = []

    def counting(h, power):
        seen.append(len(h))
        return oracle.lopsided(h, power)

    ps.solve(builtin_link(4, objective=counting), solver, max_evaluations=50)
    assert sum(seen) == 50 + 1  # the result's own value


@pytest.mark.parametrize("objective", ["capacity", oracle.own_capacity])
@pytest.mark.parametrize("solver", ["ao", "sebo", "fast"])
def test_a_restarting_search_uses_all_of_a_budget(solver, objective):
    link = builtin_link(6, 3, 2, 10, objective=objective)
    small = {"ao": {"starts": 1}, "sebo": {"rounds": 0}, "fast": {"effort": 0.01}}[solver]
    leads = []
    for seed in range(3):
        once = ps.solve(link, solver, seed=seed, **small)
        budget = 5 * once.evaluations
        spent = ps.solve(link, solver, seed=seed, max_evaluations=budget, use_budget=True, **small)
        values = [step.value for step in spent.trace]
        assert (spent.evaluations, values) == (budget, sorted(values))
        leads.append(spent.rate - once.rate)
    assert min(leads) > -1e-9
    assert max(leads) > 1e-3


def test_restarts_of_ao_are_its_further_starts():
    link = builtin_link(8, snr_db=10)
    many = ps.solve(link, "ao", starts=12)
    spent = ps.solve(link, "ao", starts=3, max_evaluations=many.evaluations, use_budget=True)
    assert np.array_equal(spent.coders, many.coders)


def test_restarts_from_the_pool_keep_one_clock():
    link = builtin_link(11)
    result = ps.solve(link, "fast", effort=0.01, max_evaluations=300_000, use_budget=True)
    assert result.evaluations == 300_000
    assert 0 < result.trace[0].seconds <= result.trace[-1].seconds <= result.seconds


def test_a_budget_lifts_the_refusal_of_a_large_search():
    result = ps.solve(builtin_link(20), "exhaustive", max_evaluations=1e4)
    assert (result.evaluations, result.interrupted) == (10_000, True)


def test_a_solver_that_has_the_keyword_itself_still_gets_it():
    def mine(search, max_evaluations=3):
        for _ in range(max_evaluations):
            search.rate(*(state := search.rng.integers(2, size=(2, 3, 2))))
        return state

    results = [ps.solve(builtin_link(), mine, **x) for x in ({}, {"max_evaluations": 7})]
    assert [(x.evaluations, x.interrupted) for x in results] == [(3, False), (7, False)]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"max_evaluations": 0}, "max_evaluations must be an integer from 1"),
        ({"max_evaluations": 2.5}, "max_evaluations must be an integer"),
        ({"use_budget": True}, "run forever; give it a time_limit or max_evaluations"),
    ],
)
def test_a_wrong_budget_is_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        ps.solve(builtin_link(), "ao", **keywords)
