"""Many coders' patterns side by side."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.antennas import bit_string
from pixelsim.teaching import amplitude_db

from ..parts import Card
from ..state import label
from ..theme import Theme
from .canvas import Canvas, Source, look, nearest
from .legend import SchemeLegend
from .polar import KEYS, Curves, PolarGrid

PAGE = 32
_EXPLANATION = (
    "Each coder's pattern, with a marker for every scheme that picked it at this end of the link. "
    "Click one to load it. Rings are 10 dB apart."
)


class PatternGallery:
    def __init__(self, theme: Theme, on_pick: Callable[[np.ndarray], None]) -> None:
        canvas = Canvas(theme, "gallery")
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
        self._grid, self._curves = PolarGrid(canvas), Curves(canvas, width=2)
        canvas.mark_schemes(self._marks, tips="", size=9)
        self._legend = SchemeLegend(canvas, columns=7)
        canvas.on_tap(self._on_tap)
        self.card = Card(canvas.plot, "Pattern gallery", _EXPLANATION, KEYS)

    def show(
        self, antenna: ps.Antenna, coders: np.ndarray, picks: Mapping[str, list[str]], current: str
    ) -> None:
        """Draw (S, n) coders. `picks` names the schemes that chose each bit string."""
        count = coders.shape[1]
        rows, columns = np.divmod(np.arange(count), 4 if count <= 8 else 6 if count <= 18 else 8)
        self._coders, self._centers = coders, np.column_stack([1.25 * columns, -1.25 * rows])
        words = [bit_string(coder) for coder in coders.T]
        tiles, marks = [], []
        for (x, y), word, coder in zip(self._centers, words, coders.T, strict=True):
            names = picks.get(word, [])
            tip = f"coder {word[1:]}\nreflects {amplitude_db(antenna.reflection(coder)):.1f} dB"
            tip += "".join(f"\npicked by {label(name)}" for name in names)
            tiles.append((x, y, 0.14 * (word == current), tip))
            turns = np.exp(1j * (2.3 - np.arange(len(names)) * (0.17 if count <= 8 else 0.26)))
            marks += [
                (x + 0.55 * d.real, y + 0.55 * d.imag, *look(n))
                for d, n in zip(turns, names, strict=True)
            ]
        captions = [word[1:] if len(word) <= 13 else word[1:11] + "…" for word in words]
        self._grid.show(self._centers, captions, 0.2, scale=count <= 8)
        self._curves.show(self._centers, np.column_stack([antenna.pattern(c) for c in coders.T]))
        self._tiles.rows(tiles)
        self._marks.rows(marks)
        self._legend.show(any("yours" in names for names in picks.values()))

    def _on_tap(self, event: Any) -> None:
        if (index := nearest(self._centers, event, 0.6)) is not None:
            self._on_pick(self._coders[:, index])
