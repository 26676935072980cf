"""The view as a link, as files and as a script."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from panel import widgets

from pixelsim.formats import paths_bytes
from pixelsim.links import SETTINGS

from ..session.visit import Visit
from ..state import url
from ..state.choices import CARD_CONTROLS
from ..widgets.parts import box, text, widget
from ..work.export import to_csv, to_json, to_python
from ..work.solving import Frame
from .base import Tab

_COPY = """
window.pixelsimCopy({});
const label = cb_obj.origin.label;
cb_obj.origin.setv({{label: "Copied"}}, {{sync: false}});
if (label != "Copied") setTimeout(() => cb_obj.origin.setv({{label}}, {{sync: false}}), 1200);
"""
_CARD = "location.origin + location.pathname + query.value"
_SOURCE = f"({_CARD}).replaceAll('&', '&amp;')"
_IFRAME = f'`<iframe src="${{{_SOURCE}}}" width="800" height="500"></iframe>`'


class Share(Tab):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._script = widget(widgets.TextAreaInput, rows=12, max_length=10**6, disabled=True)
        link = widget(widgets.Button, label="Copy link", color="primary")
        link.js_on_click(code=_COPY.format("location.href"))
        script = widget(widgets.Button, label="Copy as Python", color="primary")
        script.js_on_click({"script": self._script}, code=_COPY.format("script.value"))
        self._paths = visit.download("Download paths", "paths.npz", self._paths_file)
        files = self._download("CSV", to_csv), self._download("JSON", to_json), self._paths
        whole = box(
            "card stack",
            text(
                "<h2>The whole page</h2>"
                "<p>The address holds this whole view, your own coders included. A plot's PNG "
                "button saves it as a picture. The script reproduces every rate on the page.</p>"
            ),
            box("bar", link, script, *files),
            self._script,
            styles={"padding": "1rem"},
        )
        self.layout = box("stack", whole, self._one_card())

    def _one_card(self) -> Any:
        cards = {
            f"{kind.label()}: {title}": (kind.name(), area)
            for kind in sorted(Tab.__subclasses__(), key=lambda kind: kind.name() != "overview")
            for area, title in kind.views.items()
        }
        self._card = widget(widgets.Select, label="Card", options=cards, width=300)
        self._knobs = widget(
            widgets.CheckButtonGroup, value=["snr_db"], options=["snr_db"], css_classes=["chips"]
        )
        self._query = widget(
            widgets.TextInput, label="Its address ends in", disabled=True, min_width=200
        )
        for part in (self._card, self._knobs):
            part.param.watch(self._describe_card, "value")
        buttons = []
        for title, code in (("Copy card link", _CARD), ("Copy as iframe", _IFRAME)):
            buttons.append(widget(widgets.Button, label=title, color="primary"))
            buttons[-1].js_on_click({"query": self._query}, code=_COPY.format(code))
        return box(
            "card stack",
            text("<h2>One card, for slides or a course page</h2>"),
            box("bar", self._card, self._query, *buttons),
            text("<p>The controls under it:</p>"),
            self._knobs,
            styles={"padding": "1rem"},
        )

    def _describe_card(self, *events: Any) -> None:
        (tab, card), controls = self._card.value, ",".join(self._knobs.value)
        plain = {"lesson": 0, "lesson_step": 1, "answer": 0}
        query = url.encode(self.visit.choices, tab=tab, card=card, controls=controls, **plain)
        self._query.value = f"?{query}"

    def _download(self, kind: str, write: Callable[[Frame], str]) -> widgets.Button:
        def content() -> bytes:
            return write(self.visit.frame).encode() if self.visit.frame else b""

        return self.visit.download(f"Download {kind}", f"pixelsim.{kind.lower()}", content)

    def _paths_file(self) -> bytes:
        """The visitor's own as they came, which the script then turns; otherwise this draw."""
        frame = self.visit.frame
        return paths_bytes(frame.request.scenario.paths or frame.link.channel)

    def draw(self, frame: Frame, before: Frame | None) -> None:
        self._script.value = to_python(frame)
        self._knobs.options = {
            title: name
            for name, title in CARD_CONTROLS.items()
            if name not in SETTINGS or SETTINGS[name].applies_to(self.state.channel)
        }
        self._knobs.value = [x for x in self._knobs.value if x in self._knobs.options.values()]
        self._describe_card()
        self._paths.visible = frame.link.in_space
