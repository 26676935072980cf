"""Every scheme's value against its computation time, or against the states that it rated."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.solvers import label_of
from pixelsim.teaching import staircase

from ..state.link import YOURS, runnable
from ..widgets.parts import Card, chips, minus
from ..widgets.theme import Theme
from ..work.solving import Frame
from .canvas import Source, duration, style_of, time_canvas
from .spacing import spread_sideways

AXES = {"time": "Time", "states": "States"}
_EXPLANATION = (
    "Up and to the left is better. The line follows the selected search from one improvement to "
    "the next; hover over another scheme to see its own. A hollow marker ran out of time. "
    "Markers that would hide each other move sideways, never up or down: hover for the true cost. "
    "A time is the best of a few runs of this solve, so it varies with the server's load. States "
    "are the same on every run, but leave out the bounds of Exact and of branch and bound."
    " The capacity is this rate, with the best Q:"
    "<math><mi>R</mi><mo>=</mo><msub><mi>log</mi><mn>2</mn></msub><mi>det</mi>"
    "<mo stretchy='false'>(</mo>"
    "<mi>I</mi><mo>+</mo><mi>H</mi><mi>Q</mi><msup><mi>H</mi><mtext>H</mtext></msup>"
    "<mo stretchy='false'>)</mo></math>"
)
_REACH = 15  # pixels from a marker within which a click picks it
_EDGE = 2  # pixels that a marker's outline adds to its size


class _Marker(NamedTuple):
    """One scheme in the race. `solid` is its fill's opacity, and `xs` and `ys` are its trace."""

    cost: float
    y: float
    color: str
    marker: str
    size: float
    solid: float
    tip: str
    name: str
    xs: np.ndarray
    ys: np.ndarray


def _remark(frame: Frame, runs: Mapping[str, ps.Result]) -> str:
    """What keeps the times from telling of the algorithms. A fixed rule has fixed cost alone."""
    if frame.plain:
        return "Hollow markers are plain Python:\ntheir times do not compare."
    if not any(result.compiled and result.coders for result in runs.values()):
        return "All are plain Python here,\nand not compiled."
    if plain := [label_of(name) for name, result in runs.items() if not result.compiled]:
        return f"Plain Python, so slower:\n{', '.join(plain)}"
    searches = [
        result.seconds for name, result in runs.items() if ps.describe(runnable(name)).searches
    ]
    if searches and "all-on" in runs and max(searches) < 8 * runs["all-on"].seconds:
        return "Fixed cost dominates at this size.\nChoose States, or raise S."
    return ""


class Race:
    """Attributes:
    ends: Each scheme's marker, with its trace. It belongs at `cost`, and is drawn at `x`.
    halo, hovered: For the browser to ring one marker and to draw its trace by itself.
    """

    def __init__(self, theme: Theme, on_pick: Callable[[str], None]) -> None:
        self._canvas = canvas = time_canvas(theme, "race", size=(420, 230))
        self.plot, self._on_pick = canvas.plot, on_pick
        self._formatter = canvas.x_axis.formatter
        self._counter = models.CustomJSTickFormatter(
            code="const n = Math.round(Math.log10(tick)); return n < 4 ? `${10 ** n}`"
            " : '10' + [...`${n}`].map((digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[digit]).join('')"
        )
        self._trace, self._levels = Source("xs ys color"), Source("xs ys x y text color")
        self.ends = Source(" ".join(["x", *_Marker._fields]))
        self.halo, self.hovered = Source("x y", local=True), Source("xs ys color", local=True)
        self._note = Source("x y text")
        canvas.draw(
            self._levels, models.MultiLine, line_color="color", line_width=1.5, line_dash=[6, 4]
        )
        canvas.write(
            self._levels, text_align="left", text_baseline="bottom", x_offset=4, y_offset=-8
        )
        corner = {"text_align": "right", "text_baseline": "bottom", "x_offset": -4}
        canvas.write(self._note, **corner, text_role="mark")
        for trace in (self._trace, self.hovered):
            canvas.draw(trace, models.MultiLine, line_color="color", line_width=3)
        tie = {"x0": "cost", "x1": "x", "y0": "y", "y1": "y"}
        canvas.draw(self.ends, models.Segment, **tie, line_color="color")
        canvas.mark_schemes(self.ends, size="size", fill_alpha="solid")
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

    def _places(self, ends: list[_Marker]) -> list[float]:
        """The x at which each marker is drawn: its cost, unless it would hide another there."""
        across, width = self.plot.x_range, self._canvas.size[0]
        costs, sizes = [end.cost for end in ends], np.array([end.size + _EDGE for end in ends])
        spots = self._pixels(costs, [end.y for end in ends])
        shifts = spread_sideways(spots, sizes, width) - spots[:, 0]
        return (costs * (across.end / across.start) ** (shifts / width)).tolist()

    def _on_tap(self, event: Any) -> None:
        if (data := self.ends.model.data)["name"] and event.x > 0:
            spots = self._pixels(data["x"], data["y"])
            distances = np.hypot(*(spots - self._pixels([event.x], [event.y])).T)
            if distances.min() < _REACH:
                self._on_pick(data["name"][distances.argmin()])

    def _fit(self, frame: Frame, costs: Mapping[str, float], timed: bool) -> tuple[float, float]:
        """Set the axes. Whole decades keep them still while a slider moves."""
        canvas, least = self._canvas, min(costs.values(), default=1)
        start = (8e-5 if least > 1e-4 else 2e-5) if timed else 0.4
        end = 10.0 ** math.ceil(math.log10(1.3 * max(*costs.values(), 60 * start, 0)))
        stride = math.ceil(math.log10(end / start) * 4.2 * canvas.em / canvas.size[0])
        canvas.x_axis.ticker.ticks = [10.0**power for power in range(-4 * timed, 16, stride)]
        canvas.label_axes(
            "Computation time" if timed else "States evaluated", frame.link.goal.title
        )
        canvas.x_axis.formatter = self._formatter if timed else self._counter
        canvas.span("x", start, end)
        canvas.fit_y(
            [result.value for result in frame.results.values()],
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
        zoom, ends = self._canvas.em / 12, []  # markers grow with the text
        for name, cost in costs.items():
            result, plain = runs[name], name in frame.plain
            searches = ps.describe(runnable(name)).searches
            size = zoom * (18 if name == frame.shown.solver else 12 if searches else 9)
            xs, ys = staircase(result, measure) if searches and not plain else (np.empty(0),) * 2
            trace = np.maximum(xs, start).astype(np.float32), np.array(ys, np.float32)
            look = *style_of(name), size, float(not (result.interrupted or plain))
            ends.append(_Marker(cost, result.value, *look, _tip(frame, result), name, *trace))
        ends.sort(key=lambda each: -each.size)  # where all do not fit, small ones lie on top
        self.ends.rows([(x, *each) for x, each in zip(self._places(ends), ends, strict=True)])
        selected = [each for each in ends if each.name == frame.shown.solver]
        self._trace.rows([(each.xs, each.ys, each.color) for each in selected])

        levels, goal = [], frame.link.goal
        if frame.optimum is not None:
            levels.append(
                (frame.optimum, f"optimum {minus(goal.number(frame.optimum))}", "#888888")
            )
        if YOURS in frame.results:
            levels.append((frame.results[YOURS].value, "", style_of(YOURS)[0]))
        self._levels.rows([([start, end], [y, y], start, y, *rest) for y, *rest in levels])
        self._note.rows([(end, self.plot.y_range.start, _remark(frame, runs))] if timed else [])
        choices = {f"race_axis={name}": title for name, title in AXES.items()}
        self.card.set_keys(
            [], f"{goal.quantity} versus {axis}", chips(choices, f"race_axis={axis}")
        )


def _tip(frame: Frame, result: ps.Result) -> str:
    name = result.solver
    tip = (
        f"{label_of(name)}\n{frame.link.goal.amount(result.value, 3)} in {duration(result.seconds)}"
    )
    if name in frame.plain:
        return tip + "\nin plain Python"
    tip += f"\nstates evaluated: {result.evaluations:,}"
    facts = {
        "in plain Python": not result.compiled,
        "proven optimal": result.optimal,
        "cut short": result.interrupted,
    }
    return "\n".join([tip, *(fact for fact, holds in facts.items() if holds)])
