"""The room from above, in which users are dragged. room.js follows the pointer and the keys."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh import models

from pixelsim.common import SPARE
from pixelsim.teaching import FloorPlan, floor_plan

from ..session.visit import Visit
from ..widgets.parts import Card, Key, hold
from ..work.solving import Frame
from .canvas import Canvas, Source

_MARGIN_M = 0.25
_KEYS: list[Key] = [
    ("●", SPARE[0], "drag me"),
    ("▲", "ink", "base station"),
    ("✕", "muted", "scatterer"),
]
_EXPLANATION = (
    "A room of 12 by 6 m. Drag a user, or click the room and use the arrow keys; Space takes the "
    "next user. Each lobe is an antenna's pattern on the horizon, and its radius grows with the "
    "root of the gain. The lines are the strongest rays: the direct one, and those off a wall or a "
    "scatterer. The wavelength is 12.5 cm, so a small step changes how they add up."
)


def _curve(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return points.real.astype(np.float32), points.imag.astype(np.float32)


class Room:
    """The browser has one move under way at a time, and sends the next once this one is drawn.

    So frames never queue, however slow the solver, the line or the browser is.
    """

    def __init__(self, visit: Visit) -> None:
        self._visit, self._places = visit, np.empty(0, complex)
        self._canvas = canvas = Canvas(visit.theme, "room", size=(620, 310))
        self._frame, self._walls = canvas.extent(), Source("x y width height")
        self._rays, self._things = Source("xs ys color width alpha"), Source("x y marker size kind")
        self._lobes, self._sending = Source("xs ys color"), Source("xs ys")
        self._users, self._rates = Source("x y color text"), Source("x y text lift")
        self._held = Source("x y color text", local=True)
        self._add_glyphs(canvas)
        self._users.model.name, self._held.model.name = "users", "held"
        canvas.plot.html_attributes = {
            "tabindex": "0",
            "role": "application",
            "aria-label": "The room. Arrow keys move a user, and Space takes the next one.",
            "data-room": canvas.plot.id,
        }
        canvas.plot.on_change("tags", self._on_move)
        visit.param.watch(self._answer, ["frame", "failed"], precedence=1)
        self.card = Card(canvas.plot, "The room", _EXPLANATION, _KEYS)

    def _add_glyphs(self, canvas: Canvas) -> None:
        walls: dict[str, Any] = {"line_role": "edge", "line_width": 3, "fill_role": "ground"}
        canvas.draw(self._walls, models.Rect, width="width", height="height", **walls)
        self._walls.model.name = "walls"
        lines = {"line_color": "color", "line_width": "width", "line_alpha": "alpha"}
        canvas.draw(self._rays, models.MultiLine, **lines)
        lobe: dict[str, Any] = {"fill_alpha": 0.16, "line_width": 2}
        canvas.draw(self._sending, models.Patches, **lobe, fill_role="ink", line_role="muted")
        canvas.draw(self._lobes, models.Patches, **lobe, fill_color="color", line_color="color")
        inks = canvas.by_role("kind", "muted", "ink")
        marks = {"marker": "marker", "size": "size", "line_width": 2}
        canvas.draw(self._things, models.Scatter, **marks, fill_color=inks, line_color=inks)
        for source, edge in ((self._users, "card"), (self._held, "ink")):
            disc = {"size": 24, "fill_color": "color", "line_role": edge, "line_width": 2}
            canvas.draw(source, models.Scatter, **disc)
            canvas.write(source, text_color="white", text_font_style="bold")
        backing = {"background_fill_role": "card", "background_fill_alpha": 0.8}
        canvas.write(self._rates, **backing, text_font_style="bold", y_offset="lift")

    def show(self, frame: Frame) -> None:
        request = frame.request
        plan = floor_plan(request.scenario, request.seed, frame.link, frame.shown)
        self._draw_furniture(plan)
        self._rays.rows(
            [
                (*_curve(corners), SPARE[user], 1 + 3 * share, 0.25 + 0.55 * share**0.5)
                for user, corners, share in plan.rays
            ]
        )
        self._sending.rows([_curve(curve) for user, curve in plan.lobes if user < 0])
        self._lobes.rows([(*_curve(curve), SPARE[user]) for user, curve in plan.lobes if user >= 0])
        rates = frame.shown.stream_rates if request.scenario.users else [frame.shown.rate]
        users, labels, self._places = [], [], plan.places
        for user, (place, rate) in enumerate(zip(plan.places, rates, strict=True)):
            name = str(user + 1) if request.scenario.users else "RX"
            users.append((place.real, place.imag, SPARE[user], name))
            lift = 24 if place.imag > plan.corner.imag - 1 else -24  # or the finger would hide it
            labels.append((place.real, place.imag, f"{rate:.2f}" if rate else "not served", lift))
        self._users.rows(users)
        self._rates.rows(labels)

    def _draw_furniture(self, plan: FloorPlan) -> None:
        width, height = plan.corner.real, plan.corner.imag
        self._walls.rows([(width / 2, height / 2, width, height)])
        self._frame.rows([(-_MARGIN_M, -_MARGIN_M), (width + _MARGIN_M, height + _MARGIN_M)])
        things = [(each.real, each.imag, "x", 8, 0) for each in plan.scatterers]
        self._things.rows([*things, (plan.station.real, plan.station.imag, "triangle", 15, 1)])

    def _on_move(self, attr: str, old: Any, new: list[Any]) -> None:
        """The browser's tags are the move's number, the user, x and y."""
        _, user, x, y = new
        with hold():
            if user < len(self._places):
                self._visit.state.move_user(user, (x, y), self._places)
            self._answer()

    def _answer(self, *events: Any) -> None:
        if (self._visit.current or self._visit.failed) and (move := self._canvas.plot.tags):
            self._users.model.tags = move[:1]
