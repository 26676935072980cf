"""What the page expects of a tab."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import panel as pn
import param

from ..session.visit import Visit
from ..widgets.parts import hold
from ..work.solving import Frame
from ..work.worker import Worker


class Tab:
    """Subclasses set `layout` and override `draw`.

    Attributes:
        Settings: The tab's own controls. Each is a URL parameter of the same name.
        settings: This visitor's. They exist before the tab is first opened.
        title: Its name in the menu, if not that in the URL.
        views: Its cards' titles by their areas, which a lesson can point at and a link show alone.
        live: Whether the tab shows the frame, and so is dimmed while the frame is stale.
        knows_channel: Whether its own solvers see the true channel, even where pilots are set.
        is_about_rates: Whether its own solvers maximize the capacity, whatever the objective.
        is_for_one_link: Whether it has nothing to show of several users.
        frame: The frame on show; None while the tab is closed.
        worker: For what a frame needs worked out before it is drawn.
        takes_turns: Whether visitors line up for that. Not if it waits for shared work.
    """

    Settings: type[param.Parameterized] = param.Parameterized
    title = ""
    views: ClassVar[Mapping[str, str]] = {}
    live, knows_channel, is_about_rates, takes_turns = True, False, False, True
    is_for_one_link = False
    layout: pn.Column

    def __init__(self, visit: Visit) -> None:
        self.visit, self.state, self.theme = visit, visit.state, visit.theme
        self.settings: Any = visit.choices.tabs[self.name()]
        self.frame: Frame | None = None
        self._workers: list[Worker] = []
        self.worker = self.new_worker(self.name() if self.takes_turns else "")

    @classmethod
    def name(cls) -> str:
        """The tab in the URL."""
        return cls.__name__.lower()

    @classmethod
    def label(cls) -> str:
        """The tab as people see it."""
        return cls.title or cls.__name__

    def show(self, frame: Frame | None) -> None:
        """Draw a frame, unless it is the one on show."""
        if frame is not None and self.is_for_one_link and frame.request.scenario.users:
            self.leave()
        elif frame is not None and frame is not self.frame:
            before, self.frame = self.frame, frame
            self.draw(frame, before)

    def draw(self, frame: Frame, before: Frame | None) -> None:
        """Bring the views up to date; what they have in common with `before` may stay."""

    def new_worker(self, kind: str = "") -> Worker:
        """One whose job ends when the tab is left."""
        self._workers.append(self.visit.worker(kind))
        return self._workers[-1]

    def catch_up(self, seconds: float) -> None:
        """Show what `worker` finds within `seconds`, and what the others have by then."""
        for worker in self._workers:
            worker.deliver(wait=seconds if worker is self.worker else 0)

    def redraw(self, *events: Any) -> None:
        """Draw the same frame again, after one of the tab's own controls has changed."""
        if self.frame is not None:
            with hold():
                self.draw(self.frame, self.frame)

    def leave(self) -> None:
        """Stop whatever plays: another tab is about to open."""
        for worker in self._workers:
            worker.cancel()
        self.frame = None
