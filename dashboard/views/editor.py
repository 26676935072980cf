"""One board with every gap, for a click to give it a role."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.antennas import board_sketch, sketch

from ..widgets.parts import Card, Key
from ..widgets.theme import Theme
from .canvas import Canvas, Source, nearest
from .metal import dipole_key, draw_layers

_EXPLANATION = (
    "Every gap between two pixels holds the feed, a switch, a short or nothing. The S slider frees "
    "the first S switches; the faint ones stay parked as shorts or opens. Two layers of pixels "
    "are drawn side by side, with the upper one on the left."
)
_KEYS: list[Key] = [("◆", "mark", "feed"), ("●", "accent", "switch"), ("▬", "metal", "shorted")]


class Editor:
    def __init__(self, theme: Theme, on_click: Callable[[int], None]) -> None:
        canvas = Canvas(theme, "editor")
        self._on_click, self._places, self._reach = on_click, np.empty((0, 2)), 0.0
        self._feed = Source("x y radius")
        self._gaps = Source("x y radius solid text tip")
        canvas.extent().rows([(-0.53, -0.53), (0.53, 0.53)])
        self._metal, self._dipole = draw_layers(canvas)
        canvas.draw(
            self._gaps,
            models.Circle,
            "tip",
            radius="radius",
            fill_role="accent",
            fill_alpha="solid",
            line_role="edge",
            line_alpha=0.6,
        )
        canvas.draw(
            self._feed, models.Ngon, n=4, radius="radius", fill_role="mark", line_role="card"
        )
        canvas.write(self._gaps, text_role="card", text_font_style="bold", text_font_size="0.8em")
        canvas.on_tap(self._on_tap)
        self.card = Card(canvas.plot, "Board", _EXPLANATION, _KEYS)

    def show(self, antenna: ps.Board | ps.Antenna, free: int) -> None:
        """Draw a board, or a strip if there is no geometry, with `free` switches in use."""
        is_board = isinstance(antenna, ps.Board)
        drawn = board_sketch(antenna) if isinstance(antenna, ps.Board) else sketch(antenna)
        count = antenna.n_gaps if isinstance(antenna, ps.Board) else len(drawn.gaps)
        self._places, self._reach = drawn.gaps[: count * is_board], drawn.pitch / 2
        self._dipole.rows([drawn.dipole] if drawn.dipole else [])
        metal, rows, radius = list(drawn.metal), [], drawn.pitch * (0.22 if is_board else 0.28)
        for gap, (x, y) in enumerate(drawn.gaps[:count]):
            port = drawn.ports.index(gap) if gap in drawn.ports else 0
            if isinstance(antenna, ps.Board):
                tip = f"gap {gap}: {antenna.role(gap)}"
                if gap in antenna.parked_on and port > free:
                    metal.append((x, y, *drawn.bridges[gap]))
            else:
                tip = f"port {antenna.port_names[gap] if antenna.port_names else gap + 1}: "
                tip += "switch" if gap else "feed"
            if port:
                tip += f" {port}, parked" if port > free else f" {port}"
            solid = 0 if not port else 1 if port <= free else 0.22
            rows.append(
                (x, y, radius, solid, str(port) if 0 < port <= free and radius > 0.025 else "", tip)
            )
        self._metal.rows(metal)
        self._gaps.rows(rows)
        self._feed.rows([(*drawn.gaps[drawn.ports[0]], 1.25 * radius)])
        keys = _KEYS if is_board else _KEYS[:2]
        if drawn.dipole:
            keys = [*keys, dipole_key(len(drawn.layers) > 1)]
        title = "Wires from above" if getattr(antenna, "wires", None) else "Ports (no geometry)"
        self.card.set_keys(keys, "Board" if is_board else title)

    def _on_tap(self, event: Any) -> None:
        if (gap := nearest(self._places, event, self._reach)) is not None:
            self._on_click(gap)
