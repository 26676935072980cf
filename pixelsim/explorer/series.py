"""Curves with their intervals, markers and hover values, as HoloViews elements."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # the options below are those of this backend
import numpy as np

from ..common.colors import SPARE
from ..solvers.registry import STYLES

# Not a template of markup, which HoloViews would give to the first curve of an overlay alone.
TOOLTIP = [("", "@tip")]
_STYLING = threading.Lock()  # HoloViews numbers its options in one table for all threads
_SHAPES = ("circle", "square", "triangle", "diamond", "inverted_triangle", "hex", "star")


@dataclass(frozen=True, eq=False)
class Series:
    """One entry of a legend: (n,) values at (n,) places. NaN is left out.

    Attributes:
        marker: One of Bokeh's, or "" for none.
        dash: The line's, such as "solid", or "" for no line.
        interval: (2, n) low and high ends. Along a line they make a band, and otherwise bars.
        tips: Each point's hover text.
    """

    label: str
    x: np.ndarray
    y: np.ndarray
    color: str
    marker: str = ""
    dash: str = "solid"
    interval: np.ndarray | None = None
    tips: Sequence[str] = ()


def styled(element: Any, **options: Any) -> Any:
    """The element with Bokeh's options, whichever backend the user has made current."""
    with _STYLING:
        return element.opts(backend="bokeh", **options)


def plain(words: str) -> str:
    """Words for an axis, where Bokeh would take $$, \\[ and \\( for the start of mathematics."""
    for opening in ("$$", "\\[", "\\("):
        words = words.replace(opening, "\u200b".join(opening) + "\u200b")
    return words


def spare_looks() -> Iterator[tuple[str, str]]:
    """Colors and markers for curves that are no schemes. The first 56 pairs all differ."""
    return zip(itertools.cycle(SPARE), itertools.cycle(_SHAPES))


def scheme_looks(solvers: Iterable[str]) -> list[tuple[str, str]]:
    """Each scheme's color and marker. Where two of a user's would look alike, one gets another."""
    looks: list[tuple[str, str]] = []
    spare = spare_looks()
    for solver in solvers:
        look = STYLES[solver].color, STYLES[solver].marker
        looks.append(next(spare) if look in looks else look)
    return looks


def _elements(series: Series, x: Any, y: Any) -> Iterable[Any]:
    """All have the series' label, so its entry in the legend mutes them together."""
    known, named = np.isfinite(series.y), {"label": series.label}
    look = {"color": series.color, "show_legend": bool(series.label)}
    if series.interval is not None:
        spanned = np.isfinite(series.interval).all(axis=0)
        places, (low, high) = series.x[spanned], series.interval[:, spanned]
        if series.dash:
            band = hv.Area((places, low, high), x, [y, "high"], **named)
            yield styled(band, **look, alpha=0.15, muted_alpha=0.02, line_width=0)
        else:
            bars = hv.Segments((places, low, places, high), [x, y, "x1", "high"], **named)
            yield styled(bars, **look, line_width=2, muted_alpha=0.1)
    points, columns, hover = [series.x[known], series.y[known]], [y], {}
    if len(series.tips):
        points.append(np.array(series.tips, object)[known])
        columns, hover = [y, "tip"], {"hover_tooltips": TOOLTIP}
    pen = {"line_dash": series.dash, "line_width": 2.2, "muted_alpha": 0.1}
    if not series.marker:
        yield styled(hv.Curve(tuple(points), x, columns, **named), **look, **pen, **hover)
        return
    if series.dash:  # its markers have the hover text, and set the axes' ranges
        yield styled(hv.Curve(tuple(points[:2]), x, y, **named), **look, **pen, apply_ranges=False)
    shape = {"marker": series.marker, "size": 10, "line_width": 2, "muted_alpha": 0.1}
    yield styled(hv.Scatter(tuple(points), x, columns, **named), **look, **shape, **hover)


def chart(series: Iterable[Series], x: str, y: str, *more: Any, **options: Any) -> Any:
    """An overlay of series and of `more` elements, on axes with the titles x and y."""
    titles = hv.Dimension("x", label=plain(x)), hv.Dimension("y", label=plain(y))
    layers = [element for each in series for element in _elements(each, *titles)]
    layers = layers or [hv.Curve([], *titles)]  # for the axes' titles
    usual = {"title": "", "padding": 0.05, "xformatter": "%.6g", "yformatter": "%.6g"}
    return styled(hv.Overlay([*layers, *more]), **usual | options)
