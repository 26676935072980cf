"""What the page expects of a tab."""

from __future__ import annotations

from typing import Any

import panel as pn
import param

from ..solving import Frame
from ..visit import Visit


class Tab:
    """Subclasses set `layout` and override `draw`.

    Attributes:
        Settings: The tab's own controls. Each is a URL parameter of the same name.
        settings: This visitor's. They exist before the tab is first opened.
        live: Whether the tab shows the frame, and so is dimmed while the frame is stale.
        frame: The frame on show; None while the tab is closed.
    """

    Settings: type[param.Parameterized] = param.Parameterized
    live = True
    layout: pn.Column

    def __init__(self, visit: Visit) -> None:
        self.visit, self.state, self.theme = visit, visit.state, visit.theme
        self.settings: Any = visit.choices.tabs[self.name()]
        self.frame: Frame | None = None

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

    def redraw(self, *events: Any) -> None:
        """Draw the same frame again, after one of the tab's own controls has changed."""
        if self.frame is not None:
            with pn.io.hold():
                self.draw(self.frame, self.frame)

    def leave(self) -> None:
        """Stop whatever plays: another tab is about to open."""
        self.frame = None
