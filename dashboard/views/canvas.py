"""What every plot shares: a themed figure, sources that skip unchanged data, and a tiling."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh import events, models

import pixelsim as ps
from pixelsim.solvers import STYLES
from pixelsim.teaching import antenna_names, drawn_antennas

from ..widgets.parts import hold
from ..widgets.theme import Theme

FONT = "system-ui, Segoe UI, Helvetica, Arial, sans-serif"
SMALL = "0.88em"
OFFSET = "From the carrier (MHz)"
# No plot of ours has a tool that selects, so Bokeh need not work out faded copies of each glyph.
_NEVER_SELECTED = {"selection_glyph": None, "nonselection_glyph": None}


class Source:
    """A Bokeh source that sends data only when it differs, since each update costs a repaint.

    A `local` one is filled by the browser, and never sent back.
    """

    def __init__(self, columns: str, local: bool = False) -> None:
        empty: dict[str, Any] = {name: [] for name in columns.split()}
        self.model = models.ColumnDataSource(empty, syncable=not local)

    def set(self, **columns: Any) -> None:
        old = self.model.data
        if not all(_equal(old[name], values) for name, values in columns.items()):
            self.model.data = columns

    def rows(self, rows: Sequence[Sequence[Any] | np.ndarray]) -> None:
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
        lod_threshold=None,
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


def _tooltip(template: str) -> str:
    """A tooltip's markup. Bokeh escapes the values that it puts into the template."""
    return f'<div style="white-space:pre-line;font-size:0.95rem;color:#18202b">{template}</div>'


def nearest(places: np.ndarray, tap: Any, reach: float) -> int | None:
    """Which of the (n, 2) places a tap meant, if any is within reach."""
    distances = np.hypot(*(places - (tap.x, tap.y)).T)
    return int(distances.argmin()) if len(distances) and distances.min() <= reach else None


class Canvas:
    """A plot with no toolbar. Without axis labels it keeps its data's aspect and has no axes.

    Attributes:
        size: The pixels inside its axes; a guess until the browser tells.
    """

    def __init__(
        self,
        theme: Theme,
        name: str,
        x: str | None = None,
        y: str | None = None,
        size: tuple[int, int] = (400, 200),
        **options: Any,
    ):
        self.theme, self.size, self._due = theme, size, False
        self._redraw: Callable[[], None] | None = None
        if x is None and y is None:
            padding = {"range_padding": 0}
            options = {
                "match_aspect": True,
                "x_range": models.DataRange1d(**padding),
                "y_range": models.DataRange1d(**padding),
            } | options
        options = {"x_range": models.Range1d(), "y_range": models.Range1d()} | options
        self.plot = models.Plot(name=name, **options)
        # Bokeh would make these anew for each glyph, and every message costs time for each model.
        self._all_rows, self._no_selection = models.AllIndices(), models.UnionRenderers()
        self.x_axis: Any = self._axis(x, "below", self.plot.x_scale) if x else None
        self.y_axis: Any = self._axis(y, "left", self.plot.y_scale) if y else None
        if self.y_axis:
            self.plot.add_layout(models.Grid(dimension=1, ticker=self.y_axis.ticker))
        restyle(self.plot, theme)
        for name in ("inner_width", "inner_height"):
            self.plot.on_change(name, self._follow_size)
        theme.on_change.append(self._draw_again)

    @property
    def em(self) -> float:
        """The pixels of its usual text."""
        return float(self.theme[SMALL].removesuffix("px"))

    def redraw_on_resize(self, redraw: Callable[[], None]) -> None:
        """Call the latest `redraw` when `size` or the font's size changes."""
        self._redraw = redraw

    def _draw_again(self) -> None:
        """On the next tick, since the width, the height and the font's size come one by one."""

        def draw() -> None:
            self._due = False
            if self._redraw is not None:
                with hold():
                    self._redraw()

        if self._redraw is not None and self.plot.document is not None and not self._due:
            self._due = True
            self.plot.document.add_next_tick_callback(draw)

    def _follow_size(self, attr: str, old: int, new: int) -> None:
        size = (new, self.size[1]) if attr == "inner_width" else (self.size[0], new)
        if new > 0 and size != self.size:  # a hidden plot has no size
            self.size = size
            self._draw_again()

    def by_role(self, column: str, *roles: str) -> Any:
        """A color for each row: the role whose place is in the column."""
        mapper = models.LinearColorMapper(["#000000"], low=-0.5, high=len(roles) - 0.5)
        return {"field": column, "transform": self.theme.paint(mapper, palette=" ".join(roles))}

    def draw_image(self, source: Source, colors: Any) -> None:
        """Add pictures, from the columns image, x, y, dw and dh."""
        place = {name: name for name in ("image", "x", "y", "dw", "dh")}
        self.draw(source, models.Image, **place, color_mapper=colors)

    def _axis(self, title: str, side: str, scale: Any) -> Any:
        kind = models.LogAxis if isinstance(scale, models.LogScale) else models.LinearAxis
        axis = kind(axis_label=title)
        axis.ticker.desired_num_ticks = 5
        self.plot.add_layout(axis, side)
        return axis

    def draw(self, source: Source, kind: Any, tips: str = "", /, **properties: Any) -> Any:
        """Add a glyph. A property named `…_role` is the color `…_color`, taken from the theme.

        Args:
            tips: The column whose text is the tooltip.
        """
        roles = {name: properties.pop(name) for name in list(properties) if name.endswith("_role")}
        glyph = kind(**properties)
        self.theme.paint(glyph, **{name[:-4] + "color": role for name, role in roles.items()})
        source.model.selection_policy = self._no_selection
        view = models.CDSView(filter=self._all_rows)
        renderer = self.plot.add_glyph(source.model, glyph, view=view, **_NEVER_SELECTED)
        if tips:
            self.tip(renderer, f"@{tips}")
        return renderer

    def tip(self, renderer: Any, template: str) -> None:
        """Give a glyph a tooltip."""
        self.plot.add_tools(
            models.HoverTool(renderers=[renderer], tooltips=_tooltip(template), limit=1)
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
        if size:
            self.theme.paint(renderer.glyph, text_font_size=size)
        return renderer

    def mark_schemes(self, source: Source, tips: str = "tip", **properties: Any) -> Any:
        """Add the markers of schemes, from the columns that `style_of` fills."""
        colors = {"fill_color": "color", "line_color": "color", "marker": "marker"}
        return self.draw(
            source, models.Scatter, tips, **colors, **{"size": 12, "line_width": 2} | properties
        )

    def on_tap(self, handler: Callable[[Any], None]) -> None:
        """Bokeh reports a quick second click, or a slow click, as another kind of event."""

        def tapped(event: Any) -> None:
            with hold():
                handler(event)

        for kind in (events.Tap, events.DoubleTap, events.Press):
            self.plot.on_event(kind, tapped)

    def span(self, axis: str, low: float, high: float) -> None:
        """Set the range of axis "x" or "y"."""
        getattr(self.plot, f"{axis}_range").update(start=float(low), end=float(high))

    def fit_y(self, values: Sequence[float], above: float = 0.1) -> None:
        """Show all values, with room for a label above."""
        low, high = min(values), max(values)
        room = max(high - low, 0.05 * abs(high)) or 1.0
        start = low - 0.1 * room
        self.span("y", max(start, 0) if low >= 0 else start, high + above * room)

    def label_axes(self, x: str | None, y: str | None) -> None:
        self.x_axis.axis_label, self.y_axis.axis_label = x, y

    def count_along_x(self, count: int) -> None:
        """Make the x axis count from 1."""
        self.x_axis.ticker.update(min_interval=1, desired_num_ticks=8)
        self.span("x", 0.4, count + 0.6)

    def band_along_x(self, link: ps.Link) -> None:
        """Make the x axis span a link's band, in megahertz from the carrier."""
        self.x_axis.ticker.update(min_interval=0, desired_num_ticks=5)
        self.span("x", -link.bandwidth_hz / 2e6, link.bandwidth_hz / 2e6)


def time_canvas(theme: Theme, name: str, **options: Any) -> Canvas:
    """A value against seconds on a log axis."""
    options |= {"x_scale": models.LogScale(), "x_range": models.Range1d(1e-4, 1)}
    canvas = Canvas(
        theme, name, "Computation time", "Rate (bit/s/Hz)", min_border_right=24, **options
    )
    canvas.x_axis.ticker = models.FixedTicker(ticks=[10.0**power for power in range(-5, 3)])
    canvas.y_axis.formatter = models.BasicTickFormatter(power_limit_high=7, power_limit_low=-5)
    canvas.x_axis.formatter = models.CustomJSTickFormatter(
        code="return tick < 1 ? `${+(tick * 1e3).toPrecision(1)} ms` : `${tick} s`"
    )
    return canvas


def style_of(solver: str) -> tuple[str, str]:
    """The columns `color` and `marker` of a scheme."""
    return STYLES[solver].color, STYLES[solver].marker


def duration(seconds: float) -> str:
    """A time with its unit."""
    return (
        f"{seconds:.2f} s"
        if seconds >= 1
        else f"{seconds * 1e3:.{(seconds < 1e-3) + (seconds < 0.1)}f} ms"
    )


def shown_antennas(link: ps.Link, only: int | None) -> tuple[dict[int, str], tuple[int, ...]]:
    """The names of all antennas to draw or of `only` one, and how many of them each end has."""
    if only is not None:
        antenna = min(only, link.n_tx + link.n_rx - 1)
        return {antenna: antenna_names(link)[antenna]}, (1,)
    names = drawn_antennas(link)
    sending = sum(antenna < link.n_tx for antenna in names)
    return names, (sending, len(names) - sending)
