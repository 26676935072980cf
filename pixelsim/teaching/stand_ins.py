"""Results without any compiled kernel, for the minute in which a first start compiles them.

Rates and coders are those of `solve`, but for ties. Times and counts are not.
"""

from __future__ import annotations

import threading
import time
from dataclasses import replace
from functools import reduce
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np

from ..antennas.coders import Pair, canonical
from ..links.link import Link
from ..links.terminal import Terminal
from ..objectives.water_filling import capacity_ceiling, water_fill_all
from ..solvers.plain.events import State
from ..solvers.registry import ENTRIES, is_blind
from ..solvers.result import Result, Step
from ..solvers.run import Run
from ..solvers.solve import transmission
from ..solvers.tuned.grids import settings
from ..solvers.tuned.problem import Problem
from .algorithms import ALGORITHMS

_MOST_STATES, _MOST_PRUNED = 20_000, 5_000_000
_PRUNED_TO_DB = 12  # beyond, the power of a state says too little of its rate
_NOTE = "Plain Python stood in for the compiled solver, so the time and the count do not compare"


def _every_setting(end: Terminal) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(S, M) coders, (D, M) their patterns at each place, and (n, N) every choice among those."""
    words = np.array(list(product((0, 1), repeat=end.shape[0])), int).T
    placed = end.placed(end.alone.patterns(words))[: end.kinds]
    if end.interchangeable:
        chosen: Any = combinations_with_replacement(range(words.shape[1]), end.count)
    else:
        chosen = product(*np.arange(words.shape[1] * end.count).reshape(end.count, -1).tolist())
    return np.tile(words, end.kinds), np.hstack(list(placed)), np.array(list(chosen))


def _optimum(link: Link) -> Pair:
    """Water-fill the states by falling power, until no weaker one could win."""
    (tx, sent, columns), (rx, received, rows) = _every_setting(link.tx), _every_setting(link.rx)
    entries = received.conj().T @ link.matrix @ sent
    powers = (np.abs(entries) ** 2)[:, columns].sum(axis=2)
    totals, best, found = reduce(np.add, (powers[own] for own in rows.T)).ravel(), -1.0, (0, 0)
    top, done = totals.max(), np.zeros(totals.size, bool)
    for share in np.linspace(1, 0, 21)[1:]:
        strong = totals >= share * top
        (m, n), done = np.divmod(np.flatnonzero(strong ^ done), len(columns)), strong
        gains = water_fill_all(entries[rows[m, :, None], columns[n, None]], link.power)[1]
        if gains.max(initial=-1) > best:
            best, found = gains.max(), (m[gains.argmax()], n[gains.argmax()])
        if 2 ** capacity_ceiling(share * top, link.power, min(link.n_tx, link.n_rx)) - 1 <= best:
            break
    return tx[:, columns[found[1]]], rx[:, rows[found[0]]]


def _coders(
    link: Link, solver: str, seed: int, deadline: float, stop: threading.Event, **options: Any
) -> Pair | None:
    def late() -> bool:
        return stop.is_set() or time.perf_counter() > deadline

    if solver in ("exhaustive", "exact"):
        pruned = solver == "exact" and link.n_tx == link.n_rx == 2 and link.snr_db <= _PRUNED_TO_DB
        most = _MOST_PRUNED if pruned and not link.in_space else _MOST_STATES
        few = (
            settings(link.tx) * settings(link.rx) <= most
            and max(link.tx.shape[0], link.rx.shape[0]) < 10
        )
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
