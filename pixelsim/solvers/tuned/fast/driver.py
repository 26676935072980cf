"""The best heuristic we have for any number of switches."""

from __future__ import annotations

import numpy as np

from ....common.checks import MAX_ANTENNAS
from ....links.link import Link
from ...pool.pool import uses_pool
from ..problem import TunedProblem
from ..run import TunedRun
from .candidates import Candidates
from .replace_kernel import Restarts, replace_kernel
from .tournament import Tournaments

_BEAM_BITS = 16  # of a coder at each end


def _whole_tables(problem: TunedProblem) -> Candidates:
    antennas, width = problem.distinct(range(problem.shape[0])), 2 ** problem.shape[1]
    patterns = np.zeros((len(antennas), 2, problem.rank, width))
    for planes, antenna in zip(patterns, antennas, strict=True):
        table = problem.table(antenna)[1].T
        planes[:, :, : table.shape[1]] = table.real, table.imag
    square = (MAX_ANTENNAS, MAX_ANTENNAS)
    return Candidates(
        sources=problem.kinds,
        counts=2**problem.sizes,
        patterns=patterns,
        lines=np.empty((len(antennas), MAX_ANTENNAS, 2, width)),
        fresh=np.zeros((len(antennas), MAX_ANTENNAS), bool),
        gains=np.empty(width),
        sums=np.empty((4, width)),
        rows=np.zeros(square, complex),
        weights=np.zeros(square, complex),
    )


def replace_coders(run: TunedRun, effort: float) -> None:
    """From random starts, give one antenna at a time the best of all its coders."""
    problem = run.problem
    count, size = problem.shape
    restarts = Restarts(
        starts=max(1, round(effort * (16 + 2 * size))),
        faint=1e-3 / max(np.linalg.norm(problem.core) ** 2, 1e-100),
        picks=np.zeros(count, np.int64),
        rng=run.rng.integers(2**63, size=1, dtype=np.uint64),
    )
    seconds = restarts.starts * count**2 * (problem.flip_seconds + 2**size * 1e-8)
    candidates = _whole_tables(problem)  # first, since it moves the tableaux
    run.call(replace_kernel, problem.live_link(), candidates, restarts, seconds=seconds)


def tries_one_beam(link: Link) -> bool:
    """Whether `fast` also tries every state of rank one, which many antennas can miss in turns."""
    ends = link.tx, link.rx
    small = sum(end.shape[0] for end in ends) <= _BEAM_BITS and not uses_pool(link)
    return small and link.n_tx + link.n_rx > 4 and all(end.interchangeable for end in ends)


def _best_beam(run: TunedRun) -> None:
    """Offer the best state in which all antennas of an end have the same coder.

    With one coder at each end, the gain is P·N_T·N_R times the power of their entry.
    """
    problem, link = run.problem, run.link
    (tx_coders, tx), (rx_coders, rx) = problem.table(0), problem.table(link.n_tx)
    powers = np.abs(rx.conj() @ problem.core @ tx.T) ** 2
    row, column = np.unravel_index(powers.argmax(), powers.shape)
    state = np.repeat([tx_coders[column], rx_coders[row]], [link.n_tx, link.n_rx], axis=0)
    run.offer(state, problem.power * link.n_tx * link.n_rx * powers[row, column], powers.size)


def search_pool(run: TunedRun, effort: float) -> None:
    """Prepare the antennas as far as time allows, and search from their pools."""
    tournaments = Tournaments(run)
    tournaments.spend(effort)
    run.interrupted |= not tournaments.prepared


def fast(run: TunedRun, effort: float) -> None:
    """Try all of an antenna's coders where they are few, and start from a pool elsewhere."""
    link = run.link
    (search_pool if uses_pool(link) else replace_coders)(run, effort)
    if tries_one_beam(link) and not run.interrupted:
        _best_beam(run)
