"""The page's building blocks: boxes, text, widgets and cards in one style."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from html import escape
from typing import Any

import panel as pn
import param
from bokeh.models import Plot

from pixelsim.resources import ASSETS

Key = tuple[str, str, str]  # a symbol, its color or a theme role, and its meaning


@cache
def asset(name: str) -> str:
    """The text of a style sheet or script."""
    return (ASSETS / "styles" / name).read_text(encoding="utf-8")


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


def doubts(warnings: Sequence[str]) -> str:
    """An antenna's warnings as one line that opens to all of them."""
    if not warnings:
        return ""
    lines = "".join(f"<p>{escape(line)}.</p>" for line in warnings)
    return (
        '<details class="message doubt"><summary><b class="warn">Warning: this antenna\'s data '
        f"may be wrong.</b> <span>{escape(warnings[0])}</span></summary>{lines}</details>"
    )


def widget(kind: Any, parameter: param.Parameter | None = None, **options: Any) -> Any:
    """A widget in the page's style, tied to a parameter if one is given."""
    options = {"margin": 0, "stylesheets": [asset("widgets.css")], **options}
    if "width" not in options and not issubclass(kind, pn.widgets.Button | pn.widgets.FileDownload):
        options.setdefault("sizing_mode", "stretch_width")
    if "description" in kind.param:
        options.setdefault("description", None)
    made = kind(**options) if parameter is None else kind.from_param(parameter, **options)
    made._debounce = 5  # ms. Panel's 50 would delay every paint, and workers coalesce drags anyway
    return made


def button(label: str, action: Callable[[], Any], **options: Any) -> pn.widgets.Button:
    """A button that calls `action`."""

    def click(event: Any) -> None:
        with pn.io.hold():  # Panel runs clicks without the lock that Bokeh's own models need
            action()

    return widget(pn.widgets.Button, label=label, on_click=click, **options)


def download(label: str, filename: str, content: Callable[[], bytes]) -> pn.widgets.FileDownload:
    """A button that saves a file, made when it is clicked."""
    options: dict[str, Any] = {
        "label": label,
        "filename": filename,
        "callback": lambda: io.BytesIO(content()),
    }
    return widget(pn.widgets.FileDownload, **options)


def fold(label: str, build: Callable[[], Iterable[Any]]) -> pn.Column:
    """A heading that opens to controls. They are built on first use, so the page loads sooner."""
    toggle = widget(pn.widgets.Toggle, label=label, css_classes=["fold"])
    content = box("stack", visible=False)

    def show(event: Any) -> None:
        content.param.update(objects=content.objects or list(build()), visible=event.new)

    toggle.param.watch(show, "value")
    return box("stack", toggle, content)


class Card:
    """A plot under its title, a key, an explanation at hand and a button that saves it."""

    def __init__(self, plot: Plot | None, title: str, explanation: str, keys: Iterable[Key] = ()):
        self.plot, self._title, self._explanation = plot, title, explanation
        self.heading = text()
        self.set_keys(keys)

    def set_keys(self, keys: Iterable[Key], title: str | None = None) -> None:
        """Replace the key, and the title if one is given."""
        self._title = title or self._title
        entries = "".join(
            f'<span><b style="color:{color if color[0] == "#" else f"var(--ps-{color})"}">'
            f"{symbol}</b> <i>{escape(meaning)}</i></span>"
            for symbol, color, meaning in keys
        )
        save = f'<button data-save="{self.plot.id}">PNG</button>' if self.plot else ""
        self.heading.object = (
            f'<div class="heading"><h2>{escape(self._title)}</h2><div class="keys">{entries}</div>'
            '<button aria-label="Explain" class="ask">?</button>'
            f'<div class="help">{self._explanation}</div>{save}</div>'
        )

    def at(self, area: str, kind: str = "") -> pn.Column:
        """The card, placed in a named area of a grid."""
        plot = pn.pane.Bokeh(self.plot, autodispatch=False, margin=0)
        return box(f"card plot {kind}", self.heading, plot, styles={"grid-area": area})


def grid(areas: str, columns: str, *children: Any, rows: str = "", reserve: float = 7.2) -> Any:
    """Children in named areas, with rows split by "/". By default the rows share one screen.

    Args:
        rows: CSS sizes, where H stands for the screen's height less `reserve` rem.
    """
    lines = areas.split("/")
    height = f"max(100vh - {reserve}rem, 34rem)"
    styles = {
        "grid-template-areas": " ".join(f'"{line.strip()}"' for line in lines),
        "grid-template-columns": " ".join(f"minmax(0, {size})" for size in columns.split()),
        "grid-template-rows": (rows or f"calc(H / {len(lines)} - 0.4rem) " * len(lines)).replace(
            "H", height
        ),
    }
    return box("grid", *children, styles=styles)
