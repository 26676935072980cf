"""Each antenna's reflection on a Smith chart."""

from __future__ import annotations

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.antennas import Pair
from pixelsim.teaching import amplitude_db

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source, antenna_names

_EXPLANATION = (
    "The reflection coefficient against 50 Ω: the center is matched and the rim reflects all. The "
    "paper's model normalizes each pattern, so solvers ignore this unless they pay for mismatch."
)


Spots = dict[complex, tuple[list[str], float]]


def smith_spots(link: ps.Link, coders: Pair | None) -> Spots:
    """Each reflection coefficient, with the antennas that have it and their efficiency."""
    names, spots = iter(antenna_names(link)), Spots()
    for end, columns in zip((link.tx, link.rx), coders or (), strict=False):
        for coder in columns.T:
            spot = end.antenna.reflection(coder)
            spots.setdefault(spot, ([], end.antenna.efficiency(coder)))[0].append(next(names))
    return spots


class Smith:
    def __init__(self, theme: Theme) -> None:
        canvas = Canvas(theme, "smith")
        chart, match, self._points = (
            Source("xs ys"),
            Source("x y"),
            Source("x y text tip lift inside"),
        )
        sweep = np.tan(np.linspace(0, np.pi / 2 - 1e-3, 60))
        loads = [r + 1j * np.r_[-sweep[::-1], sweep] for r in (0, 1 / 3, 1, 3)]
        loads += [sweep + 1j * x for x in (-2, -1, -0.5, 0, 0.5, 1, 2)]
        chart.rows([(curve.real, curve.imag) for curve in ((z - 1) / (z + 1) for z in loads)])
        match.rows([(0, 0)])
        canvas.draw(match, models.Circle, radius=1.06, fill_color=None, line_color=None)
        canvas.draw(
            match,
            models.Circle,
            radius=0.1**0.5,
            fill_role="good",
            fill_alpha=0.22,
            line_color=None,
        )
        canvas.draw(chart, models.MultiLine, line_role="edge")
        canvas.draw(
            self._points, models.Scatter, "tip", size=12, fill_role="mark", line_role="card"
        )
        canvas.write(
            self._points,
            x="inside",
            y_offset="lift",
            background_fill_role="card",
            background_fill_alpha=0.7,
        )
        self.card = Card(canvas.plot, "Reflection", _EXPLANATION, [("●", "good", "under −10 dB")])

    def show(self, spots: Spots) -> None:
        rows: list[tuple[object, ...]] = []
        # Labels go above and below in turn, since the points often lie close together.
        for spot, (who, share) in sorted(spots.items(), key=lambda item: -item[0].imag):
            tip = f"{', '.join(who)}\nreflects {amplitude_db(spot):.1f} dB\nradiates {share:.0%}"
            text = ", ".join(who[:2]) + ", …" * (len(who) > 2) if len(spots) <= 6 else ""
            rows.append(
                (
                    spot.real,
                    spot.imag,
                    text,
                    tip,
                    16 if len(rows) % 2 else -16,
                    np.clip(spot.real, -0.65, 0.65),
                )
            )
        self._points.rows(rows)
