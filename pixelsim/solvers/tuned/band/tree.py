"""Visiting every state across a band, with bounds for `exact` and without for `exhaustive`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....links.link import Link
from ...problem import Table
from ..grids import short_end_receives, sides
from ..run import Task
from .problem import state_seconds
from .run import BandRun
from .table_kernels import Branch, Tree, tree_kernel

_MOST_BITS = 8  # coders are tabulated 2^8 at a time, so that any S fits in memory
_PARTS = 2**20  # numbers that a task keeps, or 8 MB
_TASK_SECONDS = 5e-3


def cost(link: Link, prunes: bool, coders: tuple[int, int] | None = None) -> float:
    """log₁₀ of a rough run time in seconds, by default with all coders at each end."""
    tx, rx = coders or (2 ** link.tx.shape[0], 2 ** link.rx.shape[0])
    states = link.n_tx * math.log10(tx) + link.n_rx * math.log10(rx)
    return states + math.log10(state_seconds(link) / (20 if prunes else 1))


def _mean_powers(run: BandRun, sent: list[np.ndarray], heard: list[np.ndarray]) -> np.ndarray:
    """The mean |h|² over the band, for each transmit pattern (row) and receive pattern (column).

    They are incomplete if the run expires meanwhile. No task of its tree is started then.
    """
    problem = run.problem

    def block(m: int, n: int) -> np.ndarray:
        total = np.zeros((len(sent[n]), 2 * len(heard[m])))
        for part in problem.parts(len(sent[n]) * max(len(heard[m]), problem.rank)):
            if run.expired():
                break
            arriving = sent[n] @ problem.between(m, n, part).swapaxes(1, 2)
            entries = (arriving.reshape(-1, problem.rank) @ heard[m].conj().T).view(float)
            total += np.einsum("fij,fij->ij", *[entries.reshape(-1, *total.shape)] * 2)
        return (total[:, ::2] + total[:, 1::2]) / problem.link.subcarriers

    return np.block([[block(m, n) for m in range(len(heard))] for n in range(len(sent))])


def _tree(run: BandRun, tables: list[Table], prunes: bool) -> Tree:
    """What `tree_kernel` searches, from one table of coders for each antenna."""
    short, long = sides(problem := run.problem)
    patterns, n_tx = [table[1] for table in tables], problem.link.n_tx
    powers = _mean_powers(run, patterns[:n_tx], patterns[n_tx:])
    edges = np.cumsum([0, *(len(patterns[antenna]) for antenna in (*short, *long))])
    return Tree(
        patterns=np.concatenate([patterns[antenna] for antenna in (*short, *long)]),
        coders=np.concatenate([tables[antenna][0] for antenna in (*short, *long)]),
        low=edges[:-1],
        high=edges[1:],
        powers=np.ascontiguousarray(powers.T if short_end_receives(problem.link) else powers),
        first=short.start,
        prunes=prunes,
    )


def _tasks(run: BandRun, prunes: bool, books: list[Table] | None) -> Iterator[Task]:
    problem = run.problem
    count, long, size = problem.shape[0], len(sides(problem)[1]), problem.band().gram.size
    bits = min(max(_PARTS // (long * size), 1).bit_length() - 1, _MOST_BITS)
    for tables in problem.blocks(bits, list(range(count)), books):
        tree = _tree(run, tables, prunes)
        seconds = math.prod((tree.high - tree.low).tolist()) * state_seconds(problem.link)
        shares, rows = (
            math.ceil(min(seconds / _TASK_SECONDS, 16, tree.high[0])),
            tree.powers.shape[1],
        )
        for first in range(shares):
            band = problem.band()
            branch = Branch(
                leads=np.arange(first, tree.high[0], shares),
                picks=np.zeros(count, np.int64),
                heard=np.empty(rows),
                ready=np.empty(rows, bool),
                parts=np.empty((rows, size)),
                grams=np.zeros((long, size)),
                whole=band.gram.reshape(-1),
                sums=np.zeros((2, long + 1)),
            )
            yield tree_kernel, (band, tree, branch)


def visit_all(run: BandRun, prunes: bool, books: list[Table] | None = None) -> None:
    """Water-fill every state that could beat the best so far, or simply every state.

    Args:
        books: The coders that each antenna may take; by default, all.
    """
    before, coders = run.evaluations, (len(books[0][0]), len(books[-1][0])) if books else None
    if run.problem.build(run.expired):
        seconds = 10 ** min(cost(run.link, prunes, coders), 9)
        run.map(_tasks(run, prunes, books), seconds=seconds)
    run.stats["states"] = run.evaluations - before
    run.proven = None if run.interrupted else True
