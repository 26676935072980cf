"""A first answer comes from the plain forms, and never passes for a compiled one."""

import threading

import numpy as np
import pytest
from matplotlib.figure import Figure

import pixelsim as ps
from pixelsim.solvers import STOOD_IN, first_use

from ..support import builtin_link


@pytest.fixture
def compiled(monkeypatch):
    """Nothing seems to be compiled. This is the list of what would have been."""
    parts, make_ready, thread = [], first_use.make_ready, threading.get_ident()

    def noted(wanted, label):
        if threading.get_ident() == thread:  # an earlier test's page may still be solving
            parts.extend(wanted)
        make_ready(wanted, label)

    monkeypatch.setattr(first_use, "is_on_disk", lambda part: False)
    monkeypatch.setattr(first_use, "make_ready", noted)
    monkeypatch.setattr(first_use, "_plain_seconds", 1e4)
    return parts


@pytest.mark.parametrize("seed", [1, 2])
def test_the_readme_s_example_needs_no_compiler_and_has_the_same_coders(seed, compiled):
    link = ps.Scenario(switches=6, snr_db=10).link(seed=seed)
    first = ps.solve(link, "exact")
    assert ps.evaluate(link, *first.coders).rate == first.rate
    assert (compiled, first.optimal, first.compiled, first.note) == ([], True, False, STOOD_IN)
    with first_use.only("compiled"):
        assert np.array_equal(first.coders, ps.solve(link, "exact").coders)


@pytest.mark.parametrize(
    ("solver", "keywords"),
    [("fast", {}), ("bnb", {}), ("ao", {"time_limit": 9}), ("ao", {"max_evaluations": 99})],
)
def test_where_the_forms_could_pick_otherwise_it_compiles(solver, keywords, compiled):
    assert ps.solve(builtin_link(), solver, **keywords).compiled
    assert compiled == [solver]


def test_a_search_that_outlasts_the_allowance_is_compiled_and_done_again(compiled, monkeypatch):
    monkeypatch.setattr(first_use, "_plain_seconds", 1e-9)
    result = ps.solve(builtin_link(), "exact")
    assert (result.compiled, result.optimal, result.note) == (True, True, "")
    assert first_use._plain_seconds < 0


def test_a_stop_ends_a_first_solve_without_a_wait_for_the_compiler(compiled):
    (stop := threading.Event()).set()
    assert "stopped" in ps.solve(builtin_link(), "exact", stop=stop).note
    assert compiled == []


def test_a_race_marks_a_plain_time_and_a_study_has_none(compiled, monkeypatch):
    results = [ps.solve(builtin_link(), name) for name in ("ao", "fast")]
    legend = ps.plots.race(results, Figure().subplots()).get_legend_handles_labels()[1]
    assert legend[:2] == ["Alternating (AO) (plain Python)", "Fast"]
    scenario = ps.Scenario(objective="power")
    study = ps.studies.Study(["ao", "exact"], scenario=scenario, realizations=2)
    assert ps.studies.run_study(study, workers=1)["compiled"].all()
