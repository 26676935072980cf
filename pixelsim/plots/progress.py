"""How a study's searches improve as they go on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from ..common import checks
from ..practice import Mean
from ..solvers.result import COSTS, MEASURES
from .keys import as_text, entries_of, legend, listed, look, searches, unlike
from .studies import names_of, require_fixed
from .style import drawing, shade

if TYPE_CHECKING:
    import xarray as xr


def convergence(
    dataset: xr.Dataset,
    ax: Axes | None = None,
    *,
    x: str = "evaluations",
    labels: Mapping[str, str] | None = None,
) -> Axes:
    """The mean value of the best state so far, in its 95% interval, against a search's cost.

    A curve starts once the search has a state on every channel. Its marker stands where the last
    one has ended. A scheme that does not search is a level line.

    Args:
        dataset: Of a study with `traces=True`. Fix all swept settings with `dataset.sel`.
        x: "evaluations" or "seconds".
        labels: Your own names for schemes. They may hold mathematics between dollar signs.

    Example:
        >>> plan = ps.studies.Study(["ao", "sebo"], realizations=3, traces=True)
        >>> ps.plots.convergence(ps.studies.run_study(plan)).get_xlabel()
        'States evaluated'
    """
    from ..studies import labels as dimensions, means_of, traces  # xarray is slow to import
    from ..studies.axes import name_and_unit

    x, means = checks.choice("x", x, COSTS), means_of(dataset, None)
    if "trace_rate" not in dataset:
        raise ValueError("the study kept no traces; run it with traces=True (--traces)")
    require_fixed(means, "convergence")
    dataset = dimensions.along(dataset, "solver", "realization").unstack()
    dataset = dataset.squeeze([name for name in means.axes if name != "solver"])
    names, (quantity, unit) = names_of(means, labels), name_and_unit(means.title)
    best = f"Best {quantity.lower()} so far ({unit})" if unit else f"Best {quantity} so far"
    with drawing(ax, 2.3 + 0.08 * len(names)) as axes:
        for place, (solver, name) in enumerate(
            zip(means.axes["solver"].values, names, strict=True)
        ):
            costs, rates = traces.rates_so_far(dataset.isel(solver=place), x, means.measure)
            if not len(costs):
                continue
            (mean, margin), style = Mean.of(rates), look(solver)
            if not searches(solver):
                level = unlike(
                    axes, {key: style[key] for key in ("color", "linestyle", "linewidth")}
                )
                axes.axhline(mean[-1], **level, label=listed(name))
                continue
            style = unlike(axes, style) | {"drawstyle": "steps-post", "markevery": [-1]}
            band = mean - margin, mean + margin
            axes.fill_between(costs, *band, step="post", **shade(axes, style["color"]))
            axes.plot(costs, mean, **style, label=listed(name))
        axes.set(xscale="log", xlabel=MEASURES[x], ylabel=as_text(best))
        axes.autoscale_view()  # a level line asks for no margin by itself
        axes.grid(linewidth=0.3)
        legend(axes, entries_of(axes))
    return axes
