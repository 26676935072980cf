"""The race's times. One run of a quick solve is mostly noise, so it is run a few times more."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterable
from contextlib import suppress

import pixelsim as ps

from ..state.link import YOURS
from .solving import Frame
from .worker import Stopped, turn

_RUNS = 3
_LONG = 0.1  # seconds; the noise is small beside a longer solve
_IDLE_SECONDS = 0.3  # so that a drag and its paints are over
_NAP_SECONDS = 0.01
_moved = 0.0


def note_move() -> None:
    """Some visitor's page is at work. Timing gives way, since each would slow the other."""
    global _moved
    _moved = time.monotonic()


class GivingWay(threading.Event):
    """A stop for long work that asks it often. While pages are at work, the answer takes a nap."""

    def __init__(self, stop: threading.Event) -> None:
        super().__init__()
        self._stop = stop

    def is_set(self) -> bool:
        return self._stop.wait(_NAP_SECONDS * (time.monotonic() < _moved + _IDLE_SECONDS))


def is_noisy(frame: Frame, result: ps.Result) -> bool:
    """Whether a result's time is worth measuring again."""
    searched = result.solver != YOURS and result.solver not in frame.plain
    return searched and not result.interrupted and result.seconds < _LONG


def fastest(
    frame: Frame, results: Iterable[ps.Result], stop: threading.Event
) -> dict[ps.Result, ps.Result]:
    """For each of a frame's results, the quickest of a few runs of that same solve."""
    best = {result: result for result in results}
    # Two at once would time each other.
    with suppress(Stopped), turn("timing", stop, patience=math.inf):
        for result in [*best] * _RUNS:
            while (rest := _moved + _IDLE_SECONDS - time.monotonic()) > 0 and not stop.wait(rest):
                pass
            if stop.is_set():
                break
            # A user's function may fail, or do other work, the next time.
            with suppress(ValueError):
                again = frame.request.solve(frame.realization, result.solver, stop)
                same = (again.rate, again.evaluations) == (result.rate, result.evaluations)
                if same and again.seconds < best[result].seconds:
                    best[result] = again
    return best
