"""Each antenna's radiation pattern on the horizon."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.solvers import STYLES
from pixelsim.teaching import pattern_db

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source, antenna_names, nearest, shown_antennas
from .polar import KEYS, Curves, PolarGrid, lobe, outline
from .tiling import tile

_EXPLANATION = (
    "Power by azimuth, in dB over an omnidirectional antenna; rings are 10 dB apart. The pattern "
    "is the sum of the ports' patterns, weighted by the currents that the coder lets flow."
    "<math><mi>e</mi><mo>(</mo><mi>b</mi><mo>)</mo><mo>=</mo><msub><mi>e</mi><mtext>A</mtext></msub>"
    "<mo>−</mo><msub><mi>E</mi><mtext>P</mtext></msub><msup><mrow><mo>(</mo><msub><mi>Z</mi>"
    "<mtext>PP</mtext></msub><mo>+</mo><msub><mi>Z</mi><mtext>L</mtext></msub><mo>(</mo><mi>b</mi>"
    "<mo>)</mo><mo>)</mo></mrow><mn>−1</mn></msup><msub><mi>z</mi><mtext>PA</mtext></msub></math>"
)
_TIPS = "@antenna, @azimuth{0}°<br>vertical @vertical{0.0} dB<br>horizontal @horizontal{0.0} dB"


class Patterns:
    """The patterns of one result, or of several overlaid in their schemes' colors.

    Args:
        on_pick: Takes the antenna whose pattern was clicked.
        size: The plot's likely pixels.
    """

    def __init__(
        self,
        theme: Theme,
        overlay: bool = False,
        explanation: str = _EXPLANATION,
        on_pick: Callable[[int], None] | None = None,
        size: tuple[int, int] = (600, 165),
    ) -> None:
        self._canvas = canvas = Canvas(theme, "patterns", size=size)
        self._offers, self._centers = Source("xs ys"), np.empty((0, 2))
        canvas.draw(
            self._offers, models.Patches, fill_role="good", fill_alpha=0.22, line_color=None
        )
        self._grid, self._curves = PolarGrid(canvas), Curves(canvas, by_scheme=overlay)
        self._points = Source("x y antenna azimuth vertical horizontal")
        points = canvas.draw(self._points, models.Scatter, size=12, fill_alpha=0, line_color=None)
        canvas.tip(points, _TIPS)
        if on_pick is not None:
            canvas.on_tap(partial(self._on_tap, on_pick))
        self.card = Card(canvas.plot, "Radiation patterns", explanation, KEYS)

    def _on_tap(self, on_pick: Callable[[int], None], event: Any) -> None:
        if (antenna := nearest(self._centers, event, 0.7)) is not None:
            on_pick(antenna)

    def show(
        self,
        link: ps.Link,
        results: Sequence[ps.Result],
        offered: np.ndarray | None = None,
        only: int | None = None,
    ) -> None:
        """Draw the patterns of all antennas or `only` one, over the (K, N) power on offer."""
        self._canvas.redraw_on_resize(partial(self.show, link, results, offered, only))
        antennas, counts = shown_antennas(link, only)
        tiling = tile(counts, self._canvas.size, self._canvas.em)
        self._centers = centers = tiling.centers
        names = [antenna_names(link)[antenna] for antenna in antennas]
        self._grid.show(centers, names, tiling.corners, scale=tiling.pixels > 10 * self._canvas.em)
        patterns = np.hstack(
            [np.hstack([r.tx_patterns, r.rx_patterns])[:, antennas] for r in results]
        )
        everywhere = np.tile(centers, (len(results), 1))
        colors = [STYLES[r.solver].color for r in results for _ in names]
        self._curves.show(everywhere, patterns, colors, min(1 + tiling.pixels / 110, 4))
        offers: Any = (
            []
            if offered is None
            else (offered / np.maximum(offered.max(axis=0), 1e-300)).T[antennas]
        )
        self._offers.rows(list(map(lobe, centers, offers)))

        # About 36 points a curve carry the tooltips.
        levels, angles = pattern_db(patterns), link.antenna.azimuths_deg
        kept = slice(0, len(angles), max(1, len(angles) // 36))
        curves = [
            outline(c, level)
            for half in levels
            for c, level in zip(everywhere, half.T, strict=True)
        ]
        x, y = (np.concatenate([curve[axis][kept] for curve in curves]) for axis in (0, 1))
        vertical, horizontal = (
            np.tile(half[kept].T.ravel(), 2).astype(np.float32) for half in levels
        )
        self._points.set(
            x=x,
            y=y,
            antenna=np.repeat(names * len(results) * 2, len(angles[kept])).tolist(),
            azimuth=np.tile(angles[kept], len(curves)).astype(np.float32),
            vertical=vertical,
            horizontal=horizontal,
        )
