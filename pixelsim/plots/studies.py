"""A study's means."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..common import checks
from ..links.scenario import SETTINGS
from ..solvers.result import COSTS, MEASURES
from .style import as_text, drawing, legend, look, name_of

if TYPE_CHECKING:
    import xarray as xr


def _axis(values: xr.DataArray, along: str | None) -> str:
    """The one setting that varies, or "solver" if none does."""
    swept = [str(name) for name in values.dims if name in SETTINGS and values.sizes[name] > 1]
    if along is not None:
        checks.choice("along", along, [str(x) for x in values.coords if x in (*SETTINGS, "solver")])
    along = along or (*swept, "solver")[0]
    if others := [name for name in swept if name != along]:
        chosen = ", ".join(f"{name}={values[name].values.tolist()[0]!r}" for name in others)
        raise ValueError(
            f"the study also sweeps {' and '.join(others)}; choose a value, as in "
            f"study(dataset.sel({chosen}))"
        )
    return along


def study(
    dataset: xr.Dataset,
    ax: Axes | None = None,
    *,
    along: str | None = None,
    measure: str = "rate",
    labels: Mapping[str, str] | None = None,
) -> Axes:
    """Each scheme's mean over the channels, in its 95% interval, along one axis of a study.

    Args:
        dataset: From `run_study`. Of several swept settings, fix all but one with `dataset.sel`.
        along: The setting on the x axis; by default the swept one. Without any, the schemes are.
        measure: "rate", another rate of the study, "seconds" or "evaluations". The last two get a
            logarithmic axis.
        labels: Your own names for schemes.

    Example:
        >>> plan = ps.studies.Study(["exact", "conventional"], {"snr_db": [0, 10]}, realizations=3)
        >>> ps.plots.study(ps.studies.run_study(plan)).get_xlabel()
        'SNR (dB)'
    """
    from ..studies import interval, labels as dimensions  # xarray is slow to import

    dataset = dimensions.along(dataset, "solver", "realization")
    measure = checks.choice("measure", measure, [name for name in MEASURES if name in dataset])
    along, solvers = _axis(dataset[measure], along), dataset["solver"].values.tolist()
    names = {name: name_of(name) for name in solvers}
    names |= {
        checks.choice("a key of labels", k, solvers): as_text(v) for k, v in (labels or {}).items()
    }
    summary = interval(dimensions.along(dataset, along)[measure])
    if summary[along].dtype.kind in "iuf":
        summary = summary.sortby(along)
    with drawing(ax, 2.3 + 0.08 * len(solvers)) as axes:
        axes.set(ylabel=MEASURES[measure], yscale="log" if measure in COSTS else "linear")
        axes.grid(linewidth=0.3)
        _draw(axes, summary, along, names)
    return axes


def _draw(axes: Any, summary: xr.Dataset, along: str, names: Mapping[str, str]) -> None:
    values, entries = summary[along].values, []
    numeric = values.dtype.kind in "iuf"
    for place, (solver, name) in enumerate(names.items()):
        own, style = summary.sel(solver=solver), look(solver)
        mean, low, high = (np.ravel(own[key]) for key in ("mean", "low", "high"))
        if axes.get_yscale() == "log":  # an interval may reach below zero
            low = np.where(low > 0, low, mean)
        if numeric and len(values) > 1:
            axes.fill_between(values, low, high, color=style["color"], alpha=0.15, linewidth=0)
            entries.append((axes.plot(values, mean, **style)[0], name))
            continue
        aside = 0.6 * ((place + 0.5) / len(names) - 0.5)
        x = place if along == "solver" else np.arange(len(values)) + aside
        axes.vlines(x, low, high, color=style["color"], linewidth=1)
        entries.append((axes.plot(x, mean, **style | {"linestyle": ""})[0], name))

    if along == "solver":
        axes.set_xticks(
            range(len(names)), names.values(), rotation=35, ha="right", rotation_mode="anchor"
        )
        axes.set_xlim(-0.5, len(names) - 0.5)
        return
    setting = SETTINGS[along]
    if numeric and len(values) > 1:
        axes.xaxis.set_major_locator(
            MaxNLocator(7, integer=setting.kind is int, steps=[1, 2, 5, 10])
        )
    else:
        titles: Any = setting.choices if isinstance(setting.choices, Mapping) else {}
        words = [as_text(titles.get(value, value)) for value in values.tolist()]
        crowded = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(range(len(words)), words, **crowded if len("".join(words)) > 40 else {})
        axes.set_xlim(-0.5, len(words) - 0.5)
    axes.set_xlabel(setting.label)
    legend(axes, entries)
