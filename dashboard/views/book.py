"""A codebook's patterns side by side."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas
from .polar import SHORT_KEYS, Curves, PolarGrid
from .tiling import tile

MOST = 32
_EXPLANATION = (
    "The coders of the transmitter's book, the most useful first. Training makes their patterns "
    "overlap as little as it can, in phase and polarization too, so that one of them suits any "
    "channel. Rings are 10 dB apart."
)


class BookPatterns:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "book", size=(540, 230))
        self._grid, self._curves = PolarGrid(canvas), Curves(canvas)
        self.card = Card(canvas.plot, "The book's patterns", _EXPLANATION, SHORT_KEYS)

    def show(self, patterns: np.ndarray, size: int) -> None:
        """Draw the (2K, n) first patterns of a book of `size`."""
        self._canvas.redraw_on_resize(partial(self.show, patterns, size))
        count = patterns.shape[1]
        tiling = tile([count], self._canvas.size, self._canvas.em)
        self._grid.show(tiling.centers, [str(n + 1) for n in range(count)], tiling.corners, False)
        self._curves.show(tiling.centers, patterns, width=1.5)
        shown = f"the first {count} of {size:,}" if count < size else f"all {size}"
        self.card.set_keys([*SHORT_KEYS, ("", "muted", shown)])
