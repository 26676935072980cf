"""One module a tab, each with its own settings."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from ..lessons.course import read_course
from ..lessons.file import Lesson, Query, parse_lesson
from ..lessons.keywords import Keywords
from ..state import url
from ..state.choices import NO_LESSON, Choices
from ..state.link import OPTIONS, State
from .antenna import Antenna
from .bandwidth import Bandwidth
from .base import Tab
from .cause import Cause
from .closeup import Closeup
from .compare import Compare
from .fading import Fading
from .gallery import Gallery
from .lessons import Lessons
from .overview import Overview
from .practice import Practice
from .replay import Replay
from .share import Share
from .steps import Steps
from .studies import Studies

_MENU: dict[str, tuple[type[Tab], ...]] = {
    "Overview": (Overview,),
    "Understand": (Cause, Gallery),
    "Solvers": (Steps, Replay, Compare),
    "Experiment": (Studies, Fading, Practice),
    "Antenna": (Antenna, Bandwidth),
    "Lessons": (Lessons,),
}
GROUPS = {title: tuple(kind.name() for kind in kinds) for title, kinds in _MENU.items()}
TABS = {kind.name(): kind for kinds in (*_MENU.values(), (Share, Closeup)) for kind in kinds}
_SETTINGS = {name: kind.Settings for name, kind in TABS.items()}
_VISITOR_S_OWN = ("theme", "card", "controls", "own_board", *NO_LESSON)
# What a step of a lesson holds still, unless it frees them.
HELD = (*State.LINK, "solver", "yours", "budget", "solver_seed", *OPTIONS)
_VIEWS = dict.fromkeys(view for kind in TABS.values() for view in kind.views)


@lru_cache(maxsize=256)
def _applied(query: tuple[tuple[str, str], ...]) -> tuple[dict[str, Any], list[str]]:
    choices = Choices(_SETTINGS)
    complaints = url.apply(choices, dict(query), "cannot use {}: {}")
    if url.give_up_import(choices.state):
        complaints.append("a lesson cannot use an imported antenna")
    return {
        name: choices[name] for name in choices.owners if name not in _VISITOR_S_OWN
    }, complaints


def values_of(query: Query) -> dict[str, Any]:
    """Every control, as a lesson's setting leaves it."""
    return dict(_applied(tuple(query.items()))[0])


@lru_cache(maxsize=128)
def _lesson(name: str, data: bytes) -> Lesson:
    keywords = Keywords(_VIEWS, State.LINK, HELD)
    return parse_lesson(name, data, lambda query: _applied(tuple(query.items()))[1], keywords)


def tab_with(view: str, usual: str) -> str:
    """The usual tab if it has a card of that name, and else the first that has."""
    return next(name for name in (usual, *TABS) if view in TABS[name].views)


def new_choices() -> Choices:
    """A new visitor's, all at their defaults."""
    return Choices(_SETTINGS, read_course(_lesson), _VIEWS)
