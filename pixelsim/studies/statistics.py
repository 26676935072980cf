"""Means, intervals and shares over a study's realizations. Missing results are left out."""

from __future__ import annotations

import warnings

import xarray as xr

from ..common import checks
from ..practice import Mean
from ..solvers.result import EXTRA_RATES
from .labels import along, require
from .measures import measured, usual_measure
from .results import with_evaluations


def interval(values: xr.DataArray) -> xr.Dataset:
    """`mean`, `count` and the `low` and `high` ends of Student's 95% interval."""
    values, count = values.transpose("realization", ...), values.count("realization")
    mean, margin = (count.copy(data=part) for part in Mean.of(values.values))
    return xr.Dataset({"mean": mean, "low": mean - margin, "high": mean + margin, "count": count})


def summarize(
    dataset: xr.Dataset, outage: float = 0.1, *, measure: str | None = None
) -> xr.Dataset:
    """A measure's `mean`, its 95% interval from `low` to `high`, its `count` and its `outage`.

    The outage is the value that the given share of the channels falls short of. The result also
    has the means of `seconds`, of `evaluations` and of the study's other rates, such as
    `net_rate`, and the share of the searches that were `interrupted`.

    Args:
        measure: Any variable of the dataset that has a number for each channel, yours too. By
            default it is the rate, or the `value` of a study's one other objective.

    Example:
        >>> dataset = ps.studies.run_study(ps.studies.Study(["ao"], realizations=5))
        >>> summary = ps.studies.summarize(dataset).sel(solver="ao")
        >>> bool(summary["low"] < summary["mean"] < summary["high"])
        True
    """
    require(dataset)
    if "rate" in dataset:
        dataset = with_evaluations(dataset)
    measure = usual_measure(dataset) if measure is None else measure
    values = measured(dataset, measure)
    summary = interval(values)
    others = [*EXTRA_RATES, "seconds", "interrupted"]
    with warnings.catch_warnings(action="ignore"):  # a point may have no result at all

        def means(names: list[str]) -> dict[str, xr.DataArray]:
            return {x: measured(dataset, x).mean("realization") for x in names if x in dataset}

        lowest = values.quantile(checks.plain(outage), "realization").drop_vars("quantile")
        summary = summary.assign(means(others if measure == "rate" else ["rate", *others]))
        return summary.assign({"outage": lowest} | means(["evaluations"]))


def paired_difference(
    dataset: xr.Dataset, first: str, second: str, *, measure: str | None = None
) -> xr.Dataset:
    """One scheme's measure minus another's, channel by channel: `mean`, `low`, `high` and `count`.

    Example:
        >>> dataset = ps.studies.run_study(ps.studies.Study(["exact", "all-on"], realizations=5))
        >>> bool(ps.studies.paired_difference(dataset, "exact", "all-on")["mean"] > 0)
        True
    """
    measure = usual_measure(dataset) if measure is None else measure
    values = measured(along(dataset, "solver"), measure)
    solvers = values["solver"].values.tolist()
    names = (checks.choice("solver", name, solvers) for name in (first, second))
    ours, theirs = (values.sel(solver=name, drop=True) for name in names)
    return interval(ours - theirs)


def on_shares(dataset: xr.Dataset, end: str) -> xr.DataArray:
    """How often each switch of the "tx" or "rx" end is on, over its antennas and the channels."""
    coders = dataset[f"{end}_coders"]
    with warnings.catch_warnings(action="ignore"):
        return (coders == 0).sum(["realization", end]) / (coders >= 0).sum(["realization", end])
