"""Exhaustive search: water-fill every state, up to antenna order, and keep the best.

Every effective channel is a submatrix of one table of entries, so a state costs a few products.
`pixelsim.solvers.plain.exhaustive` is its plain form.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...common.checks import MAX_ANTENNAS
from ...links.link import Link
from ..kernels.gains import Scratch, abs2, gram_gain, two_stream_gain
from ..kernels.grid import Grid, add_row, advance, restart
from ..kernels.jit import inner, kernel
from ..kernels.log import Log, count_states, expired, record_picks, target
from ..problem import Table, block_choices, state_count
from .grids import build_grid, sides
from .run import Task, TunedRun

_BLOCK_BITS = 8  # coders are tabulated 2^8 at a time, so that any S fits in memory
_TASK_SECONDS = 1e-3


class Share(NamedTuple):
    """One task's part of the states, and its room to work."""

    leads: np.ndarray  # the first picks
    picks: np.ndarray  # (N,) the state at hand
    grams: np.ndarray  # (8, 8, 8) its Gram matrix after each row
    gains: np.ndarray  # (2^8,) one for each choice of the last pick


@inner
def _two_streams(
    grid: Grid, picks: np.ndarray, gram: np.ndarray, start: int, stop: int, gains: np.ndarray
) -> None:
    """The gains of adding each row from `start` to `stop` to a 2×2 Gram matrix."""
    ar, ai = grid.entries[picks[0], 0, start:stop], grid.entries[picks[0], 1, start:stop]
    br, bi = grid.entries[picks[1], 0, start:stop], grid.entries[picks[1], 1, start:stop]
    first, second, cross, power = gram[0, 0].real, gram[1, 1].real, gram[0, 1], grid.power
    for i in range(len(ar)):
        a, b = complex(ar[i], ai[i]), complex(br[i], bi[i])
        p, q = first + abs2(a), second + abs2(b)
        gains[i] = two_stream_gain(p + q, p * q - abs2(cross + a.conjugate() * b), power)


@kernel
def exhaustive_kernel(grid: Grid, share: Share, scratch: Scratch, log: Log) -> None:
    """Water-fill every state whose first pick is one of the share's leads."""
    leads, picks, grams, gains = share
    n, last, columns = grid.short, len(picks) - 1, len(grid.entries)
    visited, next_check = 0, 0
    for lead in leads:
        picks[0] = lead
        restart(grid, picks, 1, last)
        while True:
            if visited >= next_check:
                if expired(log):
                    return
                next_check = visited + 256
            for k in range(n, last):
                add_row(grid, picks, picks[k] - columns, grams[k - n], grams[k - n + 1])
            start, stop = max(grid.low[last], picks[last - 1]) - columns, grid.high[last] - columns
            if n == 2:
                _two_streams(grid, picks, grams[last - n], start, stop, gains)
            else:
                for row in range(start, stop):
                    add_row(grid, picks, row, grams[last - n], scratch.gram)
                    gains[row - start] = gram_gain(scratch, n, grid.power)
            needed, counted = target(log), 0
            for i in range(stop - start):
                if gains[i] > needed:
                    picks[last] = columns + start + i
                    count_states(log, i + 1 - counted)
                    record_picks(log, gains[i], grid.coders, picks, grid.first)
                    needed, counted = target(log), i + 1
            count_states(log, stop - start - counted)
            visited += stop - start
            if not advance(grid, picks, 1, last):
                break


def _state_seconds(link: Link) -> float:
    streams = min(link.n_tx, link.n_rx)
    return 5e-9 if streams <= 2 else 2e-8 * streams**3


def cost(link: Link) -> float:
    """log₁₀ of a rough run time in seconds."""
    return math.log10(state_count(link)) + math.log10(_state_seconds(link))


def _tasks(run: TunedRun) -> Iterator[Task]:
    problem = run.problem
    antennas = [antenna for side in sides(problem) for antenna in side]
    kinds = problem.kinds[antennas].tolist()
    counts = [2 ** max(size - _BLOCK_BITS, 0) for size in problem.sizes[antennas].tolist()]
    seconds = min(state_count(problem.link), 2 ** (_BLOCK_BITS * len(antennas)))
    shares = math.ceil(min(seconds * _state_seconds(problem.link) / _TASK_SECONDS, 16))

    @lru_cache(maxsize=256)
    def table(kind: int, block: int) -> Table:
        return problem.table(antennas[kinds.index(kind)], _BLOCK_BITS, block)

    for blocks in block_choices(counts, kinds):
        tables = []
        for kind, block in zip(kinds, blocks, strict=True):
            if run.expired():
                return
            tables.append(table(kind, block))
        grid = build_grid(problem, tables)
        for first in range(min(shares, grid.high[0])):
            share = Share(
                leads=np.arange(first, grid.high[0], shares),
                picks=np.zeros(len(antennas), np.int64),
                grams=np.zeros((MAX_ANTENNAS,) * 3, complex),
                gains=np.empty(2**_BLOCK_BITS),
            )
            yield exhaustive_kernel, (grid, share)


def exhaustive(run: TunedRun) -> None:
    """Visit every state, with no pruning."""
    run.map(_tasks(run), seconds=10 ** min(cost(run.link), 9))
    run.stats["states"] = run.evaluations
    if not run.interrupted:
        run.proven = True
