"""Mean rates against the book's size, the pilots and the coherence length."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from pixelsim.explorer import Series, chart, styled
from pixelsim.practice import BookRates, Mean, PilotRates

from ..widgets.parts import Key
from ..widgets.theme import Theme
from .canvas import FONT, SMALL
from .explored import Explored, for_page, show_all

_Picture = tuple[Any, list[Key]]  # a HoloViews object, and its card's key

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


def _series(curve: _Curve, theme: Theme, span: tuple[float, float], unit: str) -> Series:
    color, dash = theme[curve.role], "dashed" if curve.dashed else "solid"
    if curve.x is None:
        return Series(curve.name, np.array(span), np.full(2, curve.y), color, dash=dash)
    x, y, margin = curve.x, curve.y, curve.margin
    tips = [f"{curve.name}, {a:,.0f} {unit}: {b:.2f} bit/s/Hz" for a, b in zip(x, y, strict=True)]
    band = None if margin is None else np.array([y - margin, y + margin])
    return Series(curve.name, x, y, color, "circle" if len(x) <= _FEW else "", dash, band, tips)


def _rings(marks: list[tuple[float, float, str]], theme: Theme, align: str) -> list[Any]:
    """Rings at x and y, each with its words below it."""
    rings, words = hv.Points([mark[:2] for mark in marks]), hv.Labels(marks, vdims="text")
    letters = {"text_font_size": theme[SMALL], "text_color": theme["ink"]}
    plate = {"background_fill_color": theme["card"], "background_fill_alpha": 0.8}
    glyph = {"glyph.y_offset": 13, "glyph.text_font": {"value": FONT}}
    return [
        styled(rings, size=17, fill_color=None, line_color=theme["ink"], line_width=2),
        styled(
            words, **letters, **plate, text_align=align, text_baseline="top", backend_opts=glyph
        ),
    ]


def _picture(
    name: str,
    theme: Theme,
    curves: list[_Curve],
    span: tuple[float, float],
    upright: int | None,
    *more: Any,
) -> _Picture:
    """Curves over a span of x, with an upright line at the visitor's own value."""
    _, axis, unit, _ = _PLOTS[name]
    line = styled(hv.VLines([upright] if upright else []), color=theme["edge"], line_width=1.5)
    series = [_series(curve, theme, span, unit) for curve in curves]
    base, top = 4 if name == "sizes" else 10, 1.1 * max(np.max(curve.y) for curve in curves) or 1
    ticks = [(base**power, f"{base**power:,}") for power in range(5)]
    axes = {"logx": True, "xlim": span, "ylim": (0, top), "xticks": ticks, "show_grid": True}
    picture = for_page(chart(series, axis, "bit/s/Hz", line, *more), **axes, show_legend=False)
    return picture, [("┅" if each.dashed else "━", each.role, each.name) for each in curves]


def _of_books(theme: Theme, found: BookRates, size: int) -> dict[str, _Picture]:
    curves = [
        _mean("book", found.sizes, found.rates),
        _level("optimum" if found.proven else "best found", "good", found.free.mean()),
        _level("conventional", "muted", found.conventional.mean()),
    ]
    span = 0.9, 1.15 * max(found.sizes[-1], size, 2)
    return {"sizes": _picture("sizes", theme, curves, span, size)}


def _sounding(theme: Theme, found: PilotRates, coherence: int, pilots: int | None) -> _Picture:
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
    span = x[0] / 1.2, x[-1] * 1.2
    return _picture("sounding", theme, curves, span, pilots, *_rings(marks, theme, "center"))


def _lengths(theme: Theme, found: PilotRates, coherence: int) -> _Picture:
    curves = [
        _Curve("estimate", "mark", found.net(found.estimated, _LENGTHS).max(axis=1), _LENGTHS),
        _Curve("strongest", "ink", found.net(found.strongest, _LENGTHS).max(axis=1), _LENGTHS),
        _Curve("conventional", "muted", found.conventional_net(_LENGTHS), _LENGTHS, dashed=True),
    ]
    even, span = found.break_even(found.estimated), (_LENGTHS[0], _LENGTHS[-1])
    marks = [(even, float(found.conventional_net(even)), f"even at {about(even)}")] if even else []
    losing = hv.VSpans(([span[0]], [even or span[1]]))
    more = (
        styled(losing, color=theme["muted"], alpha=0.14, line_width=0),
        *_rings(marks, theme, "left"),
    )
    return _picture("lengths", theme, curves, span, coherence, *more)


def _of_pilots(
    theme: Theme, found: PilotRates, coherence: int, pilots: int | None
) -> dict[str, _Picture]:
    return {
        "sounding": _sounding(theme, found, coherence, pilots),
        "lengths": _lengths(theme, found, coherence),
    }


@lru_cache(maxsize=16)
def _shared(draw: Callable[..., Any], look: tuple[str, float], *values: Any) -> dict[str, _Picture]:
    """A class mostly looks at the same means."""
    theme = Theme(look[0])
    theme.switch(*look)
    return draw(theme, *values)


class Tradeoffs:
    def __init__(self, theme: Theme) -> None:
        self._theme = theme
        self.plots = {x: Explored(theme, x, title, why) for x, (title, _, _, why) in _PLOTS.items()}
        self._latest: dict[Callable[..., Any], tuple[Any, ...]] = {}
        theme.on_change.append(self._redraw)

    def show_books(self, found: BookRates, size: int) -> None:
        self._show(_of_books, found, size)

    def show_pilots(self, found: PilotRates, coherence: int, pilots: int | None) -> None:
        self._show(_of_pilots, found, coherence, pilots)

    def _redraw(self) -> None:
        """The pictures hold the theme's colors."""
        for draw, values in self._latest.items():
            self._show(draw, *values)

    def _show(self, draw: Callable[..., Any], *values: Any) -> None:
        self._latest[draw] = values
        pictures = _shared(draw, (self._theme.name, self._theme.font_px), *values)
        show_all({self.plots[name]: picture for name, (picture, _) in pictures.items()})
        for name, (_, keys) in pictures.items():
            self.plots[name].card.set_keys(keys)
