"""The best heuristic we have for any number of switches."""

from __future__ import annotations

import numpy as np

from ..checks import MAX_ANTENNAS
from .kernels.climb import replace_coders, tabu_search
from .kernels.moves import Moves
from .problem import Problem
from .run import Run

TABLE_SWITCHES = 10  # up to here, trying every coder of an antenna is cheap


def new_moves(sources: np.ndarray, counts: np.ndarray, patterns: np.ndarray) -> Moves:
    """Room to score the (sets, 2, r, M) candidate patterns."""
    sets, _, _, width = patterns.shape
    square = (MAX_ANTENNAS, MAX_ANTENNAS)
    return Moves(
        sources=sources,
        counts=counts,
        patterns=patterns,
        lines=np.empty((sets, MAX_ANTENNAS, 2, width)),
        fresh=np.zeros((sets, MAX_ANTENNAS), bool),
        gains=np.empty(width),
        sums=np.empty((4, width)),
        rows=np.zeros(square, complex),
        weights=np.zeros(square, complex),
    )


def _table_moves(problem: Problem) -> Moves:
    antennas = problem.distinct(range(problem.shape[0]))
    patterns = np.zeros((len(antennas), 2, problem.rank, 2 ** problem.shape[1]))
    for planes, antenna in zip(patterns, antennas, strict=True):
        table = problem.table(antenna)[1].T
        planes[:, :, : table.shape[1]] = table.real, table.imag
    return new_moves(problem.kinds, 2**problem.sizes, patterns)


def fast(run: Run, effort: float) -> None:
    """Replace whole coders where a table is small, and run a tabu search over flips elsewhere."""
    problem, link = run.problem, run.problem.link
    count, size = problem.shape
    rng = run.rng.integers(2**63, size=1, dtype=np.uint64)
    if size <= TABLE_SWITCHES:
        moves, picks = _table_moves(problem), np.zeros(count, np.int64)
        starts = max(1, round(effort * 6 * (size + 1)))
        faint = 1e-3 / max(np.linalg.norm(problem.core) ** 2, 1e-100)
        run.call(
            replace_coders, problem.tableaux, problem.walker(), moves, picks, starts, faint, rng
        )
        return
    width = problem.tableaux.current.shape[-1]
    moves = new_moves(np.arange(count), problem.sizes, np.empty((count, 2, problem.rank, width)))
    import os
    run.call(
        tabu_search,
        problem.tableaux,
        problem.walker(),
        moves,
        problem.random_states(run.rng, 1)[0],
        np.zeros(problem.shape, np.int64),
        np.empty((link.n_rx, link.n_tx), complex),
        max(1, round(effort * max(400, 2.5 * link.n_bits))),
        int(os.environ.get("PAT",40)),
        int(os.environ.get("TEN",8)),
        rng,
    )
