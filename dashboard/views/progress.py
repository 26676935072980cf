"""One search over time: its best value, its bound, and the moment on show."""

from __future__ import annotations

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.solvers import label_of
from pixelsim.teaching import staircase

from ..widgets.parts import Card, Key
from ..widgets.theme import Theme
from .canvas import Source, duration, style_of, time_canvas

_EXPLANATION = (
    "The best value so far, and the bound on what is left to search; the search ends when they "
    "meet. Branch and bound's holds for one power allocation, so it opens again in each round."
)


class Progress:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = time_canvas(theme, "progress")
        self._rate, self._bound = Source("xs ys color"), Source("x y tip")
        self._now, self._cursor = Source("x y color marker tip"), Source("x")
        canvas.draw(self._cursor, models.VSpan, x="x", line_role="edge", line_width=2)
        canvas.draw(
            self._bound, models.Step, mode="after", line_role="ink", line_width=2, line_dash=[6, 3]
        )
        canvas.draw(self._bound, models.Scatter, "tip", size=8, fill_alpha=0, line_color=None)
        canvas.draw(self._rate, models.MultiLine, line_color="color", line_width=3)
        canvas.mark_schemes(self._now, size=18)
        self.card = Card(canvas.plot, "Progress", _EXPLANATION)

    def show(self, link: ps.Link, result: ps.Result, seconds: float, value: float) -> None:
        goal = link.goal
        self._canvas.label_axes("Computation time", goal.title)
        color, marker = style_of(result.solver)
        times, rates = staircase(result, most=300)
        self._rate.rows([(np.maximum(times, 1e-5), rates, color)])
        self._bound.rows(
            [(t, bound, f"bound {goal.amount(bound, 3)}") for t, bound in result.bound_trace]
        )
        seconds = max(seconds, 1e-5)
        self._cursor.rows([(seconds,)])
        self._now.rows(
            [(seconds, value, color, marker, f"{goal.amount(value, 3)} at {duration(seconds)}")]
        )
        start, end = max(times[0], 1e-5) / 1.5, max(result.seconds, 1e-5) * 1.3
        steps = (1,) if end > 100 * start else (1, 2, 5)
        self._canvas.x_axis.ticker.ticks = [
            s * 10.0**power for power in range(-5, 3) for s in steps
        ]
        self._canvas.span("x", start, end)
        self._canvas.fit_y([*rates, *result.bound_trace[:, 1]])
        keys: list[Key] = [("━", color, label_of(result.solver))]
        if len(result.bound_trace):
            keys.append(("┅", "ink", "bound at fixed Q" if "rounds" in result.stats else "bound"))
        self.card.set_keys(keys)
