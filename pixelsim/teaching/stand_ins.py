"""Results without any compiled kernel, for the minute in which a first start compiles them.

Rates and coders are those of `solve`, but for ties. Times and counts are not.
"""

from __future__ import annotations

import threading
import time
from dataclasses import replace
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np

from ..antennas.coders import Pair, canonical
from ..links.capacity import water_fill_all
from ..links.link import Link
from ..links.terminal import Terminal
from ..solvers.grids import settings
from ..solvers.problem import Problem
from ..solvers.registry import ENTRIES, is_blind
from ..solvers.result import Result, Step
from ..solvers.run import Run
from ..solvers.solve import transmission
from .algorithms import ALGORITHMS
from .plain.events import State

_MOST_STATES, _MOST_SETTINGS = 20_000, 600
_NOTE = "Plain Python stood in for the compiled solver, so the time and the count do not compare"


def _every_setting(end: Terminal) -> tuple[np.ndarray, np.ndarray]:
    """(M, S, N) coders of an end, up to antenna order, and their (M, 2K, N) patterns."""
    words = list(product((0, 1), repeat=end.shape[0]))
    if end.interchangeable:
        chosen: Any = combinations_with_replacement(words, end.count)
    else:
        chosen = product(words, repeat=end.count)
    coders = np.array([np.reshape(each, end.shape[::-1]).T for each in chosen], int)
    return coders, np.array([end.patterns(each) for each in coders])


def _optimum(link: Link) -> Pair:
    """Water-fill every state at once."""
    (tx, sent), (rx, received) = _every_setting(link.tx), _every_setting(link.rx)
    channels = received.conj().swapaxes(1, 2) @ (link.matrix @ sent)[:, None]
    gains = water_fill_all(channels.reshape(-1, link.n_rx, link.n_tx), link.power)[1]
    first, second = np.unravel_index(gains.argmax(), channels.shape[:2])
    return tx[first], rx[second]


def _coders(
    link: Link, solver: str, seed: int, deadline: float, stop: threading.Event, **options: Any
) -> Pair | None:
    def late() -> bool:
        return stop.is_set() or time.perf_counter() > deadline

    if solver in ("exhaustive", "exact"):
        tx, rx = settings(link.tx), settings(link.rx)
        few = tx * rx <= _MOST_STATES and max(tx, rx) <= _MOST_SETTINGS
        return _optimum(link) if few and not link.wideband else None
    if solver.startswith("best-single"):
        rest = State(link, np.full(link.n_bits, int(solver.endswith("on"))))
        flips = (rest.flipped([position]) for position in range(link.n_bits) if not late())
        best = max(flips, key=lambda state: state.water_fill().rate, default=rest)
        return None if late() else best.coders
    if solver in ("ao", "sebo"):
        events = ALGORITHMS[solver](link, seed, **options)
        last = next(event for event in events if event.step == "select" or late())
        return last.state.coders if last.step == "select" else None
    entry = ENTRIES[solver]
    if entry.search is None or not is_blind(solver):
        return None
    entry.search(run := Run(Problem(link), seed, None, None, 1))  # a rule that rates nothing
    return run.problem.coders(run.steps[-1].state)


def plain_result(link: Link, solver: str, coders: Pair) -> Result:
    """`evaluate` under any name, without its bound."""
    result = transmission(link, solver, coders)
    return replace(result, trace=(Step(0.0, result.rate, *coders),))


def stand_in(
    link: Link, solver: str, time_limit: float, stop: threading.Event, seed: int = 0, **options: Any
) -> Result | None:
    """A scheme's result from NumPy alone; None if it has no such form, or time does not allow."""
    started = time.perf_counter()
    found = _coders(link, solver, seed, started + time_limit, stop, **options)
    if found is None:
        return None
    tx, rx = (
        np.array(canonical(coders) if end.interchangeable else coders, int)
        for coders, end in zip(found, (link.tx, link.rx), strict=True)
    )
    result, proven = plain_result(link, solver, (tx, rx)), solver in ("exhaustive", "exact")
    seconds, bound = time.perf_counter() - started, result.rate if proven else None
    return replace(result, seconds=seconds, optimal=proven, upper_bound=bound, note=_NOTE)
