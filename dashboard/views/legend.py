"""The key to the schemes' markers, under a plot."""

from __future__ import annotations

from collections.abc import Collection

from bokeh import models

import pixelsim as ps
from pixelsim.solvers import label_of

from ..work.solving import SCHEMES
from .canvas import FONT, SMALL, Canvas, Source, style_of


class SchemeLegend:
    """It has a source of its own, so that new results do not make Bokeh lay it out again."""

    def __init__(self, canvas: Canvas) -> None:
        source = Source("x y color marker")
        source.rows([(float("nan"), float("nan"), *style_of(name)) for name in SCHEMES])
        marks = canvas.mark_schemes(source, tips="")
        self._items = {
            name: models.LegendItem(label={"value": label_of(name)}, renderers=[marks], index=index)
            for index, name in enumerate(SCHEMES)
        }
        self._legend = legend = models.Legend(
            items=list(self._items.values()),
            location="center",
            label_text_font=FONT,
            background_fill_color=None,
            border_line_color=None,
            glyph_height=14,
            label_height=14,
            margin=2,
            padding=2,
            spacing=3,
        )
        canvas.plot.add_layout(
            canvas.theme.paint(legend, label_text_color="ink", label_text_font_size=SMALL), "below"
        )
        self.show((), columns=7)

    def show(self, present: Collection[str], columns: int) -> None:
        """List the usual schemes, and the others that are present."""
        self._legend.ncols = min(columns, 7)
        for name in self._items.keys() - ps.SOLVERS:
            self._items[name].visible = name in present
