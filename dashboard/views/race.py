"""Every scheme's rate against its computation time."""

from __future__ import annotations

import math

import numpy as np
from bokeh import models

import pixelsim as ps

from ..parts import Card
from ..solving import Frame
from ..state import YOURS, label
from ..theme import Theme
from .canvas import Source, duration, look, time_canvas
from .legend import SchemeLegend

_EXPLANATION = (
    "Up and to the left is better. A line follows a search from one improvement to the next; a "
    "hollow marker ran out of time. Compilation is not counted."
    "<math><mi>R</mi><mo>=</mo><msub><mi>log</mi><mn>2</mn></msub><mi>det</mi>"
    "<mo stretchy='false'>(</mo>"
    "<mi>I</mi><mo>+</mo><mi>H</mi><mi>Q</mi><msup><mi>H</mi><mtext>H</mtext></msup>"
    "<mo stretchy='false'>)</mo></math>"
)


def staircase(result: ps.Result, most: int = 60) -> tuple[np.ndarray, np.ndarray]:
    """Seconds and rates of the corners of a trace, through at most `most` of its steps."""
    kept = np.unique(np.linspace(0, len(result.trace) - 1, most).round().astype(int))
    times = np.repeat([result.trace[index].seconds for index in kept], 2)
    rates = np.repeat([result.trace[index].rate for index in kept], 2)
    return np.append(times[1:], result.seconds), rates


class Race:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = time_canvas(theme, "race")
        self._traces, self._levels = Source("xs ys color width"), Source("xs ys x y text color")
        self._ends = Source("x y color marker size solid tip")
        canvas.draw(
            self._levels, models.MultiLine, line_color="color", line_width=1.5, line_dash=[6, 4]
        )
        canvas.write(self._levels, text_align="left", text_baseline="bottom", x_offset=4)
        canvas.draw(
            self._traces, models.MultiLine, line_color="color", line_width="width", line_alpha=0.7
        )
        canvas.mark_schemes(self._ends, size="size", fill_alpha="solid")
        self._legend = SchemeLegend(canvas)
        self.card = Card(canvas.plot, "Rate versus time", _EXPLANATION)

    def show(self, frame: Frame) -> None:
        timed = [result for name, result in frame.results.items() if name != YOURS]
        ends, traces = [], []
        for result in sorted(timed, key=lambda result: result is frame.shown):
            name, chosen = result.solver, result is frame.shown
            tip = f"{label(name)}\n{result.rate:.3f} bit/s/Hz in {duration(result.seconds)}"
            tip += f"\nstates evaluated: {result.evaluations:,}"
            tip += "\nproven optimal" * result.optimal + "\ncut short" * result.interrupted
            size, solid = 20 if chosen else 12, 0.0 if result.interrupted else 1.0
            ends.append((result.seconds, result.rate, *look(name), size, solid, tip))
            if ps.describe(name).searches:
                traces.append((*staircase(result), look(name)[0], 3.5 if chosen else 1.5))
        self._ends.rows(ends)
        self._traces.rows(traces)

        # Whole decades keep the axis still while a slider moves.
        longest = max((result.seconds for result in timed), default=0)
        start, end = 3e-5, 10 ** max(math.ceil(math.log10(max(longest, 1e-9) * 1.3)), -2)
        levels = []
        if frame.optimum is not None:
            levels.append((start, frame.optimum, f"optimum {frame.optimum:.2f}", "#888888"))
        if YOURS in frame.results:
            levels.append((start, frame.results[YOURS].rate, "", look(YOURS)[0]))
        self._levels.rows(
            [([start, end], [rate, rate], x, rate, *rest) for x, rate, *rest in levels]
        )
        self._canvas.span("x", start, end)
        self._canvas.fit_y([result.rate for result in frame.results.values()])
        self._legend.show(YOURS in frame.results)
