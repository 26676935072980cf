"""The one place where work leaves the server's thread."""

from __future__ import annotations

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, cast

from ..widgets.parts import hold

Post = Callable[[Callable[[], None]], Any]
Job = Callable[[threading.Event], Iterator[Any]]

_LOG = logging.getLogger("pixelsim.dashboard")


@dataclass
class _Order:
    job: Job
    deliver: Callable[[Any], None]
    stop: threading.Event = field(default_factory=threading.Event)


class Worker:
    """Runs one job at a time on a thread of its own. A new job stops and replaces the last.

    A job is a generator that takes a stop event. What it yields is delivered on the page's thread
    unless the job was replaced meanwhile. The job then waits for that delivery, so that results
    never queue up and drawing never runs against a solver's clock.

    Args:
        post: Schedules a function on the page's thread, from any thread.
        fail: Takes the message of a job's error.
    """

    def __init__(self, post: Post, fail: Callable[[str], None]) -> None:
        self._post, self._fail = post, fail
        self._changed = threading.Condition()
        self._latest: _Order | None = None
        self._running: _Order | None = None
        self._ready: tuple[_Order, Callable[[], None]] | None = None
        self.busy = False

    def submit(self, job: Job, deliver: Callable[[Any], None]) -> None:
        """Start `job` as soon as the one before it has stopped."""
        with self._changed:
            self.cancel()
            self._latest = _Order(job, deliver)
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
                with closing(cast(Any, order.job(order.stop))) as values:
                    for value in values:
                        if not self._hand_over(order, partial(order.deliver, value)):
                            break
            except Exception as error:
                self._hand_over(order, partial(self._fail, _message(error)))
            done = order

    def _hand_over(self, order: _Order, action: Callable[[], None]) -> bool:
        with self._changed:
            if order.stop.is_set():
                return False
            self._ready = ready = order, action
            self._changed.notify_all()
        self._post(self._on_tick)
        with self._changed:
            self._changed.wait_for(lambda: self._ready is not ready)
        return not order.stop.is_set()

    def _on_tick(self) -> None:
        self.deliver()


def _message(error: Exception) -> str:
    if isinstance(error, ValueError):
        return str(error)
    _LOG.error("unexpected error", exc_info=error)
    return f"{type(error).__name__}: {error}"


_TURNS: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)


def in_turns(values: Iterator[Any], kind: str, stop: threading.Event) -> Iterator[Any]:
    """`values`, with one visitor at a time working out the next of this kind.

    Python runs one thread at a time anyway, and thirty busy ones would starve the server's own.
    """
    while True:
        with _TURNS[kind]:
            step = [] if stop.is_set() else list(islice(values, 1))
        if not step:
            return
        yield step[0]


def paced(values: Iterator[Any], seconds: float, stop: threading.Event) -> Iterator[Any]:
    """`values`, no faster than one each `seconds`."""
    due = time.monotonic()
    for value in values:
        if stop.wait(max(due - time.monotonic(), 0)):
            return
        due = time.monotonic() + seconds
        yield value
