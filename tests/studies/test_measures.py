"""Any variable of a study has its interval, in a summary, a difference and a table."""

import re

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import pixelsim as ps
from pixelsim.studies import Study, paired_difference, run_study, summarize, to_latex


@pytest.fixture(scope="module")
def dataset():
    scenario = ps.Scenario(pilots=8, coherence=50)
    sweep = {"snr_db": [10, -5], "switches": [1, 2]}
    found = run_study(Study(["ao", "all-on"], sweep, scenario, realizations=5))
    return found.assign(lost=found["believed_rate"] - found["rate"], cut=found["interrupted"] * 1)


def student(samples):
    return stats.t.interval(0.95, len(samples) - 1, samples.mean(), stats.sem(samples))


@pytest.mark.parametrize("measure", ["net_rate", "lost", "seconds"])
def test_any_measure_has_student_s_interval(dataset, measure):
    point = {"snr_db": 10, "switches": 2}
    ours, theirs = dataset[measure].sel(point).values
    summary = summarize(dataset.transpose(), measure=measure).sel(point).sel(solver="ao")
    assert (summary["low"], summary["high"]) == pytest.approx(student(ours))
    assert summary["outage"] == pytest.approx(np.quantile(ours, 0.1))
    assert summary["rate"] == pytest.approx(dataset["rate"].sel(point)[0].mean())
    gap = paired_difference(dataset, "ao", "all-on", measure=measure).sel(point)
    assert (gap["low"], gap["high"]) == pytest.approx(student(ours - theirs))


def test_a_column_counts_only_the_solves_that_have_a_result(dataset):
    unfinished = dataset.assign(
        rate=dataset["rate"].where(dataset["realization"] < 2), number=dataset["realization"] * 1
    )
    summary = summarize(unfinished, measure="number")
    assert set(summary["mean"].values.ravel()) == {0.5}
    assert set(summary["count"].values.ravel()) == {2}
    assert summarize(dataset[["lost"]], measure="lost")["count"].min() == 5


@pytest.mark.parametrize("measure", ["netrate", "tx_coders", "status", "best", ["rate"]])
def test_a_measure_that_has_no_mean_is_refused_with_those_that_have(dataset, measure):
    dataset = dataset.assign(best=dataset["rate"].max("realization"))
    with pytest.raises(ValueError, match=r"must be one of rate, net_rate, .*lost"):
        summarize(dataset, measure=measure)


def cells(table):
    body = table[table.index(r"\midrule") :].splitlines()
    return [re.split(r"(?<!\\)&", line[:-2]) for line in body if line.endswith(r"\\")]


def test_the_table_has_each_mean_and_margin_in_its_place(dataset):
    rows = cells(table := to_latex(dataset, measure="net_rate", decimals=3))
    assert r"\multicolumn{2}{c}{Net rate (bit/s/Hz)}" in table
    assert r"Scheme & SNR = $-$5 dB & SNR = 10 dB \\" in table
    assert [[x.strip() for x in row[:2]] for row in rows] == [
        [count, ps.describe(name).label] for count in "12" for name in ("ao", "all-on")
    ]
    samples = dataset["net_rate"].sel(solver="all-on", switches=1, snr_db=10).values
    margin = np.ptp(student(samples)) / 2
    assert rows[1][3].strip() == rf"${samples.mean():.3f} \pm {margin:.3f}$"


@pytest.mark.parametrize(
    ("change", "along", "shape"),
    [
        (lambda d: d.sel(snr_db=10, switches=2), None, (2, 2)),
        (lambda d: d.sel(snr_db=10, switches=2, solver="ao"), "solver", (1, 1)),
        (lambda d: d, "solver", (4, 4)),
        (lambda d: d.stack(point=["snr_db", "switches"]), "switches", (4, 4)),
        (lambda d: xr.concat([d, d], "antenna", data_vars="all"), None, (8, 5)),
    ],
)
def test_a_study_of_any_shape_makes_a_table(dataset, change, along, shape):
    table = to_latex(change(dataset), along=along)
    assert np.shape(cells(table)) == shape
    assert len(re.match(r"\\begin{tabular}{(\w+)}", table)[1]) == shape[1]


def test_small_means_get_their_digits_and_gaps_get_a_dash(dataset):
    one = dataset.isel(realization=[0]).sel(switches=1)
    table = to_latex(
        one.assign(tiny=xr.where(one["snr_db"] > 0, 0 * one["rate"] + 3.14e-5, np.nan)), "tiny"
    )
    assert [cell.strip() for cell in cells(table)[0][1:]] == ["--", "$0.000031$"]


def test_names_stay_text_in_a_table(dataset):
    named = dataset.sel(switches=1).assign_coords(solver=["my_ga", "b"]).rename(lost="50% & more")
    table = to_latex(named, "50% & more", labels={"b": "[1] $x^2$ \\input{a}\n--#"})
    assert [row[0].strip() for row in cells(table)] == [
        r"my\_ga",
        r"{[}1] \$x\textasciicircum{}2\$ \textbackslash{}input\{a\} -{}-\#",
    ]
    assert r"50\% \& more" in table
