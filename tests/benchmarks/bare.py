"""The baseline for the page: a slider that sets the data of six Bokeh plots, and nothing else."""

import os

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

X = np.linspace(0, 6, 72)
sources = [ColumnDataSource({"x": X, "y": np.sin(X)}) for _ in range(6)]
plots = [figure(width=360, height=300, name=f"plot{index}") for index in range(6)]
for plot, source in zip(plots, sources, strict=True):
    plot.line(source=source)
slider = pn.widgets.IntSlider(label="SNR", start=-50, end=60, value=0)
slider._debounce = int(os.environ["DEBOUNCE_MS"])  # the dashboard's own


def update(event):
    with pn.io.hold():
        for source in sources:
            source.data = {"x": X, "y": np.sin(X + event.new)}


slider.param.watch(update, "value")
pn.Row(slider, pn.GridBox(*plots, ncols=3)).servable()
