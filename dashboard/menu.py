"""The page's menu: what a person wants to do, and the tabs for it."""

from __future__ import annotations

from functools import partial
from typing import Any

from panel import widgets

from .state.choices import View
from .tabs import GROUPS, TABS
from .widgets.parts import box, button, on_value, widget


class Menu:
    """Each entry remembers which of its tabs was open."""

    def __init__(self, view: View) -> None:
        self._view, self._syncing = view, False
        self._last = {title: names[0] for title, names in GROUPS.items()}
        # Unlike radio buttons, these can all be off, as they are beside Share.
        self._groups = widget(
            widgets.CheckButtonGroup, options=list(GROUPS), css_classes=["tabs"], sizing_mode=None
        )
        self._tabs = widget(widgets.RadioButtonGroup, css_classes=["chips"], sizing_mode=None)
        share = button("Share", partial(setattr, view, "tab", "share"), css_classes=["share"])
        self.layout = box("bar menu", self._groups, self._tabs, share)
        on_value(self._groups, self._choose_group)
        on_value(self._tabs, self._choose_tab)
        view.param.watch(self._sync, "tab")
        self._sync()

    def _choose_group(self, event: Any) -> None:
        if not self._syncing:
            for title in set(event.new) - set(event.old):
                self._view.tab = self._last[title]
            self._sync()

    def _choose_tab(self, event: Any) -> None:
        if not self._syncing and event.new:
            self._view.tab = event.new

    def _sync(self, *events: Any) -> None:
        tab, self._syncing = self._view.tab, True
        self._groups.value = titles = [title for title, names in GROUPS.items() if tab in names]
        self._last |= dict.fromkeys(titles, tab)
        names = GROUPS[titles[0]] if titles else (tab,)
        options = {TABS[name].label(): name for name in names}
        self._tabs.param.update(options=options, value=tab, visible=len(names) > 1)
        self._syncing = False
