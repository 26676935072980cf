"""A board's metal from above: its pixels, and the dipole under them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from bokeh import models

from ..widgets.parts import Key
from .canvas import Canvas, Source


def dipole_key(is_between: bool) -> Key:
    """Of two layers, the upper one is drawn on the left."""
    return "┅", "mark", "dipole, between the layers" if is_between else "dipole below"


def draw_layers(canvas: Canvas, paint: Callable[[], None] = lambda: None) -> tuple[Source, Source]:
    """Add the glyphs, and return the sources of the pixels' rectangles and of the dipoles'.

    The pixels cover the dipole. As in a technical drawing, its hidden edges are dashed.

    Args:
        paint: Adds what lies on the pixels, but must not cover those dashes.
    """
    pixels, dipoles = Source("x y width height"), Source("x y length breadth")
    sides: dict[str, Any] = {"x": "x", "y": "y", "width": "length", "height": "breadth"}
    canvas.draw(dipoles, models.Rect, **sides, fill_role="mark", fill_alpha=0.6, line_color=None)
    canvas.draw_metal(pixels)
    paint()
    edges: dict[str, Any] = {"line_role": "mark", "line_dash": [4, 2], "line_width": 1.5}
    canvas.draw(dipoles, models.Rect, **sides, **edges, fill_color=None)
    return pixels, dipoles
