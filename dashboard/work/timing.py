"""The race's times. One run of a quick solve is mostly noise, so it is run a few times more."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from weakref import WeakKeyDictionary

import pixelsim as ps

from ..state.link import YOURS
from .solving import Frame
from .worker import Stopped, has_line, turn

_RUNS = 3
_LONG = 0.1  # seconds; the noise is small beside a longer solve
_IDLE_SECONDS = 0.3  # so that a drag and its paints are over
_NAP_SECONDS = 0.01
_DRAWING, _LULL_SECONDS = "dear drawings", 3.0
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
        at_work = time.monotonic() < _moved + _IDLE_SECONDS or has_line(_DRAWING)
        return self._stop.wait(_NAP_SECONDS if at_work else 0)


@contextmanager
def dear_drawing(stop: threading.Event) -> Iterator[None]:
    """Within a job, around a value that takes the server's thread long to draw.

    Visitors take turns, or sliders would wait behind thirty drawings. While they line up, each
    also waits a few seconds for a moment when no page is at work.
    """
    with turn(_DRAWING, stop, patience=2 * _LULL_SECONDS):
        deadline = time.monotonic() + _LULL_SECONDS
        while has_line(_DRAWING) and time.monotonic() < min(_moved + _IDLE_SECONDS, deadline):
            if stop.wait(_NAP_SECONDS):
                raise Stopped
        yield


def is_noisy(frame: Frame, result: ps.Result) -> bool:
    """Whether a result's time is worth measuring again."""
    searched = result.solver != YOURS and result.solver not in frame.plain
    return searched and not result.interrupted and result.seconds < _LONG


class Times:
    """One visitor's quickest runs, which the race and the downloads share."""

    def __init__(self) -> None:
        self._fastest: WeakKeyDictionary[ps.Result, ps.Result | None] = WeakKeyDictionary()

    def of(self, frame: Frame) -> dict[str, ps.Result]:
        """Each of the frame's results, as its quickest run so far."""
        return {name: self._fastest.get(own) or own for name, own in frame.results.items()}

    def measure(self, frame: Frame, stop: threading.Event) -> bool | None:
        """Within a job: time the noisy results that have not been. None says that none was left."""
        results = frame.results.values()
        untimed = [each for each in results if is_noisy(frame, each) and each not in self._fastest]
        found = fastest(frame, untimed, stop) if untimed else {}
        if not stop.is_set():
            for own, best in found.items():
                # The first to finish counts. A result that held itself would never be freed.
                self._fastest.setdefault(own, None if best is own else best)
        return bool(found) or None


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
