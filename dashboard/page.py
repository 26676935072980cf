"""The page: sidebar, headline, messages and the open tab."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import panel as pn
from bokeh.events import DocumentReady
from bokeh.models import CustomJS, Spacer
from panel.io.resources import get_dist_path

from pixelsim.links import GIVEN

from .guide import Guide, go_to
from .menu import Menu
from .session.connection import Mailbox, follow_connection
from .session.visit import Visit
from .state import url
from .state.antennas import IMPORTED
from .state.link import State, label
from .tabs import TABS, new_choices
from .tabs.base import Tab
from .views.headline import headline
from .views.notes import link_notes
from .views.sidebar import sidebar
from .widgets.parts import asset, box, button, dim, doubts, hold, notice, text

_OPENING_SECONDS = 0.15  # how long a new page waits for results, to open with them drawn
_LESSON_NAMES = {"lesson", "lesson_step", "answer", "theme"}

# Without this, a phone lays the page out for 980 pixels and shrinks it.
_TEMPLATE = """{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
{% endblock %}"""
_FONT = "html { font-size: calc(clamp(13px, min(1vw, 1.8vh), 22px) * var(--zoom, 1)); }"

# Panel's own URL sync adds a history entry for each move of a slider.
_SET_ADDRESS = """
clearTimeout(window.pixelsimAddress);
window.pixelsimAddress = setTimeout(() => {
  history.replaceState(null, "", "?" + cb_obj.tags[0]);
  window.pixelsimMoved?.();
}, 50);
"""


class Page(pn.viewable.Viewer):
    """Lays out one visit and routes its frames to the open tab."""

    def __init__(self, visit: Visit, *hidden: Spacer) -> None:
        super().__init__()
        self._visit, self.tabs = visit, dict[str, Tab]()
        self._panes: dict[str, pn.Column] = {}
        state, view = visit.state, visit.view
        self._headline, self._notes = text(), text()
        self._idle = state.idle()  # only the address can set a control that is hidden
        self._edits = box("bar", button("Undo", state.undo), button("Reset", state.reset))
        self._top = box("bar top", self._headline, self._edits, styles={"flex-wrap": "nowrap"})
        self._body, self._guide = box("stack fill"), Guide(visit)
        # A plain Bokeh model: a change to one of Panel's makes it walk the whole page.
        self._address = Spacer(visible=False)
        self._address.js_on_change("tags", CustomJS(code=_SET_ADDRESS))
        self._screen = Spacer(visible=False, name="screen")
        self._screen.on_change("tags", lambda attr, old, new: self._switch_theme())
        self._orders = Spacer(visible=False, name="orders")
        self._orders.on_change("tags", lambda attr, old, new: self._obey(str(new[0])))
        hidden = (self._address, self._screen, self._orders, *visit.transfer.models, *hidden)
        above = self._top, Menu(view).layout, self._notes, self._guide.layout
        self._root = box(
            "page", sidebar(state, view), box("main", *above, self._body, box("unseen", *hidden))
        )

        visit.param.watch(self._draw, ["frame", "stale", "failed"])
        visit.param.watch(self._annotate, ["message", "frame"])
        state.param.watch(self._annotate, ["antenna", "imported", "pilots", "channel", "realized"])
        visit.uploads.param.watch(self._show_problem, "problem")
        view.param.watch(self._annotate, "tab")
        state.param.watch(self._teach, list(State.LINK))
        view.param.watch(self._teach, ["lesson", "lesson_step", "answer"])
        view.param.watch(self._open_tab, "tab")
        view.param.watch(self._switch_theme, "theme")
        visit.choices.watch(self._set_address)
        self._annotate()
        self._teach()
        self._open_tab()

    def __panel__(self) -> pn.Column:
        return self._root

    def _open_tab(self, *events: Any) -> None:
        name = self._visit.view.tab
        with hold():
            # Closed tabs stay in the document: Bokeh drops the events of a plot that left it.
            for other, tab in self.tabs.items():
                self._panes[other].visible = other == name
                tab.leave()
            if name not in self.tabs:
                self.tabs[name] = TABS[name](self._visit)
                self._panes[name] = box("stack fill", self.tabs[name].layout)
            self._draw()
            if len(self._body) < len(self._panes):
                self._body.append(self._panes[name])

    def _draw(self, *events: Any) -> None:
        visit = self._visit
        tab = self.tabs[visit.view.tab]
        with hold():
            self._headline.object = headline(visit.frame, self._waiting())
            self._edits.visible = bool(visit.state.yours)
            dim(self._body, visit.stale and tab.live)
            tab.show(visit.frame)

    def _waiting(self) -> str:
        visit, state = self._visit, self._visit.state
        if visit.awaiting:
            return "Reading the upload…"
        if not visit.stale:
            return ""
        if visit.failed:
            return "No result for these settings; the last good view stays."
        return f"Solving with {label(state.solver)}, for up to {state.budget:g} s…"

    def _annotate(self, *events: Any) -> None:
        visit = self._visit
        markup = notice(visit.message) + doubts(visit.state.warnings)
        if visit.state.pilots is not None and TABS[visit.view.tab].knows_channel:
            markup += '<p class="muted">This view knows the channel for free, without pilots.</p>'
        for name in self._idle.keys() & visit.state.idle().keys():
            markup += f'<p class="muted">In the address, {self._idle[name]}.</p>'
        for note in link_notes(visit.state, visit.frame):
            markup += f'<p class="muted">{note}</p>'
        self._notes.param.update(object=markup, visible=bool(markup))

    def _show_problem(self, event: Any) -> None:
        """Files may be dropped anywhere, but what is wrong with them stands on the Antenna tab."""
        if event.new and not self._visit.awaiting:
            self._visit.view.tab = "antenna"

    def _teach(self, *events: Any) -> None:
        with hold():
            self._guide.draw()
            self._restyle()

    def _restyle(self) -> None:
        look = {f"--look-{self._guide.look}": "1"} if self._guide.look else {}
        self._root.styles = self._visit.theme.variables | look

    def _obey(self, order: str) -> None:
        """A click on a plain button, which names an action or a URL parameter, and its value."""
        visit, (name, _, value) = self._visit, order.partition("=")
        with hold(), suppress(ValueError):  # no button of ours has a bad value
            if name in visit.actions:
                visit.actions[name](value)
            else:
                url.apply(visit.choices, {name: value})

    def _switch_theme(self, *events: Any) -> None:
        visit = self._visit
        font_px, visit.touch = self._screen.tags or (visit.theme.font_px, visit.touch)
        with hold():
            visit.theme.switch(visit.view.theme, float(font_px))
            self._restyle()

    def _set_address(self, *events: Any) -> None:
        self._address.tags = [url.encode(self._visit.choices)]


def _await_upload(visit: Visit, later: Mapping[str, str]) -> None:
    """Show nothing until the browser has sent its upload again, or has said that it has none."""

    def go_on(problem: str) -> None:
        late = [problem, *url.give_up_import(visit.state), *url.apply(visit.choices, later)]
        visit.param.update(awaiting=False, message="\n".join(filter(None, [visit.message, *late])))
        visit.resume()

    visit.awaiting, visit.uploads.on_restored = True, go_on


def open_page(document: Any) -> None:
    """Fill a new session's document from its URL."""
    # Panel sets this only in the process that served the HTML. With several processes the socket
    # may reach another, whose style sheets would then come from the internet.
    document.template_variables["dist_url"] = get_dist_path()
    document.template = _TEMPLATE
    choices = new_choices()
    state = choices.state
    if (opening := pn.state.cache.get("opening_antenna")) is not None:  # from `pixelsim serve`
        state.imported, state.antenna = opening, IMPORTED
    if (paths := pn.state.cache.get("opening_paths")) is not None:
        state.paths, state.channel = paths, GIVEN
    arguments = pn.state.session_args.items()
    query = {name: each[-1].decode(errors="replace") for name, each in arguments}
    awaited = query.get("antenna", "").strip() == IMPORTED
    traced = query.get("channel", "").strip() == GIVEN
    # What S and the SNR may be depends on the upload.
    waiting = ["switches"] * awaited + ["channel", "snr_db"] * traced
    later = {name: query.pop(name) for name in waiting if name in query}
    complaints = url.apply(choices, query)
    if (view := choices.view).lesson and query.keys() <= _LESSON_NAMES:  # a link to a lesson
        go_to(choices, view.lesson, view.lesson_step, view.answer)
    if view.lesson and choices.course[view.lesson] is None:
        complaints.append(str(choices.course.lessons[view.lesson - 1]))
    visit = Visit(choices, Mailbox(document).post)
    visit.message = "\n".join(complaints)
    if awaited or traced:
        _await_upload(visit, later)
    visit.preview(_OPENING_SECONDS)
    pn.extension(global_css=[_FONT])
    document.js_on_event(DocumentReady, visit.transfer.script, CustomJS(code=asset("page.js")))
    Page(visit, follow_connection(document, visit)).servable(title="pixelsim: antenna coding")
