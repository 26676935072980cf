"""What lies behind the means at one point of a sweep. Each takes the dataset at that point."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.palettes import Blues256

from ..solvers.registry import label_of
from ..studies.axes import name_and_unit
from ..studies.measures import measure_title, usual_measure
from ..studies.statistics import on_shares, summarize
from .series import TOOLTIP, Series, chart, plain, scheme_looks, styled

_PERCENTS = np.linspace(0, 100, 101)
_MOST_TICKS = 27


def _schemes(point: xr.Dataset) -> list[tuple[str, tuple[str, str]]]:
    solvers = point["solver"].values.tolist()
    return list(zip(map(label_of, solvers), scheme_looks(solvers), strict=True))


def _shown(point: xr.Dataset) -> tuple[str, str, str]:
    """The measure, its axis's label, and its unit after a space."""
    title = measure_title(point, measure := usual_measure(point))
    return measure, title, f" {name_and_unit(title)[1]}".rstrip()


def _markers(rows: Sequence[tuple[Any, ...]], x: str, y: str) -> Any:
    """Markers from rows of x, y, color, shape and tip, as one element, which draws fastest."""
    dots = hv.Scatter(list(rows), ("x", x), [("y", y), "color", "marker", "tip"])
    look = {"color": "color", "marker": "marker"} if rows else {}
    return styled(dots, **look, size=11, line_width=2, show_legend=False, hover_tooltips=TOOLTIP)


def distribution(point: xr.Dataset) -> Any:
    """The share of the channels below each rate or value, with a marker at the 10% outage."""
    measure, title, unit = _shown(point)
    titles, curves, marks = (title, "Channels below (%)"), [], []
    every = point[measure].transpose("solver", "realization").values
    for (name, look), rates in zip(_schemes(point), every, strict=True):
        if len(rates := rates[np.isfinite(rates)]):
            levels = np.percentile(rates, _PERCENTS)
            curves.append(Series("", levels, _PERCENTS, look[0]))
            tip = f"{name}: 10% outage {measure} {levels[10]:.4g}{unit}"
            marks.append((levels[10], 10.0, *look, tip))
    return chart(curves, *titles, _markers(marks, *titles), show_legend=False)


def rate_against_time(point: xr.Dataset) -> Any:
    """Each scheme's mean rate or value against its mean time."""
    _, title, unit = _shown(point)
    summary, marks = summarize(point), list[tuple[Any, ...]]()
    columns = (summary[key].values for key in ("mean", "seconds", "interrupted", "evaluations"))
    for (name, look), rate, seconds, cut, states in zip(_schemes(point), *columns, strict=True):
        if not np.isfinite(rate):
            continue
        parts = [f"{name}: {rate:.4g}{unit} in {seconds * 1e3:.2f} ms"]
        if np.isfinite(states):
            parts.append(f"{states:,.0f} states")
        if cut:
            parts.append(f"{cut:.0%} cut short")
        marks.append((seconds * 1e3, rate, *look, ", ".join(parts)))
    times = [mark[0] for mark in marks] or [1]
    axes = {"logx": True, "xlim": (min(times) / 1.5, max(times) * 1.5), "padding": 0.1}
    return styled(_markers(marks, "Mean time (ms)", title), **axes, xformatter="%.6g")


def switches_on(point: xr.Dataset) -> Any:
    """A cell for each scheme and switch, darker the more often that switch is on."""
    ends = {end: on_shares(point, end).transpose("solver", ...).values for end in ("tx", "rx")}
    switches = [
        (end.upper(), k + 1) for end, shares in ends.items() for k in range(shares.shape[1])
    ]
    shares = np.hstack(list(ends.values()))
    rows, columns = (np.flatnonzero(np.isfinite(shares).any(axis)) for axis in (1, 0))
    schemes = [name for name, _ in _schemes(point)]
    cells = [
        (
            x - 0.5,
            y - 0.5,
            x + 0.5,
            y + 0.5,
            share,
            f"{schemes[row]}, {end} switch {k}: on {share:.0%}",
        )
        for y, row in enumerate(rows)
        for x, (end, k) in enumerate(switches[column] for column in columns)
        if np.isfinite(share := shares[row, columns[x]])
    ]
    names = [f"{switches[column][0][0]}{switches[column][1]}" for column in columns]
    corners = [("x", "Switch (T transmit, R receive)"), ("y", "Scheme"), "x1", "y1"]
    return styled(
        hv.Rectangles(cells, corners, ["share", "tip"]),
        color="share",
        cmap=Blues256[::-4],
        clim=(0, 1),
        line_color="#aeb6c0",
        line_width=0.5,
        hover_tooltips=TOOLTIP,
        xticks=list(enumerate(names))[:: len(names) // _MOST_TICKS + 1] or [(0, "")],
        yticks=[(y, plain(schemes[row])) for y, row in enumerate(rows)] or [(0, "")],
        xlim=(-0.5, max(len(columns), 1) - 0.5),
        ylim=(-0.5, max(len(rows), 1) - 0.5),
        invert_yaxis=True,
        ylabel="",
    )
