"""The view as a link, as files and as a script."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import param
from panel import widgets

from pixelsim.formats import paths_bytes
from pixelsim.links import SETTINGS
from pixelsim.solvers import label_of

from ..session.transfer import packed
from ..session.visit import Visit
from ..state import url
from ..state.choices import CARD_CONTROLS, NO_LESSON, View
from ..state.link import State
from ..widgets.parts import box, button, hold, on_value, text, widget
from ..work.export import for_files, to_csv, to_json, to_python
from ..work.solving import Frame
from .base import Tab

_COPY = """
window.pixelsimCopy({});
const label = cb_obj.origin.label;
cb_obj.origin.setv({{label: "Copied"}}, {{sync: false}});
if (label != "Copied") setTimeout(() => cb_obj.origin.setv({{label}}, {{sync: false}}), 1200);
"""
_ADDRESS = "location.origin + location.pathname + query.value"
_SOURCE = f"({_ADDRESS}).replaceAll('&', '&amp;')"
_IFRAME = f'`<iframe src="${{{_SOURCE}}}" width="800" height="500"></iframe>`'


_WHOLE = (
    "<h2>The whole page</h2><p>The link opens the view that you came from, your own coders "
    "included. A plot's PNG button saves it as a picture. The script reproduces every rate on the "
    "page.</p>"
)


class Settings(param.Parameterized):
    share_tab = param.String("overview", regex=r"\A[a-z]{1,20}\Z", doc="a tab's name")
    share_card = param.String(
        "overview.boards", regex=r"\A[a-z]{1,20}\.[a-z]{1,20}\Z", doc="like overview.water"
    )
    share_controls = param.String("snr_db", regex=View.param.controls.regex, doc="like snr_db,seed")


def note_origin(visit: Visit, event: Any) -> None:
    """After a change of the tab: Share's link leads back to where its visitor came from."""
    visit.choices["share_tab"] = event.old if event.new == "share" else Settings.share_tab


def _paths_file(frame: Frame) -> bytes:
    """The visitor's own as they came, which the script then turns; otherwise this draw."""
    return paths_bytes(frame.request.scenario.paths or frame.link.channel)


def _cut_off(frame: Frame) -> str:
    names = [label_of(name) for name, result in frame.results.items() if result.interrupted]
    if not names:
        return ""
    return (
        f'<p><span class="warn">The time budget cut off {", ".join(names)}.</span> There, the link '
        "may give other numbers. The files and the script keep the coders on this page.</p>"
    )


class Share(Tab):
    Settings = Settings
    live = False  # its link is right at once, and its files wait for their results

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._script = widget(widgets.TextAreaInput, rows=12, max_length=10**6, disabled=True)
        self._link, self._text = widget(widgets.TextInput, visible=False), text()
        link = widget(widgets.Button, label="Copy link", color="primary")
        link.js_on_click({"query": self._link}, code=_COPY.format(_ADDRESS))
        self._copy = widget(widgets.Button, label="Copy as Python", color="primary")
        self._copy.js_on_click({"script": self._script}, code=_COPY.format("script.value"))
        self._paths = self._download("paths", "paths.npz", _paths_file)
        files = (
            self._download("script", "pixelsim_script.py", lambda f: to_python(f).encode()),
            self._download("CSV", "pixelsim.csv", lambda frame: to_csv(frame).encode(), timed=True),
            self._download("JSON", "pixelsim.json", lambda f: to_json(f).encode(), timed=True),
        )
        whole = box(
            "card stack",
            self._text,
            box("bar", link, self._copy, *files, self._paths, self._link),
            self._script,
            styles={"padding": "1rem"},
        )
        self.layout = box("stack", whole, self._one_card())
        visit.choices.watch(self._describe)
        # Once more after the visit's own watcher, which finds that the frame is out of date.
        self.state.param.watch(self._describe, list(State.SOLVING), precedence=10)
        visit.param.watch(self._describe, ["frame", "stale", "failed"])
        self._describe()

    def _one_card(self) -> Any:
        cards = {
            f"{kind.label()}: {title}": f"{kind.name()}.{area}"
            for kind in sorted(Tab.__subclasses__(), key=lambda kind: kind.name() != "overview")
            for area, title in kind.views.items()
        }
        self._card = widget(widgets.Select, label="Card", options=cards, width=300)
        self._knobs = widget(widgets.CheckButtonGroup, options=["snr_db"], css_classes=["chips"])
        self._query = widget(
            widgets.TextInput, label="Its address ends in", disabled=True, min_width=200
        )
        self._syncing = False
        for part in (self._card, self._knobs):
            on_value(part, self._choose_card)
        buttons = []
        for title, code in (("Copy card link", _ADDRESS), ("Copy as iframe", _IFRAME)):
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

    def _choose_card(self, *events: Any) -> None:
        if not self._syncing:
            controls = ",".join(self._knobs.value)
            self.settings.param.update(share_card=self._card.value, share_controls=controls)

    def _download(
        self, kind: str, filename: str, write: Callable[[Frame], bytes], timed: bool = False
    ) -> widgets.Button:
        """A file of the present settings. If they are still being solved, it comes after that."""
        visit, worker = self.visit, self.visit.worker()

        def make(frame: Frame, stop: threading.Event) -> bytes:
            return packed(write(for_files(frame, visit.times, stop) if timed else frame))

        def begin(frame: Frame) -> None:
            worker.submit(partial(make, frame), partial(visit.transfer.send, filename))

        return button(f"Download {kind}", partial(visit.when_solved, begin))

    def _address(self, **instead: Any) -> str:
        own = {name: getattr(Settings, name) for name in Settings.param if name != "name"}
        return f"?{url.encode(self.visit.choices, **own | instead)}"

    def _describe(self, *events: Any) -> None:
        visit, view = self.visit, self.visit.view
        if view.tab != "share":
            return
        origin, frame = self.settings.share_tab, visit.frame if visit.solved else None
        is_view = origin in view.param.tab.objects and origin != "share"
        waiting = "These settings have no result." if visit.failed else "Solving…"
        with hold():
            self._link.value = self._address(tab=origin if is_view else Settings.share_tab)
            self._text.object = _WHOLE + (_cut_off(frame) if frame else "")
            self._script.value = to_python(frame) if frame else f"# {waiting}"
            self._copy.disabled = frame is None
            self._paths.visible = self.state.in_space and not self.state.users
            self._describe_card()

    def _describe_card(self) -> None:
        knobs = {
            title: name
            for name, title in CARD_CONTROLS.items()
            if name not in SETTINGS or SETTINGS[name].applies_to(self.state.channel)
        }
        chosen = [x for x in self.settings.share_controls.split(",") if x in knobs.values()]
        known = self.settings.share_card in self._card.values
        self._syncing = True
        self._card.value = self.settings.share_card if known else Settings.share_card
        self._knobs.param.update(options=knobs, value=chosen)
        self._syncing = False
        tab, card = self._card.value.split(".")
        alone = {"tab": tab, "card": card, "controls": ",".join(chosen)}
        self._query.value = self._address(**alone, **NO_LESSON)
