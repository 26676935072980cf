"""Polar plots on a plain canvas, which is all that Bokeh has: rings, spokes and a dB floor."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from bokeh import models

from pixelsim.teaching import FLOOR_DB, TOP_DB, pattern_db

from ..widgets.parts import Key
from .canvas import Canvas, Source

RADIUS = 0.5
KEYS: list[Key] = [("━", "accent", "vertical"), ("┅", "mark", "horizontal")]
SHORT_KEYS: list[Key] = [("━", "accent", "V"), ("┅", "mark", "H")]


def outline(center: np.ndarray, decibels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`lobe` for levels in dB."""
    return lobe(center, np.clip((decibels - FLOOR_DB) / (TOP_DB - FLOOR_DB), 0, 1.06))


def lobe(center: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """x and y of a closed curve through (K,) shares of the outer ring's radius."""
    radius = RADIUS * shares
    points = np.append(radius, radius[0]) * np.exp(2j * np.pi * np.linspace(0, 1, len(radius) + 1))
    return (center[0] + points.real).astype(np.float32), (center[1] + points.imag).astype(
        np.float32
    )


class PolarGrid:
    """The rings and spokes under any number of polar plots, and a caption for each."""

    def __init__(self, canvas: Canvas) -> None:
        self._rings, self._spokes = Source("x y radius"), Source("x0 y0 x1 y1")
        self._captions, self._scale = Source("x y text"), Source("x y text")
        self._frame = canvas.extent()
        canvas.draw(
            self._rings,
            models.Circle,
            radius="radius",
            fill_color=None,
            line_role="edge",
            line_alpha=0.7,
        )
        canvas.draw(self._spokes, models.Segment, line_role="line")
        canvas.write(self._captions, text_baseline="top")
        scale = canvas.write(
            self._scale,
            text_font_size="0.75em",
            text_role="muted",
            background_fill_role="card",
            background_fill_alpha=0.75,
        )
        scale.level = "annotation"

    def show(
        self,
        centers: np.ndarray,
        captions: Sequence[str],
        corners: Sequence[np.ndarray],
        scale: bool,
        unit: str = "dB",
    ) -> None:
        """Draw a grid and a caption at each of the (n, 2) centers.

        Args:
            corners: Of all that must be in view.
            scale: Whether the first plot is large enough to label its rings.
        """
        levels = np.arange(TOP_DB, FLOOR_DB, -10)
        radii = RADIUS * (levels - FLOOR_DB) / (TOP_DB - FLOOR_DB)
        reaches = RADIUS * np.exp(1j * np.pi * np.arange(4) / 4)
        self._rings.rows([(x, y, radius) for x, y in centers for radius in radii])
        self._spokes.rows(
            [(x - d.real, y - d.imag, x + d.real, y + d.imag) for x, y in centers for d in reaches]
        )
        self._captions.rows(
            [(x, y - 0.53, text) for (x, y), text in zip(centers, captions, strict=True)]
        )
        self._frame.rows(corners)
        labels = []
        if scale:
            x, y = centers[0]
            labels = [
                (x, y + r, f"{level} {unit}".replace("-", "−"))
                for r, level in zip(radii, levels, strict=True)
            ]
            labels.append((x + 0.95 * RADIUS, y, "0°"))
        self._scale.rows(labels)


class Curves:
    """Patterns in both polarizations: vertical solid and horizontal dashed."""

    def __init__(self, canvas: Canvas, by_scheme: bool = False):
        self._sources = Source("xs ys color width"), Source("xs ys color width")
        for source, role, dash in zip(
            self._sources, ("accent", "mark"), ("solid", [5, 3]), strict=True
        ):
            color = {"line_color": "color"} if by_scheme else {"line_role": role}
            canvas.draw(source, models.MultiLine, line_width="width", line_dash=dash, **color)

    def clear(self) -> None:
        for source in self._sources:
            source.rows([])

    def show(
        self,
        centers: np.ndarray,
        patterns: np.ndarray,
        colors: Sequence[str] = (),
        width: float = 2,
    ) -> None:
        """Draw (2K, n) patterns around (n, 2) centers, in one color each if they are by scheme."""
        colors = colors or [""] * len(centers)
        # The lower of two overlaid schemes is wider, so that it shows where they agree.
        widths = [width * (1 if color == colors[-1] else 2.2) for color in colors]
        for source, levels in zip(self._sources, pattern_db(patterns), strict=True):
            curves = zip(map(outline, centers, levels.T), colors, widths, strict=True)
            source.rows([(*curve, color, width) for curve, color, width in curves])
