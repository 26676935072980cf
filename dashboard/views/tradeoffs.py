"""Mean rates against the book's size, the pilots and the coherence length."""

from __future__ import annotations

import numpy as np
from bokeh import models

from pixelsim.practice import BookRates, Mean, PilotRates

from ..widgets.theme import Theme
from .curves import Curve, Curves

_LENGTHS = np.geomspace(3, 30_000, 81)
# Each plot's title, x axis, what x counts, and explanation.
_PLOTS = {
    "sizes": (
        "A small book",
        "Coders in the book",
        "coders",
        "The mean rate of the best choice from a trained book, with the channel known for free. "
        "Each doubling costs one more bit of feedback for each antenna. Bands are 95% intervals.",
    ),
    "sounding": (
        "Paying for pilots",
        "Pilot symbols",
        "pilots",
        "True is the mean rate of the coders that a search over all coders picks on the estimate. "
        "Net takes off the pilots' share of the coherence length. Strongest spends the same pilots "
        "on trying the book's coders. Once the coders are fixed, every scheme spends N<sub>T</sub> "
        "more symbols and then knows H.",
    ),
    "lengths": (
        "When it pays",
        "Coherence length (symbols)",
        "symbols",
        "The mean net rate with the best number of pilots for each coherence length. In the shade "
        "conventional MIMO wins, since it needs no sounding. The upright line is your length.",
    ),
}


def _curve(name: str, x: np.ndarray, samples: np.ndarray) -> Curve:
    mean = Mean.of(samples)
    return Curve(name, x, mean.value, margin=mean.margin)


def _level(name: str, value: float, role: str) -> Curve:
    return Curve(name, None, float(value), role, dashed=True)


def _y_span(curves: list[Curve]) -> tuple[float, float]:
    return 0, 1.1 * max(float(np.max(curve.y)) for curve in curves) or 1


def about(length: float) -> str:
    """Two digits are all that a break-even length has."""
    return f"{float(f'{length:.2g}'):,.0f}"


class Tradeoffs:
    def __init__(self, theme: Theme) -> None:
        self.plots = {}
        for name, (title, axis, unit, why) in _PLOTS.items():
            tip = f"{{x:,.0f}} {unit}: {{y:.2f}} bit/s/Hz"
            scale = {"x_scale": models.LogScale(), "x_range": models.Range1d(1, 10)}
            self.plots[name] = plot = Curves(
                theme, name, (axis, "bit/s/Hz"), title, why, tip, "muted", **scale
            )
            ticks = [4**n for n in range(5)] if name == "sizes" else [10**n for n in range(5)]
            plot.canvas.x_axis.update(
                ticker=models.FixedTicker(ticks=ticks), formatter=models.NumeralTickFormatter()
            )

    def show_books(self, found: BookRates, size: int) -> None:
        curves = [
            _curve("book", found.sizes, found.rates),
            _level("optimum" if found.proven else "best found", found.free.mean(), "good"),
            _level("conventional", found.conventional.mean(), "muted"),
        ]
        span = 0.9, 1.15 * max(found.sizes[-1], size, 2)
        self.plots["sizes"].show(curves, span, _y_span(curves), uprights=[size])

    def show_pilots(self, found: PilotRates, coherence: int, pilots: int | None) -> None:
        x, net = found.pilots, found.net(found.estimated, coherence)
        curves = [
            _curve("true", x, found.estimated),
            Curve("net", x, net, "mark"),
            Curve("strongest, net", x, found.net(found.strongest, coherence), "ink"),
            _level("known for free", found.free.mean(), "good"),
            _level("conventional, net", float(found.conventional_net(coherence)), "muted"),
        ]
        best = int(net.argmax())
        marks = [(x[best], net[best], f"best: {x[best]:,}", "center")] if net[best] > 0 else []
        span, uprights = (x[0] / 1.2, x[-1] * 1.2), [pilots] if pilots else []
        self.plots["sounding"].show(curves, span, _y_span(curves), marks=marks, uprights=uprights)

    def show_lengths(self, found: PilotRates, coherence: int) -> None:
        curves = [
            Curve("estimate", _LENGTHS, found.net(found.estimated, _LENGTHS).max(axis=1), "mark"),
            Curve("strongest", _LENGTHS, found.net(found.strongest, _LENGTHS).max(axis=1), "ink"),
            Curve("conventional", _LENGTHS, found.conventional_net(_LENGTHS), "muted", dashed=True),
        ]
        even = found.break_even(found.estimated)
        self.plots["lengths"].show(
            curves,
            (_LENGTHS[0], _LENGTHS[-1]),
            _y_span(curves),
            shades=[(_LENGTHS[0], even or _LENGTHS[-1])],
            uprights=[coherence],
            marks=[(even, float(found.conventional_net(even)), f"even at {about(even)}", "left")]
            if even
            else [],
        )
