"""What can be averaged in a study: its own results, and any column that a user has added."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ..objectives import OBJECTIVES, Objective, objective_of
from ..solvers.result import MEASURES
from .labels import INNER_DIMS, along, require

_CODES = ("status", "error", *INNER_DIMS)  # their means say nothing


def objective_in(dataset: xr.Dataset) -> Objective | None:
    """The objective of all the dataset's solves; None if they have several."""
    names = np.unique(dataset.coords.get("objective", "capacity")).tolist()
    return objective_of(str(names[0])) if len(names) == 1 else None


def usual_measure(dataset: xr.Dataset) -> str:
    """The measure to show by default: "rate", or "value" for one other objective."""
    require(dataset)
    objective = objective_in(dataset)
    return (
        "value"
        if objective not in (None, OBJECTIVES["capacity"]) and "value" in dataset
        else "rate"
    )


def measure_names(dataset: xr.Dataset) -> list[str]:
    """The variables that have a number for each channel: the usual one, rates, costs, others."""
    channels = set(dataset["realization"].dims)
    found = [
        str(name)
        for name, values in dataset.data_vars.items()
        if name not in _CODES and values.dtype.kind in "biuf" and channels <= set(values.dims)
    ]
    return [
        name for name in dict.fromkeys([usual_measure(dataset), *MEASURES, *found]) if name in found
    ]


def measured(dataset: xr.Dataset, measure: str) -> xr.DataArray:
    """A measure for each solve, as floats over `realization`. A solve without a result is NaN."""
    require(dataset, ["realization"])
    if not isinstance(measure, str) or measure not in measure_names(dataset):
        raise ValueError(
            f"the dataset has no {measure} to average over its channels; the measure must be one "
            f"of {', '.join(measure_names(dataset)) or 'its variables'}"
        )
    dataset = along(dataset, "realization")
    values = dataset[measure].astype(float)
    if "rate" not in dataset:
        return values
    # A flag or a user's column has a value even where the solve is pending or has failed.
    values, rate = xr.broadcast(values, dataset["rate"])
    return values.where(rate.notnull())


def measure_title(dataset: xr.Dataset, measure: str) -> str:
    """A measure's name with its unit. A user's column may have `long_name` and `units`."""
    if measure == "value" and "objective" in dataset.coords:
        objective = objective_in(dataset)
        return objective.title if objective else "Value of each objective"
    return MEASURES.get(measure) or title_of(dataset[measure])


def title_of(values: xr.DataArray) -> str:
    """The name of a user's own variable or dimension, by xarray's convention."""
    name, unit = values.attrs.get("long_name", values.name), values.attrs.get("units")
    return f"{name} ({unit})" if unit else str(name)
