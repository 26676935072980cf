"""Mean rates against the book's size, the pilots and the coherence length."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from pixelsim.explorer import Series, chart, styled
from pixelsim.practice import BookRates, Mean, PilotRates

from ..widgets.theme import Theme
from .canvas import FONT, SMALL
from .explored import Explored, for_page

_LENGTHS = np.geomspace(3, 30_000, 81)
_FEW = 24  # up to so many samples, each gets a dot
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


class _Curve(NamedTuple):
    """(n,) means at (n,) places, with half their 95% intervals. Without places it is a level."""

    name: str
    role: str
    y: Any
    x: np.ndarray | None = None
    margin: np.ndarray | None = None
    dashed: bool = False


def _mean(name: str, x: np.ndarray, samples: np.ndarray) -> _Curve:
    mean = Mean.of(samples)
    return _Curve(name, "accent", mean.value, x, mean.margin)


def _level(name: str, role: str, value: float) -> _Curve:
    return _Curve(name, role, float(value), dashed=True)


def about(length: float) -> str:
    """Two digits are all that a break-even length has."""
    return f"{float(f'{length:.2g}'):,.0f}"


class Tradeoffs:
    def __init__(self, theme: Theme) -> None:
        self._theme = theme
        self.plots = {x: Explored(theme, x, title, why) for x, (title, _, _, why) in _PLOTS.items()}
        self._redraws: dict[str, Callable[[], None]] = {}
        theme.on_change.append(self._redraw)

    def show_books(self, found: BookRates, size: int) -> None:
        curves = [
            _mean("book", found.sizes, found.rates),
            _level("optimum" if found.proven else "best found", "good", found.free.mean()),
            _level("conventional", "muted", found.conventional.mean()),
        ]
        self._show("sizes", curves, (0.9, 1.15 * max(found.sizes[-1], size, 2)), [size])

    def show_pilots(self, found: PilotRates, coherence: int, pilots: int | None) -> None:
        x, net = found.pilots, found.net(found.estimated, coherence)
        curves = [
            _mean("true", x, found.estimated),
            _Curve("net", "mark", net, x),
            _Curve("strongest, net", "ink", found.net(found.strongest, coherence), x),
            _level("known for free", "good", found.free.mean()),
            _level("conventional, net", "muted", float(found.conventional_net(coherence))),
        ]
        best = int(net.argmax())
        marks = [(x[best], net[best], f"best: {x[best]:,}")] if net[best] > 0 else []
        self._show("sounding", curves, (x[0] / 1.2, x[-1] * 1.2), [pilots] if pilots else [], marks)

    def show_lengths(self, found: PilotRates, coherence: int) -> None:
        curves = [
            _Curve("estimate", "mark", found.net(found.estimated, _LENGTHS).max(axis=1), _LENGTHS),
            _Curve("strongest", "ink", found.net(found.strongest, _LENGTHS).max(axis=1), _LENGTHS),
            _Curve(
                "conventional", "muted", found.conventional_net(_LENGTHS), _LENGTHS, dashed=True
            ),
        ]
        even, span = found.break_even(found.estimated), (_LENGTHS[0], _LENGTHS[-1])
        marks = (
            [(even, float(found.conventional_net(even)), f"even at {about(even)}")] if even else []
        )
        self._show("lengths", curves, span, [coherence], marks, shaded_until=even or span[1])

    def _redraw(self) -> None:
        """The pictures hold the theme's colors."""
        for redraw in list(self._redraws.values()):
            redraw()

    def _series(self, curve: _Curve, span: tuple[float, float], unit: str) -> Series:
        color, dash = self._theme[curve.role], "dashed" if curve.dashed else "solid"
        if curve.x is None:
            return Series(curve.name, np.array(span), np.full(2, curve.y), color, dash=dash)
        x, y, margin = curve.x, curve.y, curve.margin
        tips = [
            f"{curve.name}, {a:,.0f} {unit}: {b:.2f} bit/s/Hz" for a, b in zip(x, y, strict=True)
        ]
        band = None if margin is None else np.array([y - margin, y + margin])
        marker = "circle" if len(x) <= _FEW else ""
        return Series(curve.name, x, y, color, marker, dash, band, tips)

    def _show(
        self,
        name: str,
        curves: list[_Curve],
        span: tuple[float, float],
        uprights: Sequence[float],
        marks: Sequence[tuple[float, float, str]] = (),
        shaded_until: float = 0,
    ) -> None:
        """Draw curves, with upright lines at some x, and labeled rings."""
        self._redraws[name] = partial(self._show, name, curves, span, uprights, marks, shaded_until)
        theme, (_, axis, unit, _) = self._theme, _PLOTS[name]
        more = [styled(hv.VLines(list(uprights)), color=theme["edge"], line_width=1.5)]
        if shaded_until:
            shade = hv.VSpans(([span[0]], [shaded_until]))
            more.append(styled(shade, color=theme["muted"], alpha=0.14, line_width=0))
        if name != "sizes":
            more += self._rings(marks, "left" if shaded_until else "center")
        picture = chart([self._series(x, span, unit) for x in curves], axis, "bit/s/Hz", *more)
        ticks = [(4 if name == "sizes" else 10) ** power for power in range(5)]
        top = 1.1 * max(float(np.max(curve.y)) for curve in curves) or 1
        axes = {"logx": True, "xlim": span, "ylim": (0, top), "show_grid": True}
        axes["xticks"] = [(tick, f"{tick:,}") for tick in ticks]
        plot = self.plots[name]
        plot.show(for_page(picture, **axes, show_legend=False))
        plot.card.set_keys([("┅" if x.dashed else "━", x.role, x.name) for x in curves])

    def _rings(self, marks: Sequence[tuple[float, float, str]], align: str) -> list[Any]:
        theme, ink = self._theme, self._theme["ink"]
        rings = hv.Points([mark[:2] for mark in marks])
        words = hv.Labels(list(marks), vdims="text")
        type_ = {"text_font_size": theme[SMALL], "text_color": ink}
        plate = {"background_fill_color": theme["card"], "background_fill_alpha": 0.8}
        place = {
            "text_align": align,
            "text_baseline": "top",
            "backend_opts": {"glyph.y_offset": 13, "glyph.text_font": {"value": FONT}},
        }
        return [
            styled(rings, size=17, fill_color=None, line_color=ink, line_width=2),
            styled(words, **type_, **plate, **place),
        ]
