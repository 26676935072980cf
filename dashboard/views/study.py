"""A study's four plots, drawn with HoloViews. Each keeps its layers and has their data replaced."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import pandas as pd
import xarray as xr
from bokeh import models

from pixelsim.links import SETTINGS
from pixelsim.studies import interval, on_shares, summarize

from ..state.link import label
from ..widgets.parts import Card, chips
from ..widgets.theme import Theme
from .canvas import restyle, style_of, tooltip

_RATE = "Rate (bit/s/Hz)"
# Each variable's button, axis label, and unit in a tooltip. Costs are drawn as their logarithms.
MEASURES = {
    "rate": ("Rate", _RATE, "bit/s/Hz"),
    "net_rate": ("Net rate", "Net rate (bit/s/Hz)", "bit/s/Hz"),
    "believed_rate": ("Believed rate", "Believed rate (bit/s/Hz)", "bit/s/Hz"),
    "coupled_rate": ("Coupled rate", "Rate with coupling (bit/s/Hz)", "bit/s/Hz"),
    "drifted_rate": ("Drifted rate", "Rate with drift (bit/s/Hz)", "bit/s/Hz"),
    "seconds": ("Time", "Computation time (s)", "s"),
    "evaluations": ("States", "States evaluated", "states"),
}
_COSTS = ("seconds", "evaluations")
_POWERS = "return `${+(10 ** tick).toPrecision(1)}`.replace(/\\B(?=(\\d{3})+$)(?<!\\.\\d*)/g, ',')"
_MARKS = ["x", "y", "color", "marker", "tip"]
_CURVE_POINTS = 101


@dataclass(frozen=True)
class Layers:
    """One plot's lines and bands as HoloViews' dictionaries, and marks as rows of `_MARKS`."""

    lines: list[dict[str, Any]]
    marks: list[tuple[Any, ...]]
    bands: list[dict[str, Any]]


@dataclass(frozen=True)
class Tables:
    """All that the plots show, worked out away from the page's thread."""

    axis: str
    ticks: dict[int, str]  # for an axis of words
    measure: str
    measures: list[str]
    means: Layers
    spread: Layers
    cost: Layers
    shares: pd.DataFrame


def tabulate(dataset: xr.Dataset, axis: str, point: Mapping[str, Any], measure: str) -> Tables:
    """The means along `axis` through a point of the sweep, and the details at that point."""
    measures = [name for name in MEASURES if name in dataset]
    here, measure = dataset.sel(point), measure if measure in measures else "rate"
    along = dataset.sel({name: value for name, value in point.items() if name != axis})
    words = along[axis].values.tolist() if SETTINGS[axis].kind in (str, bool) else []
    if words:  # each gets a place along x
        along = along.assign_coords({axis: range(len(words))})
    names = SETTINGS[axis].choices if isinstance(SETTINGS[axis].choices, Mapping) else {}
    curves = interval((along.sortby(axis) if axis in point else along)[measure])
    summary, unit = summarize(here), MEASURES[measure][2]
    means, spread, cost = Layers([], [], []), Layers([], [], []), Layers([], [], [])
    for name in dataset["solver"].values.tolist():
        (color, marker), own = style_of(name), curves.sel(solver=name)
        table = np.column_stack(
            [np.ravel(own[key]) for key in (axis, "mean", "low", "high", "count")]
        )
        table = table[table[:, 4] > 0]
        tips = [
            f"{label(name)}\n{mean:.4g} ± {high - mean:.2g} {unit} over {count:.0f} channels"
            for _, mean, _, high, count in table
        ]
        if measure in _COSTS:  # an interval may reach below zero, so it gets no band
            table[:, 1], table[:, 4] = np.log10(table[:, 1]), 1
        means.marks.extend(
            (*row[:2], color, marker, tip) for row, tip in zip(table, tips, strict=True)
        )
        if len(table):
            means.lines.append({"x": table[:, 0], "y": table[:, 1], "color": color})
        if len(table := table[table[:, 4] > 1]):
            x, y = np.r_[table[:, 0], table[::-1, 0]], np.r_[table[:, 2], table[::-1, 3]]
            means.bands.append({"x": x, "y": y, "color": color})

        mean, seconds, outage, cut, evaluations = (
            summary[key].sel(solver=name).item()
            for key in ("mean", "seconds", "outage", "interrupted", "evaluations")
        )
        if np.isfinite(mean):
            levels = np.linspace(0, 100, _CURVE_POINTS)
            rates = np.nanpercentile(here["rate"].sel(solver=name), levels)
            spread.lines.append({"x": rates, "y": levels, "color": color})
            spread.marks.append(
                (outage, 10, color, marker, f"{label(name)}\n10% outage rate {outage:.3f} bit/s/Hz")
            )
            tip = f"{label(name)}\n{mean:.3f} bit/s/Hz in {seconds * 1e3:.2f} ms"
            tip += f"\nstates evaluated: {evaluations:,.0f}" * bool(np.isfinite(evaluations))
            cost.marks.append(
                (seconds * 1e3, mean, color, marker, tip + f"\n{cut:.0%} cut short" * (cut > 0))
            )

    rows = [
        (
            f"{end[0].upper()}{switch + 1}",
            label(name),
            share,
            f"{label(name)}\n{end.upper()} switch {switch + 1}: on {share:.0%}",
        )
        for end in ("tx", "rx")
        for name, shares in zip(dataset["solver"].values, on_shares(here, end).values, strict=True)
        for switch, share in enumerate(shares)
        if np.isfinite(share)
    ]
    return Tables(
        axis,
        {place: str(dict(names).get(word, word)) for place, word in enumerate(words)},
        measure,
        measures,
        means,
        spread,
        cost,
        pd.DataFrame(rows, columns=["x", "y", "share", "tip"]),
    )


def _overlay(data: Layers, x: str, y: str, span: tuple[Any, Any] = (None, None)) -> hv.Overlay:
    # An empty layer would lose its color mapping, so it gets a shape of no size.
    spot = data.marks[0] if data.marks else (1.0, 1.0)
    nothing = [{"x": [spot[0]] * 3, "y": [spot[1]] * 3, "color": "#888888"}]
    axes = [hv.Dimension("x", label=x, range=span), hv.Dimension("y", label=y)]
    marks = pd.DataFrame(data.marks or [(1.0, np.nan, "#888888", "circle", "")], columns=_MARKS)
    tinted = {"color": "color", "framewise": True}
    return hv.Overlay(
        [
            hv.Polygons(data.bands or nothing, axes, "color").opts(
                fill_alpha=0.15, line_alpha=0, **tinted
            ),
            hv.Contours(data.lines or nothing, axes, "color").opts(line_width=2, **tinted),
            hv.Points(marks, axes, _MARKS[2:]).opts(
                marker="marker", tools=["hover"], size=11, line_width=2, padding=0.08, **tinted
            ),
        ]
    )


def _against_time(data: Layers) -> hv.Overlay:
    times = [mark[0] for mark in data.marks] or [1.0]
    return _overlay(data, "Mean time (ms)", _RATE, (min(times) / 1.4, max(times) * 1.4))


def _heat_map(data: pd.DataFrame) -> hv.HeatMap:
    rows = data if len(data) else pd.DataFrame([("", "", np.nan, "")], columns=data.columns)
    axes = [hv.Dimension("x", label="Switch (T transmit, R receive)"), "y"]
    return hv.HeatMap(rows, axes, ["share", "tip"]).opts(
        cmap="Blues",
        tools=["hover"],
        clim=(0, 1),
        invert_yaxis=True,
        ylabel="",
        framewise=True,
        line_color="#aeb6c0",
        line_width=0.5,
    )


class _Plot:
    """A HoloViews plot that is rendered once and then fed through a pipe."""

    def __init__(
        self, theme: Theme, name: str, build: Callable[[Any], Any], empty: Any, **options: Any
    ):
        self._pipe = hv.streams.Pipe(data=empty)
        options |= {
            "responsive": True,
            "min_height": 40,
            "min_width": 40,
            "toolbar": None,
            "default_tools": [],
            "show_legend": False,
            "title": "",
        }
        dynamic = hv.DynamicMap(
            lambda data: build(data).opts(**options), streams=[self._pipe], cache_size=1
        )
        self.figure = hv.renderer("bokeh").get_plot(dynamic).state
        self.figure.update(name=name)
        # Asking HoloViews for a hover tool makes it send the tips; this one shows them our way.
        self.figure.toolbar.tools = [
            models.HoverTool(
                renderers=self.figure.renderers[-1:], tooltips=tooltip("@tip"), limit=1
            )
        ]
        restyle(self.figure, theme)
        self.send = self._pipe.send


class StudyPlots:
    def __init__(self, theme: Theme) -> None:
        self._axis, self._measure, empty = "snr_db", "rate", Layers([], [], [])
        self._means = _Plot(
            theme,
            "study-means",
            lambda data: _overlay(data, SETTINGS[self._axis].label, MEASURES[self._measure][1]),
            empty,
        )
        self._spread = _Plot(
            theme, "study-spread", lambda data: _overlay(data, _RATE, "Channels below (%)"), empty
        )
        self._cost = _Plot(
            theme,
            "study-cost",
            _against_time,
            empty,
            logx=True,
        )
        self._shares = _Plot(
            theme, "study-shares", _heat_map, pd.DataFrame(columns=["x", "y", "share", "tip"])
        )
        self._formatters = (
            self._means.figure.yaxis[0].formatter,
            models.CustomJSTickFormatter(code=_POWERS),
        )
        self._tickers = self._means.figure.xaxis[0].ticker, models.FixedTicker()
        self.cards = {
            "means": Card(
                self._means.figure,
                "Mean rate",
                "The mean in its 95% confidence band. All schemes see the same channels.",
            ),
            "spread": Card(
                self._spread.figure,
                "Distribution",
                "The share of channels with a lower rate. 90% reach the marked rate.",
                [("◆", "muted", "10% outage")],
            ),
            "cost": Card(
                self._cost.figure,
                "Rate versus time",
                "Mean rate against mean time on one core. Up and to the left is better.",
            ),
            "shares": Card(
                self._shares.figure,
                "Switches on",
                "How often each scheme has each switch on, over its antennas and the channels.",
                [("■", "#deebf7", "never"), ("■", "#2171b5", "always")],
            ),
        }

    def show(self, tables: Tables) -> None:
        self._axis, self._measure, axis = tables.axis, tables.measure, self._means.figure.yaxis[0]
        axis.formatter = self._formatters[tables.measure in _COSTS]
        axis.ticker.min_interval = int(tables.measure in _COSTS)
        self._means.send(tables.means)
        across = self._means.figure.xaxis[0]
        self._tickers[1].ticks, across.major_label_overrides = list(tables.ticks), tables.ticks
        across.ticker = self._tickers[bool(tables.ticks)]
        self._spread.send(tables.spread)
        self._cost.send(tables.cost)
        self._shares.send(tables.shares)
        names = dict.fromkeys((mark[2], mark[4].split("\n")[0]) for mark in tables.means.marks)
        choices = {f"study_measure={name}": MEASURES[name][0] for name in tables.measures}
        title, switch = (
            f"Mean {MEASURES[tables.measure][0].lower()}",
            chips(choices, f"study_measure={tables.measure}"),
        )
        self.cards["means"].set_keys([("■", color, name) for color, name in names], title, switch)
