"""One visitor's session: the state, the frame on show and the workers behind it."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import param
from panel.widgets import Button

from ..state.choices import Choices
from ..state.link import State
from ..state.starts import go_to_start
from ..widgets.parts import button
from ..widgets.theme import Theme
from ..work import memory, timing
from ..work.solving import Frame, Request, frames
from ..work.worker import Post, Worker
from .studying import Studying
from .transfer import Transfer, packed
from .uploads import Uploads

_DIM_SECONDS = 0.08  # a quicker answer would only make the page flicker
_PAINT_SECONDS = 0.06  # the slow schemes leave a laptop's cores to its browser for so long


class Visit(param.Parameterized):
    """Keeps `frame` in step with the state. Nothing here is shared between visitors.

    Attributes:
        actions: What the page's plain buttons can ask for, besides setting a URL parameter.
        touch: Whether the visitor points with a finger.
    """

    frame = param.Parameter(doc="The last good Frame; None before the first.")
    stale = param.Boolean(False, doc="Whether the controls have moved on from the frame.")
    failed = param.Boolean(False, doc="Whether solving for the controls ended in an error.")
    message = param.String("", doc="What went wrong last, as plain text.")
    awaiting = param.Boolean(False, doc="Whether the antenna has yet to come from the browser.")
    fresh = param.Event(doc="Fires when a start button or a lesson replaces the whole state.")

    def __init__(self, choices: Choices, post: Post) -> None:
        super().__init__()
        self.choices, self.view = choices, choices.view
        self.state = state = choices.state
        self.theme, self._post = Theme(self.view.theme), post
        self.actions: dict[str, Callable[[str], None]] = {}
        self.touch, self._before_closeup = False, "overview"
        self._workers: list[Worker] = []
        self._dimmer = self.worker()
        self._request: Request | None = None
        self.solver = self.worker("solving", on_error=lambda: self.param.update(failed=True))
        self.transfer = Transfer(self.fail)
        self.uploads = Uploads(state, self.worker, self.transfer)
        self.studying = Studying(self.worker, self.transfer)
        self.actions["start"] = partial(go_to_start, state)
        self.actions["forget_book"] = lambda _: self.uploads.forget("book")
        # Last of all watchers, so that the others do not run against a solver's clock.
        state.param.watch(self._solve, list(State.SOLVING), precedence=9)

    def worker(self, kind: str = "", on_error: Callable[[], object] = lambda: None) -> Worker:
        """A worker whose errors reach the page and whose work ends with the visit."""

        def fail(message: str) -> None:
            on_error()
            self.fail(message)

        self._workers.append(Worker(self._post, fail, kind))
        return self._workers[-1]

    def download(self, label: str, filename: str, content: Callable[[], bytes]) -> Button:
        """A button that saves a file, which is made off the server's thread when it is clicked."""
        submit, send = self.worker().submit, partial(self.transfer.send, filename)
        return button(label, lambda: submit(lambda stop: packed(content()), send))

    def fail(self, message: str) -> None:
        """Show an error, and keep the last good view."""
        self.param.update(message=message, stale=not self.current)

    def look_closer(self, antenna: int) -> None:
        """Fill the window with one antenna."""
        if self.view.tab != "closeup":
            self._before_closeup = self.view.tab
        self.view.param.update(focus=antenna, tab="closeup")

    def look_away(self) -> None:
        """Go back to where `look_closer` came from."""
        self.view.tab = self._before_closeup

    @property
    def current(self) -> bool:
        """Whether the frame belongs to the controls' present values."""
        return self.frame is not None and self.frame.request == self._request

    @property
    def on_link(self) -> bool:
        """Whether the frame shows the present link, if perhaps not the latest coders."""
        return (
            self.frame is not None
            and self._request is not None
            and self._request.same_link(self.frame.request)
        )

    def preview(self, seconds: float, for_the_first: float = 0) -> None:
        """Show what can be solved within `seconds`, on this thread's time, and stop there.

        Args:
            for_the_first: Seconds to wait if there is nothing to show by then.
        """
        started = time.monotonic()
        self._solve()
        while self.solver.deliver(
            wait=started + max(seconds, for_the_first * (self.frame is None)) - time.monotonic()
        ):
            pass
        self.solver.cancel()

    def resume(self) -> None:
        """Go on with the schemes that `preview` or `halt` left unsolved."""
        if not self.current or self.frame.pending:
            self._solve()

    def halt(self) -> None:
        """Stop all of this visitor's work."""
        for worker in self._workers:
            worker.cancel()
        memory.release(self)

    def _solve(self, *events: Any) -> None:
        if self.awaiting:
            return
        if events:
            self.param.update(message="", failed=False)
        timing.note_move()
        try:
            self._request = Request.of(self.state)
            memory.claim(self, self._request.scenario)
        except ValueError as error:  # such as more switches than the receiver has
            self._request = None
            self.solver.cancel()
            self.param.update(failed=True, stale=True, message=str(error))
            return
        rest = _PAINT_SECONDS * bool(events)
        self.solver.submit(partial(frames, self._request, self.frame), self._show, rest=rest)
        if not self._dimmer.has_job:
            self._dimmer.submit(lambda stop: True, self._dim, delay=_DIM_SECONDS)

    def _dim(self, due: bool) -> None:
        self.stale = not self.current

    def _show(self, frame: Frame) -> None:
        self._dimmer.cancel()
        timing.note_move()
        message = self.message or next(iter(frame.errors.values()), "")
        self.param.update(frame=frame, stale=False, message=message)
