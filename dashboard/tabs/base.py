"""What the page expects of a tab."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import panel as pn
import param

from ..session.visit import Visit
from ..widgets.parts import hold
from ..work.solving import Frame
from ..work.worker import in_turns

T = TypeVar("T")


class Tab:
    """Subclasses set `layout` and override `draw`.

    Attributes:
        Settings: The tab's own controls. Each is a URL parameter of the same name.
        settings: This visitor's. They exist before the tab is first opened.
        title: Its name in the menu, if not that in the URL.
        views: The areas of its cards, which a lesson can point at.
        live: Whether the tab shows the frame, and so is dimmed while the frame is stale.
        knows_channel: Whether its own solvers see the true channel, even where pilots are set.
        frame: The frame on show; None while the tab is closed.
    """

    Settings: type[param.Parameterized] = param.Parameterized
    title = ""
    views: tuple[str, ...] = ()
    live, knows_channel = True, False
    layout: pn.Column

    def __init__(self, visit: Visit) -> None:
        self.visit, self.state, self.theme = visit, visit.state, visit.theme
        self.settings: Any = visit.choices.tabs[self.name()]
        self.frame: Frame | None = None
        self._computer = visit.worker()

    @classmethod
    def name(cls) -> str:
        """The tab in the URL."""
        return cls.__name__.lower()

    def show(self, frame: Frame | None) -> None:
        """Draw a frame, unless it is the one on show."""
        if frame is not None and frame is not self.frame:
            before, self.frame = self.frame, frame
            self.draw(frame, before)

    def draw(self, frame: Frame, before: Frame | None) -> None:
        """Bring the views up to date; what they have in common with `before` may stay."""

    def compute(self, work: Callable[[], T], show: Callable[[T], None]) -> None:
        """Do `work` off the server's thread and show its value, unless newer work replaces it."""

        def job(stop: threading.Event) -> Iterator[T]:
            return in_turns((each() for each in [work]), self.name(), stop)

        self._computer.submit(job, show)

    def redraw(self, *events: Any) -> None:
        """Draw the same frame again, after one of the tab's own controls has changed."""
        if self.frame is not None:
            with hold():
                self.draw(self.frame, self.frame)

    def leave(self) -> None:
        """Stop whatever plays: another tab is about to open."""
        self._computer.cancel()
        self.frame = None
