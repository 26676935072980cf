"""`plain.codebook` for the capacity at one frequency, with the proof of the compiled `exact`."""

from __future__ import annotations

import math

import numpy as np

from ...objectives.water_filling import water_fill_all
from ..plain.codebook import QUICK_SECONDS, limit_proof
from ..ports import Books, book_patterns
from ..problem import Table
from .exact.driver import prove, table_cost
from .run import TunedRun

_STARTS, _SWEEPS = 32, 12


def book_tables(run: TunedRun, books: Books) -> list[Table]:
    """Each antenna's book as a table of coders and patterns, padded as the problem's own are."""
    problem, tables = run.problem, []
    for end, book in zip(problem.ends, books, strict=True):
        own = book_patterns(end, book)
        coders = np.zeros((book.size, problem.shape[1]), np.uint8)
        patterns = np.zeros((len(own), book.size, problem.rank), complex)
        coders[:, : len(book.coders)], patterns[..., : own.shape[2]] = book.coders.T, own
        tables += [(coders, patterns[antenna % len(own)]) for antenna in range(end.count)]
    return tables


def _improve(
    picks: np.ndarray, tables: list[Table], arrivals: np.ndarray, power: float
) -> np.ndarray:
    """Give each antenna of one end its best coder, as a receiver of the other end's beams.

    Args:
        picks: (B, antennas) places in their tables; changed in place.
        arrivals: (B, r, others) the other end's patterns, after the channel.

    Returns:
        The (B,) gains that they reach.
    """

    def rows() -> np.ndarray:
        return _chosen(picks, tables).conj() @ arrivals

    beams = water_fill_all(rows(), power)[0]
    for antenna, (_, patterns) in enumerate(tables):
        others = np.delete(rows(), antenna, axis=1) @ beams
        _, singular, right = np.linalg.svd(others)
        weights = np.ones(right.shape[:2])
        weights[:, : singular.shape[1]] = 1 / np.sqrt(1 + singular**2)
        whitened = arrivals @ (beams @ right.conj().swapaxes(1, 2) * weights[:, None])
        scores = np.sum(np.abs(patterns.conj() @ whitened) ** 2, axis=2)
        picks[:, antenna] = scores.argmax(axis=1)
    return water_fill_all(rows(), power)[1]


def _chosen(picks: np.ndarray, tables: list[Table]) -> np.ndarray:
    """The (B, antennas, r) patterns that B states have picked from the tables."""
    return np.stack([table[1][own] for table, own in zip(tables, picks.T, strict=True)], axis=1)


def _ascend(run: TunedRun, tables: list[Table], starts: int, sweeps: int) -> None:
    """Give one antenna at a time its best coder, from many starts at once.

    The starts are spread over the numbers of streams, with one coder for a stream's antennas.
    """
    problem, link = run.problem, run.link
    ends = tables[: link.n_tx], tables[link.n_tx :]
    streams = np.arange(starts)[:, None] % min(link.n_tx, link.n_rx) + 1
    picks = []
    for end in ends:
        drawn = run.rng.integers(len(end[0][0]), size=(starts, len(end)))
        picks.append(np.take_along_axis(drawn, np.arange(len(end)) % streams, axis=1))
    entries = np.abs(ends[1][0][1].conj() @ problem.core @ ends[0][0][1].T)
    picks[1][0], picks[0][0] = np.unravel_index(entries.argmax(), entries.shape)

    rated = starts * sum(len(coders) for coders, _ in tables)
    for _ in range(sweeps):
        before = np.hstack(picks)
        for side, core in enumerate((problem.core.conj().T, problem.core)):
            arrivals = core @ _chosen(picks[1 - side], ends[1 - side]).swapaxes(1, 2)
            gains = _improve(picks[side], ends[side], arrivals, problem.power)
        after, best = np.hstack(picks), int(gains.argmax())
        state = np.array([table[0][pick] for table, pick in zip(tables, after[best], strict=True)])
        run.offer(state, float(gains[best]), rated)
        if (before == after).all() or run.expired():
            return


def codebook(run: TunedRun, books: Books) -> None:
    """The best choice from the books, or a good one. Only all coders prove the optimum."""
    link, tables = run.link, book_tables(run, books)
    if table_cost(link, books[0].size, books[1].size) > math.log10(QUICK_SECONDS):
        _ascend(run, tables, _STARTS, _SWEEPS)
        return
    _ascend(run, tables, starts=4, sweeps=1)
    prove(run, tables.__getitem__)
    limit_proof(run, books)
