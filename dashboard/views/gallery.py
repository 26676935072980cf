"""Many coders' patterns side by side."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

from pixelsim.antennas import bit_string
from pixelsim.solvers import label_of

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source, nearest, style_of
from .legend import SchemeLegend
from .polar import KEYS, Curves, PolarGrid
from .tiling import tile

PAGE = 32
_EXPLANATION = (
    "Each coder's pattern, with a marker for every scheme that picked it at this end of the link. "
    "Click one to load it. Rings are 10 dB apart."
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """One page of (S, n) coders with their (2K, n) patterns.

    Attributes:
        facts: Each coder's reflection and efficiency in words.
        picks: The schemes that chose each bit string.
        sampled: Whether the pages hold only some of the antenna's coders.
    """

    coders: np.ndarray
    patterns: np.ndarray
    facts: list[str]
    picks: Mapping[str, list[str]]
    page: int
    pages: int
    sampled: bool


class PatternGallery:
    def __init__(self, theme: Theme, on_pick: Callable[[np.ndarray], None]) -> None:
        self._canvas = canvas = Canvas(theme, "gallery", size=(1110, 520))
        self._on_pick, self._coders, self._centers = on_pick, np.empty((0, 0)), np.empty((0, 2))
        self._tiles, self._marks = Source("x y current tip"), Source("x y color marker")
        canvas.draw(
            self._tiles,
            models.Circle,
            "tip",
            radius=0.5,
            fill_role="accent",
            fill_alpha="current",
            line_color=None,
        )
        self._grid, self._curves = PolarGrid(canvas), Curves(canvas)
        canvas.mark_schemes(self._marks, tips="", size=9)
        self._legend = SchemeLegend(canvas)
        canvas.on_tap(self._on_tap)
        self.card = Card(canvas.plot, "Pattern gallery", _EXPLANATION, KEYS)

    def show(self, sheet: Sheet, current: str) -> None:
        """Draw a page, with the coder whose bit string is `current` tinted."""
        self._canvas.redraw_on_resize(partial(self.show, sheet, current))
        coders, picks = sheet.coders, sheet.picks
        (width, height), em = self._canvas.size, self._canvas.em
        tiling = tile([coders.shape[1]], (width - 20, height - 10), 1.4 * em)
        self._coders, self._centers = coders, 1.12 * tiling.centers  # with room for the markers
        words = [bit_string(coder) for coder in coders.T]
        tiles, marks = [], []
        for (x, y), word, facts in zip(self._centers, words, sheet.facts, strict=True):
            names = picks.get(word, [])
            tip = f"coder {word[1:]}\n{facts}"
            tip += "".join(f"\npicked by {label_of(name)}" for name in names)
            tiles.append((x, y, 0.14 if word == current else 0.0, tip))
            turns = np.exp(1j * (2.3 - np.arange(len(names)) * min(24 / tiling.pixels, 0.48)))
            marks += [
                (x + 0.55 * d.real, y + 0.55 * d.imag, *style_of(n))
                for d, n in zip(turns, names, strict=True)
            ]
        most = int(tiling.pixels / (0.62 * em))
        captions = [word[1:] if len(word) <= most else word[1 : most - 1] + "…" for word in words]
        corners = [
            self._centers.min(axis=0) - (0.62, 0.55 + tiling.caption),
            self._centers.max(axis=0) + 0.62,
        ]
        self._grid.show(self._centers, captions, corners, scale=tiling.pixels > 12 * em)
        self._curves.show(self._centers, sheet.patterns)
        self._tiles.rows(tiles)
        self._marks.rows(marks)
        self._legend.show(
            {name for names in picks.values() for name in names}, max(int(width / (13 * em)), 2)
        )

    def _on_tap(self, event: Any) -> None:
        if (index := nearest(self._centers, event, 0.6)) is not None:
            self._on_pick(self._coders[:, index])
