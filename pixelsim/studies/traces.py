"""How each search of a study improved: a short trace for each solve, and their mean."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..solvers.result import Step

# Each variable, with the attribute of a `Step` that it holds.
TRACES = {f"trace_{name}": name for name in ("rate", "evaluations", "seconds", "value")}
KEPT_STEPS = 64
_GRID_POINTS = 200


def thinned(trace: Sequence[Step]) -> Sequence[Step]:
    """At most `KEPT_STEPS` of the steps, with the first and the last.

    They lie evenly over the value's climb. So between two of them, the value is off by less than
    1/63 of that climb.
    """
    if len(trace) <= KEPT_STEPS:
        return trace
    values = [step.value for step in trace]
    climbed = np.cumsum(np.abs(np.diff(values, prepend=values[0])))  # with pilots it may fall
    levels = np.linspace(0, climbed[-1], KEPT_STEPS)[:-1]
    return [trace[k] for k in sorted({*np.searchsorted(climbed, levels), len(trace) - 1})]


def rates_so_far(
    solves: xr.Dataset, cost: str, measure: str = "rate"
) -> tuple[np.ndarray, np.ndarray]:
    """(n,) costs, and the (channels, n) rates of the best states that the searches had by then.

    The costs run from where every search has a state to where the last one ends. A search that
    has ended keeps its rate. So each mean is over the same channels.

    Args:
        solves: One scheme at one point, over `realization`. Those without a result are left out.
        cost: "evaluations" or "seconds".
        measure: "rate" or "value".
    """
    done = solves.isel(realization=(solves["rate"] * solves["trace_rate"]).count("improvement") > 0)
    costs, rates = (
        done[f"trace_{name}"].transpose("realization", "improvement").values.astype(float)
        for name in (cost, measure)
    )
    if not len(rates):
        return np.empty(0), np.empty((0, 0))
    # A logarithmic axis has no place for zero.
    first = max(costs[:, 0].max(), 1e-6)
    last = max(first, np.nanmax(costs), done[cost].max().item())
    grid = np.unique(np.geomspace(first, last, _GRID_POINTS).clip(first, last))
    steps = (costs[:, :, None] <= grid).sum(axis=1) - 1
    return grid, np.take_along_axis(rates, steps, axis=1)
