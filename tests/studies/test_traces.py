"""A study keeps how its searches improved, and the plot averages that."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import pixelsim as ps
from pixelsim.studies import Study, load_study, run_study, study_of, to_csv
from pixelsim.studies.traces import KEPT_STEPS, thinned

STORED = Path(__file__).parents[1] / "stored"
PLAN = Study(["ao", "sebo", "conventional"], {"switches": [2, 5]}, realizations=6, traces=True)


@pytest.fixture(scope="module")
def dataset():
    yield run_study(PLAN)
    pyplot.close("all")


def best_by(result, evaluations):
    return max(step.rate for step in result.trace if step.evaluations <= evaluations)


def test_the_curve_is_the_mean_of_each_search_s_best_so_far(dataset):
    masked = dataset.assign(rate=dataset["rate"].where(dataset["realization"] != 2))
    ao, _, level = ps.plots.convergence(masked.sel(switches=[5]).transpose()).lines
    seeds = [PLAN.seeds(k) for k in (0, 1, 3, 4, 5)]
    results = [ps.solve(ps.Scenario(switches=5).link(a), "ao", seed=b) for a, b in seeds]
    x, y = ao.get_data()
    assert y == pytest.approx([np.mean([best_by(r, each) for r in results]) for each in x])
    assert x[0] == max(result.trace[0].evaluations for result in results)
    assert x[-1] == max(result.evaluations for result in results)
    assert y[0] < y[-1] == pytest.approx(np.mean([result.rate for result in results]))
    assert level.get_ydata()[0] == pytest.approx(masked["rate"][2, 1].mean())


@pytest.mark.parametrize("setting", [{"pilots": 6}, {"channel": "cdl-a", "bandwidth_hz": 1e7}])
def test_every_scheme_s_curve_ends_at_its_mean_rate(setting):
    plan = Study(ps.SOLVERS, {}, ps.Scenario(switches=2, **setting), 2, traces=True)
    found = run_study(plan)
    for x in ("seconds", "evaluations"):
        ends = [line.get_ydata()[-1] for line in ps.plots.convergence(found, x=x).lines]
        assert ends == pytest.approx(found["rate"].mean("realization").values)


def test_a_long_trace_keeps_its_ends_and_its_shape():
    rates = np.cumsum(np.random.default_rng(0).exponential(size=1000) ** 3)
    trace = [ps.Step(0.0, rate, None, None, k) for k, rate in enumerate(rates)]
    kept = thinned(trace)
    assert (kept[0], kept[-1], len(kept) <= KEPT_STEPS) == (trace[0], trace[-1], True)
    drawn = [max(step.rate for step in kept if step.evaluations <= k) for k in range(1000)]
    assert (rates - drawn).max() < np.ptp(rates) / 63


def test_traces_change_nothing_else_and_only_they_need_the_new_format(dataset):
    plain = run_study(replace(PLAN, traces=False))
    assert plain["rate"].equals(dataset["rate"])
    assert (plain.attrs["format_version"], dataset.attrs["format_version"]) == (3, 6)
    assert "traces" not in plain.attrs["study"]
    assert to_csv(plain).splitlines()[0] == to_csv(dataset).splitlines()[0]
    with pytest.raises(ValueError, match="differs in traces"):
        run_study(PLAN, resume=plain)
    with pytest.raises(ValueError, match="traces=True"):
        ps.plots.convergence(plain.sel(switches=2))
    with pytest.raises(ValueError, match=r"convergence\(dataset.sel\(switches=2\)\)"):
        ps.plots.convergence(dataset)


def test_the_stored_study_and_journal_of_version_6_open_and_go_on(tmp_path):
    stored, seen = load_study(STORED / "study-6.nc"), []
    shutil.copy(STORED / "journal-6.nc.partial", tmp_path)
    out = tmp_path / "journal-6.nc"
    done = run_study(study_of(stored), out, progress=lambda done, _: seen.append(done))
    assert 0 < seen[0] < seen[-1]
    for name in ("trace_rate", "trace_evaluations"):
        assert load_study(out)[name].values == pytest.approx(stored[name].values, nan_ok=True)
    assert done["trace_rate"].max("improvement").values == pytest.approx(done["rate"].values)
