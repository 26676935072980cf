"""Each antenna's reflection on a Smith chart."""

from __future__ import annotations

from functools import partial

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.antennas import Pair
from pixelsim.teaching import amplitude_db, drawn_antennas, locate

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source
from .spacing import place_labels

_EXPLANATION = (
    "The reflection coefficient against 50 Ω: the center is matched and the rim reflects all. The "
    "paper's model normalizes each pattern, so solvers ignore this unless they pay for mismatch."
)
_REACH = 1.06  # of the plot from its center; the chart's rim is at 1
_DOT = 12  # pixels

Spots = dict[complex, tuple[list[str], float]]


def smith_spots(link: ps.Link, coders: Pair | None) -> Spots:
    """Each reflection coefficient, with the antennas that have it and their efficiency."""
    spots = Spots()
    if coders is None:
        return spots
    for antenna, name in drawn_antennas(link).items():
        side, end, place = locate(link, antenna)
        spot = end.antenna.reflection(coder := coders[side][:, place])
        spots.setdefault(spot, ([], end.antenna.efficiency(coder)))[0].append(name)
    return spots


class Smith:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "smith", size=(200, 250))
        chart, match = Source("xs ys"), Source("x y")
        self._points = Source("x y label_x label_y text tip")
        sweep = np.tan(np.linspace(0, np.pi / 2 - 1e-3, 60))
        loads = [r + 1j * np.r_[-sweep[::-1], sweep] for r in (0, 1 / 3, 1, 3)]
        loads += [sweep + 1j * x for x in (-2, -1, -0.5, 0, 0.5, 1, 2)]
        chart.rows([(curve.real, curve.imag) for curve in ((z - 1) / (z + 1) for z in loads)])
        match.rows([(0, 0)])
        canvas.draw(match, models.Circle, radius=_REACH, fill_color=None, line_color=None)
        canvas.draw(
            match,
            models.Circle,
            radius=0.1**0.5,
            fill_role="good",
            fill_alpha=0.22,
            line_color=None,
        )
        canvas.draw(chart, models.MultiLine, line_role="edge")
        leader = {"x0": "x", "y0": "y", "x1": "label_x", "y1": "label_y"}
        canvas.draw(self._points, models.Segment, **leader, line_role="mark")
        canvas.write(self._points, x="label_x", y="label_y", background_fill_role="card")
        canvas.draw(
            self._points, models.Scatter, "tip", size=_DOT, fill_role="mark", line_role="card"
        )
        self.card = Card(canvas.plot, "Reflection", _EXPLANATION, [("●", "good", "under −10 dB")])

    def show(self, spots: Spots) -> None:
        canvas = self._canvas
        canvas.redraw_on_resize(partial(self.show, spots))
        side = min(canvas.size)  # labels beyond the chart's square would widen the plot's range
        pixels, dots = side / (2 * _REACH), np.array(list(spots), complex)
        texts = [_name(who, short=len(spots) > 6) for who, _ in spots.values()]
        labels = place_labels(pixels * dots, texts, canvas.em, _DOT / 2, side) / pixels
        tips = [
            f"{', '.join(who)}\nreflects {amplitude_db(spot):.1f} dB\nradiates {share:.0%}"
            for spot, (who, share) in spots.items()
        ]
        places = dots.real, dots.imag, labels.real, labels.imag
        self._points.rows(list(zip(*places, texts, tips, strict=True)))


def _name(antennas: list[str], short: bool) -> str:
    """The label of the antennas that share a spot. A `short` one has "T1" for "TX 1"."""
    names = [name.replace("X ", "") for name in antennas] if short else antennas
    return f"{names[0]} +{len(names) - 1}" if len(names) > 2 else ", ".join(names)
