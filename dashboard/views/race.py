"""Every scheme's rate against its computation time, or against the states that it rated."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

import pixelsim as ps

from ..state.link import YOURS, label, runnable
from ..widgets.parts import Card, chips
from ..widgets.theme import Theme
from ..work.solving import Frame
from .canvas import Source, duration, style_of, time_canvas

AXES = {"time": "Time", "states": "States"}
_EXPLANATION = (
    "Up and to the left is better. A line follows a search from one improvement to the next; a "
    "hollow marker ran out of time. Markers that would hide each other move aside, on a stalk. "
    "A time is the best of a few runs of this solve, so it varies with the server's load. States "
    "are the same on every run, but leave out the bounds of Exact and of branch and bound."
    "<math><mi>R</mi><mo>=</mo><msub><mi>log</mi><mn>2</mn></msub><mi>det</mi>"
    "<mo stretchy='false'>(</mo>"
    "<mi>I</mi><mo>+</mo><mi>H</mi><mi>Q</mi><msup><mi>H</mi><mtext>H</mtext></msup>"
    "<mo stretchy='false'>)</mo></math>"
)
_APART = 15  # pixels between markers
# Where a marker may go: its own place, or on a stalk that is long enough to be seen as one.
_ASIDE = [
    0,
    *(
        reach * 1j * np.exp(1j * turn)
        for reach in (23, 38)
        for turn in np.radians([0, 40, -40, 180, 140, -140, 80, -80])
    ),
]


def staircase(result: ps.Result, measure: str = "seconds", most: int = 60) -> tuple[Any, Any]:
    """The `measure` and the rate at the corners of a trace, through at most `most` of its steps."""
    steps = result.trace
    if len(steps) > most:
        steps = tuple(steps[round(at)] for at in np.linspace(0, len(steps) - 1, most))
    costs = np.repeat([getattr(step, measure) for step in steps], 2)
    rates = np.repeat([step.rate for step in steps], 2)
    return np.append(costs[1:], getattr(result, measure)), rates


def dodge(spots: np.ndarray, size: np.ndarray) -> np.ndarray:
    """(n, 2) pixels moved, the later ones first, until no two markers overlap."""
    placed = spots @ [1, 1j]
    for k in range(1, len(spots)):
        trials = placed[k] + np.array(_ASIDE)
        # One that moves also keeps clear of those still to come.
        gaps = np.abs(trials[:, None] - np.delete(placed, k)).min(axis=1)
        gaps[0] = np.abs(placed[k] - placed[:k]).min() + 4
        x, y = trials.real, trials.imag
        placed[k] = trials[
            np.argmax((gaps >= _APART) & (x > 0) & (x < size[0]) & (y > 0) & (y < size[1] - 4))
        ]
    return np.column_stack([placed.real, placed.imag])


def _remark(frame: Frame, runs: Mapping[str, ps.Result]) -> str:
    """What keeps the times from telling of the algorithms. A fixed rule has fixed cost alone."""
    if frame.plain:
        return "Hollow markers are plain Python:\ntheir times do not compare."
    searches = [
        result.seconds for name, result in runs.items() if ps.describe(runnable(name)).searches
    ]
    if searches and "all-on" in runs and np.median(searches) < 2 * runs["all-on"].seconds:
        return "Fixed cost dominates at this size.\nChoose States, or raise S."
    return ""


class Race:
    """Attributes:
    ends: Each scheme's marker.
    halo: For the browser to mark one by itself.
    """

    def __init__(self, theme: Theme, on_pick: Callable[[str], None]) -> None:
        self._canvas = canvas = time_canvas(theme, "race", size=(420, 230))
        self.plot, self._on_pick = canvas.plot, on_pick
        self._spots, self._formatter = np.empty((0, 2)), canvas.x_axis.formatter
        self._counter = models.CustomJSTickFormatter(
            code="const n = Math.round(Math.log10(tick)); return n < 4 ? `${10 ** n}`"
            " : '10' + [...`${n}`].map((digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[digit]).join('')"
        )
        self._traces, self._levels = (
            Source("xs ys color width alpha"),
            Source("xs ys x y text color"),
        )
        self.ends = Source("x y cost rate color marker size solid tip name foot")
        self.halo, self._note = Source("x y", local=True), Source("x y text")
        canvas.draw(
            self._levels, models.MultiLine, line_color="color", line_width=1.5, line_dash=[6, 4]
        )
        canvas.write(self._levels, text_align="left", text_baseline="bottom", x_offset=4)
        corner = {"text_align": "right", "text_baseline": "bottom", "x_offset": -4}
        canvas.write(self._note, **corner, text_role="mark")
        canvas.draw(
            self._traces,
            models.MultiLine,
            line_color="color",
            line_width="width",
            line_alpha="alpha",
        )
        stalk = {"x0": "cost", "y0": "rate", "x1": "x", "y1": "y"}
        canvas.draw(self.ends, models.Segment, **stalk, line_role="ink")
        canvas.mark_schemes(self.ends, size="size", fill_alpha="solid")
        canvas.draw(
            self.ends,
            models.Scatter,
            x="cost",
            y="rate",
            size="foot",
            fill_role="ink",
            line_role="card",
        )
        canvas.draw(
            self.halo, models.Scatter, size=34, fill_color=None, line_role="ink", line_width=2
        )
        canvas.on_tap(self._on_tap)
        self.card = Card(self.plot, "Rate versus time", _EXPLANATION)

    def _pixels(self, x: Any, y: Any) -> np.ndarray:
        across, up = self.plot.x_range, self.plot.y_range
        shares = np.log(np.divide(x, across.start)) / math.log(across.end / across.start)
        return (
            np.column_stack([shares, np.subtract(y, up.start) / (up.end - up.start)])
            * self._canvas.size
        )

    def _on_tap(self, event: Any) -> None:
        if len(self._spots) and event.x > 0:
            distances = np.hypot(*(self._spots - self._pixels([event.x], [event.y])).T)
            if distances.min() < _APART:
                self._on_pick(self.ends.model.data["name"][distances.argmin()])

    def _fit(self, frame: Frame, costs: Mapping[str, float], timed: bool) -> tuple[float, float]:
        """Set the axes. Whole decades keep them still while a slider moves."""
        canvas, least = self._canvas, min(costs.values(), default=1)
        start = (8e-5 if least > 1e-4 else 2e-5) if timed else 0.4
        end = 10.0 ** math.ceil(math.log10(1.3 * max(*costs.values(), 60 * start, 0)))
        stride = math.ceil(math.log10(end / start) * 4.2 * canvas.em / canvas.size[0])
        canvas.x_axis.ticker.ticks = [10.0**power for power in range(-4 * timed, 16, stride)]
        canvas.x_axis.axis_label = "Computation time" if timed else "States evaluated"
        canvas.x_axis.formatter = self._formatter if timed else self._counter
        canvas.span("x", start, end)
        canvas.fit_y(
            [result.rate for result in frame.results.values()],
            above=3.2 / max(canvas.size[1] / canvas.em - 3.2, 5),
        )
        return start, end

    def show(self, frame: Frame, runs: Mapping[str, ps.Result], axis: str) -> None:
        """Draw each scheme's fastest run along one of `AXES`."""
        self._canvas.redraw_on_resize(partial(self.show, frame, runs, axis))
        timed = axis == "time"
        measure = "seconds" if timed else "evaluations"
        costs = {
            n: getattr(run, measure) for n, run in runs.items() if timed or n not in frame.plain
        }
        start, end = self._fit(frame, costs, timed)
        order = sorted(
            costs, key=lambda n: (n != frame.shown.solver, not ps.describe(runnable(n)).searches)
        )
        results = [runs[name] for name in order]
        spots = self._pixels([costs[name] for name in order], [r.rate for r in results])
        zoom = self._canvas.em / 12  # markers grow with the text
        self._spots = zoom * dodge(spots / zoom, np.divide(self._canvas.size, zoom))[::-1]
        low, high = self.plot.y_range.start, self.plot.y_range.end

        ends, traces = [], []
        shifts = (np.abs(self._spots - spots[::-1]) > 1).any(axis=1).tolist()
        for result, (x, y), moved in zip(
            results[::-1], self._spots / self._canvas.size, shifts, strict=True
        ):
            name = result.solver
            chosen, plain = name == frame.shown.solver, name in frame.plain
            searches = ps.describe(runnable(name)).searches
            spot = start * (end / start) ** x, low + y * (high - low), costs[name], result.rate
            size, solid = (
                18 if chosen else 12 if searches else 9,
                float(not (result.interrupted or plain)),
            )
            ends.append(
                (
                    *spot,
                    *style_of(name),
                    size * zoom,
                    solid,
                    _tip(frame, result),
                    name,
                    6 * zoom * moved,
                )
            )
            if searches and not plain:
                xs, ys = staircase(result, measure)
                xs = np.maximum(xs, start)
                style = style_of(name)[0], 3 if chosen else 1.2, 0.8 if chosen else 0.45
                traces.append((xs.astype(np.float32), ys.astype(np.float32), *style))
        self.ends.rows(ends)
        self._traces.rows(traces)

        levels = []
        if frame.optimum is not None:
            levels.append((frame.optimum, f"optimum {frame.optimum:.2f}", "#888888"))
        if YOURS in frame.results:
            levels.append((frame.results[YOURS].rate, "", style_of(YOURS)[0]))
        self._levels.rows([([start, end], [y, y], start, y, *rest) for y, *rest in levels])
        self._note.rows([(end, low, _remark(frame, runs))] if timed else [])
        choices = {f"race_axis={name}": title for name, title in AXES.items()}
        self.card.set_keys([], f"Rate versus {axis}", chips(choices, f"race_axis={axis}"))


def _tip(frame: Frame, result: ps.Result) -> str:
    name = result.solver
    tip = f"{label(name)}\n{result.rate:.3f} bit/s/Hz in {duration(result.seconds)}"
    if name in frame.plain:
        return tip + "\nin plain Python"
    tip += f"\nstates evaluated: {result.evaluations:,}"
    return tip + "\nproven optimal" * result.optimal + "\ncut short" * result.interrupted
