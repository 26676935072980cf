"""The values of all states, and where two schemes sit among them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.solvers import label_of

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source, style_of

_EXPLANATION = (
    "The objective's value for every state, or for a random sample where there are too many. A "
    "good solver finds a state far out in the right tail."
)


class Distribution:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "distribution", "Rate (bit/s/Hz)", "States (%)")
        self._bars, self._marks = Source("left right top tip"), Source("x y color marker text tip")
        canvas.draw(
            self._bars,
            models.Quad,
            "tip",
            left="left",
            right="right",
            top="top",
            bottom=0,
            fill_role="edge",
            line_role="card",
        )
        canvas.draw(
            self._marks,
            models.Segment,
            x0="x",
            x1="x",
            y0=0,
            y1="y",
            line_color="color",
            line_width=2.5,
        )
        canvas.mark_schemes(self._marks, size=15)
        self.card = Card(canvas.plot, "Rate over all states", _EXPLANATION)

    def show(self, link: ps.Link, rates: np.ndarray | None, results: Sequence[ps.Result]) -> None:
        """Draw the histogram of `rates`, which is None while it is being computed."""
        goal = link.goal
        title = f"{goal.quantity} over all states"
        self._canvas.label_axes(goal.title, "States (%)")
        if rates is None:
            self._bars.rows([])
            self._marks.rows([])
            self.card.set_keys([("", "muted", "sampling…")], title)
            return
        values = [rates.min(), rates.max(), *(result.value for result in results)]
        room = 0.04 * (max(values) - min(values)) + 0.002 * abs(max(values)) or 1.0
        low, high = min(values) - room, max(values) + room
        counts, edges = np.histogram(rates, 40, (low, high))
        shares = 100 * counts / len(rates)
        bins = zip(edges, edges[1:], shares, strict=False)
        self._bars.rows(
            [(a, b, top, f"{goal.number(a)} to {goal.amount(b)}\n{top:.2f}%") for a, b, top in bins]
        )
        whole = len(rates) == 2**link.n_bits
        keys = [
            ("■", "edge", f"all {len(rates):,}" if whole else f"{len(rates):,} of 2^{link.n_bits}")
        ]
        marks = []
        for place, result in enumerate(results):
            better = int(np.count_nonzero(rates > result.value + 1e-9 * abs(result.value)))
            text = f"{label_of(result.solver)}: {better:,} of these beat it"
            marks.append(
                (
                    result.value,
                    shares.max() * (1.1 - 0.2 * place),
                    *style_of(result.solver),
                    text,
                    text,
                )
            )
            keys.append(("┃", style_of(result.solver)[0], text))
        self._marks.rows(marks)
        self._canvas.span("x", low, high)
        self._canvas.span("y", 0, 1.2 * shares.max())
        self.card.set_keys(keys, title)
