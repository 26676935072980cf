"""The proven optimum, by a search that discards what its bounds rule out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from ....common.checks import MAX_ANTENNAS
from ....links.link import Link
from ....objectives.water_filling import capacity_ceiling
from ...kernels.grid import Grid
from ...kernels.lanes import LANES, aligned_zeros
from ...plain.exact import without_proof
from ...problem import Table, settings
from ..fast.driver import replace_coders, search_pool
from ..grids import arrivals, build_grid, planes, short_end_receives, sides
from ..run import Task, TunedRun
from .kernel import Share, Sieve, exact_kernel
from .screen import FAMILIES, Screen

MAX_ENTRIES = 2**24  # 268 MB: S = 12 for co-located antennas
_CHUNK_ENTRIES = 2**18
_TASK_WORK = 2e6
SCREENED_ROWS = 256
_SCREENED_LEADS = 24  # at S = 12 they take 0.8 MB, about a core's own cache


def _table_size(link: Link) -> int:
    tx, rx = (2**end.antenna.n_switches * end.kinds for end in (link.tx, link.rx))
    return max(tx * rx, max(tx, rx) ** 2 // 16)


def obstacle(link: Link) -> str:
    """Why the link is too large to tabulate; empty if it is not."""
    if _table_size(link) <= MAX_ENTRIES:
        return ""
    switches = max(link.tx.shape[0], link.rx.shape[0])
    is_spaced = link.tx.spacing or link.rx.spacing
    limit = "its limit is S = 12" if not is_spaced else "spaced antennas need a table each"
    return f"exact cannot tabulate S = {switches} ({limit})"


def table_bytes(link: Link) -> int:
    """The memory of `exact`'s table of all entries. A band, or a link past the table, has none."""
    return 0 if link.wideband or obstacle(link) else 16 * _table_size(link)


def table_cost(link: Link, tx_coders: int, rx_coders: int) -> float:
    """log₁₀ of a rough run time in seconds with so many coders, fitted to the built-in antenna."""
    short, long = (link.tx, tx_coders), (link.rx, rx_coders)
    if short_end_receives(link):
        short, long = long, short
    n, choices = short[0].count, math.log10(settings(link, *short))
    sifting = choices + math.log10(n**2 * (1.5e-7 + 1e-10 * long[1]))
    combining = (choices + math.log10(settings(link, *long))) * (0.55 + 0.04 * n) + math.log10(
        1e-8 * n**3
    )
    return max(sifting, combining) if n > 2 else sifting


def cost(link: Link) -> float:
    """`table_cost` with all coders."""
    return table_cost(link, 2 ** link.tx.shape[0], 2 ** link.rx.shape[0])


def _without_repeats(table: Table) -> Table:
    """Drop patterns that equal another but for a phase, since ties defeat every bound."""
    coders, patterns = table
    keys = np.abs(patterns @ np.exp(1j * np.arange(patterns.shape[1]) ** 2))
    order = np.argsort(keys, kind="stable")
    near = np.flatnonzero(np.diff(keys[order]) < 1e-12)
    before, after = patterns[order[near]], patterns[order[near + 1]]
    turn = np.exp(1j * np.angle(np.sum(before.conj() * after, axis=1, keepdims=True)))
    repeats = order[near + 1][np.linalg.norm(after - before * turn, axis=1) < 1e-12]
    return np.delete(coders, repeats, axis=0), np.delete(patterns, repeats, axis=0)


def _sorted_grid(
    run: TunedRun, table: Callable[[int], Table]
) -> tuple[Grid, np.ndarray, np.ndarray] | None:
    """The grid with each antenna's columns in falling order of their peak power.

    It comes with those peaks, and the row of each column's largest entry.
    """
    problem = run.problem
    short, long = sides(problem)
    tables = {}
    for antenna in problem.distinct([*short, *long]):
        if run.expired():
            return None
        tables[problem.kinds[antenna]] = _without_repeats(table(antenna))
    column_kinds, row_kinds = (problem.kinds[problem.distinct(side)] for side in (short, long))
    rows = planes(np.concatenate([tables[kind][1] for kind in row_kinds]))
    width = rows.shape[1] // 2
    groups = np.cumsum([0] + [len(tables[kind][0]) for kind in row_kinds])[:-1]
    step = max(1, _CHUNK_ENTRIES // width)

    peaks, strongest, seen = [], [], []
    for kind in column_kinds:
        coders, patterns = tables[kind]
        arriving, found, places = arrivals(problem, patterns).view(float), [], []
        for start in range(0, len(arriving), step):
            if run.expired():
                return None
            squares = np.square(arriving[start : start + step] @ rows)
            powers = squares[:, :width] + squares[:, width:]
            tops = np.maximum.reduceat(powers, groups, axis=1)
            places.append(powers.argmax(axis=1))
            found.append(tops.sum(axis=1) * len(long) / len(groups))
        order = np.argsort(-np.concatenate(found), kind="stable")
        tables[kind] = coders[order], patterns[order]
        peaks.append(np.concatenate(found)[order])
        strongest.append(np.concatenate(places)[order])
        seen.append(arriving[order])

    arriving = np.concatenate(seen)
    entries = np.empty((len(arriving), 2 * width))
    for start in range(0, len(arriving), step):
        if run.expired():
            return None
        np.matmul(arriving[start : start + step], rows, out=entries[start : start + step])
    picked = [tables[problem.kinds[antenna]] for antenna in (*short, *long)]
    grid = build_grid(problem, picked, entries.reshape(-1, 2, width))
    return grid, np.concatenate(peaks), np.concatenate(strongest)


def _screens(grid: Grid) -> bool:
    """Whether a screen applies, and there are enough rows for it to pay."""
    shared = grid.low[-1] == grid.low[grid.short]
    return bool(grid.short == 2 and shared and grid.entries.shape[2] >= SCREENED_ROWS)


def _new_screen(grid: Grid, strongest: np.ndarray) -> Screen:
    leads, blocks = _SCREENED_LEADS * _screens(grid), -(-grid.entries.shape[2] // LANES)
    columns = aligned_zeros(leads + 1, blocks, 2)
    peaks = aligned_zeros(leads + 1, FAMILIES // LANES)
    return Screen(strongest, columns, peaks, np.zeros((leads, len(grid.entries)), bool))


def _new_sieve(grid: Grid) -> Sieve:
    rows, groups = grid.entries.shape[2], len(set(grid.low[grid.short :].tolist()))
    return Sieve(
        rows=np.empty(rows, np.int64),
        kept=np.empty(rows, np.int64),
        values=np.empty((grid.short, 2, rows)),
        norms=np.empty(rows),
        scores=np.empty(rows),
        partial=np.empty((2, rows)),
        starts=np.empty(groups, np.int64),
        stops=np.empty(groups, np.int64),
        tops=np.empty((2, groups)),
        whitening=np.zeros((MAX_ANTENNAS, MAX_ANTENNAS), complex),
        grams=np.zeros((MAX_ANTENNAS + 2, MAX_ANTENNAS, MAX_ANTENNAS), complex),
        sums=np.zeros((2, MAX_ANTENNAS + 1)),
        at=np.empty(MAX_ANTENNAS, np.int64),
    )


def prove(run: TunedRun, table: Callable[[int], Table] | None = None) -> None:
    """Rule out or visit every state that could beat the best so far.

    Args:
        table: The coders that an antenna may take; by default, all.
    """
    problem = run.problem
    if (built := _sorted_grid(run, table or problem.table)) is None:
        return
    grid, peaks, strongest = built
    n, leads = grid.short, np.arange(grid.high[0])
    # The most that a state can reach, by its first pick. Later picks of a shared range are weaker.
    others = sum(peaks[np.maximum(leads, low)] for low in grid.low[1:n])
    ceilings = problem.true_values(capacity_ceiling(peaks[leads] + others, problem.power, n))
    finished = np.zeros(len(peaks), np.int64)

    def tasks() -> Iterator[Task]:
        work = math.prod((grid.high - grid.low)[1:n].tolist()) * grid.entries.shape[2] * n
        step = _SCREENED_LEADS if _screens(grid) else max(1, int(_TASK_WORK / work))
        for start in range(0, len(leads), step):
            share = Share(
                leads=leads[start : start + step],
                peaks=peaks,
                finished=finished,
                picks=np.zeros(len(grid.low), np.int64),
                in_order=np.arange(MAX_ANTENNAS),
            )
            yield exact_kernel, (grid, share, _new_screen(grid, strongest), _new_sieve(grid))

    rows, combinations = grid.entries.shape[2], len(grid.entries) ** n
    if n > 2 or len(grid.low) > 4:  # beyond 2×2, much of the work is in combining rows
        rows **= len(grid.low) - n + 1
    started = run.steps[-1].time if run.steps else run.started
    before, cut_before = run.evaluations, run.interrupted
    run.map(tasks(), seconds=5e-9 * rows * combinations)
    run.stats["states"] = run.evaluations - before
    done = int(np.argmin(np.append(finished[leads], 0) > 0))
    best = problem.values(max(run.best, 0.0))
    open_bounds = np.maximum(np.append(ceilings, 0)[: done + 1], best)
    times = np.maximum.accumulate(np.append(started, finished[:done]))
    kept = np.unique(np.linspace(0, done, 100).round().astype(int))
    run.bounds = list(zip(times[kept].tolist(), open_bounds[kept].tolist(), strict=True))
    run.upper_bound = float(open_bounds[-1])
    # A cut may have left only states that the bound rules out.
    if run.upper_bound <= best and not run.is_over_budget:
        run.interrupted = cut_before
    if not run.interrupted:
        run.proven = True


def exact(run: TunedRun) -> None:
    """Start from `fast`'s state, and prove or beat it. If the table is too large, only search."""
    if reason := obstacle(run.link):
        search_pool(run, effort=math.inf)
        run.note = without_proof(reason)
        return
    replace_coders(run, effort=0.25)
    prove(run)
