"""The explorer as one HTML file, which needs no server and no network.

HoloViews' own export fetches Panel's style sheets from the internet. So here HoloViews draws every
setting of the sliders, and Bokeh's own sliders choose among their data.
"""

from __future__ import annotations

import itertools
from html import escape
from typing import Any

import holoviews as hv
from bokeh import embed, layouts, models, resources

from .means import View, explore
from .series import plain

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>html, body {{ box-sizing: border-box; height: 100%; margin: 0; padding: 4px; }}</style>
{library}
</head>
<body>{body}</body>
</html>
"""
_CHOOSE = """
let frame = 0;
controls.forEach((control, k) => {
  frame = frame * choices[k].length + choices[k].indexOf(control.value);
});
sources.forEach((source, k) => { source.data = frames[frame][k]; });
"""


def _controls(view: View, plot: Any, picture: Any) -> list[Any]:
    """A slider or a menu for each held axis, which put that setting's data into the plot."""
    sources = [renderer.data_source for renderer in plot.state.renderers]
    frames = []
    for key in itertools.product(*(dimension.values for dimension in picture.kdims)):
        plot.update(key)
        frames.append([dict(source.data) for source in sources])
    for source, first in zip(sources, frames[0], strict=True):
        source.data = dict(first)

    controls, choices = [], [list(map(plain, view.choices(axis))) for axis in view.held]
    for axis, words in zip(view.held, choices, strict=True):
        shared = {"title": plain(axis.title), "value": words[0], "width": 240}
        if axis.numeric:
            controls.append(models.CategoricalSlider(categories=words, **shared))
        else:
            controls.append(models.Select(options=words, **shared))
    known = {"controls": controls, "choices": choices, "sources": sources, "frames": frames}
    choose = models.CustomJS(args=known, code=_CHOOSE)
    for control in controls:
        control.js_on_change("value", choose)
    return controls


def html_bytes(view: View, caption: str) -> bytes:
    """A page that fills its window or frame, under a caption in plain text."""
    picture = explore(view)
    plot = hv.renderer("bokeh").get_plot(picture)
    controls = _controls(view, plot, picture) if view.held else []
    plot.state.update(sizing_mode="stretch_both", output_backend="canvas")
    plot.state.toolbar.logo = None
    words = models.Div(text=caption, render_as_text=True, disable_math=True)
    words.update(sizing_mode="stretch_width", styles={"font-size": "15px"})
    look = {"flex-wrap": "wrap", "gap": "0 24px", "--bokeh-font-size": "16px"}
    bar = [layouts.row(controls, sizing_mode="stretch_width", styles=look)] if controls else []
    script, place = embed.components(
        layouts.column(words, *bar, plot.state, sizing_mode="stretch_both")
    )
    # Bokeh's own page would also ask for the scripts of Panel, which HoloViews has imported.
    bokeh = resources.Resources("inline", components=["bokeh", "bokeh-widgets"])
    library = "\n".join(f"<script>{code}</script>" for code in bokeh.js_raw)
    parts = {"title": escape(view.means.title), "library": library, "body": place + script}
    return _PAGE.format(**parts).encode()
