"""The best heuristic we have for any number of switches."""

from __future__ import annotations

import numpy as np

from ..common.checks import MAX_ANTENNAS
from .kernels.climb import replace_coders, tabu_search
from .kernels.moves import Moves
from .problem import Problem
from .run import Run

TABLE_SWITCHES = 10  # up to here, trying every coder of an antenna is cheap
_PATIENCE = 160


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


def _replace_coders(run: Run, rng: np.ndarray, effort: float) -> None:
    problem = run.problem
    count, size = problem.shape
    moves, picks = _table_moves(problem), np.zeros(count, np.int64)
    starts = max(1, round(effort * (16 + 2 * size)))
    faint = 1e-3 / max(np.linalg.norm(problem.core) ** 2, 1e-100)
    seconds = starts * count**2 * (problem.flip_seconds + 2**size * 1e-8)
    arguments = problem.tableaux, problem.walker(), moves, picks, starts, faint, rng
    run.call(replace_coders, *arguments, seconds=seconds)


def _tabu_search(run: Run, rng: np.ndarray, effort: float) -> None:
    problem, link = run.problem, run.problem.link
    count, width = problem.shape[0], problem.tableaux.current.shape[-1]
    # With three streams or more a flip is judged by a lower bound, and progress takes more steps.
    per_bit = 1.25 if min(link.n_tx, link.n_rx) <= 2 else 3.0
    steps = max(1, round(effort * max(8000 / problem.shape[1], per_bit * link.n_bits)))
    tenure = min(max(link.n_bits // 5, 2), 24)
    run.call(
        tabu_search,
        problem.tableaux,
        problem.walker(),
        new_moves(np.arange(count), problem.sizes, np.empty((count, 2, problem.rank, width))),
        problem.random_states(run.rng, 1)[0],
        np.zeros(problem.shape, np.int64),
        np.empty((link.n_rx, link.n_tx), complex),
        steps,
        _PATIENCE,
        tenure,
        rng,
        seconds=steps * count * problem.flip_seconds,
    )


def fast(run: Run, effort: float) -> None:
    """Replace whole coders where a table is small, and run a tabu search over flips elsewhere."""
    search = _replace_coders if run.problem.shape[1] <= TABLE_SWITCHES else _tabu_search
    search(run, run.rng.integers(2**63, size=1, dtype=np.uint64), effort)
