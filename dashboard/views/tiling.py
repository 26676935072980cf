"""Where each antenna goes in a plot, so that the tiles come out as large as they can."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

import pixelsim as ps

from .canvas import shown_antennas

_PITCH, _GULF = 1.1, 0.14  # in tiles: from one to the next, and more between the two ends
_ROOMY = 8.5  # ems; a tile this wide holds a caption with details


@dataclass(frozen=True)
class Tiling:
    """Unit squares, each with a caption under it.

    Attributes:
        centers: (n, 2).
        pixels: A tile's side on the screen.
        caption: The caption's height, in tiles.
        lines: How many lines of text that holds.
        roomy: Whether a line holds more than a name.
    """

    centers: np.ndarray
    pixels: float
    caption: float
    lines: int
    roomy: bool

    @property
    def corners(self) -> list[np.ndarray]:
        """The lower left and the upper right of all."""
        low = self.centers.min(axis=0) - (_PITCH / 2, 0.52 + self.caption)
        return [low, np.add(self.centers.max(axis=0), (_PITCH / 2, 0.54))]


def _arrange(
    counts: Sequence[int], size: tuple[int, int], text: float, across: int, stacked: bool
) -> tuple[float, list[tuple[float, int]]]:
    """A tile's pixels and each one's x and row, for blocks of `across` columns, one an end."""
    places, left, top = [], 0.0, 0
    for count in counts:
        places += [(left + _PITCH * (n % across), top + n // across) for n in range(count)]
        if stacked:
            top += math.ceil(count / across)
        else:
            left += _PITCH * min(count, across) + _GULF
    width, rows = max(x for x, _ in places) + _PITCH, max(row for _, row in places) + 1
    return max(min(size[0] / width, (size[1] / rows - text) / 1.06), 1.0), places


def tile(counts: Sequence[int], size: tuple[int, int], em: float, details: bool = False) -> Tiling:
    """The best tiling of a plot of `size` pixels, for so many antennas at each end.

    Args:
        em: The captions' font size in pixels.
        details: Whether captions would like a second line.
    """

    def best(lines: int) -> Tiling:
        text = 1.3 * em * lines
        shapes = product(range(max(counts), 0, -1), (False, True))
        options = (_arrange(counts, size, text, *shape) for shape in shapes)
        pixels, places = max(options, key=lambda option: round(option[0]))
        centers = np.array([(x, -row * (1.06 + text / pixels)) for x, row in places])
        return Tiling(centers, pixels, text / pixels, lines, pixels >= _ROOMY * em)

    one, two = best(1), best(2)
    return two if details and two.roomy and two.pixels >= 0.9 * one.pixels else one


def tile_rows(link: ps.Link) -> dict[str, str]:
    """The CSS that tells a phone's cards how many rows of two antennas they have."""
    return {"--tile-rows": str(sum(math.ceil(n / 2) for n in shown_antennas(link, None)[1]))}
