"""A few curves over one axis, with levels to compare them to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
from bokeh import models

from ..widgets.parts import Card, Key, minus
from ..widgets.theme import Theme
from .canvas import Canvas, Source

_ROLES = ("accent", "mark", "good", "muted", "ink")
_FEW = 24  # up to so many samples, each gets a dot


@dataclass(frozen=True, eq=False)
class Curve:
    """(n,) values at (n,) places. A single value is a level across the whole plot.

    Attributes:
        name: Its entry in the key, if it needs one.
        margin: (n,) half the width of its 95% interval.
    """

    name: str
    x: np.ndarray | None
    y: np.ndarray | float
    role: str = "accent"
    dashed: bool = False
    margin: np.ndarray | None = None


class Curves:
    """A card with curves.

    Args:
        tip: The format of a sample's tooltip, with the fields x and y.
        shade: The role of the shaded ranges.
    """

    def __init__(
        self,
        theme: Theme,
        name: str,
        axes: tuple[str, str],
        title: str,
        explanation: str,
        tip: str,
        shade: str = "good",
        **options: Any,
    ) -> None:
        self.canvas = canvas = Canvas(theme, name, *axes, min_border_right=16, **options)
        self._tip = tip
        self._shades, self._areas = Source("x0 x1"), Source("xs ys role")
        self._lines, self._dots = Source("xs ys role dash name"), Source("x y role alpha tip")
        self._uprights, self._marks = Source("x"), Source("x y text align")
        color = canvas.by_role("role", *_ROLES)
        strip = {"x0": "x0", "x1": "x1", "fill_role": shade, "fill_alpha": 0.14}
        canvas.draw(self._shades, models.VStrip, **strip, line_color=None)
        canvas.draw(self._uprights, models.VSpan, x="x", line_role="edge", line_width=1.5)
        canvas.draw(self._areas, models.Patches, fill_color=color, fill_alpha=0.18, line_color=None)
        canvas.draw(
            self._lines, models.MultiLine, line_color=color, line_dash="dash", line_width=2.5
        )
        dot = {"size": 8, "fill_color": color, "fill_alpha": "alpha", "line_color": None}
        canvas.draw(self._dots, models.Scatter, "tip", **dot)
        ring = {"size": 17, "fill_color": None, "line_role": "ink", "line_width": 2}
        canvas.draw(self._marks, models.Scatter, **ring)
        plate = {"background_fill_role": "card", "background_fill_alpha": 0.8}
        canvas.write(self._marks, text_align="align", text_baseline="top", y_offset=13, **plate)
        self.card = Card(canvas.plot, title, explanation)

    def show(
        self,
        curves: Sequence[Curve],
        x_span: tuple[float, float],
        y_span: tuple[float, float],
        *,
        shades: Iterable[tuple[float, float]] = (),
        uprights: Iterable[float] = (),
        marks: Iterable[tuple[float, float, str, str]] = (),
    ) -> None:
        """Draw the curves, with ranges of x shaded, lines at some x, and labeled, aligned rings."""
        lines, dots, areas, keys = [], [], [], list[Key]()
        for curve in curves:
            x = np.array(x_span) if curve.x is None else curve.x
            y, role = np.broadcast_to(curve.y, x.shape), _ROLES.index(curve.role)
            dash = "dashed" if curve.dashed else "solid"
            lines.append((x.astype(np.float32), y.astype(np.float32), role, dash, curve.name))
            keys += [("┅" if curve.dashed else "━", curve.role, curve.name)] * bool(curve.name)
            if curve.margin is not None:
                edge = np.r_[y - curve.margin, (y + curve.margin)[::-1]]
                areas.append((np.r_[x, x[::-1]], edge, role))
            if curve.x is not None:
                step, alpha = -(-len(x) // 200), float(len(x) <= _FEW)
                for place, value in zip(x[::step].tolist(), y[::step].tolist(), strict=True):
                    tip = f"{curve.name}\n{minus(self._tip.format(x=place, y=value))}".strip()
                    dots.append((place, value, role, alpha, tip))
        self._lines.rows(lines)
        self._dots.rows(dots)
        self._areas.rows(areas)
        self._shades.rows(list(shades))
        self._uprights.rows([(x,) for x in uprights])
        self._marks.rows(list(marks))
        self.canvas.span("x", *x_span)
        self.canvas.span("y", *y_span)
        self.card.set_keys(keys)
        self._show_axes(True)
        self.card.set_detail("")

    def clear(self, reason: str) -> None:
        """Show no curves and no axes, but a `reason` for that if one is given, as plain text."""
        for source in (self._lines, self._dots, self._areas):
            source.rows([])
        for source in (self._shades, self._uprights, self._marks):
            source.rows([])
        self.card.set_keys([])
        self.card.set_detail(f"<p>{escape(reason)}</p>" if reason else "")
        self._show_axes(False)

    def _show_axes(self, visible: bool) -> None:
        for guide in (*self.canvas.plot.axis, *self.canvas.plot.grid):
            guide.visible = visible
