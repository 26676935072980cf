"""The effective channel's singular values beside conventional MIMO's."""

from __future__ import annotations

from functools import partial
from typing import Any

from bokeh import models

import pixelsim as ps
from pixelsim.solvers import STYLES, label_of
from pixelsim.teaching import across_band

from ..state.link import fixed_name
from ..widgets.parts import Card, common_factor
from ..widgets.theme import Theme
from ..work.solving import Frame
from .canvas import OFFSET, Canvas, Source
from .spacing import text_width

_LABELS = "Stream", "Gain σ (linear)"
_PITCH = 0.38  # from a bar to the one beside it; the streams stand 1 apart
_EXPLANATION = (
    "Each singular value is the amplitude gain of one stream. The coders choose the channel, and "
    "equal coders at one end leave it only one stream. Across a band, each stream is a curve."
    "<math><mi>H</mi><mo>=</mo><msubsup><mi>E</mi><mtext>R</mtext><mtext>H</mtext></msubsup>"
    "<msub><mi>H</mi><mtext>V</mtext></msub><msub><mi>E</mi><mtext>T</mtext></msub></math>"
)


def _decimals(peak: float, room: float, em: float) -> int | None:
    """The most decimals with which a label fits into `room` pixels; None if none does."""
    for decimals in (2, 1) if peak < 10 else (2, 1, 0):
        if text_width(f"{peak:.{decimals}f}", em) <= room:
            return decimals
    return None


def _bars(results: list[ps.Result], unit: float, canvas: Canvas) -> list[tuple[Any, ...]]:
    stream_pixels = canvas.size[0] / (len(results[0].singular_values) + 0.2)
    room = stream_pixels * (_PITCH if len(results) > 1 else 0.9)
    peak = max(each.singular_values.max() for each in results)
    decimals, rows = _decimals(peak / unit, room, canvas.em), []
    for place, each in enumerate(results):
        for stream, value in enumerate(each.singular_values, 1):
            x = stream + _PITCH * (place - (len(results) - 1) / 2)
            tip = f"{label_of(each.solver)}\nσ{stream} = {value:.4g}"
            text = "" if decimals is None else f"{value / unit:.{decimals}f}"
            rows.append((x, value / unit, STYLES[each.solver].color, text, tip))
    return rows


def _curves(link: ps.Link, results: list[ps.Result], unit: float) -> list[tuple[Any, ...]]:
    rows = []
    for each, width in zip(results, (3, 1.5), strict=False):
        places, steps = across_band(each.singular_values)
        edges = places * link.bandwidth_hz / 1e6
        x, curves = (edges[::2] + edges[1::2]) / 2, steps[:, ::2]
        if link.subcarriers == 1:  # a line needs two points
            x, curves = edges, steps
        for stream, values in enumerate(curves, 1):
            tip = (
                f"{label_of(each.solver)}\nσ{stream} from {values.min():.3g} to {values.max():.3g}"
            )
            rows.append((x, values / unit, STYLES[each.solver].color, width, tip))
    return rows[::-1]


class SingularValues:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "singular", *_LABELS, size=(250, 140))
        self._bars = Source("x top color text tip")
        canvas.draw(
            self._bars,
            models.VBar,
            "tip",
            x="x",
            top="top",
            width=0.36,
            fill_color="color",
            line_color=None,
        )
        canvas.write(self._bars, y="top", text_baseline="bottom")
        self._curves = Source("xs ys color width tip")
        lines = {"xs": "xs", "ys": "ys", "line_color": "color", "line_width": "width"}
        canvas.draw(self._curves, models.MultiLine, "tip", **lines)
        self.card = Card(canvas.plot, "Singular values", _EXPLANATION)

    def show(self, frame: Frame, low: bool = False) -> None:
        """A `low` card has room for short labels only."""
        self._canvas.redraw_on_resize(partial(self.show, frame, low))
        result, conventional = frame.shown, frame.results.get("conventional")
        self.card.set_keys([("■", STYLES["conventional"].color, fixed_name(frame.link))])
        results = (
            [result] if conventional is None or conventional is result else [result, conventional]
        )
        peak, link = max(each.singular_values.max() for each in results), frame.link
        unit, times = common_factor(peak)
        y = f"σ ({times.strip()})" if times else "σ" if low else _LABELS[1]
        self._canvas.label_axes(None if low else OFFSET if link.wideband else _LABELS[0], y)
        self._bars.rows([] if link.wideband else _bars(results, unit, self._canvas))
        self._curves.rows(_curves(link, results, unit) if link.wideband else [])
        if link.wideband:
            self._canvas.band_along_x(link)
        else:
            self._canvas.count_along_x(len(result.singular_values))
        self._canvas.span("y", 0, 1.2 * peak / unit or 1)
