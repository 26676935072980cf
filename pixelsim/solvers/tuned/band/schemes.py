"""The searches across a band."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...plain.codebook import QUICK_SECONDS, limit_proof
from ...plain.exact import without_proof
from ...pool.pool import growth, pool_of, uses_pool
from ...ports import Books
from ...problem import Table
from ..codebook import book_tables
from ..exact.driver import obstacle
from ..sebo import start_and_flips
from .ascent import Ascent
from .problem import ascent_seconds
from .run import BandRun
from .sketch import sketched
from .tree import cost, visit_all

_LARGEST = 4.0  # the effort of one tournament; more is spent on further ones


def _ascent(run: BandRun, pooled: bool) -> tuple[Ascent, bool]:
    """A search among all coders or among the pools', and whether the pools are fully grown."""
    problem, tables = run.problem, list[Table]()
    link = problem.link
    prepared = not pooled or run.prepare(growth(link), reserve=ascent_seconds(link))
    pools = (pool_of(link.tx), pool_of(link.rx)) if pooled else ()
    for side, end in enumerate((link.tx, link.rx)):
        table = problem.table(side * link.n_tx, 0 if pooled else None)
        if pooled:  # after the one coder above, since a pool may still be empty
            coders, patterns = pools[side].listed()
            coders = np.pad(coders, ((0, 0), (0, problem.shape[1] - end.shape[0])))
            patterns = patterns @ problem.embedding(side, pools[side].basis).T
            table = np.vstack([table[0], coders]), np.vstack([table[1], patterns])
        tables += [table] * end.count
    return Ascent(run, tables, pools), prepared


def fast(run: BandRun, effort: float, pooled: bool | None = None) -> None:
    """Play ever larger tournaments, so that a search that is cut short has finished some."""
    if not run.problem.build(run.expired):
        return
    (ascent, prepared), size = (
        _ascent(run, uses_pool(run.link) if pooled is None else pooled),
        1.0,
    )
    while True:
        ascent.play(min(size, effort))
        effort, size = effort - size, min(2 * size, _LARGEST)
        if effort <= 0 or run.expired():
            break
    run.interrupted |= not prepared


def _prove(run: BandRun) -> None:
    fast(run, 0.25, pooled=False)
    visit_all(run, prunes=True)


def exact(run: BandRun) -> None:
    """Start from `fast`'s state, and prove or beat it. If the table is too large, only search."""
    if reason := obstacle(run.link):
        sketch = partial(fast, effort=1.0, pooled=True)
        sketched(partial(sketch, effort=math.inf), sketch)(run)
        run.note = without_proof(reason)
    else:
        sketched(_prove, partial(fast, effort=1.0, pooled=False))(run)


def ao(run: BandRun, starts: int) -> None:
    run.climb(run.problem.random_states(run.rng, starts), block=1)


def sebo(run: BandRun, block: int, rounds: int) -> None:
    run.climb(start_and_flips(run, block, rounds), block, perturbs=True)


def codebook(run: BandRun, books: Books) -> None:
    if not run.problem.build(run.expired):
        return
    tables = book_tables(run, books)
    quick = cost(run.link, True, (books[0].size, books[1].size)) <= math.log10(QUICK_SECONDS)
    Ascent(run, tables).play(0.125 if quick else 1.0)
    if quick:
        visit_all(run, True, tables)
        limit_proof(run, books)
