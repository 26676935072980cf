"""Where an antenna's parts go in a unit square, on the page, in plots and in notebooks.

`Board` and `Antenna` draw themselves with it, so it cannot name their types.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..common.cards import svg
from ..common.colors import LIGHT


@dataclass(frozen=True)
class Sketch:
    """A board, or a strip of switches for an antenna with no geometry.

    Attributes:
        metal: Rectangles as (x, y, width, height): pixels and the bridges of shorted gaps.
        gaps: (n, 2) centers of all gaps and then a dipole's feed; of the feed and the switches for
            a strip.
        bridges: (n, 2) width and height of the bridge across each of those gaps.
        ports: (S + 1,) the gap of the feed and of each switch.
        pitch: The distance between neighboring pixels or ports.
    """

    metal: list[tuple[float, float, float, float]]
    gaps: np.ndarray
    bridges: np.ndarray
    ports: list[int]
    pitch: float

    @property
    def radius(self) -> float:
        """That of a switch's dot."""
        return self.pitch * (0.24 if len(self.ports) > 13 or self.pitch >= 0.4 else 0.31)

    def thumbnail(self) -> str:
        """The markup of a small picture, with the feed in orange and the switches in blue."""
        metal = (
            f'<rect x="{x - w / 2:.3f}" y="{-y - h / 2:.3f}" width="{w:.3f}" height="{h:.3f}" '
            f'fill="{LIGHT["metal"]}"/>'
            for x, y, w, h in self.metal
        )
        dots = (
            f'<circle cx="{x:.3f}" cy="{-y:.3f}" r="{self.radius:.3f}" '
            f'fill="{LIGHT["accent" if port else "mark"]}"/>'
            for port, (x, y) in enumerate(self.gaps[self.ports])
        )
        return svg((*metal, *dots), (-0.55, -0.55, 1.1, 1.1), 96)


@lru_cache(maxsize=32)
def board_sketch(board: Any) -> Sketch:
    """Gaps are drawn wider than they are, to leave room for the switches."""
    pitch = (board.pixel_width + board.gap_width) / board.aperture
    side, gaps = 0.68 * pitch, board.gap_centers / board.aperture
    bridges = pitch * np.where(board.gap_axes[:, None] == [0, 1], 0.4, 0.2)
    metal = [(x, y, side, side) for x, y in board.pixel_centers / board.aperture]
    metal += [(*gaps[gap], *bridges[gap]) for gap in board.shorted]
    if board.dipole:  # its feed lies under the center, but must not hide behind a switch there
        central = board.central_gap
        aside = np.allclose(gaps[central], 0) * pitch / 2 * (board.gap_axes[central] == [0, 1])
        gaps, bridges = np.vstack([gaps, aside]), np.vstack([bridges, [0, 0]])
    return Sketch(metal, gaps, bridges, board.ports, pitch)


def sketch(antenna: Any) -> Sketch:
    """How to draw an antenna."""
    if antenna.board is not None:
        return board_sketch(antenna.board)
    ports = antenna.n_switches + 1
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
