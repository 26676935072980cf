"""Means, intervals and shares over a study's realizations. Missing results are left out."""

from __future__ import annotations

import warnings

import xarray as xr

from ..common import checks
from ..practice import Mean
from ..solvers.result import EXTRA_RATES
from .labels import along, require
from .results import with_evaluations


def interval(values: xr.DataArray) -> xr.Dataset:
    """`mean`, `count` and the `low` and `high` ends of Student's 95% interval."""
    values, count = values.transpose("realization", ...), values.count("realization")
    mean, margin = (count.copy(data=part) for part in Mean.of(values.values))
    return xr.Dataset({"mean": mean, "low": mean - margin, "high": mean + margin, "count": count})


def summarize(dataset: xr.Dataset, outage: float = 0.1) -> xr.Dataset:
    """The rate's `interval` and `outage`, mean `seconds` and `evaluations`, share `interrupted`.

    The outage rate is the one that the given share of the channels falls short of. Any other rate
    of the study, such as `net_rate` or `coupled_rate`, has its mean too.

    Example:
        >>> dataset = ps.studies.run_study(ps.studies.Study(["ao"], realizations=5))
        >>> summary = ps.studies.summarize(dataset).sel(solver="ao")
        >>> bool(summary["low"] < summary["mean"] < summary["high"])
        True
    """
    require(dataset, ["rate"])
    dataset = along(with_evaluations(dataset), "realization")
    rate, summary = dataset["rate"], interval(dataset["rate"])
    with warnings.catch_warnings(action="ignore"):
        for name in (*EXTRA_RATES, "seconds", "interrupted"):
            if name in dataset:
                summary[name] = dataset[name].where(rate.notnull()).mean("realization")
        return summary.assign(
            outage=rate.quantile(checks.plain(outage), "realization").drop_vars("quantile"),
            evaluations=dataset["evaluations"].where(rate.notnull()).mean("realization"),
        )


def paired_difference(dataset: xr.Dataset, first: str, second: str) -> xr.Dataset:
    """The `interval` of one scheme's rate minus another's, channel by channel.

    Example:
        >>> dataset = ps.studies.run_study(ps.studies.Study(["exact", "all-on"], realizations=5))
        >>> bool(ps.studies.paired_difference(dataset, "exact", "all-on")["mean"] > 0)
        True
    """
    require(dataset, ["rate"])
    rate = along(dataset, "solver", "realization")["rate"]
    names = (
        checks.choice("solver", name, rate["solver"].values.tolist()) for name in (first, second)
    )
    ours, theirs = (rate.sel(solver=name, drop=True) for name in names)
    return interval(ours - theirs)


def on_shares(dataset: xr.Dataset, end: str) -> xr.DataArray:
    """How often each switch of the "tx" or "rx" end is on, over its antennas and the channels."""
    coders = dataset[f"{end}_coders"]
    with warnings.catch_warnings(action="ignore"):
        return (coders == 0).sum(["realization", end]) / (coders >= 0).sum(["realization", end])
