"""Steady times for the race.

One run of a quick solve is mostly noise: the server's other threads, cold caches, the machine's
mood. So a scheme's time is the best of several runs, taken while the whole server is idle, and it
is kept for every later solve that does the same work. Each measurement is scaled by that of a fixed
rule beside it, which takes out a drift of the machine's speed.
"""

from __future__ import annotations

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pixelsim as ps
from pixelsim.practice import Realization

from ..state.link import YOURS
from .solving import Frame

Options = Mapping[str, Mapping[str, Any]]

_YARDSTICK = "all-on"
_FEWEST_RUNS, _MOST_RUNS = 4, 12
_AGREEMENT = 1.08  # two runs this close confirm a best time
_SECONDS_EACH = 0.12  # to spend on one scheme's runs
_LONG = 0.4  # longer solves are timed once, since their noise is small beside them
_QUICK = 0.01
_KEPT = 4096
_IDLE_SECONDS = 0.3  # before timing starts, so that a drag and its paints are over

_times: OrderedDict[Hashable, float] = OrderedDict()
_lock, _turn = threading.Lock(), threading.Lock()
_moved = 0.0


def note_move() -> None:
    """Some visitor's page is at work. Timing gives way, since each would slow the other."""
    global _moved
    _moved = time.monotonic()


def _keep(key: Hashable, seconds: float) -> None:
    with _lock:
        _times[key] = seconds
        if len(_times) > _KEPT:
            _times.popitem(last=False)


def _size(link: ps.Link, solver: str, options: Options, bare: bool = False) -> Hashable:
    """What a solve's time depends on but for the channel. A `bare` link has no switches."""
    switches = (0, 0) if bare else (link.tx.shape[0], link.rx.shape[0])
    rest = link.n_tx, link.n_rx, link.antenna.n_angles, link.spacing > 0, link.realized
    return (
        solver,
        switches,
        rest,
        tuple(item for item in options[solver].items() if item[0] != "seed"),
    )


def _work(link: ps.Link, result: ps.Result, options: Options) -> Hashable:
    return _size(link, result.solver, options), result.evaluations, result.stats.get("bounds")


def _is_repeatable(result: ps.Result) -> bool:
    return not result.interrupted and result.seconds < _LONG


def _is_timed(link: ps.Link, result: ps.Result, options: Options) -> bool:
    return not _is_repeatable(result) or _work(link, result, options) in _times


def _time_of(link: ps.Link, result: ps.Result, options: Options) -> float:
    """The steady time; until there is one, a quick scheme's last at this size."""
    if result.interrupted:
        return result.seconds
    last = _times.get(_size(link, result.solver, options), result.seconds)
    guess = last if max(last, result.seconds) < _QUICK else result.seconds
    return _times.get(_work(link, result, options), guess)


def _settled(runs: list[float]) -> bool:
    ordered = sorted(runs)
    confirmed = len(runs) >= _FEWEST_RUNS and ordered[1] <= _AGREEMENT * ordered[0]
    return confirmed or len(runs) >= _MOST_RUNS or sum(runs) > _SECONDS_EACH


def _measure(
    realization: Realization, names: list[str], options: Options, disturbed: Callable[[], bool]
) -> None:
    """Time the schemes in turns, and keep the times unless something comes between."""
    link = realization.link
    runs: dict[str, list[float]] = {name: [] for name in (_YARDSTICK, *names)}
    results: dict[str, ps.Result] = {}
    while waiting := [name for name in names if not _settled(runs[name])]:
        for name in dict.fromkeys([_YARDSTICK, *waiting]):
            if disturbed():
                return
            results[name] = realization.solve(name, time_limit=1, **options[name])
            runs[name].append(results[name].seconds)
    if results:
        now = min(runs[_YARDSTICK])
        scale = _times.get(_work(link, results[_YARDSTICK], options), now) / now
        for name, result in results.items():
            for key in (_work(link, result, options), _size(link, name, options)):
                _keep(key, scale * min(runs[name]))


def _without_switches(link: ps.Link) -> Realization:
    receiver = link.rx_antenna and link.rx_antenna.with_switches(0)
    bare = replace(link, antenna=link.antenna.with_switches(0), rx_antenna=receiver)
    return Realization(ps.Scenario(), 0, bare)


@dataclass(frozen=True)
class Times:
    """In seconds, by scheme.

    Attributes:
        fixed: A quick scheme's time on the same link without switches.
        untimed, unfixed: The schemes for which each of the two has yet to be measured.
    """

    seconds: dict[str, float]
    fixed: dict[str, float]
    untimed: list[str]
    unfixed: list[str]

    @property
    def final(self) -> bool:
        return not (self.untimed or self.unfixed)


def times_of(frame: Frame) -> Times:
    """The frame's times, as far as they are known."""
    link, options, times = frame.link, frame.request.options, Times({}, {}, [], [])
    for name, result in frame.results.items():
        if name in frame.plain:
            times.seconds[name] = result.seconds
        elif name != YOURS:
            times.seconds[name] = _time_of(link, result, options)
            times.untimed.extend([] if _is_timed(link, result, options) else [name])
            if (fixed := _times.get(_size(link, name, options, bare=True))) is not None:
                times.fixed[name] = fixed
            elif (
                times.seconds[name] < _QUICK
                and not result.interrupted
                and ps.describe(name).searches
            ):
                times.unfixed.append(name)
    return times


def steady(frame: Frame, stop: threading.Event) -> None:
    """Measure what `times_of` does not know yet, one visitor at a time and when all are idle."""
    link, options = frame.link, frame.request.options
    while not stop.wait(max(_moved + _IDLE_SECONDS - time.monotonic(), 0)):
        with _turn:
            quiet_since = time.monotonic() - _IDLE_SECONDS

            def disturbed(since: float = quiet_since) -> bool:
                return stop.is_set() or _moved > since

            _measure(frame.realization, times_of(frame).untimed, options, disturbed)
            if not disturbed() and (unfixed := times_of(frame).unfixed):
                _measure(_without_switches(link), unfixed, options, disturbed)
            if not disturbed():
                return
