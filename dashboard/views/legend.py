"""The key to the schemes' markers, under a plot."""

from __future__ import annotations

from bokeh import models

from ..solving import SCHEMES
from ..state import YOURS, label
from .canvas import FONT, SMALL, Canvas, Source, look


class SchemeLegend:
    """It has a source of its own, so that new results do not make Bokeh lay it out again."""

    def __init__(self, canvas: Canvas, columns: int = 2, side: str = "below") -> None:
        source = Source("x y color marker")
        source.rows([(float("nan"), float("nan"), *look(name)) for name in SCHEMES])
        marks = canvas.mark_schemes(source, tips="")
        self._items = {
            name: models.LegendItem(label={"value": label(name)}, renderers=[marks], index=index)
            for index, name in enumerate(SCHEMES)
        }
        legend = models.Legend(
            items=list(self._items.values()),
            ncols=columns,
            location="center",
            label_text_font=FONT,
            label_text_font_size=SMALL,
            background_fill_color=None,
            border_line_color=None,
            glyph_height=14,
            label_height=14,
            margin=2,
            padding=2,
            spacing=3,
        )
        canvas.plot.add_layout(canvas.theme.paint(legend, label_text_color="ink"), side)
        self.show(yours=False)

    def show(self, yours: bool) -> None:
        self._items[YOURS].visible = yours
