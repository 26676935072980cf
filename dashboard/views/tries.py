"""The states that a plain algorithm has just tried, kept or rejected."""

from __future__ import annotations

from collections.abc import Sequence

from bokeh import models

from pixelsim.teaching import Event

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source

WINDOW = 80  # steps on show
_EXPLANATION = (
    "Each state that was tried, against the rate that it had to beat (the line). AO and SEBO rate "
    "a try at the present covariance Q, so the next water-filling can raise it further."
)
_KINDS = {True: (0, "circle"), False: (1, "x"), None: (2, "diamond")}


class Tries:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "tries", "Step", "Rate (bit/s/Hz)")
        self._tries, self._bar = Source("x y kind marker size tip"), Source("x y")
        canvas.draw(self._bar, models.Step, mode="after", line_role="accent", line_width=2)
        color = canvas.by_role("kind", "good", "mark", "accent")
        shape = {"marker": "marker", "size": "size", "line_width": 2}
        canvas.draw(self._tries, models.Scatter, "tip", **shape, fill_color=color, line_color=color)
        canvas.x_axis.ticker.update(min_interval=1)
        keys = [("●", "good", "kept"), ("✕", "mark", "rejected"), ("━", "accent", "rate to beat")]
        self.card = Card(canvas.plot, "Tries", _EXPLANATION, keys)

    def show(self, events: Sequence[Event], last: int) -> None:
        """Draw events that end with number `last`."""
        first, tries, bar = last + 1 - len(events), [], []
        for step, event in enumerate(events, first):
            tip = f"step {step}: {event.step}\n{event.value:.3f} bit/s/Hz"
            tries.append((step, event.value, *_KINDS[event.kept], 20 if step == last else 9, tip))
            lost = event.kept is False and event.step != "converge"
            bar.append((step, event.against if lost and event.against is not None else event.value))
        self._tries.rows(tries)
        self._bar.rows(bar)
        self._canvas.span("x", first - 1, first + max(len(events), WINDOW // 2) + 1)
        self._canvas.fit_y([0, *(row[1] for row in tries + bar)])
