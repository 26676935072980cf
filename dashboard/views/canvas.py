"""What every plot shares: a themed figure, sources that skip unchanged data, and a tiling."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh import events, models

import pixelsim as ps
from pixelsim.solvers import LOOKS

from ..theme import Theme

FONT = "system-ui, Segoe UI, Helvetica, Arial, sans-serif"
SMALL = "0.88em"


class Source:
    """A Bokeh source that sends data only when it differs, since each update costs a repaint."""

    def __init__(self, columns: str) -> None:
        self.model = models.ColumnDataSource({name: [] for name in columns.split()})

    def set(self, **columns: Any) -> None:
        old = self.model.data
        if not all(_equal(old[name], values) for name, values in columns.items()):
            self.model.data = columns

    def rows(self, rows: Sequence[Sequence[Any]]) -> None:
        """Set the data from rows that follow the columns' order."""
        names = list(self.model.data)
        self.set(**{name: [row[index] for row in rows] for index, name in enumerate(names)})


def _equal(old: Any, new: Any) -> bool:
    if len(old) != len(new):
        return False
    if len(new) and isinstance(new[0], np.ndarray | list):
        return all(map(_equal, old, new))
    if isinstance(new, np.ndarray):
        return np.array_equal(old, new, equal_nan=new.dtype.kind == "f")
    return list(old) == new


def restyle(plot: models.Plot, theme: Theme) -> None:
    """Give a plot, its axes and its grid the page's look."""
    plot.update(
        sizing_mode="stretch_both",
        toolbar_location=None,
        context_menu=None,
        title=None,
        outline_line_color=None,
        background_fill_color=None,
        border_fill_color=None,
        min_border=4,
    )
    for axis in plot.axis:
        axis.update(
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
            axis_label_standoff=2,
            major_label_text_font=FONT,
            major_tick_in=0,
            major_tick_out=3,
            minor_tick_line_color=None,
        )
        theme.paint(
            axis,
            axis_label_text_font_size=SMALL,
            major_label_text_font_size=SMALL,
            axis_label_text_color="muted",
            major_label_text_color="muted",
            axis_line_color="edge",
            major_tick_line_color="edge",
        )
    for lines in plot.grid:
        theme.paint(lines, grid_line_color="line")


def tooltip(template: str) -> str:
    """A tooltip's markup. Bokeh escapes the values that it puts into the template."""
    return f'<div style="white-space:pre-line;font-size:0.95rem;color:#18202b">{template}</div>'


def nearest(places: np.ndarray, tap: Any, reach: float) -> int | None:
    """Which of the (n, 2) places a tap meant, if any is within reach."""
    distances = np.hypot(*(places - (tap.x, tap.y)).T)
    return int(distances.argmin()) if len(distances) and distances.min() <= reach else None


class Canvas:
    """A plot with no toolbar. Without axis labels it keeps its data's aspect and has no axes."""

    def __init__(
        self, theme: Theme, name: str, x: str | None = None, y: str | None = None, **options: Any
    ):
        self.theme = theme
        if x is None and y is None:
            padding = {"range_padding": 0}
            options = {
                "match_aspect": True,
                "x_range": models.DataRange1d(**padding),
                "y_range": models.DataRange1d(**padding),
            } | options
        options = {"x_range": models.Range1d(), "y_range": models.Range1d()} | options
        self.plot = models.Plot(name=name, **options)
        self.x_axis: Any = self._axis(x, "below", self.plot.x_scale) if x else None
        self.y_axis: Any = self._axis(y, "left", self.plot.y_scale) if y else None
        if self.y_axis:
            self.plot.add_layout(models.Grid(dimension=1, ticker=self.y_axis.ticker))
        restyle(self.plot, theme)

    def _axis(self, title: str, side: str, scale: Any) -> Any:
        kind = models.LogAxis if isinstance(scale, models.LogScale) else models.LinearAxis
        axis = kind(axis_label=title)
        axis.ticker.desired_num_ticks = 5
        self.plot.add_layout(axis, side)
        return axis

    def draw(self, source: Source, kind: Any, tips: str = "", **properties: Any) -> Any:
        """Add a glyph. A property named `…_role` is the color `…_color`, taken from the theme.

        Args:
            tips: The column whose text is the tooltip.
        """
        roles = {name: properties.pop(name) for name in list(properties) if name.endswith("_role")}
        glyph = kind(**properties)
        self.theme.paint(glyph, **{name[:-4] + "color": role for name, role in roles.items()})
        renderer = self.plot.add_glyph(source.model, glyph)
        if tips:
            self.tip(renderer, f"@{tips}")
        return renderer

    def tip(self, renderer: Any, template: str) -> None:
        """Give a glyph a tooltip."""
        self.plot.add_tools(
            models.HoverTool(renderers=[renderer], tooltips=tooltip(template), limit=1)
        )

    def extent(self) -> Source:
        """A source of unseen points that the plot's range must include."""
        corners = Source("x y")
        self.draw(corners, models.Scatter, size=0, line_color=None)
        return corners

    def draw_metal(self, source: Source) -> None:
        """Add a board's rectangles, from the columns x, y, width and height."""
        self.draw(
            source,
            models.Rect,
            x="x",
            y="y",
            width="width",
            height="height",
            fill_role="metal",
            line_color=None,
        )

    def write(self, source: Source, **properties: Any) -> Any:
        """Add text, by default centered on the columns x and y."""
        defaults: dict[str, Any] = {
            "text_align": "center",
            "text_baseline": "middle",
            "text_font_size": SMALL,
        }
        if properties.get("text_baseline") == "bottom":
            defaults["y_offset"] = -3
        if "text_color" not in properties:
            defaults["text_role"] = "ink"
        properties = defaults | properties
        size = properties.pop("text_font_size")
        renderer = self.draw(source, models.Text, text_font={"value": FONT}, **properties)
        self.theme.paint(renderer.glyph, text_font_size=size)
        return renderer

    def mark_schemes(self, source: Source, tips: str = "tip", **properties: Any) -> Any:
        """Add the markers of schemes, from the columns that `look` fills."""
        colors = {"fill_color": "color", "line_color": "color", "marker": "marker"}
        return self.draw(
            source, models.Scatter, tips, **colors, **{"size": 12, "line_width": 2} | properties
        )

    def on_tap(self, handler: Callable[[Any], None]) -> None:
        """Bokeh reports a quick second click, or a slow click, as another kind of event."""
        for kind in (events.Tap, events.DoubleTap, events.Press):
            self.plot.on_event(kind, handler)

    def span(self, axis: str, low: float, high: float) -> None:
        """Set the range of axis "x" or "y"."""
        getattr(self.plot, f"{axis}_range").update(start=float(low), end=float(high))

    def fit_y(self, values: Sequence[float]) -> None:
        """Show all values, with room for a label above."""
        low, high = min(values), max(values)
        room = max(high - low, 0.05 * high) or 1.0
        self.span("y", max(low - 0.1 * room, 0), high + 0.1 * room)

    def count_along_x(self, count: int) -> None:
        """Make the x axis count from 1."""
        self.x_axis.ticker.update(min_interval=1, desired_num_ticks=8)
        self.span("x", 0.4, count + 0.6)


def time_canvas(theme: Theme, name: str) -> Canvas:
    """Rate against seconds on a log axis."""
    options = {"x_scale": models.LogScale(), "x_range": models.Range1d(1e-4, 1)}
    canvas = Canvas(
        theme, name, "Computation time", "Rate (bit/s/Hz)", min_border_right=24, **options
    )
    canvas.x_axis.ticker = models.FixedTicker(ticks=[10.0**power for power in range(-5, 3)])
    canvas.x_axis.formatter = models.CustomJSTickFormatter(
        code="return tick < 1 ? `${+(tick * 1e3).toPrecision(1)} ms` : `${tick} s`"
    )
    return canvas


def look(solver: str) -> tuple[str, str]:
    """The columns `color` and `marker` of a scheme."""
    return LOOKS[solver].color, LOOKS[solver].marker


def duration(seconds: float) -> str:
    """A time with its unit."""
    return (
        f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1e3:.{1 if seconds < 0.1 else 0}f} ms"
    )


def antenna_names(link: ps.Link) -> list[str]:
    """ "TX 1", "TX 2", …, "RX 1", …"""
    return [f"TX {n + 1}" for n in range(link.n_tx)] + [f"RX {n + 1}" for n in range(link.n_rx)]


def tiles(link: ps.Link) -> np.ndarray:
    """(N, 2) centers of unit squares, one an antenna: in one row, or in a row for each end."""
    if link.n_tx + link.n_rx <= 8:
        x = 1.12 * np.arange(link.n_tx + link.n_rx)
        x[link.n_tx :] += 0.2
        return np.column_stack([x, 0 * x])
    ends = enumerate((link.n_tx, link.n_rx))
    return np.array([(1.25 * n, -1.36 * row) for row, count in ends for n in range(count)])


def caption_room(link: ps.Link) -> float:
    """The height under each tile that its caption takes."""
    return 0.2 if link.n_tx + link.n_rx <= 5 else 0.33
