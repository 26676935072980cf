"""One call for every scheme."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.codebook import Codebook
from ..common import blas, checks
from ..common.functions import Own
from ..common.notebook import long_call
from ..common.notices import sentences
from ..common.setting import Setting
from ..links.link import Link, check_link
from .first_use import rating_run, search_when_ready
from .outcome import OUT_OF_TIME, outcome, with_bound
from .planning import check_size
from .registry import Solver, as_solver, entry_of, full_options, label_of, takers
from .result import Result, Step
from .run import Limits, Run, is_better
from .scheme import Form
from .training import books_for
from .transmitting import transmission

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
LIMITS = {
    "time_limit": Setting(None, "Seconds for each solve.", 0, math.inf, label="Time limit (s)"),
    "max_evaluations": Setting(
        None, "States that each solve may rate.", 1, 10**12, label="Budget (states)"
    ),
}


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
    trace = (Step(0.0, result.rate, tx, rx, value=result.value),)
    return with_bound(result, rating_run(link), trace=trace)


def _again_and_again(search: Callable[..., None], run: Run, **options: Any) -> None:
    """Repeat a search until the run ends. Each time it draws anew, and knows no earlier state."""
    while not run.expired():
        kept, best, run.steps = run.steps, run.best, []
        search(run, **options)
        run.steps = kept + [step for step in run.steps if is_better(step.score, best)]


def _why_cut(run: Run, limits: Limits) -> str:
    if run.is_stopped:
        return "stopped"
    if run.evaluations >= run.budget:
        return f"used up its {limits.evaluations:,} evaluations"
    return OUT_OF_TIME


def _search(
    link: Link,
    solver: str,
    seed: int | None,
    threads: int,
    options: dict[str, Any],
    form: Form,
    limits: Limits,
) -> Result:
    called, label, search = time.perf_counter_ns(), label_of(solver), form.search
    if search is None:
        result = transmission(link, solver, None)
        seconds = (time.perf_counter_ns() - called) / 1e9
        trace = (Step(seconds, result.rate, None, None, value=result.value),)
        return replace(result, seconds=seconds, trace=trace)
    options = dict(options)
    if not isinstance(solver, Own) and options.pop("use_budget", False):
        search = partial(_again_and_again, search)
    if entry_of(solver).uses_book:
        options["books"] = books_for(link, options["books"])

    found = "this is its best state so far"
    with long_call(label, found, limits.stop) as stop:
        run = form.run(link, seed, limits._replace(stop=stop), threads)
        search(run, **options)
        ended = time.perf_counter_ns()
    waited = time.perf_counter_ns() - ended  # for a notebook's progress bar, and not for the search
    run.keep_to_budget()
    cause = _why_cut(run, limits)
    if not run.steps:
        found = "it had rated no state yet, so all switches are on"
        run.evaluations = min(run.evaluations, run.budget - 1)
        run.choose(np.zeros(run.problem.shape, np.uint8))

    note = sentences(form.note, run.note)
    cut = f"{label} {cause}; {found}" if run.interrupted and not run.note else ""
    result = outcome(
        run,
        solver,
        waited,
        preparation_seconds=(run.started - called) / 1e9,
        note=sentences(note, cut),
    )
    if form.cost and result.optimal and result.interrupted:  # a proof had nothing left to do
        return replace(result, interrupted=False, note=note)
    return result


def check_budget(solver: str, options: Mapping[str, Any], is_limited: bool) -> None:
    """Refuse a search that is to use up a budget, but has none."""
    if options.get("use_budget") and not (is_limited or isinstance(solver, Own)):
        raise ValueError(
            f"use_budget would make {solver} run forever; give it a time_limit or max_evaluations"
        )


# The matrices are small, and BLAS threads stall for milliseconds when the cores are busy.
@blas.one_thread()
def solve(
    link: Link,
    solver: Solver = "fast",
    *,
    seed: int | None = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    stop: threading.Event | None = None,
    threads: int | None = None,
    book: Codebook | tuple[Codebook, Codebook] | None = None,
    **options: Any,
) -> Result:
    """Choose the coders at both ends that maximize the link's objective.

    By default that is the capacity: log₂ det(I + H Q Hᴴ), with the best covariance Q.
    Use "exact" for the optimum up to about S = 12 at 2×2, and "fast" beyond. The rest of
    `SOLVERS` are the paper's schemes.

    Args:
        solver: One of `SOLVERS` or `BOOK_SOLVERS`, or a function of your own. That takes a
            `Search` and returns the (S, N_T) and (S, N_R) coders.
        seed: Fixes the scheme's random choices. Without a time limit or a stop, the same seed
            gives the same result for any number of threads.
        time_limit: Seconds after which the search returns its best state so far. The
            preparation of an antenna counts, and a later solve goes on with it.
        max_evaluations: The same after so many states have been rated. Unlike a time limit, it
            gives one result on every machine.
        stop: An event that has the same effect when another thread sets it.
        threads: The most threads to use; by default, one for each core up to eight.
        book: For `BOOK_SOLVERS`: both ends' codebook, or the transmitter's and the receiver's.
            By default, one of 16 coders is trained and kept; no time limit cuts that short.
        **options: The scheme's own; `describe(solver).options` lists them.

    Raises:
        SearchTooLarge: The search would take hours and has neither limit.
        ValueError: An argument is not accepted, a coder has no pattern, or your function fails.

    Example:
        >>> result = ps.solve(ps.Scenario(switches=6, snr_db=10).link(seed=1), "exact")
        >>> round(result.rate, 2), result.optimal
        (10.07, True)
    """
    check_link(link)
    solver = as_solver(solver)
    entry = entry_of(solver)
    sounding = {"sounding": options.pop("sounding", None)} if entry.spends_pilots else {}
    options, seed = full_options(solver, options) | sounding, checks.seed(seed)
    threads = CORES if threads is None else checks.integer("threads", threads, 1)
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise ValueError(f"stop must be a threading.Event, got {type(stop).__name__}")
    limits = Limits(
        LIMITS["time_limit"].check("time_limit", time_limit),
        LIMITS["max_evaluations"].check("max_evaluations", max_evaluations),
        stop,
    )
    check_budget(solver, options, limits.are_set)
    if not limits.are_set:
        check_size(link, solver)
    if entry.uses_book:
        options["books"] = book
    elif book is not None:
        raise ValueError(f"{solver} takes no book; codebook and strongest do")
    if limits.evaluations and takers("max_evaluations", [solver]):  # a user's function may ask
        options["max_evaluations"] = limits.evaluations
    return search_when_ready(
        solver, link, partial(_search, link, solver, seed, threads, options), limits
    )
