"""The view as a link, as files and as a script."""

from __future__ import annotations

from collections.abc import Callable

from panel import widgets

from pixelsim.formats import paths_bytes

from ..session.visit import Visit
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


class Share(Tab):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._script = widget(widgets.TextAreaInput, rows=22, max_length=10**6, disabled=True)
        link = widget(widgets.Button, label="Copy link", color="primary")
        link.js_on_click(code=_COPY.format("location.href"))
        script = widget(widgets.Button, label="Copy as Python", color="primary")
        script.js_on_click({"script": self._script}, code=_COPY.format("script.value"))
        self._paths = visit.download("Download paths", "paths.npz", self._paths_file)
        files = self._download("CSV", to_csv), self._download("JSON", to_json), self._paths
        self.layout = box(
            "card stack",
            text(
                "<p>The address holds this whole view, your own coders included. A plot's PNG "
                "button saves it as a picture. The script reproduces every rate on the page.</p>"
            ),
            box("bar", link, script, *files),
            self._script,
            styles={"padding": "1rem"},
        )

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
        self._paths.visible = frame.link.in_space
