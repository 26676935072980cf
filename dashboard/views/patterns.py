"""Each antenna's radiation pattern on the horizon."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.solvers import STYLES
from pixelsim.teaching import pattern_db, rays_at, side_by_side, wedges

from ..widgets.parts import Card, Key
from ..widgets.theme import Theme
from .canvas import Canvas, Source, nearest, shown_antennas
from .polar import KEYS, RADIUS, SHORT_KEYS, Curves, PolarGrid, lobe, outline
from .tiling import tile

RAYS: Key = ("▶", "good", "rays")
IN_SPACE = (
    "In space it is the true gain on the horizon, in dBi. Green wedges mark the strongest rays at "
    "their azimuths from the board; a wider one has more power."
)
_EXPLANATION = (
    "Power by azimuth, in dB over an omnidirectional antenna; rings are 10 dB apart. The pattern "
    "is the sum of the ports' patterns, weighted by the currents that the coder lets flow. "
    f"{IN_SPACE}<math><mi>e</mi><mo>(</mo><mi>b</mi><mo>)</mo><mo>=</mo><msub><mi>e</mi><mtext>A</mtext></msub>"
    "<mo>−</mo><msub><mi>E</mi><mtext>P</mtext></msub><msup><mrow><mo>(</mo><msub><mi>Z</mi>"
    "<mtext>PP</mtext></msub><mo>+</mo><msub><mi>Z</mi><mtext>L</mtext></msub><mo>(</mo><mi>b</mi>"
    "<mo>)</mo><mo>)</mo></mrow><mn>−1</mn></msup><msub><mi>z</mi><mtext>PA</mtext></msub></math>"
)
_TIPS = "@antenna, @azimuth{0}°<br>vertical @vertical{0.0} dB<br>horizontal @horizontal{0.0} dB"


def _wedges(link: ps.Link, antennas: Sequence[int], centers: np.ndarray) -> list[tuple[Any, ...]]:
    """A triangle for each ray, from the outer ring to the center."""
    rows = []
    for antenna, (x, y) in zip(antennas, centers, strict=True):
        rays = rays_at(link, antenna)
        for theta, phi, share, edges in zip(*rays, wedges(rays), strict=True):
            corners = (RADIUS * np.array([0, 1.04, 1.04]) * np.exp(1j * edges)).astype(np.complex64)
            tip = f"{share:.0%} of the power\nazimuth {phi:.0f}°, elevation {90 - theta:z.0f}°"
            rows.append((float(x) + corners.real, float(y) + corners.imag, 0.45, tip))
    return rows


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
        self._offers, self._centers = Source("xs ys alpha tip"), np.empty((0, 2))
        self._antennas: list[int] = []
        green = {"fill_role": "good", "fill_alpha": "alpha", "line_color": None}
        canvas.draw(self._offers, models.Patches, "tip", **green)
        self._grid, self._curves = PolarGrid(canvas), Curves(canvas, by_scheme=overlay)
        self._points = Source("x y antenna azimuth vertical horizontal")
        points = canvas.draw(self._points, models.Scatter, size=12, fill_alpha=0, line_color=None)
        canvas.tip(points, _TIPS)
        if on_pick is not None:
            canvas.on_tap(partial(self._on_tap, on_pick))
        self.card = Card(canvas.plot, "Radiation patterns", explanation, KEYS)

    def entitle(self, link: ps.Link) -> None:
        """Give the card the title and the key that suit the link."""
        keys = [*SHORT_KEYS, RAYS] if link.in_space else KEYS
        self.card.set_keys(keys, "True gain (dBi)" if link.in_space else "Radiation patterns")

    def clear(self) -> None:
        """Show no patterns."""
        self._canvas.redraw_on_resize(lambda: None)
        self._centers = np.empty((0, 2))
        self._grid.show(self._centers, [], [], scale=False)
        self._curves.clear()
        self._offers.rows([])
        self._points.rows([])

    def _on_tap(self, on_pick: Callable[[int], None], event: Any) -> None:
        if (place := nearest(self._centers, event, 0.7)) is not None:
            on_pick(self._antennas[place])

    def show(
        self,
        link: ps.Link,
        results: Sequence[ps.Result],
        offered: np.ndarray | None = None,
        only: int | None = None,
    ) -> None:
        """Draw the patterns of all antennas or `only` one, over the (K, N) power on offer."""
        self._canvas.redraw_on_resize(partial(self.show, link, results, offered, only))
        named, counts = shown_antennas(link, only)
        self._antennas = antennas = list(named)
        tiling = tile(counts, self._canvas.size, self._canvas.em)
        self._centers = centers = tiling.centers
        names = list(named.values())
        unit = "dBi" if link.in_space else "dB"
        self._grid.show(centers, names, tiling.corners, tiling.pixels > 10 * self._canvas.em, unit)
        patterns = np.hstack([side_by_side(result)[:, antennas] for result in results])
        everywhere = np.tile(centers, (len(results), 1))
        colors = [STYLES[r.solver].color for r in results for _ in names]
        self._curves.show(everywhere, patterns, colors, min(1 + tiling.pixels / 110, 4))
        green = _wedges(link, antennas, centers) if link.in_space else []
        if offered is not None:
            shares = (offered / np.maximum(offered.max(axis=0), 1e-300)).T[antennas]
            green = [(*lobe(*each), 0.22, "on offer") for each in zip(centers, shares, strict=True)]
        self._offers.rows(green)

        # About 36 points a curve carry the tooltips.
        levels, angles = (
            pattern_db(patterns),
            np.linspace(0, 360, len(patterns) // 2, endpoint=False),
        )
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
