"""The page's building blocks: boxes, text, widgets and cards in one style."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from html import escape
from typing import Any

import panel as pn
import param
from bokeh.models import Plot

from pixelsim.resources import ASSETS

Key = tuple[str, str, str]  # a symbol, its color or a theme role, and its meaning
DEBOUNCE_MS = 5  # Panel's 50 would delay every paint, and workers coalesce drags anyway


@cache
def asset(name: str) -> str:
    """The text of a style sheet or script."""
    return (ASSETS / "styles" / name).read_text(encoding="utf-8")


def hold() -> AbstractContextManager[Any]:
    """Send the block's changes in one message.

    Not before the page has loaded: Panel's hold then drops changes that the browser would miss.
    """
    return pn.io.hold() if pn.state.loaded else nullcontext()


def box(kind: str, *children: Any, **options: Any) -> pn.Column:
    """A container with the given classes of page.css. A "bar" runs across."""
    layout: Any = pn.Row if "bar" in kind.split() else pn.Column
    return layout(*children, css_classes=kind.split(), stylesheets=[asset("page.css")], **options)


def text(markup: str = "", **options: Any) -> pn.pane.HTML:
    """HTML in the page's style. The caller escapes whatever came from a user."""
    options.setdefault("sizing_mode", "stretch_width")
    return pn.pane.HTML(
        markup, margin=0, disable_math=True, stylesheets=[asset("text.css")], **options
    )


def notice(message: str) -> str:
    """Plain text as the markup of a warning."""
    lines = "<br>".join(map(escape, message.splitlines()))
    return f'<p class="message" role="alert">{lines}</p>' if message else ""


def minus(numbers: str) -> str:
    """Text with real minus signs."""
    return numbers.replace("-", "−")


def common_factor(largest: float) -> tuple[float, str]:
    """A power of ten to count in, and " × 10⁻⁴"; needed after a path loss, and else 1 and ""."""
    if not largest or 0.05 < largest < 1000:
        return 1.0, ""
    power = math.floor(math.log10(largest))
    return 10.0**power, " × 10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def chips(choices: Mapping[str, str], chosen: str) -> str:
    """Small buttons by title. Each sets the URL parameter in its key, such as "focus=1"."""
    buttons = "".join(
        f'<button data-do="{escape(setting)}" aria-pressed="{str(setting == chosen).lower()}">'
        f"{escape(title)}</button>"
        for setting, title in choices.items()
    )
    return f'<span class="chips">{buttons}</span>'


def doubts(warnings: Sequence[str]) -> str:
    """An antenna's warnings as one line that opens to all of them."""
    if not warnings:
        return ""
    lines = "".join(f"<p>{escape(line)}.</p>" for line in warnings)
    return (
        '<details class="message doubt"><summary><b class="warn">Warning: this antenna\'s data '
        f"may be wrong.</b> <span>{escape(warnings[0])}</span></summary>{lines}</details>"
    )


def _held(action: Callable[..., Any], *events: Any) -> None:
    with hold():
        action(*events)


def on_value(control: pn.widgets.Widget, action: Callable[[Any], Any]) -> None:
    """Call `action` with each event of a widget's value, inside `hold`.

    Outside it, changes to Bokeh's own models, such as the address, can overtake earlier ones that
    Panel has queued. And when Enter comes right behind a change, Panel holds no lock for them.
    """
    control.param.watch(partial(_held, action), "value")


def _store_in_a_hold(made: pn.widgets.Widget) -> None:
    """`on_value` for the watchers by which a widget from `from_param` sets its parameter."""
    for watcher in list(made.param.watchers["value"]["value"]):
        if watcher.precedence >= 0:  # those below keep the widget's own model up to date
            made.param.unwatch(watcher)
            made.param.watch(partial(_held, watcher.fn), list(watcher.parameter_names))


def widget(kind: Any, parameter: param.Parameter | None = None, **options: Any) -> Any:
    """A widget in the page's style, tied to a parameter if one is given."""
    options = {"margin": 0, "stylesheets": [asset("widgets.css")], **options}
    if "width" not in options and not issubclass(kind, pn.widgets.Button):
        options.setdefault("sizing_mode", "stretch_width")
    if "description" in kind.param:
        options.setdefault("description", None)
    if parameter is None:
        made = kind(**options)
    else:
        made = kind.from_param(parameter, **options)
        _store_in_a_hold(made)
    made._debounce = DEBOUNCE_MS
    return made


def wide(rems: float) -> dict[str, Any]:
    """A widget's options for a width that grows with the page's font."""
    return {"width": round(14 * rems), "styles": {"min-width": f"{rems}rem"}}


def button(label: str, action: Callable[[], Any], **options: Any) -> pn.widgets.Button:
    """A button that calls `action`."""

    def click(event: Any) -> None:
        with hold():  # Panel runs clicks without the lock that Bokeh's own models need
            action()

    return widget(pn.widgets.Button, label=label, on_click=click, **options)


def fold_apart(
    label: str, build: Callable[[], Iterable[Any]], **options: Any
) -> tuple[pn.widgets.Toggle, pn.Column]:
    """A heading, and the controls that it opens to. They are built on first use, to load sooner."""
    toggle = widget(pn.widgets.Toggle, label=label, css_classes=["fold"], **options)
    content = box("stack", visible=False)

    def show(event: Any) -> None:
        content.param.update(objects=content.objects or list(build()), visible=event.new)

    on_value(toggle, show)
    return toggle, content


def fold(label: str, build: Callable[[], Iterable[Any]], **options: Any) -> pn.Column:
    """`fold_apart`, one above the other."""
    return box("stack", *fold_apart(label, build), **options)


class Card:
    """A plot under its title, a key, an explanation at hand, and buttons to save and enlarge it.

    Attributes:
        body: What takes the place of a plot, where there is none.
    """

    def __init__(self, plot: Plot | None, title: str, explanation: str, keys: Iterable[Key] = ()):
        self.plot, self._title, self._explanation = plot, title, explanation
        self.heading, self._controls, self._detail = text(), "", ""
        self.body: Any = (
            text(css_classes=["body"])
            if plot is None
            else pn.pane.Bokeh(plot, autodispatch=False, margin=0)
        )
        self.set_keys(keys)

    def set_plot(self, plot: Plot) -> None:
        """Replace the plot, or the spacer that has kept its place."""
        self.plot = self.body.object = plot
        self.set_detail(self._detail)

    def set_keys(self, keys: Iterable[Key], title: str | None = None, controls: str = "") -> None:
        """Replace the key, the title if one is given, and the markup of any controls beside it."""
        self.keys, self._title, self._controls = list(keys), title or self._title, controls
        self.set_detail(self._detail)

    def set_detail(self, markup: str) -> None:
        """Replace what stands between the heading and the plot."""
        self._detail = markup
        entries = "".join(
            f'<span><b style="color:{color if color[0] == "#" else f"var(--ps-{color})"}">'
            f"{symbol}</b> <i>{escape(meaning)}</i></span>"
            for symbol, color, meaning in self.keys
        )
        save = (
            f'<button data-save="{self.plot.id}">PNG</button>'
            if isinstance(self.plot, Plot)
            else ""
        )
        self.heading.object = (
            f'<div class="heading"><h2>{escape(self._title)}</h2>'
            f'<div class="keys">{entries}{self._controls}</div><div class="tools">'
            '<button aria-label="Explain" class="ask">?</button>'
            f'<div class="help">{self._explanation}</div>{save}'
            '<button aria-label="Fill the window" title="Fill the window" data-zoom="1">⤢</button>'
            f'</div></div><div class="detail">{markup}</div>'
        )

    def at(self, area: str, kind: str = "") -> pn.Column:
        """The card in a named area of a grid. A lesson points at it by that name."""
        styles = {"grid-area": area, "--pointed": f"var(--look-{area}, 0)"}
        kind += " words" if self.plot is None else ""
        return box(f"card plot {kind} view-{area}", self.heading, self.body, styles=styles)

    def take_over(self, area: pn.Column) -> None:
        """Show this card in another's place. Both stay, or Bokeh would drop a plot's events."""
        own = [self.heading, self.body]
        for part in area:
            part.visible = part in own
        if self.body not in area.objects:
            area.extend(own)


def grid_styles(areas: str, columns: str, rows: str = "") -> dict[str, str]:
    """The CSS of named areas, with rows split by "/". By default the rows are equal."""
    lines = areas.split("/")

    def tracks(sizes: str) -> str:
        return " ".join(f"minmax(0, {size})" for size in sizes.split())

    return {
        "grid-template-areas": " ".join(f'"{line.strip()}"' for line in lines),
        "grid-template-columns": tracks(columns),
        "grid-template-rows": tracks(rows or "1fr " * len(lines)),
    }


def grid(areas: str, columns: str, *children: Any, rows: str = "") -> pn.Column:
    """Children in named areas. With rows in `fr`, it fills the rest of the window."""
    kind = "grid fill" if "fr" in rows or not rows else "grid"
    return box(kind, *children, styles=grid_styles(areas, columns, rows))


def mark(layout: pn.Column, name: str, on: bool) -> None:
    """Give a layout a class of page.css, or take it away."""
    if on != (name in layout.css_classes):
        layout.css_classes = sorted({*layout.css_classes} ^ {name})


def dim(stale: bool, *layouts: pn.Column) -> None:
    """Fade layouts whose content is out of date, or restore them.

    Pass cards and not their grid, since a link may show one card without it.
    """
    for layout in layouts:
        mark(layout, "stale", stale)
