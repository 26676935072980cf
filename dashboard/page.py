"""The page: sidebar, headline, messages and the open tab."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import CustomJS, Spacer

from pixelsim.solvers import label_of

from .guide import Guide
from .menu import Menu
from .session.visit import Visit
from .state import url
from .state.link import YOURS, State
from .state.starts import start_of
from .tabs import TABS, tab_with
from .tabs.base import Tab
from .tabs.share import note_origin
from .views.headline import headline
from .views.notes import idle_note, link_notes, message_markup
from .views.sidebar import main_control, sidebar, start_buttons
from .widgets.parts import box, button, chips, dim, doubts, hold, text
from .work.means import Means, known_means, work_out_means
from .work.timing import note_move

_FIRST_CONTENT_SECONDS = 0.08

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
        self._message, self._yours = text(css_classes=["pinned"]), text(min_width=150)
        self._reset = button("Reset", state.reset)
        self._edits = box("bar edits", button("Undo", state.undo), self._reset)
        self._body, self._guide = box("stack fill"), Guide(visit)
        # A plain Bokeh model: a change to one of Panel's makes it walk the whole page.
        self._address = Spacer(visible=False)
        self._address.js_on_change("tags", CustomJS(code=_SET_ADDRESS))
        self._screen = Spacer(visible=False, name="screen")
        self._screen.on_change("tags", lambda attr, old, new: self._switch_theme())
        self._orders = Spacer(visible=False, name="orders")
        self._orders.on_change("tags", lambda attr, old, new: self._obey(str(new[0])))
        hidden = (self._address, self._screen, self._orders, *visit.transfer.models, *hidden)
        self._alone, self._averager = view.card, visit.worker()
        if self._alone:
            self._edits.insert(0, self._yours)
            below = box("stack", self._edits, self._message, self._notes)
            self._root = box("page alone", *self._one_card(), below, box("unseen", *hidden))
        else:
            top = box("bar top", self._headline, self._edits, styles={"flex-wrap": "nowrap"})
            menus = start_buttons(state, "phone"), Menu(view).layout
            above = top, *menus, self._message, self._notes, self._guide.layout
            main = box("main", *above, self._body, box("unseen", *hidden))
            self._root = box("page", sidebar(state, view), main)

        visit.param.watch(self._draw, ["frame", "stale", "failed"])
        visit.param.watch(self._annotate, ["message", "refusals", "frame"])
        state.param.watch(self._annotate, list(State.UPLOADS))
        visit.choices.watch(self._annotate)
        visit.choices.watch(self._teach)
        view.param.watch(partial(note_origin, visit), "tab")
        view.param.watch(self._open_tab, "tab")
        view.param.watch(self._switch_theme, "theme")
        visit.choices.watch(self._set_address)
        self._annotate()
        self._teach()
        self._open_tab()
        self._set_address()

    def __panel__(self) -> pn.Column:
        return self._root

    def _one_card(self) -> list[Any]:
        """The card that the address names, and its controls. The rest of its tab is never sent."""
        state, view = self._visit.state, self._visit.view
        view.tab = name = tab_with(view.card, view.tab)
        self.tabs[name] = tab = TABS[name](self._visit)
        card = next(x for x in tab.layout.select(pn.Column) if f"view-{view.card}" in x.css_classes)
        knobs = [main_control(state, x) for x in dict.fromkeys(view.controls.split(",")) if x]
        self._body = card
        return [card, box("bar knobs", *knobs, visible=bool(knobs))]

    def _open_tab(self, *events: Any) -> None:
        if self._alone:  # a click that would lead to another tab leads nowhere
            self._visit.view.tab = next(iter(self.tabs))
            self._draw()
            return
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
                # Or its content would line up once more, behind the tabs that others are opening.
                self.tabs[name].catch_up(_FIRST_CONTENT_SECONDS)
                self._body.append(self._panes[name])
                note_move()

    def _draw(self, *events: Any) -> None:
        visit = self._visit
        tab = self.tabs[visit.view.tab]
        with hold():
            self._headline.object = headline(visit.frame, self._waiting(), self._means())
            self._show_edits()
            dim(visit.stale and tab.live and not self._alone, self._body)
            tab.show(visit.frame)

    def _show_edits(self) -> None:
        """Undo and Reset. A single card has no headline, so it says here whose coders it shows."""
        visit, state = self._visit, self._visit.state
        designing = visit.view.tab == "antenna" and bool(state.designed) and not self._alone
        self._edits.visible, self._reset.visible = bool(state.yours) or designing, bool(state.yours)
        yours = visit.frame.results.get(YOURS) if visit.frame and state.solver == YOURS else None
        self._yours.object = ""
        if yours and visit.frame:
            self._yours.object = f"<p><b>Yours</b>: {visit.frame.link.goal.amount(yours.value)}</p>"

    def _means(self) -> Means | None:
        """Those of the starting point on show. If they are not known yet, their work begins."""
        visit = self._visit
        if self._alone or not visit.current or not (start := start_of(visit.state)):
            return None
        if (means := known_means(start)) is None and not visit.frame.pending:
            self._averager.submit(
                partial(work_out_means, start, visit.frame.request.scenario), self._draw
            )
        return means

    def _waiting(self) -> str:
        visit, state = self._visit, self._visit.state
        if visit.awaiting:
            return "Reading the upload…"
        if not visit.stale:
            return ""
        if visit.failed:
            return "No result for these settings; the last good view stays."
        return f"Solving with {label_of(state.solver)}, for up to {state.budget:g} s…"

    def _is_set_aside(self) -> bool:
        """Whether the open tab has nothing to show, since there are several users."""
        visit = self._visit
        users = visit.state.users or (visit.frame and visit.frame.request.scenario.users)
        return bool(users) and TABS[visit.view.tab].is_for_one_link

    def _annotate(self, *events: Any) -> None:
        visit = self._visit
        markup = doubts(visit.state.warnings)
        if visit.state.pilots is not None and TABS[visit.view.tab].knows_channel:
            markup += '<p class="muted">This view knows the channel for free, without pilots.</p>'
        if self._is_set_aside():
            back = chips({f"objective={State.objective}": "Use a single link"}, "")
            markup += f"<p>This view is for a single link, and not for several users. {back}</p>"
        elif visit.state.objective != "capacity" and TABS[visit.view.tab].is_about_rates:
            markup += (
                '<p class="muted">This view maximizes the capacity, whatever the objective.</p>'
            )
        if idle := idle_note(visit.state):
            markup += f'<p class="muted">{idle}</p>'
        for note in () if self._alone else link_notes(visit.state, visit.frame):
            markup += f'<p class="muted">{note}</p>'
        with hold():
            self._body.visible = not self._is_set_aside()
            self._notes.param.update(object=markup, visible=bool(markup))
            self._message.param.update(object=message_markup(visit), visible=bool(visit.message))
            self._show_edits()

    def _teach(self, *events: Any) -> None:
        with hold():
            self._guide.draw()
            self._restyle()

    def _restyle(self) -> None:
        # Every card gets a value, since Bokeh never takes a style back that is left out.
        cards = filter(None, self._visit.view.param.card.objects)
        looks = {f"--look-{card}": "1" if card == self._guide.look else "0" for card in cards}
        self._root.styles = self._visit.theme.variables | looks

    def _obey(self, order: str) -> None:
        """A click on a plain button, which names an action or a URL parameter, and its value."""
        visit, (name, _, value) = self._visit, order.partition("=")
        with hold(), suppress(ValueError, KeyError):  # no button of ours has a bad value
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
