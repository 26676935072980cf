"""Work that is the same for several visitors, and is done once for them all."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from .worker import Stopped, turn

T = TypeVar("T")
Source = Callable[[threading.Event], Iterator[T]]

_KEPT = 32  # finished works, of which the one that was asked for longest ago goes first
_PATIENCE = 0.5  # seconds for which one work may hold up the others


@dataclass
class _Work:
    value: Any = None
    error: Exception | None = None
    followers: int = 0
    done: bool = False
    stop: threading.Event = field(default_factory=threading.Event)


_works: dict[Hashable, _Work] = {}
_news = threading.Condition()


def _run(key: Hashable, work: _Work, source: Source[Any]) -> None:
    try:
        with suppress(StopIteration, Stopped), closing(source(work.stop)) as values:  # type: ignore[type-var]
            while True:
                with turn("shared", work.stop, patience=_PATIENCE):
                    work.value = next(values)
                with _news:
                    _news.notify_all()
    except Exception as error:
        work.error = error
    with _news:
        work.done = True
        if work.error and _works.get(key) is work:  # the next visitor tries again
            del _works[key]
        for old in [each for each in _works if _works[each].done][:-_KEPT]:
            del _works[old]
        _news.notify_all()


def known(key: Hashable) -> Any:
    """The last value of a finished work, or None."""
    work = _works.get(key)
    return work.value if work and work.done else None


def follow(
    key: Hashable, source: Source[T], stop: threading.Event, pace: float = 0, lasts: bool = False
) -> Generator[T, None, None]:
    """Within a job: a work's latest values, and at last its final one.

    Args:
        pace: The least seconds before a value that is not the last, for each follower. Every
            one's page must be drawn.
        lasts: Whether the work goes on after its last follower has left.
    """
    with _news:
        if (work := _works.pop(key, None)) is None:
            work = _Work()
            threading.Thread(target=_run, args=(key, work, source), daemon=True).start()
        _works[key], work.followers = work, work.followers + 1

    def has_news(shown: Any, since: float) -> bool:
        due = time.monotonic() >= since + pace * work.followers
        return work.done or (due and work.value is not shown)

    try:
        shown, done, since = None, False, -math.inf
        while not done:
            with _news:
                news = _news.wait_for(partial(has_news, shown, since), 0.1)
                value, done = work.value, work.done
            if stop.is_set():
                raise Stopped
            if done and work.error:
                raise work.error
            if news and value is not shown:
                yield (shown := value)
                since = time.monotonic()
    finally:
        with _news:
            work.followers -= 1
            if not (work.followers or work.done or lasts):
                work.stop.set()
                del _works[key]


def once(
    key: Hashable, job: Callable[[threading.Event], T], stop: threading.Event, lasts: bool = False
) -> T:
    """`follow` for a work with one value."""
    *_, value = follow(key, lambda own: (job(own) for _ in range(1)), stop, lasts=lasts)
    return value
