"""One call for every scheme."""

from __future__ import annotations

import math
import os
import threading
import time
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.codebook import Codebook
from ..antennas.coders import canonical
from ..common import blas, checks
from ..common.notebook import long_call
from ..links.link import Link, check_link
from ..objectives.water_filling import water_fill
from .compiling import uses_pool
from .registry import Solver, as_solver, describe, entry_of, full_options
from .result import Result, Step
from .run import Run
from .scheme import Entry
from .training import books_for
from .tuned.band.problem import ascent_seconds, closing_seconds, problem_of, state_seconds
from .tuned.bounds import general_bound, within_precision
from .tuned.fast import growth, pool_seconds
from .tuned.problem import Problem, flip_seconds
from .warmup import warm_up_for_solve

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
REFUSED_SECONDS = 3600.0
_PROOF_TOLERANCE = 1e-9  # bit/s/Hz, or the share of a smaller rate
_IMPRECISE = (
    "At this scale of the channel, rounding could hide a better state, so nothing is proven"
)


class SearchTooLarge(ValueError):
    """A search that would take hours, and has no time limit."""


def _takes_hours(entry: Entry, link: Link) -> bool:
    return entry.cost is not None and entry.cost(link) > math.log10(REFUSED_SECONDS)


def check_size(link: Link, solver: str) -> None:
    """Raise `SearchTooLarge` if `solve` would refuse this search without a time limit."""
    entry, exact = entry_of(solver, link), entry_of("exact", link)
    way_out = "Use the solver fast, or set a time limit to get the best state found by then"
    if reason := entry.obstacle(link):
        raise SearchTooLarge(f"{reason}. {way_out}")
    if _takes_hours(entry, link):
        if not (exact.obstacle(link) or _takes_hours(exact, link)):
            way_out = way_out.replace("fast", "exact or fast")
        raise SearchTooLarge(
            f"{solver} would search 2^{link.n_bits} states (S = {link.tx.shape[0]}, "
            f"{link.n_tx}×{link.n_rx}), which takes hours or more. {way_out}"
        )


def rough_seconds(link: Link, solver: str) -> float:
    """The order of magnitude of a solve's time with default options, for planning."""
    entry = entry_of(solver, link)
    flip = flip_seconds(link) + (3 * state_seconds(link) if link.wideband else 0)
    walk = 5e-4 + link.n_bits * flip * (30 if entry.scheme.searches else 2)
    if link.wideband and solver in ("fast", "codebook"):
        walk = ascent_seconds(link)
    elif uses_pool(link, solver):
        walk = pool_seconds(link)
    return walk + (10 ** min(entry.cost(link), 30) if entry.cost else 0)


def compile_solver(solver: Solver) -> None:
    """Compile a scheme's kernels, or load them from the disk cache. `solve` does so as needed."""
    warm_up_for_solve(as_solver(solver))


def prepare(link: Link, solver: str) -> None:
    """Do a scheme's work on the antennas now, so that no time limit pays for it."""
    warm_up_for_solve(solver, link)
    for _ in growth(link) if uses_pool(link, solver) else ():
        pass


def transmission(link: Link, solver: str, coders: tuple[np.ndarray, np.ndarray] | None) -> Result:
    """The water-filled state, from the model's own equations and not the kernels' shortcuts."""
    if coders is None:
        tx, rx = link.tx.conventional_patterns(), link.rx.conventional_patterns()
    else:
        tx, rx = link.tx.patterns(coders[0]), link.rx.patterns(coders[1])
    channel = rx.conj().T @ link.matrix @ tx
    return Result(
        **vars(water_fill(channel, link.power)),
        solver=str(solver),
        tx_coders=None if coders is None else checks.frozen(coders[0]),
        rx_coders=None if coders is None else checks.frozen(coders[1]),
        tx_patterns=checks.frozen(link.tx.on_horizon(tx)),
        rx_patterns=checks.frozen(link.rx.on_horizon(rx)),
        effective_channel=checks.frozen(channel),
    )


def reordered(link: Link, result: Result, coders: tuple[np.ndarray, np.ndarray]) -> Result:
    """A result with its own coders in another order, which co-located antennas leave free."""
    moved = transmission(link, result.solver, coders)
    return replace(
        result,
        tx_coders=moved.tx_coders,
        rx_coders=moved.rx_coders,
        tx_patterns=moved.tx_patterns,
        rx_patterns=moved.rx_patterns,
        effective_channel=moved.effective_channel,
        covariance=moved.covariance,
    )


def _listed(problem: Problem, states: np.ndarray) -> list[np.ndarray]:
    """(n, N, S) states as (n, S, N_T) and (n, S, N_R) coders in canonical order."""
    ends = zip(problem.coders(states), (problem.link.tx, problem.link.rx), strict=True)
    return [checks.frozen(canonical(b) if end.interchangeable else b) for b, end in ends]


def _with_bound(result: Result, run: Run, **findings: Any) -> Result:
    """With what the run has proven, or else with the general bound."""
    problem, bound, proven = run.problem, run.upper_bound, run.proven
    if (proven or bound < math.inf) and not within_precision(problem, result):
        findings["note"], bound, proven = findings.get("note") or _IMPRECISE, math.inf, None
    if proven:
        bound = result.rate
    else:
        general = general_bound(problem, lambda: run.seconds_left() <= 0)
        bound = max(min(bound, general), result.rate)
    if proven is None:
        met = bound - result.rate <= _PROOF_TOLERANCE * min(result.rate, 1)
        proven = met and (result.rate > 0 or not problem.core.any())
    findings.update(upper_bound=bound, optimal=proven)
    return Result(**vars(result) | findings)


@blas.one_thread()
def evaluate(link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike) -> Result:
    """The result of coders of your own, (S, N_T) and (S, N_R), in the order given.

    Example:
        >>> link = ps.Scenario(switches=1).link(seed=1)
        >>> ps.evaluate(link, [[0, 1]], [[0, 0]]).rate <= ps.solve(link, "exact").rate
        True
    """
    check_link(link)
    tx = checks.bits("tx_coders", tx_coders, link.tx.shape)
    rx = checks.bits("rx_coders", rx_coders, link.rx.shape)
    result = transmission(link, "yours", (tx, rx))
    trace = (Step(0.0, result.rate, tx, rx),)
    return _with_bound(result, Run(problem_of(link), None, None, None, 1), trace=trace)


# The matrices are small, and BLAS threads stall for milliseconds when the cores are busy.
@blas.one_thread()
def solve(
    link: Link,
    solver: Solver = "fast",
    *,
    seed: int | None = 0,
    time_limit: float | None = None,
    stop: threading.Event | None = None,
    threads: int | None = None,
    book: Codebook | tuple[Codebook, Codebook] | None = None,
    **options: Any,
) -> Result:
    """Maximize log₂ det(I + H Q Hᴴ) over the coders at both ends and the covariance Q.

    Use "exact" for the capacity up to about S = 12 at 2×2, and "fast" beyond. The rest of
    `SOLVERS` are the paper's schemes.

    Args:
        solver: One of `SOLVERS` or `BOOK_SOLVERS`, or a function of your own. That takes a
            `Search` and returns the (S, N_T) and (S, N_R) coders.
        seed: Fixes the scheme's random choices. Without a time limit or a stop, the same seed
            gives the same result for any number of threads.
        time_limit: Seconds after which the search returns its best state so far. The
            preparation of an antenna counts, and a later solve goes on with it.
        stop: An event that has the same effect when another thread sets it.
        threads: The most threads to use; by default, one for each core up to eight.
        book: For `BOOK_SOLVERS`: both ends' codebook, or the transmitter's and the receiver's.
            By default, one of 16 coders is trained and kept; no time limit cuts that short.
        **options: The scheme's own; `describe(solver).options` lists them.

    Raises:
        SearchTooLarge: The search would take hours and has no time limit.
        ValueError: An argument is not accepted, a coder has no pattern, or your function fails.

    Example:
        >>> result = ps.solve(ps.Scenario(switches=6, snr_db=10).link(seed=1), "exact")
        >>> round(result.rate, 2), result.optimal
        (10.07, True)
    """
    check_link(link)
    solver = as_solver(solver)
    entry = entry_of(solver, link)
    sounding = {"sounding": options.pop("sounding", None)} if entry.spends_pilots else {}
    options, seed = full_options(solver, options) | sounding, checks.seed(seed)
    threads = CORES if threads is None else checks.integer("threads", threads, 1)
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise ValueError(f"stop must be a threading.Event, got {type(stop).__name__}")
    if time_limit is None:
        check_size(link, solver)
    else:
        time_limit = checks.number("time_limit", time_limit, 0)
    if book is not None and not entry.uses_book:
        raise ValueError(f"{solver} takes no book; codebook and strongest do")
    warm_up_for_solve(solver, link)

    if entry.search is None:
        started = time.perf_counter()
        result = transmission(link, solver, None)
        seconds = time.perf_counter() - started
        return replace(result, seconds=seconds, trace=(Step(seconds, result.rate, None, None),))

    called = time.perf_counter_ns()
    problem = problem_of(link)
    if entry.uses_book:
        options["books"] = books_for(link, book)
    if time_limit is not None and link.wideband:
        time_limit -= min(closing_seconds(link), time_limit / 2)
    with long_call(entry.scheme.label, "this is its best state so far", stop) as stop:
        run = Run(problem, seed, time_limit, stop, threads)
        entry.search(run, **options)
        ended = time.perf_counter_ns()
    waited = time.perf_counter_ns() - ended  # for a notebook's progress bar, and not for the search
    found = "this is its best state so far"
    if not run.steps:
        found = "it had rated no state yet, so all switches are on"
        run.choose(np.zeros(problem.shape, np.uint8))
    times, counts, gains, states = zip(*run.steps, strict=True)
    tx, rx = _listed(problem, np.array(states))
    result = transmission(link, solver, (tx[-1].astype(int), rx[-1].astype(int)))
    seconds = (time.perf_counter_ns() - run.started - waited) / 1e9

    earlier = problem.rates(gains[:-1]).tolist() if len(gains) > 1 else []
    rates = [*(min(rate, result.rate) for rate in earlier), result.rate]
    offsets = [(moment - run.started) / 1e9 for moment in times]
    bounds = np.array([((at - run.started) / 1e9, rate) for at, rate in run.bounds]).reshape(-1, 2)
    cause = "stopped" if stop.is_set() else "ran out of time"
    cut = f"{describe(solver).label} {cause}; {found}"
    result = _with_bound(
        result,
        run,
        seconds=seconds,
        preparation_seconds=(run.started - called) / 1e9,
        trace=tuple(map(Step, offsets, rates, tx, rx, counts)),
        evaluations=run.evaluations,
        bound_trace=checks.frozen(bounds),
        interrupted=run.interrupted,
        note=run.note or (cut if run.interrupted else ""),
        stats=dict(run.stats),
        believed_rate=run.believed_rate,
    )
    if entry.cost and result.optimal and result.interrupted:  # a proof had nothing left to do
        return replace(result, interrupted=False, note=run.note)
    return result
