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
from ..state.words import labeled
from ..widgets.parts import button
from ..widgets.theme import Theme
from ..work import memory, timing
from ..work.solving import Frame, Request, frames
from ..work.worker import Post, Worker
from .studying import Studying
from .transfer import Transfer, packed
from .uploads import Uploads

_DIM_SECONDS = 0.08  # a quicker answer would only make the page flicker
_DRAG_SECONDS = 1.0  # nor should it flicker with each step of a dragged user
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
    refusals = param.Integer(0, doc="Their count, so that the same message can show anew.")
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
        self._failure, self.solver = "", Worker(post, self._give_up, "solving")
        self._workers.append(self.solver)
        self.transfer = Transfer(self.fail)
        self.uploads = Uploads(state, self.worker, self.transfer)
        self.studying = Studying(self.worker, self.transfer)
        self.times = timing.Times()
        self._when_solved: list[Callable[[Frame], object]] = []
        for owner in {*choices.owners.values()}:
            owner.refuse = self.fail  # type: ignore[attr-defined]  # for its number boxes
        self.actions["start"] = self._start
        self.actions["undo"] = lambda _: state.undo()
        self.actions["dismiss"] = self._dismiss
        self.view.param.watch(self._dismiss, "tab")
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
        """Show an error, and keep the last good view. An empty one takes the last away."""
        news = {"message": labeled(message) or self.problem, "refusals": self.refusals + 1}
        self.param.update(**news, stale=not self.current)

    @property
    def problem(self) -> str:
        """What is wrong with the settings themselves, which stays for as long as they do."""
        if self.failed:
            return self._failure
        return next(iter(self.frame.errors.values()), "") if self.current else ""

    def _dismiss(self, *events: Any) -> None:
        self.message = self.problem

    def _give_up(self, message: str) -> None:
        """The settings have no result."""
        self._failure = labeled(message)
        self._when_solved.clear()
        self.param.update(failed=True, stale=True, message=self._failure)

    def _start(self, name: str) -> None:
        go_to_start(self.state, name)
        self.param.trigger("fresh")

    @property
    def solved(self) -> bool:
        """Whether the frame has every scheme's result for the controls' present values."""
        return self.current and not (self.failed or self.frame.pending)

    def when_solved(self, action: Callable[[Frame], object]) -> None:
        """Call `action` with the frame once it is `solved`. It is dropped if the solving fails."""
        if self.solved:
            action(self.frame)
        elif self.failed:
            self.fail(
                f"There is nothing to save, since these settings have no result.\n{self.problem}"
            )
        else:
            self._when_solved.append(action)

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
            wait=started + max(seconds, 0 if self.frame else for_the_first) - time.monotonic()
        ):
            pass
        self.solver.cancel()

    def resume(self) -> None:
        """Go on with what `preview` or `halt` left undone: schemes, or the rate with coupling."""
        if not self.solved or self.frame.lacks_coupling:
            self._solve()

    def halt(self) -> None:
        """Stop all of this visitor's work."""
        for worker in self._workers:
            worker.cancel()
        memory.release(self)

    def _solve(self, *events: Any) -> None:
        if self.awaiting:
            return
        if events or self.failed:
            self.param.update(message="" if events else self.message, failed=False)
        timing.note_move()
        try:
            self._request = Request.of(self.state)
            memory.claim(self, self._request.scenario)
        except ValueError as error:  # such as more switches than the receiver has
            self._request = None
            self.solver.cancel()
            self._give_up(str(error))
            return
        rest = _PAINT_SECONDS if events else 0
        self.solver.submit(partial(frames, self._request, self.frame), self._show, rest=rest)
        if not self._dimmer.has_job:
            is_dragged = [event.name for event in events] == ["places"]
            delay = _DRAG_SECONDS if is_dragged else _DIM_SECONDS
            self._dimmer.submit(lambda stop: True, self._dim, delay=delay)

    def _dim(self, due: bool) -> None:
        self.stale = not self.current

    def _show(self, frame: Frame) -> None:
        self._dimmer.cancel()
        timing.note_move()
        message = self.message or next(iter(frame.errors.values()), "")
        self.param.update(frame=frame, stale=False, message=message)
        while self._when_solved and self.solved:
            self._when_solved.pop(0)(frame)
