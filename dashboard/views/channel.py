"""The virtual channel as a picture, or the paths of a channel in space."""

from __future__ import annotations

from typing import Any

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
    " In space, each dot is a path at its two azimuths: the larger and yellower, the stronger."
)
_HALVES, _AZIMUTHS = {0.25: "V", 0.75: "H"}, {0: "0°", 0.5: "180°", 1: "360°"}


class Channel:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "channel", "Departure", "Arrival")
        self._image, self._paths = Source("image x y dw dh"), Source("x y size level")
        canvas.draw_image(self._image, models.LinearColorMapper(Viridis256[::4], low=-15, high=8))
        shade = {
            "field": "level",
            "transform": models.LinearColorMapper(Viridis256[::4], low=-25, high=0),
        }
        dots: dict[str, Any] = {"size": "size", "fill_color": shade, "line_width": 0.5}
        canvas.draw(self._paths, models.Scatter, **dots, line_role="muted")
        for axis in (canvas.x_axis, canvas.y_axis):
            axis.ticker = models.FixedTicker()
        self.card = Card(canvas.plot, "Channel", _EXPLANATION)

    def show(self, picture: np.ndarray, in_space: bool) -> None:
        """Draw `Signal.channel_db`."""
        canvas, labels, margin = self._canvas, _AZIMUTHS if in_space else _HALVES, 0.04 * in_space
        for name, axis in (("x", canvas.x_axis), ("y", canvas.y_axis)):
            axis.ticker.ticks, axis.major_label_overrides = list(labels), labels
            canvas.span(name, -margin, 1 + 2 * margin)
        self._image.rows([] if in_space else [(picture.round().astype(np.int8), 0, 0, 1, 1)])
        x, y, level = picture[::-1].T.astype(np.float32) if in_space else np.empty((3, 0))
        largest = np.clip(70 / np.sqrt(len(x) + 1), 7, 18)
        sizes = np.maximum(largest * (1 + level / 35), 2.5)
        self._paths.set(x=x / 360, y=y / 360, size=sizes, level=level)
