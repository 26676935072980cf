"""A study's four plots."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from bokeh import models
from bokeh.palettes import Blues256

from pixelsim.links import SETTINGS
from pixelsim.solvers import COSTS, MEASURES
from pixelsim.studies import interval, on_shares, summarize

from ..state.link import label
from ..widgets.parts import Card, chips
from ..widgets.theme import Theme
from .canvas import Canvas, Source, style_of

_RATE = MEASURES["rate"]
# Each variable's button. Costs are drawn as their logarithms.
_BUTTONS = {name: name.replace("_", " ").capitalize() for name in MEASURES}
_BUTTONS |= {"seconds": "Time", "evaluations": "States"}
_UNITS = {"seconds": "s", "evaluations": "states"}
_POWERS = "return `${+(10 ** tick).toPrecision(1)}`.replace(/\\B(?=(\\d{3})+$)(?<!\\.\\d*)/g, ',')"
_CURVE_POINTS = 101


@dataclass(frozen=True)
class Layers:
    """One plot's rows: x, y and color of each line and band, and also marker and tip of a mark."""

    lines: list[tuple[Any, ...]]
    marks: list[tuple[Any, ...]]
    bands: list[tuple[Any, ...]]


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
    shares: list[tuple[str, str, float, str]]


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
    summary, unit = summarize(here), _UNITS.get(measure, "bit/s/Hz")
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
        if measure in COSTS:  # an interval may reach below zero, so it gets no band
            table[:, 1], table[:, 4] = np.log10(table[:, 1]), 1
        means.marks.extend(
            (*row[:2], color, marker, tip) for row, tip in zip(table, tips, strict=True)
        )
        if len(table):
            means.lines.append((table[:, 0].copy(), table[:, 1].copy(), color))
        if len(table := table[table[:, 4] > 1]):
            x, y = np.r_[table[:, 0], table[::-1, 0]], np.r_[table[:, 2], table[::-1, 3]]
            means.bands.append((x, y, color))

        mean, seconds, outage, cut, evaluations = (
            summary[key].sel(solver=name).item()
            for key in ("mean", "seconds", "outage", "interrupted", "evaluations")
        )
        if np.isfinite(mean):
            levels = np.linspace(0, 100, _CURVE_POINTS)
            rates = np.nanpercentile(here["rate"].sel(solver=name), levels)
            spread.lines.append((rates, levels, color))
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
        rows,
    )


class _Plot:
    """Bands under lines under marks."""

    def __init__(self, theme: Theme, name: str, x: str, y: str, **options: Any) -> None:
        self.canvas = canvas = Canvas(theme, f"study-{name}", x, y, min_border_right=16, **options)
        self._bands, self._lines = Source("xs ys color"), Source("xs ys color")
        self._marks = Source("x y color marker tip")
        canvas.draw(
            self._bands, models.Patches, fill_color="color", fill_alpha=0.15, line_color=None
        )
        canvas.draw(self._lines, models.MultiLine, line_color="color", line_width=2)
        canvas.mark_schemes(self._marks, size=11)

    def show(self, layers: Layers) -> None:
        self._bands.rows(layers.bands)
        self._lines.rows(layers.lines)
        self._marks.rows(layers.marks)
        for axis, name in enumerate("xy" if layers.marks else ""):
            values = np.hstack([row[axis] for row in (*layers.marks, *layers.lines, *layers.bands)])
            low, high = np.nanmin(values), np.nanmax(values)
            room = 0.06 * (high - low) or 0.1 * abs(high) or 1
            if isinstance(getattr(self.canvas.plot, f"{name}_scale"), models.LogScale):
                self.canvas.span(name, low / 1.4, high * 1.4)
            else:
                self.canvas.span(name, low - room, high + room)


class _Shares:
    """A cell for each scheme and switch."""

    def __init__(self, theme: Theme) -> None:
        self.canvas = canvas = Canvas(theme, "study-shares", "Switch (T transmit, R receive)", " ")
        self._cells = Source("x y share tip")
        canvas.x_axis.ticker, canvas.y_axis.ticker = models.FixedTicker(), models.FixedTicker()
        blues = models.LinearColorMapper(Blues256[::-4], low=0, high=1)
        cell: dict[str, Any] = {"width": 1, "height": 1, "line_role": "edge", "line_width": 0.5}
        canvas.draw(
            self._cells,
            models.Rect,
            "tip",
            **cell,
            fill_color={"field": "share", "transform": blues},
        )

    def show(self, rows: list[tuple[str, str, float, str]]) -> None:
        canvas = self.canvas
        switches, schemes = ([*dict.fromkeys(str(row[axis]) for row in rows)] for axis in (0, 1))
        self._cells.rows([(switches.index(x), schemes.index(y), *rest) for x, y, *rest in rows])
        _label(canvas.x_axis, dict(list(enumerate(switches))[:: len(switches) // 27 + 1]))
        _label(canvas.y_axis, dict(enumerate(schemes)))
        canvas.span("x", -0.5, max(len(switches), 1) - 0.5)
        canvas.span("y", max(len(schemes), 1) - 0.5, -0.5)


def _label(axis: Any, ticks: dict[int, str]) -> None:
    """Put words at whole numbers or, without any, the usual numbers."""
    if ticks and isinstance(axis.ticker, models.FixedTicker):  # a new model would cost a walk
        axis.ticker.ticks = list(ticks)
    elif ticks != axis.major_label_overrides:
        axis.ticker = models.FixedTicker(ticks=list(ticks)) if ticks else models.BasicTicker()
    axis.major_label_overrides = ticks


class StudyPlots:
    def __init__(self, theme: Theme) -> None:
        self._means = _Plot(theme, "means", SETTINGS["snr_db"].label, _RATE)
        self._spread = _Plot(theme, "spread", _RATE, "Channels below (%)")
        times = {"x_scale": models.LogScale(), "x_range": models.Range1d(0.1, 10)}
        self._cost, self._shares = (
            _Plot(theme, "cost", "Mean time (ms)", _RATE, **times),
            _Shares(theme),
        )
        self._formatters = (
            self._means.canvas.y_axis.formatter,
            models.CustomJSTickFormatter(code=_POWERS),
        )
        self.cards = {
            "means": Card(
                self._means.canvas.plot,
                "Mean rate",
                "The mean in its 95% confidence band. All schemes see the same channels.",
            ),
            "spread": Card(
                self._spread.canvas.plot,
                "Distribution",
                "The share of channels with a lower rate. 90% reach the marked rate.",
                [("◆", "muted", "10% outage")],
            ),
            "cost": Card(
                self._cost.canvas.plot,
                "Rate versus time",
                "Mean rate against mean time on one core. Up and to the left is better.",
            ),
            "shares": Card(
                self._shares.canvas.plot,
                "Switches on",
                "How often each scheme has each switch on, over its antennas and the channels.",
                [("■", "#deebf7", "never"), ("■", "#2171b5", "always")],
            ),
        }

    def show(self, tables: Tables) -> None:
        canvas = self._means.canvas
        canvas.y_axis.formatter = self._formatters[tables.measure in COSTS]
        canvas.y_axis.ticker.min_interval = int(tables.measure in COSTS)
        canvas.label_axes(SETTINGS[tables.axis].label, MEASURES[tables.measure])
        _label(canvas.x_axis, tables.ticks)
        self._means.show(tables.means)
        self._spread.show(tables.spread)
        self._cost.show(tables.cost)
        self._shares.show(tables.shares)
        names = dict.fromkeys((mark[2], mark[4].split("\n")[0]) for mark in tables.means.marks)
        choices = {f"study_measure={name}": _BUTTONS[name] for name in tables.measures}
        title = f"Mean {_BUTTONS[tables.measure].lower()}"
        switch = chips(choices, f"study_measure={tables.measure}")
        self.cards["means"].set_keys([("■", color, name) for color, name in names], title, switch)
