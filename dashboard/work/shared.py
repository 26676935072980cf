"""Work that is the same for all visitors, and is done once."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from .worker import Stopped

T = TypeVar("T")

_futures: dict[Hashable, Future[Any]] = {}
_lock = threading.Lock()


def _fulfill(key: Hashable, work: Callable[[], Any]) -> None:
    try:
        _futures[key].set_result(work())
    except Exception as error:  # the next visitor tries again
        _futures.pop(key).set_exception(error)


def known(key: Hashable) -> Any:
    """What `once` has found for a key, or None."""
    future = _futures.get(key)
    return future.result() if future and future.done() else None


def once(key: Hashable, work: Callable[[], T], stop: threading.Event) -> T:
    """Within a job: wait for the work, which goes on even if the visitor who began it leaves.

    Results are kept for good, so there must be few keys.
    """
    with _lock:
        if (future := _futures.get(key)) is None:
            future = _futures[key] = Future()
            threading.Thread(target=_fulfill, args=(key, work), name="shared", daemon=True).start()
    while wait([future], 0.2).not_done:
        if stop.is_set():
            raise Stopped
    return future.result()
