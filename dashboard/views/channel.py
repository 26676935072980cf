"""The virtual channel as a picture."""

from __future__ import annotations

import numpy as np
from bokeh import models
from bokeh.palettes import Viridis256

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source

_EXPLANATION = (
    "The power from each direction of departure to each of arrival, from 15 dB under the mean "
    "(dark) to 8 dB over it (yellow). Each side runs once around the horizon in vertical (V) and "
    "once in horizontal (H) polarization. No coder changes it; coders choose which part is used."
)


class Channel:
    def __init__(self, theme: Theme) -> None:
        canvas, self._image = (
            Canvas(theme, "channel", "Departure", "Arrival"),
            Source("image x y dw dh"),
        )
        canvas.draw_image(self._image, models.LinearColorMapper(Viridis256, low=-15, high=8))
        for axis in (canvas.x_axis, canvas.y_axis):
            axis.update(ticker=[0.25, 0.75], major_label_overrides={0.25: "V", 0.75: "H"})
        self.card = Card(canvas.plot, "Channel", _EXPLANATION)

    def show(self, levels_db: np.ndarray) -> None:
        self._image.rows([(levels_db.round().astype(np.int8), 0, 0, 1, 1)])
