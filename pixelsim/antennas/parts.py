"""A board's parts at their true size, for those who build it or solve it with another tool."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .board import Board


class Part(NamedTuple):
    """A flat rectangle, in millimeters and in the board's own frame.

    Attributes:
        layer: One of the board's `levels`.
        axis: For what lies in a gap, 0 if its current runs along x and 1 along y.
    """

    layer: str
    center: tuple[float, float, float]
    size: tuple[float, float]
    axis: int | None = None

    @property
    def box(self) -> np.ndarray:
        """(2, 3) its lowest and its highest corner."""
        return self.center + np.outer([-0.5, 0.5], [*self.size, 0])


class Parts(NamedTuple):
    """All of a board.

    Attributes:
        metal: The pixels and a dipole's arms.
        shorts: The bridges across gaps that are shorted for good.
        ports: The gaps of the feed and of each switch, in coder order.
        outlines: That of each layer of pixels, with its substrate.
    """

    metal: list[Part]
    shorts: list[Part]
    ports: list[Part]
    outlines: list[Part]


def parts_of(board: Board) -> Parts:
    mm, levels = board.wavelength_mm, board.levels
    layers = [name for name in levels if name.endswith("pixels")]

    def part(layer: str, x: float, y: float, *size: float, axis: int | None = None) -> Part:
        center = float(mm * x), float(mm * y), mm * levels[layer]
        return Part(layer, center, (float(mm * size[0]), float(mm * size[-1])), axis)

    metal = [part(name, *at, board.pixel_width) for name in layers for at in board.pixel_centers]
    places = zip(board.gap_layers, board.gap_centers, board.gap_axes.tolist(), strict=True)
    gaps = [part(layers[k], *at, board.gap_width, axis=axis) for k, at, axis in places]
    if dipole := board.dipole:
        arm, middle = (dipole.length - dipole.width) / 2, (dipole.length + dipole.width) / 4
        metal += [part("dipole", x, 0, arm, dipole.width) for x in (-middle, middle)]
        gaps.append(part("dipole", 0, 0, dipole.width, axis=0))
    outlines = [part(name, 0, 0, *board.outline) for name in layers]
    return Parts(metal, [gaps[k] for k in board.shorted], [gaps[k] for k in board.ports], outlines)
