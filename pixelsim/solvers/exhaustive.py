"""Exhaustive search: water-fill every state, up to antenna order."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..common.checks import MAX_ANTENNAS
from ..links.link import Link
from .grids import Table, build_grid, settings, sides
from .kernels.enumeration import enumerate_states
from .run import Run, Task

_BLOCK_BITS = 8  # coders are tabulated 2^8 at a time, so that any S fits in memory
_TASK_SECONDS = 1e-3


def state_count(link: Link) -> int:
    """How many states the search visits."""
    return settings(link.tx) * settings(link.rx)


def _state_seconds(link: Link) -> float:
    streams = min(link.n_tx, link.n_rx)
    return 5e-9 if streams <= 2 else 2e-8 * streams**3


def cost(link: Link) -> float:
    """log₁₀ of a rough run time in seconds."""
    return math.log10(state_count(link)) + math.log10(_state_seconds(link))


def _block_choices(counts: list[int], kinds: list[int]) -> Iterator[tuple[int, ...]]:
    """Every choice of a block for each pick; antennas of one kind never descend."""
    if not counts:
        yield ()
        return
    for head in _block_choices(counts[:-1], kinds[:-1]):
        start = head[-1] if head and kinds[-1] == kinds[-2] else 0
        yield from ((*head, block) for block in range(start, counts[-1]))


def _tasks(run: Run) -> Iterator[Task]:
    problem = run.problem
    antennas = [antenna for side in sides(problem) for antenna in side]
    kinds = problem.kinds[antennas].tolist()
    counts = [2 ** max(size - _BLOCK_BITS, 0) for size in problem.sizes[antennas].tolist()]
    seconds = min(state_count(problem.link), 2 ** (_BLOCK_BITS * len(antennas)))
    shares = math.ceil(min(seconds * _state_seconds(problem.link) / _TASK_SECONDS, 16))

    @lru_cache(maxsize=256)
    def table(kind: int, block: int) -> Table:
        return problem.table(antennas[kinds.index(kind)], _BLOCK_BITS, block)

    for blocks in _block_choices(counts, kinds):
        tables = []
        for kind, block in zip(kinds, blocks, strict=True):
            if run.expired():
                return
            tables.append(table(kind, block))
        grid = build_grid(problem, tables)
        for share in range(min(shares, grid.high[0])):
            leads = np.arange(share, grid.high[0], shares)
            grams = np.zeros((MAX_ANTENNAS,) * 3, complex)
            picks, gains = np.zeros(len(antennas), np.int64), np.empty(2**_BLOCK_BITS)
            yield enumerate_states, (grid, leads, picks, grams, gains)


def exhaustive(run: Run) -> None:
    """Visit every state, with no pruning."""
    run.stats["states"] = sum(run.map(_tasks(run), seconds=10 ** min(cost(run.problem.link), 9)))
    if not run.interrupted:
        run.proven = True
