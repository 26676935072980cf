"""A few curves over one axis, with levels to compare them to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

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
    """

    name: str
    x: np.ndarray | None
    y: np.ndarray | float
    role: str = "accent"
    dashed: bool = False


class Curves:
    """A card with curves.

    Args:
        tip: The format of a sample's tooltip, with the fields x and y.
    """

    def __init__(
        self,
        theme: Theme,
        name: str,
        axes: tuple[str, str],
        title: str,
        explanation: str,
        tip: str,
    ) -> None:
        self.canvas = canvas = Canvas(theme, name, *axes, min_border_right=16)
        self._tip = tip
        self._shades, self._uprights = Source("x0 x1"), Source("x")
        self._lines, self._dots = Source("xs ys role dash name"), Source("x y role alpha tip")
        color = canvas.by_role("role", *_ROLES)
        strip = {"x0": "x0", "x1": "x1", "fill_role": "good", "fill_alpha": 0.14}
        canvas.draw(self._shades, models.VStrip, **strip, line_color=None)
        canvas.draw(self._uprights, models.VSpan, x="x", line_role="edge", line_width=1.5)
        canvas.draw(
            self._lines, models.MultiLine, line_color=color, line_dash="dash", line_width=2.5
        )
        dot = {"size": 8, "fill_color": color, "fill_alpha": "alpha", "line_color": None}
        canvas.draw(self._dots, models.Scatter, "tip", **dot)
        self.card = Card(canvas.plot, title, explanation)

    def show(
        self,
        curves: Sequence[Curve],
        x_span: tuple[float, float],
        y_span: tuple[float, float],
        *,
        shades: Iterable[tuple[float, float]] = (),
        uprights: Iterable[float] = (),
    ) -> None:
        """Draw the curves, with ranges of x shaded, and lines at some x."""
        lines, dots, keys = [], [], list[Key]()
        for curve in curves:
            x = np.array(x_span) if curve.x is None else curve.x
            y, role = np.broadcast_to(curve.y, x.shape), _ROLES.index(curve.role)
            dash = "dashed" if curve.dashed else "solid"
            lines.append((x.astype(np.float32), y.astype(np.float32), role, dash, curve.name))
            if curve.name:
                keys.append(("┅" if curve.dashed else "━", curve.role, curve.name))
            if curve.x is not None:
                step, alpha = -(-len(x) // 200), float(len(x) <= _FEW)
                for place, value in zip(x[::step].tolist(), y[::step].tolist(), strict=True):
                    tip = f"{curve.name}\n{minus(self._tip.format(x=place, y=value))}".strip()
                    dots.append((place, value, role, alpha, tip))
        self._lines.rows(lines)
        self._dots.rows(dots)
        self._shades.rows(list(shades))
        self._uprights.rows([(x,) for x in uprights])
        self.canvas.span("x", *x_span)
        self.canvas.span("y", *y_span)
        self.card.set_keys(keys)
        self._show_axes(True)
        self.card.set_detail("")

    def clear(self, reason: str) -> None:
        """Show no curves and no axes, but a `reason` for that if one is given, as plain text."""
        for source in (self._lines, self._dots, self._shades, self._uprights):
            source.rows([])
        self.card.set_keys([])
        self.card.set_detail(f"<p>{escape(reason)}</p>" if reason else "")
        self._show_axes(False)

    def _show_axes(self, visible: bool) -> None:
        for guide in (*self.canvas.plot.axis, *self.canvas.plot.grid):
            guide.visible = visible
