"""Giving up on a user's solver that does not return, for a server that has to go on.

A solver ends in its next call of `rate`. One that makes no such call is left behind on a thread of
its own, and an exception is sent there.
"""

from __future__ import annotations

import ctypes
import sys
import threading
import traceback
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

from ..common.functions import Own
from .run import Run

GRACE_SECONDS = 2.0  # after the time limit or a stop
_MOST_LEFT_BEHIND = 16  # threads of one function that are still alive
_POLL_SECONDS = 0.02
_left_behind: Counter[str] = Counter()
_counting = threading.Lock()


def _is_importing(thread: threading.Thread) -> bool:
    """An exception in the middle of an import could leave a library half loaded."""
    frame = sys._current_frames().get(thread.ident or 0)
    frames = traceback.walk_stack(frame) if frame else ()
    return any("importlib" in each.f_code.co_filename for each, _ in frames)


def _end(thread: threading.Thread, name: str, patience: float) -> None:
    """Raise SystemExit in a thread until it is gone. It arrives only while Python code runs."""
    thread.join(patience)
    while thread.is_alive():
        if not _is_importing(thread):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
            )
        thread.join(0.5)
    with _counting:
        _left_behind[name] -= 1


def _leave_behind(thread: threading.Thread, name: str, patience: float) -> None:
    with _counting:
        _left_behind[name] += 1
    threading.Thread(target=_end, args=(thread, name, patience), daemon=True).start()


def call_watched(own: Own, run: Run, call: Callable[[], Any]) -> Any:
    """The value of `call`, which runs `own`. If it is given up, None, and the run is cut.

    Raises:
        ValueError: The function has neither returned nor rated a state, well after its time limit.
    """
    if _left_behind[str(own)] >= _MOST_LEFT_BEHIND:
        raise ValueError(f"{own}{own.place} is not run again, since its earlier calls still hang")
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, name=f"solver {own}", daemon=True)
    thread.start()
    while wait([outcome], _POLL_SECONDS).not_done:
        if run.is_stopped:  # the visitor has moved on, and must not wait
            _leave_behind(thread, str(own), GRACE_SECONDS)
            run.interrupted = True
            return None
        if run.seconds_left() < -GRACE_SECONDS:
            _leave_behind(thread, str(own), 0)
            late = f"{own}{own.place} did not return within its time"
            if not run.steps:
                raise ValueError(
                    f"{late}, and was given up. Raise the time budget, or let it call search.rate, "
                    "which ends it in time"
                )
            run.interrupted, run.note = True, f"{late}; this is the best state that it rated"
            return None
    return outcome.result()
