"""Gains over conventional MIMO: step by step toward a real link, and against the rivals."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from typing import Any

from bokeh import models

from pixelsim.practice import Gain, switches_of

from ..widgets.parts import Card, Key
from ..widgets.theme import Theme
from .canvas import Canvas, Source
from .spacing import text_width

_TIMES = "Times conventional MIMO"
_STEPS = (
    "Each step keeps the costs above it and adds one. Its bar is the antenna's mean delivered rate "
    "over that of conventional MIMO, which pays the same costs on the same channels. From the "
    "second step on, that is dipoles. Each takes its own best number of pilots. Whiskers are 95% "
    "intervals. Click a step to put the sidebar there."
)
_RIVALS = (
    "What else S switches could buy, on the sidebar's link and with its costs. The ring is a "
    "driven dipole among switched wires, and the choice has a switch for each dipole. A rival "
    "stands at the ends that have switches, so a base station stays. Whiskers are 95% intervals."
)
_STEP_KEYS: list[Key] = [("■", "mark", "lost"), ("■", "good", "won"), ("▶", "ink", "the sidebar")]
_ROLES, _MARKERS = ("accent", "mark", "muted", "good"), ("circle", "diamond", "square", "triangle")
_SYMBOLS = "●◆■▲"
_HALF = 0.32  # of a bar's height, in rows


def _tip(gain: Gain, name: str) -> str:
    if not gain.channels:
        return f"{name}: {gain.problem or 'not measured yet'}"
    pilots = "" if gain.scenario.pilots is None else f", with {gain.scenario.pilots:,} pilots"
    return (
        f"{name}: {gain.ratio:.2f} ± {gain.margin:.2f} times\n{gain.rate:.2f} against "
        f"{gain.baseline:.2f} bit/s/Hz{pilots}\nover {gain.channels} channels"
    )


def _add_line_at_one(canvas: Canvas, dimension: Any) -> None:
    even = models.Span(location=1, dimension=dimension, line_dash="dashed", line_width=1.5)
    canvas.plot.add_layout(canvas.theme.paint(even, line_color="ink"))


class Waterfall:
    """One row a step, from the top down.

    Args:
        on_pick: Takes the place of the step that was clicked.
    """

    def __init__(self, theme: Theme, on_pick: Callable[[int], None]) -> None:
        self._canvas = canvas = Canvas(theme, "waterfall", _TIMES, size=(560, 330))
        self._bars = Source("left right bottom top kind alpha")
        self._rows, self._whiskers = Source("left right bottom top tip"), Source("x0 x1 y")
        self._names, self._values = Source("x y text"), Source("x y text")
        sides = {name: name for name in ("left", "right", "bottom", "top")}
        colors = canvas.by_role("kind", "accent", "mark", "good")
        look = {"fill_color": colors, "fill_alpha": "alpha", "line_color": None}
        canvas.draw(self._bars, models.Quad, **sides, **look)
        canvas.draw(self._rows, models.Quad, "tip", **sides, fill_alpha=0, line_color=None)
        canvas.draw(self._whiskers, models.Segment, y0="y", y1="y", line_role="ink", line_width=2)
        canvas.write(self._names, text_align="right", x_offset=-6)
        canvas.write(self._values, text_align="left", x_offset=6, text_font_style="bold")
        _add_line_at_one(canvas, "height")
        self._count = 0
        canvas.on_tap(partial(self._on_tap, on_pick))
        self.card = Card(canvas.plot, "Where the gain goes", _STEPS, _STEP_KEYS)

    def _on_tap(self, on_pick: Callable[[int], None], event: Any) -> None:
        if 0 <= (place := round(-event.y)) < self._count:
            on_pick(place)

    def show(self, steps: Sequence[Gain], current: int | None) -> None:
        """Draw the steps so far. `current` is the one that the sidebar is at."""
        canvas, self._count = self._canvas, len(steps)
        canvas.redraw_on_resize(partial(self.show, steps, current))
        ends = [step.ratio + step.margin if step.channels else 0.0 for step in steps]
        # The names and the values stand inside the plot, so the axis leaves room for them.
        names = max(text_width(f"▶ {step.label}", canvas.em) for step in steps) + 10
        per_pixel = max(*ends, 1.2) / max(canvas.size[0] - names - 3.2 * canvas.em, 40)
        left, right = -names * per_pixel, (canvas.size[0] - names) * per_pixel
        bars, whiskers, values, before = [], [], [], None
        for place, step in enumerate(steps):
            row = -place - _HALF, -place + _HALF
            if not step.channels:
                values.append((0.0, -place, "none" if step.problem else "…"))
                continue
            kept = step.ratio if before is None else min(before, step.ratio)
            bars.append((0.0, kept, *row, 0, 0.85))
            if before is not None:
                is_won = step.ratio > before
                bars.append(
                    (kept, max(before, step.ratio), *row, 1 + is_won, 0.85 if is_won else 0.3)
                )
            whiskers.append((step.ratio - step.margin, ends[place], -place))
            values.append((ends[place], -place, f"{step.ratio:.2f}"))
            before = step.ratio
        marked = (f"▶ {x.label}" if place == current else x.label for place, x in enumerate(steps))
        self._names.rows([(0.0, -place, name) for place, name in enumerate(marked)])
        self._rows.rows(
            [(left, right, -at - 0.5, -at + 0.5, _tip(x, x.label)) for at, x in enumerate(steps)]
        )
        self._bars.rows(bars)
        self._whiskers.rows(whiskers)
        self._values.rows(values)
        canvas.x_axis.bounds = 0, right
        canvas.span("x", left, right)
        canvas.span("y", 0.4 - len(steps), 0.6)


class Rivals:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "rivals", "Switches per antenna, S", _TIMES)
        self._lines, self._points = Source("xs ys kind"), Source("x y low high kind marker tip")
        colors = canvas.by_role("kind", *_ROLES)
        _add_line_at_one(canvas, "width")
        canvas.draw(self._lines, models.MultiLine, line_color=colors, line_width=2.5)
        ends = {"x0": "x", "x1": "x", "y0": "low", "y1": "high"}
        canvas.draw(self._points, models.Segment, **ends, line_color=colors, line_width=1.5)
        look = {"marker": "marker", "fill_color": colors, "line_color": None, "size": 12}
        canvas.draw(self._points, models.Scatter, "tip", **look)
        canvas.x_axis.ticker = models.FixedTicker(ticks=[])
        self.card = Card(canvas.plot, "Against the rivals", _RIVALS)

    def show(self, entries: Sequence[Gain]) -> None:
        """Draw the entries so far. The first one's antenna is the sidebar's."""
        canvas, labels = self._canvas, list(dict.fromkeys(entry.label for entry in entries))
        lines, points = [], []
        for kind, label in enumerate(labels):
            own = [entry for entry in entries if entry.label == label and entry.channels]
            lines.append(([switches_of(x) for x in own], [x.ratio for x in own], kind))
            for entry in own:
                count, low, high = (
                    switches_of(entry),
                    entry.ratio - entry.margin,
                    entry.ratio + entry.margin,
                )
                tip = _tip(entry, f"{label}, S = {count}")
                points.append((count, entry.ratio, low, high, kind, _MARKERS[kind], tip))
        self._lines.rows(lines)
        self._points.rows(points)
        counts = sorted({switches_of(entry) for entry in entries})
        canvas.x_axis.ticker.ticks = counts
        canvas.span("x", 0, max(counts, default=1) + 1)
        canvas.fit_y([0.9, 1.2, *(value for point in points for value in point[2:4])], above=0.05)
        self.card.set_keys(list(zip(cycle(_SYMBOLS), _ROLES, labels)))
