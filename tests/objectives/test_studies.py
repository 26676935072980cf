"""Objectives, budgets and options in studies, their files, their plots and the command line."""

import csv
import io
import json
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, caption, load_study, run_study, study_of, summarize, to_csv

from ..support import ROOT
from .oracle import lopsided
from .test_table import guesses

STORED = ROOT / "tests" / "stored"
SMALL = ps.Scenario(switches=2)


def solved(study, dataset, solver, **labels):
    """One solve of a study, and the same by `solve`."""
    found = dataset.sel(solver=solver, realization=1, **labels)
    channel_seed, seed = study.seeds(1)
    objective = {"lopsided": lopsided}.get(name := labels.pop("objective", "capacity"), name)
    link = ps.Scenario(switches=study.scenario.switches, objective=objective).link(channel_seed)
    return found, ps.solve(link, solver, seed=seed, **labels)


def test_a_sweep_over_objectives_keeps_values_rates_and_the_kind_of_time(tmp_path):
    sweep = {"objective": ["capacity", "power", lopsided]}
    study = Study(["exact", "ao"], sweep, SMALL, 2, traces=True)
    run_study(study, tmp_path / "a.nc")
    dataset = load_study(tmp_path / "a.nc")
    for name in ("capacity", "power", "lopsided"):
        found, result = solved(study, dataset, "exact", objective=name)
        assert (found["value"], found["rate"]) == pytest.approx((result.value, result.rate))
        assert found["trace_value"].max() == pytest.approx(result.value, rel=1e-6)
        assert found["compiled"] == (name != "lopsided")
    assert "plain Python" in caption(dataset)
    assert "plain Python" not in caption(dataset.sel(objective="power"))
    rows = list(csv.DictReader(io.StringIO(to_csv(dataset.sel(solver="ao")))))
    assert [float(row["value"]) for row in rows] == dataset["value"][1].values.ravel().tolist()

    power = dataset.sel(objective="power")
    assert summarize(power)["mean"].equals(power["value"].mean("realization").drop_attrs())
    labels = [
        draw(each, Figure().subplots()).get_ylabel()
        for draw, each in (
            (ps.plots.study, dataset),
            (ps.plots.study, power),
            (ps.plots.convergence, power),
        )
    ]
    assert labels == ["Rate (bit/s/Hz)", "Power (× noise)", "Best power so far (× noise)"]


def test_a_budget_and_an_option_are_axes(tmp_path):
    sweep = {"starts": [1, 6], "max_evaluations": [20, 10_000]}
    study = Study(["ao", "sebo"], sweep, ps.Scenario(switches=5), 2)
    run_study(study, tmp_path / "a.nc")
    dataset = load_study(tmp_path / "a.nc")
    assert dataset["rate"].dims == ("solver", "max_evaluations", "starts", "realization")
    assert study_of(dataset).sweep == study.sweep
    for budget, starts in [(20, 6), (10_000, 1), (10_000, 6)]:
        found, result = solved(study, dataset, "ao", starts=starts, max_evaluations=budget)
        assert (found["rate"], found["evaluations"]) == (result.rate, result.evaluations)
    assert (dataset["rate"].sel(solver="sebo").diff("starts") == 0).all()
    assert "Budget = 20, 10000 states · starts = 1, 6" in caption(dataset)
    assert ps.plots.study(dataset, Figure().subplots()).get_xlabel() == "Budget (states)"


def test_an_equal_budget_holds_for_our_schemes_and_a_user_s(tmp_path):
    options = {name: {"use_budget": True} for name in ("ao", "fast")}
    study = Study(["ao", "fast", guesses], realizations=2, options=options, max_evaluations=60)
    assert (run_study(study, tmp_path / "a.nc")["evaluations"] == 60).all()
    run_study(study, tmp_path / "a.nc")  # the user's cut solves are checked, and found the same
    with pytest.raises(ValueError, match="differs in max_evaluations"):
        run_study(
            Study(study.solvers, {}, realizations=2, options=options, max_evaluations=61),
            tmp_path / "a.nc",
        )


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sweep": {"rounds": [1]}}, "unknown axis 'rounds'.*max_evaluations, starts, use_budget"),
        ({"sweep": {"starts": [1, 0]}}, "starts must be an integer from 1"),
        ({"sweep": {"starts": [1]}, "options": {"ao": {"starts": 2}}}, "both swept and set"),
        ({"sweep": {"time_limit": [1]}, "time_limit": 2}, "both swept and set"),
        ({"sweep": {"use_budget": [False, True]}}, "run forever"),
        ({"sweep": {"max_evaluations": [10, None]}}, "takes numbers"),
    ],
)
def test_a_wrong_axis_is_refused_at_once(keywords, message):
    with pytest.raises(ValueError, match=message):
        Study(["ao"], **keywords)


def test_an_objective_that_has_changed_does_not_resume_a_study(tmp_path):
    (weight := tmp_path / "weight").write_text("1")

    def weighted(h, power):
        return float(weight.read_text()) * np.abs(h[..., 0, 0])

    def study(objective):
        return Study(
            ["exact"], scenario=ps.Scenario(switches=1, objective=objective), realizations=2
        )

    for _ in range(2):
        run_study(study(weighted), tmp_path / "a.nc")
    weight.write_text("2")
    with pytest.raises(ValueError, match="the results of the objective weighted"):
        run_study(study(weighted), tmp_path / "a.nc")
    with pytest.raises(ValueError, match="keeps the name weighted, but not its code"):
        run_study(study_of(load_study(tmp_path / "a.nc")))


@pytest.mark.long
@pytest.mark.thorough
def test_a_user_s_objective_reaches_the_workers():
    weight = 3

    def local(h, power):
        return weight * lopsided(h, power)

    study = Study(["exact"], scenario=ps.Scenario(switches=2, objective=local), realizations=4)
    assert run_study(study, workers=2)["value"].equals(run_study(study, workers=1)["value"])


def test_a_study_without_any_of_this_keeps_its_earlier_format():
    dataset = run_study(Study(["ao"], realizations=1))
    stored = json.loads(dataset.attrs["study"])
    assert (dataset.attrs["format_version"], stored["options"]) == (3, {"ao": {"starts": 10}})
    assert not {"objective", "max_evaluations"} & stored.keys()


def test_the_stored_study_and_journal_of_version_7_open_and_go_on(tmp_path):
    stored, seen = load_study(STORED / "study-7.nc"), []
    shutil.copy(STORED / "journal-7.nc.partial", tmp_path)
    out = tmp_path / "journal-7.nc"
    run_study(study_of(stored), out, progress=lambda done, _: seen.append(done))
    assert 0 < seen[0] < seen[-1]
    for name in ("value", "rate", "evaluations", "trace_value"):
        assert load_study(out)[name].values == pytest.approx(stored[name].values, nan_ok=True)


def test_the_command_line_takes_objectives_and_budgets(tmp_path, capsys):
    (file := tmp_path / "mine.py").write_text(
        "def corner(h, power):\n    return abs(h[..., 0, 0])\n"
    )
    solve = ["solve", "--solvers", "bnb,ao", "--max-evaluations", "1e5"]
    assert main([*solve, "--objective", f"{file}:corner", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    corner = ps.Scenario(objective=lambda h, power: abs(h[..., 0, 0])).link(0)
    assert document["results"][0]["value"] == ps.solve(corner, "exact").value
    assert document["setting"]["objective"] == "corner"

    assert main([*solve, "--objective", "power", "--plot", str(tmp_path / "a.svg")]) == 0
    table, best = capsys.readouterr().out, ps.solve(ps.Scenario(objective="power").link(0), "exact")
    assert all(
        x in table for x in ("× noise", f"{best.value:.4f}", f"{best.rate:.4f}", "in its place")
    )

    sweep = ["sweep", "--solvers", "ao", "--realizations", "2", "--out", str(tmp_path / "a.nc")]
    more = ["--objective", "power", "--max-evaluations", "9,99", "--sweep-option", "starts=1,2"]
    assert main([*sweep, *more]) == 0
    assert "Values of Power (× noise)" in capsys.readouterr().out
    assert load_study(tmp_path / "a.nc")["value"].sizes["starts"] == 2
    plot = ["plot", str(tmp_path / "a.nc"), "--at", "max_evaluations=99", "--at", "starts=2"]
    assert main([*plot, "--out", str(tmp_path / "a.tex")]) == 0
    assert "Power" in (tmp_path / "a.tex").read_text()
