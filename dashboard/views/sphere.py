"""One coder's directivity over the whole sphere."""

from __future__ import annotations

import numpy as np
from bokeh import models
from bokeh.palettes import Viridis256

from pixelsim.antennas import Mount, angles, horizon

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import FONT, SMALL, Canvas, Source

RANGE_DB = (-15, 8)
_EXPLANATION = (
    "The directivity of the first transmit antenna's coder in the antenna's own frame, with θ = 0 "
    "along its z axis. The paper's link sees only the dotted line, the horizon; the tilt and the "
    "roll move it."
)


class Sphere:
    def __init__(self, theme: Theme) -> None:
        canvas = Canvas(theme, "sphere", "φ (degrees)", "θ (degrees)")
        self._image, self._horizon = Source("image"), Source("x y")
        colors = models.LinearColorMapper(Viridis256[::4], low=RANGE_DB[0], high=RANGE_DB[1])
        image = canvas.draw(
            self._image, models.Image, image="image", x=0, y=0, dw=360, dh=180, color_mapper=colors
        )
        canvas.tip(image, "θ $y{0}°, φ $x{0}°: @image{0.0} dBi")
        canvas.draw(
            self._horizon,
            models.Scatter,
            size=5,
            fill_color="white",
            line_color="black",
            line_width=0.7,
        )
        bar = models.ColorBar(
            color_mapper=colors, width=12, background_fill_color=None, major_label_text_font=FONT
        )
        theme.paint(bar, major_label_text_color="muted", major_label_text_font_size=SMALL)
        canvas.plot.add_layout(bar, "right")
        for axis, step in ((canvas.x_axis, 90), (canvas.y_axis, 45)):
            axis.ticker = models.FixedTicker(ticks=list(range(0, 361, step)))
        canvas.span("x", 0, 360)
        canvas.span("y", 180, 0)
        self.card = Card(canvas.plot, "Directivity (dBi)", _EXPLANATION)

    def show(self, directivity: np.ndarray | None, mount: Mount) -> None:
        """Draw (36, 72) dBi, or say that there is none."""
        theta, phi = angles(horizon(mount, 72)[0])
        known = directivity is not None
        self._image.rows([] if directivity is None else [(directivity.astype(np.float32),)])
        self._horizon.rows(list(zip(phi, theta, strict=True)) if known else [])
        missing = "needs a coder, and patterns over the whole sphere"
        self.card.set_keys([("•", "ink", "horizon") if known else ("", "muted", missing)])
