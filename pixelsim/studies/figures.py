"""The paper's figures as files."""

from __future__ import annotations

import io
from pathlib import Path

import xarray as xr
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..formats.sources import write_atomically
from ..links.scenario import SETTINGS
from ..solvers.registry import STYLES, describe
from .paper import FIGURES
from .statistics import interval

_STYLE = {"font.family": "STIXGeneral", "font.size": 9, "pdf.fonttype": 42, "axes.linewidth": 0.6}


def _draw(summary: xr.Dataset, axis: str, label: str, logarithmic: bool) -> Figure:
    figure = Figure(figsize=(3.5, 3.9), layout="constrained")  # one column of a journal
    axes = figure.subplots()
    for name in summary["solver"].values.tolist():
        own, (color, _, marker) = summary.sel(solver=name), STYLES[name]
        style = "-" if describe(name).searches else ":" if name == "conventional" else "--"
        if not logarithmic:
            axes.fill_between(
                own[axis], own["low"], own["high"], color=color, alpha=0.12, linewidth=0
            )
        axes.plot(
            own[axis],
            own["mean"],
            linestyle=style,
            color=color,
            linewidth=1,
            marker=marker,
            markersize=4.5,
            markerfacecolor="none",
            markeredgewidth=0.8,
            label=describe(name).label,
        )
    axes.set(xlabel=SETTINGS[axis].label, ylabel=label, yscale="log" if logarithmic else "linear")
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.grid(linewidth=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8, labelspacing=0.25)
    return figure


def write_figures(datasets: dict[str, xr.Dataset], folder: Path) -> list[Path]:
    """Each figure as PDF and PNG, and its means and 95% intervals as CSV.

    A study of format version 1 has no evaluations, and so no figure of them.
    """
    written = {}
    for name, (axis, variable, label) in FIGURES.items():
        summary = interval(datasets[axis][variable])
        if variable == "evaluations" and not summary["count"].any():
            continue
        table = summary.reset_coords(drop=True).to_dataframe()
        written[folder / f"{name}.csv"] = table.to_csv().encode()
        with rc_context(_STYLE):  # type: ignore[arg-type]
            figure = _draw(summary, axis, label, logarithmic=variable != "rate")
            for kind in ("pdf", "png"):
                figure.savefig(output := io.BytesIO(), format=kind, dpi=300)
                written[folder / f"{name}.{kind}"] = output.getvalue()
    for path, data in written.items():
        write_atomically(path, data)
    return list(written)
