"""A card that shows a HoloViews object in the page's look."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from typing import Any

import holoviews as hv
from bokeh import models

from pixelsim.explorer import styled

from ..widgets.parts import Card, Key, hold
from ..widgets.theme import Theme
from .canvas import FONT, SMALL, restyle

_ENTRY_EMS = 13  # the width of a legend's entry


def for_page(picture: Any, **options: Any) -> Any:
    """Make a picture fill its card, with axes that follow its data. Any thread may do this."""
    elements = picture.traverse(specs=[hv.Element])
    # One is enough to move the axes to given limits.
    for element in elements[:1] if {"xlim", "ylim"} <= options.keys() else elements:
        styled(element, framewise=True)
    return styled(picture, responsive=True, toolbar=None, active_tools=[], **options)


def show_all(pictures: Mapping[Explored, Any]) -> None:
    """Show several. Bokeh would walk the whole page after each plot that is new."""
    replaced = (plot for plot, picture in pictures.items() if not plot.fits(picture))
    document = next((plot.card.plot.document for plot in replaced), None)  # type: ignore[union-attr]
    with document.models.freeze() if document else nullcontext():
        for plot, picture in pictures.items():
            plot.show(picture)


def _layout(picture: Any) -> Any:
    """What HoloViews does not change in a plot that it has drawn, or not without leftovers.

    That includes the markers: the browser fails if a glyph changes together with its data.
    """
    options = picture.opts.get("plot", backend="bokeh").kwargs
    elements = picture.traverse(specs=[hv.Element])
    return (
        [(type(each), each.label, each.dimensions()) for each in elements],
        [list(each["marker"]) for each in elements if "marker" in each.vdims],
        {name: value for name, value in options.items() if name not in ("xlim", "ylim")},
    )


class Explored:
    """A picture with the same curves and axes as the last only sends its data."""

    def __init__(
        self, theme: Theme, name: str, title: str, explanation: str, keys: Iterable[Key] = ()
    ) -> None:
        self._theme, self._name = theme, name
        self._width = 500  # in pixels; a guess until the browser tells
        self.card = Card(models.Spacer(sizing_mode="stretch_both"), title, explanation, keys)
        self._pipe: Any = None
        self._drawn: Any = None
        theme.on_change.append(self._fit_legend)

    def fits(self, picture: Any) -> bool:
        """Whether the plot on show can take the picture's data."""
        return self._pipe is not None and _layout(self._pipe.data) == _layout(picture)

    def show(self, picture: Any) -> None:
        """Draw a picture that has been through `for_page`."""
        if self.fits(picture):
            if picture is not self._pipe.data:
                self._pipe.send(picture)
            return
        if self._drawn is not None:
            self._drawn.cleanup()
        self._pipe = hv.streams.Pipe(picture)
        changing = hv.DynamicMap(lambda data: data, streams=[self._pipe], cache_size=1)
        self._drawn = hv.renderer("bokeh").get_plot(changing)
        self._dress(self._drawn.state)
        self.card.set_plot(self._drawn.state)

    def _dress(self, plot: Any) -> None:
        plot.update(name=self._name, output_backend="canvas")
        restyle(plot, self._theme)
        plot.tools = [tool for tool in plot.tools if isinstance(tool, models.HoverTool)]
        plot.update(min_border_right=16)
        for renderer in plot.renderers:  # nothing selects, and each model costs time
            renderer.update(selection_glyph=None, nonselection_glyph=None, hover_glyph=None)
        for axis in plot.axis:
            if isinstance(axis.ticker, models.AdaptiveTicker):
                axis.ticker.desired_num_ticks = 5
        plot.xgrid.visible = False
        for legend in plot.legend:
            legend.update(label_text_font=FONT, border_line_color=None, margin=0, padding=0)
            legend.update(background_fill_color=None, orientation="horizontal", spacing=6)
            self._theme.paint(
                legend,
                label_text_font_size=SMALL,
                label_text_color="ink",
                inactive_fill_color="card",
            )
            plot.on_change("inner_width", self._follow_width)
        self._fit_legend()

    def _follow_width(self, attr: str, old: int, new: int) -> None:
        self._width = new or self._width  # a hidden plot has no size
        with hold():
            self._fit_legend()

    def _fit_legend(self) -> None:
        """A legend does not wrap by itself."""
        entry = _ENTRY_EMS * float(self._theme[SMALL].removesuffix("px"))
        for legend in self._drawn.state.legend if self._drawn else ():
            legend.ncols = max(2, int(self._width // entry))
