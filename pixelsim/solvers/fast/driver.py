"""The best heuristic we have for any number of switches."""

from __future__ import annotations

import numpy as np

from ...common.checks import MAX_ANTENNAS
from ..problem import Problem
from ..run import Run
from ..scheme import Entry, Look, Option, searching
from .candidates import Candidates
from .replace_kernel import Restarts, replace_kernel
from .tabu_kernel import Tabu, tabu_kernel

TABLE_SWITCHES = 10  # up to here, trying every coder of an antenna is cheap
KERNELS, TRIAL_SWITCHES = (replace_kernel, tabu_kernel), (1, TABLE_SWITCHES + 1)
_PATIENCE = 160


def _new_candidates(sources: np.ndarray, counts: np.ndarray, patterns: np.ndarray) -> Candidates:
    """Room to score the (sets, 2, r, M) candidate patterns."""
    sets, _, _, width = patterns.shape
    square = (MAX_ANTENNAS, MAX_ANTENNAS)
    return Candidates(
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


def _whole_tables(problem: Problem) -> Candidates:
    antennas = problem.distinct(range(problem.shape[0]))
    patterns = np.zeros((len(antennas), 2, problem.rank, 2 ** problem.shape[1]))
    for planes, antenna in zip(patterns, antennas, strict=True):
        table = problem.table(antenna)[1].T
        planes[:, :, : table.shape[1]] = table.real, table.imag
    return _new_candidates(problem.kinds, 2**problem.sizes, patterns)


def _replace_coders(run: Run, rng: np.ndarray, effort: float) -> None:
    problem = run.problem
    count, size = problem.shape
    restarts = Restarts(
        starts=max(1, round(effort * (16 + 2 * size))),
        faint=1e-3 / max(np.linalg.norm(problem.core) ** 2, 1e-100),
        picks=np.zeros(count, np.int64),
        rng=rng,
    )
    seconds = restarts.starts * count**2 * (problem.flip_seconds + 2**size * 1e-8)
    candidates = _whole_tables(problem)  # first, since it moves the tableaux
    run.call(replace_kernel, problem.live_link(), candidates, restarts, seconds=seconds)


def _tabu_search(run: Run, rng: np.ndarray, effort: float) -> None:
    problem, link = run.problem, run.problem.link
    count, width = problem.shape[0], problem.tableaux.current.shape[-1]
    # With three streams or more a flip is judged by a lower bound, and progress takes more steps.
    per_bit = 1.25 if min(link.n_tx, link.n_rx) <= 2 else 3.0
    tabu = Tabu(
        steps=max(1, round(effort * max(8000 / problem.shape[1], per_bit * link.n_bits))),
        patience=_PATIENCE,
        tenure=min(max(link.n_bits // 5, 2), 24),
        state=problem.random_states(run.rng, 1)[0],
        banned=np.zeros(problem.shape, np.int64),
        trial=np.empty((link.n_rx, link.n_tx), complex),
        rng=rng,
    )
    flips = np.empty((count, 2, problem.rank, width))
    candidates = _new_candidates(np.arange(count), problem.sizes, flips)
    seconds = tabu.steps * count * problem.flip_seconds
    run.call(tabu_kernel, problem.live_link(), candidates, tabu, seconds=seconds)


def fast(run: Run, effort: float) -> None:
    """Replace whole coders where a table is small, and run a tabu search over flips elsewhere."""
    search = _replace_coders if run.problem.shape[1] <= TABLE_SWITCHES else _tabu_search
    search(run, run.rng.integers(2**63, size=1, dtype=np.uint64), effort)


ENTRIES = {
    "fast": Entry(
        searching(
            "Fast",
            "Swaps whole coders, or runs a tabu search when S is large. Near optimal at any S.",
            effort=Option(1.0, "Scales the number of restarts or steps", 0.01, 10_000),
        ),
        Look("#D55E00", "diamond", "d"),
        fast,
        kernels=KERNELS,
        trial_switches=TRIAL_SWITCHES,
    )
}
