"""All that one visitor has chosen: the link, the page's own view, and each tab's settings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import param

from pixelsim.links import SETTINGS

from ..lessons.course import Course
from ..widgets.theme import THEMES
from .link import MOST_ANTENNAS, State

# What a single card may have under it.
CARD_CONTROLS = {
    **{name: x.short or x.label for name, x in SETTINGS.items() if x.slider or x.group == "link"},
    "solver": "Solver",
    "seed": "New channel",
}
# A visitor's place in the lessons, as it is outside of one.
NO_LESSON = {"lesson": 0, "lesson_step": 1, "answer": 0, "answers": ""}


class View(param.Parameterized):
    """What belongs to the page, not to a tab."""

    tab: Any = param.Selector(check_on_set=True)
    theme: Any = param.Selector(objects=list(THEMES))
    lesson = param.Integer(0, bounds=(0, 0))
    lesson_step = param.Integer(1, bounds=(1, 999))
    answer = param.Integer(0, bounds=(0, 99), doc="The one given to the step's question, from 1.")
    answers = param.String(
        "",
        regex=r"\A(\d{1,2}(\.\d{1,2}){0,998})?\Z",
        doc="the answers given at a lesson's other steps, like 0.2.1",
    )
    focus = param.Integer(0, bounds=(0, 2 * MOST_ANTENNAS - 1), doc="The antenna shown alone.")
    card: Any = param.Selector(objects=[""], doc="The one card to show, in place of the page.")
    controls = param.String(
        "",
        regex=rf"\A(({'|'.join(CARD_CONTROLS)})(,|\Z))*\Z",
        doc=f"some of {', '.join(CARD_CONTROLS)}, between commas",
    )


class Choices:
    """Finds each URL parameter's owner by its name.

    Args:
        tabs: The class of each tab's settings, by the tab's name; the first tab opens.
        cards: The names of all their cards.
    """

    def __init__(
        self,
        tabs: Mapping[str, type[param.Parameterized]],
        course: Course | None = None,
        cards: Iterable[str] = (),
    ) -> None:
        self.state, self.view, self.course = State(), View(), course or Course()
        self.view.param.lesson.bounds = 0, len(self.course.lessons)
        self.view.param.tab.objects, self.view.tab = list(tabs), next(iter(tabs))
        self.view.param.card.objects = ["", *cards]
        self.tabs = {name: kind() for name, kind in tabs.items()}
        self.owners: dict[str, param.Parameterized] = {}
        for owner in (self.state, self.view, *self.tabs.values()):
            for name in (name for name in owner.param if name not in ("name", *State.UPLOADS)):
                if self.owners.setdefault(name, owner) is not owner:
                    raise ValueError(f"two parts of the page claim the parameter {name}")
        self.defaults = {name: self[name] for name in self.owners}

    def __getitem__(self, name: str) -> Any:
        return getattr(self.owners[name], name)

    def __setitem__(self, name: str, value: Any) -> None:
        setattr(self.owners[name], name, value)

    def _by_owner(self, names: Iterable[str]) -> dict[param.Parameterized, list[str]]:
        groups: dict[param.Parameterized, list[str]] = {}
        for name in names:
            groups.setdefault(self.owners[name], []).append(name)
        return groups

    def update(self, values: Mapping[str, Any]) -> None:
        """Set several values, with one notice to each owner's watchers."""
        for owner, names in self._by_owner(values).items():
            owner.param.update({name: values[name] for name in names})

    def start_over(self, values: Mapping[str, Any]) -> None:
        """`update` to a whole new link, which leaves Undo nothing to go back to."""
        self.state.set_link({end: values[end] for end in ("antenna", "rx_antenna")})
        self.update(values)
        self.state.forget_edits()

    def watch(self, callback: Callable[..., None]) -> None:
        """Call back on any change."""
        for owner, names in self._by_owner(self.owners).items():
            owner.param.watch(callback, names)
