"""The one place where work leaves the server's thread."""

from __future__ import annotations

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..widgets.parts import hold

Post = Callable[[Callable[[], None]], Any]
Job = Callable[[threading.Event], Any]

_LOG = logging.getLogger("pixelsim.dashboard")
_PATIENCE = 0.1  # seconds
_holders: defaultdict[str, dict[object, float]] = defaultdict(dict)  # and since when
_waiting: defaultdict[str, list[threading.Event]] = defaultdict(list)
_turns = threading.Lock()


class Stopped(Exception):
    """A job was replaced while it waited."""


@contextmanager
def turn(
    kind: str, stop: threading.Event, places: int = 1, patience: float = _PATIENCE
) -> Iterator[None]:
    """Within a job: wait in line until fewer than `places` visitors are at work of this kind.

    Python runs one thread at a time anyway, and thirty busy ones would starve the server's own.
    Work that has taken longer than `patience` seconds goes on, but no longer holds up the line.
    """
    holders, line, call = _holders[kind], _waiting[kind], threading.Event()

    def admitted() -> bool:
        with _turns:
            now = time.monotonic()
            if line[0] is call and sum(now - at < patience for at in holders.values()) < places:
                holders[line.pop(0)] = now
            return call in holders

    line.append(call)
    try:
        while not (stop.is_set() or admitted()):
            call.wait(0.1)
            call.clear()
        if stop.is_set():
            raise Stopped
        yield
    finally:
        with _turns:
            if holders.pop(call, None) is None:
                line.remove(call)
            for first in line[:1]:
                first.set()


def has_line(kind: str) -> bool:
    """Whether several visitors wait for their turn at work of this kind."""
    return len(_waiting[kind]) > 1


@dataclass
class _Order:
    job: Job
    deliver: Callable[[Any], None]
    delay: float
    pace: float
    rest: float
    stop: threading.Event = field(default_factory=threading.Event)

    def values(self) -> Generator[Any, None, None]:
        if isinstance(outcome := self.job(self.stop), Iterator):
            yield from outcome
        else:
            yield outcome


class Worker:
    """Runs one job at a time on a thread of its own. A new job stops and replaces the last.

    A job takes a stop event, and returns a value or yields several. Each is delivered on the page's
    thread, unless it is None or the job was replaced meanwhile. The job waits for that delivery, so
    that results never queue up and drawing never runs against a solver's clock.

    Args:
        post: Schedules a function on the page's thread, from any thread.
        fail: Takes the message of a job's error.
        kind: If given, visitors take a `turn` for each value.
    """

    def __init__(self, post: Post, fail: Callable[[str], None], kind: str = "") -> None:
        self._post, self._fail, self._kind = post, fail, kind
        self._changed = threading.Condition()
        self._latest: _Order | None = None
        self._running: _Order | None = None
        self._ready: tuple[_Order, Callable[[], None]] | None = None
        self.busy = False

    @property
    def has_job(self) -> bool:
        return self._latest is not None

    def submit(
        self,
        job: Job,
        deliver: Callable[[Any], None],
        delay: float = 0,
        pace: float = 0,
        rest: float = 0,
    ) -> None:
        """Start `job` once the one before it has stopped and `delay` seconds have passed.

        Args:
            pace: The least seconds between two deliveries.
            rest: Seconds for which the job waits after its first delivery.
        """
        with self._changed:
            self.cancel()
            self._latest = _Order(job, deliver, delay, pace, rest)
            if not self.busy:
                self.busy = True
                threading.Thread(target=self._work, name="dashboard", daemon=True).start()

    def cancel(self) -> None:
        """Stop the job and drop what it has not delivered."""
        with self._changed:
            if self._latest is not None:
                self._latest.stop.set()
            self._latest = self._ready = None
            self._changed.notify_all()

    def deliver(self, wait: float = 0.0) -> bool:
        """On the page's thread: hand over the next value, if it comes within `wait` seconds."""
        with self._changed:
            self._changed.wait_for(lambda: self._ready or not self.busy, wait)
            ready = self._ready
        if ready is None:
            return False
        try:
            # Changes outside a hold can overtake those that Panel has queued, such as a new tab.
            with hold():
                ready[1]()
        except Exception as error:
            self._fail(_message(error))
        finally:
            with self._changed:
                if self._ready is ready:
                    self._ready = None
                self._changed.notify_all()
        return True

    def tell(self, receive: Callable[[Any], None], news: Any) -> None:
        """From within a job: deliver news that is not its result, such as its progress."""
        if self._running is not None:
            self._hand_over(self._running, partial(receive, news))

    def _work(self) -> None:
        done = None
        while True:
            with self._changed:
                self._running = order = self._latest
                if order is None or order is done:
                    self._latest, self.busy = None, False
                    self._changed.notify_all()
                    return
            try:
                self._run(order)
            except Exception as error:
                if not isinstance(error, Stopped | StopIteration):
                    self._hand_over(order, partial(self._fail, _message(error)))
            done = order

    def _run(self, order: _Order) -> None:
        order.stop.wait(order.delay)
        with closing(order.values()) as values:
            due = 0.0
            while not order.stop.is_set():
                with turn(self._kind, order.stop, 1, _PATIENCE) if self._kind else nullcontext():
                    value = next(values)
                if value is not None and not order.stop.wait(max(due - time.monotonic(), 0)):
                    due = time.monotonic() + order.pace
                    self._hand_over(order, partial(order.deliver, value))
                    order.stop.wait(order.rest)
                    order.rest = 0

    def _hand_over(self, order: _Order, action: Callable[[], None]) -> None:
        with self._changed:
            if order.stop.is_set():
                return
            self._ready = ready = order, action
            self._changed.notify_all()
        self._post(self._on_tick)
        with self._changed:
            self._changed.wait_for(lambda: self._ready is not ready)

    def _on_tick(self) -> None:
        self.deliver()


def _message(error: Exception) -> str:
    if isinstance(error, ValueError):
        return str(error)
    _LOG.error("unexpected error", exc_info=error)
    return f"{type(error).__name__}: {error}"
