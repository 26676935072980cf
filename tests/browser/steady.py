"""`serving`, with solvers that never read the clock, so that two tabs must agree to the digit."""

import sys
from dataclasses import replace

import numpy as np

import pixelsim as ps
from pixelsim.practice import realization, tradeoffs
from pixelsim.solvers import rough_seconds, uses_pool
from pixelsim.teaching import fading

from . import serving

_QUICK_SECONDS = 0.05


def steady_solve(link, solver, *, time_limit=None, **keywords):
    """A search that would be slow is cut at once. Times follow from the counts of evaluations."""
    keywords.pop("use_budget", None)
    exhausts = solver in ("exhaustive", "exact", "bnb")
    if exhausts and (uses_pool(link, solver) or rough_seconds(link, solver) > _QUICK_SECONDS):
        result = replace(ps.solve(link, "all-on"), solver=solver, interrupted=True, note="Cut")
    else:
        result = ps.solve(link, solver, time_limit=3600, **keywords)
    seconds = 2e-4 + 1e-9 * result.evaluations
    trace = tuple(replace(step, seconds=1e-4 + 1e-9 * step.evaluations) for step in result.trace)
    return replace(result, seconds=seconds, trace=trace, bound_trace=np.empty((0, 2)))


def shorten(context):
    """The server renames its modules."""
    for name, module in list(sys.modules.items()):
        if name.endswith(".tabs.fading"):
            module._HISTORY = 4
        elif name.endswith(".state.starts"):
            module.STARTS.update(
                {k: each._replace(channels=2) for k, each in module.STARTS.items()}
            )


if __name__ == "__main__":
    realization.solve = fading.solve = steady_solve
    tradeoffs._FEWEST, tradeoffs._SIZES, serving.CHANNELS = 2, (1, 4), 2
    serving.run(shorten)
