"""Where an antenna's parts go in a unit square, on the page, in plots and in notebooks.

`Board` and `Antenna` draw themselves with it, so it cannot name their types.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..common.cards import svg
from ..common.colors import LIGHT
from .wires import Wires


@dataclass(frozen=True)
class Sketch:
    """A board, wires from above, or a strip of switches for an antenna with no geometry.

    Attributes:
        metal: Rectangles as (x, y, width, height): pixels and the bridges of shorted gaps.
        gaps: (n, 2) centers of all gaps and then a dipole's feed; of the feed and the switches for
            a strip.
        bridges: (n, 2) width and height of the bridge across each of those gaps.
        ports: (S + 1,) the gap of the feed and of each switch.
        pitch: The distance between neighboring pixels or ports.
        dipole: The rectangle of a stacked board's dipole, which lies below the first layer.
        wavelengths: The side of the unit square; 1 for a strip, which has no size.
        layers: The rectangle of each layer of pixels.
    """

    metal: list[tuple[float, float, float, float]]
    gaps: np.ndarray
    bridges: np.ndarray
    ports: list[int]
    pitch: float
    dipole: tuple[float, float, float, float] | None = None
    wavelengths: float = 1.0
    layers: Sequence[tuple[float, float, float, float]] = ()

    @property
    def radius(self) -> float:
        """The radius of a switch's dot. On squeezed layers, it grows where there is room."""
        usual = self.pitch * (0.24 if len(self.ports) > 13 or self.pitch >= 0.4 else 0.31)
        if len(self.layers) < 2:
            return usual
        spots = self.gaps[self.ports] @ [1, 1j]
        apart = np.abs(spots[:, None] - spots) + np.eye(len(spots))
        return max(usual, min(0.062, float(apart.min()) / 2))

    def thumbnail(self) -> str:
        """The markup of a small picture. Switches are blue; the feed and a dipole are orange."""
        metal = [_rectangle(*each, f'fill="{LIGHT["metal"]}"') for each in self.metal]
        if self.dipole:
            orange = LIGHT["mark"]
            edges = f'fill="none" stroke="{orange}" stroke-width="0.015" stroke-dasharray="0.03"'
            below = _rectangle(*self.dipole, f'fill="{orange}" opacity="0.6"')
            metal = [below, *metal, _rectangle(*self.dipole, edges)]
        dots = (
            f'<circle cx="{x:.3f}" cy="{-y:.3f}" r="{self.radius:.3f}" '
            f'fill="{LIGHT["accent" if port else "mark"]}"/>'
            for port, (x, y) in enumerate(self.gaps[self.ports])
        )
        return svg((*metal, *dots), (-0.55, -0.55, 1.1, 1.1), 96)


def _rectangle(x: float, y: float, width: float, height: float, look: str) -> str:
    """The markup of a rectangle around (x, y). SVG's y runs down."""
    corner = f'x="{x - width / 2:.3f}" y="{-y - height / 2:.3f}"'
    return f'<rect {corner} width="{width:.3f}" height="{height:.3f}" {look}/>'


@lru_cache(maxsize=32)
def board_sketch(board: Any) -> Sketch:
    """Gaps are drawn wider than they are, to leave room for the switches.

    Two layers of pixels would hide each other. So they are squeezed side by side, with the upper
    one on the left, and the dipole that lies between them is drawn underneath.
    """
    span = board.aperture
    if board.dipole:  # it may be longer than the board
        span = max(span, board.dipole.length, board.dipole.width)
    pitch = board.pixel_width + board.gap_width
    size = pitch * np.array([board.columns, board.rows]) - board.gap_width
    scale, middles, below = np.full(2, 1 / span), np.zeros((1, 2)), 0.0
    if board.pixel_layers == 2:
        scale, middles, below = (0.47, 0.84) / size, np.array([[-0.27, 0.09], [0.27, 0.09]]), -0.44
    pitches, gaps = pitch * scale, board.gap_centers * scale + middles[board.gap_layers]
    bridges = pitches * np.where(board.gap_axes[:, None] == [0, 1], 0.4, 0.2)
    pixels = (board.pixel_centers * scale + middles[:, None]).reshape(-1, 2)
    metal = [(x, y, *(0.68 * pitches)) for x, y in pixels]
    metal += [(*gaps[gap], *bridges[gap]) for gap in board.shorted]
    pitch, dipole = min(np.sqrt(np.mean(pitches**2)), 1.6 * pitches.min()), None
    if board.dipole:
        dipole = 0.0, below, board.dipole.length / span, board.dipole.width / span
        # Its feed lies under the center. A switch there would hide it, so it moves along the arm.
        covered = np.isclose(gaps, 0).all(axis=1).any()
        feed = (pitch / 2 if covered else 0, below)
        gaps, bridges = np.vstack([gaps, feed]), np.vstack([bridges, [0, 0]])
    layers = [(x, y, *(size * scale)) for x, y in middles]
    return Sketch(metal, gaps, bridges, board.ports, float(pitch), dipole, span, layers)


@lru_cache(maxsize=32)
def _wires_sketch(wires: Wires, ports: int) -> Sketch:
    """Each wire is a dot. Dotted lines are a selector's branches, or the circles of a ring."""
    span = max(1.25 * wires.width, 0.5)
    places = np.array(wires.places) / span
    points = places[1:] @ [1, 1j]
    if wires.selects:
        dots = np.outer(points, np.linspace(0, 1, 12))
    else:
        dots = np.outer(np.unique(np.abs(points).round(6)), np.exp(np.arange(48) * np.pi / 24 * 1j))
    metal = [(dot.real, dot.imag, 0.018, 0.018) for dot in dots.ravel().tolist()]
    metal += [(x, y, 0.05, 0.05) for x, y in places.tolist()]
    pitch = min(1.5 * wires.closest / span, 0.32)
    return Sketch(metal, places, 0 * places, list(range(ports)), pitch, wavelengths=span)


def sketch(antenna: Any) -> Sketch:
    """How to draw an antenna."""
    if antenna.board is not None:
        return board_sketch(antenna.board)
    ports = antenna.n_switches + 1
    if antenna.wires is not None:
        return _wires_sketch(antenna.wires, ports)
    if antenna.ideal:
        return Sketch([(0.0, 0.0, 0.08, 0.8)], np.zeros((1, 2)), np.zeros((1, 2)), [0], 0.3)
    across = max(4, math.ceil(math.sqrt(ports)))
    rows, columns = np.divmod(np.arange(ports), across)
    gaps = np.column_stack([columns - min(ports - 1, across - 1) / 2, rows[-1] / 2 - rows]) / across
    metal = [
        (
            gaps[rows == row, 0].mean(),
            gaps[rows == row, 1][0],
            np.mean(rows == row) * ports / across,
            0.25 / across,
        )
        for row in range(rows[-1] + 1)
    ]
    return Sketch(metal, gaps, 0 * gaps, list(range(ports)), 1.5 / across)
