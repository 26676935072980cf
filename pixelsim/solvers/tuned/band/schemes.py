"""What each scheme runs across a band. Those that are not listed run as at one frequency."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from ...pool.pool import growth, pool_of
from ...ports import Books
from ...run import Run
from ..codebook import QUICK_SECONDS, book_tables, limit_proof
from ..exact.driver import obstacle
from ..fast.driver import uses_pool
from ..grids import Table
from ..sebo import start_and_flips
from .ascent import Ascent
from .climb_kernel import climb_kernel
from .problem import ascent_seconds, band_of
from .sketch import sketched
from .table_kernels import scan_kernel, tree_kernel
from .tree import cost, visit_all

BAND_KERNELS = (climb_kernel, scan_kernel, tree_kernel)
_LARGEST = 4.0  # the effort of one tournament; more is spent on further ones
_NO_BOUND = (
    "The paper's branch and bound has no valid form across a band, so exact ran in its place"
)


def _ascent(run: Run, pooled: bool) -> tuple[Ascent, bool]:
    """Among all coders or from the pools, and whether those are complete."""
    problem, tables = band_of(run), list[Table]()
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


def fast(run: Run, effort: float, pooled: bool | None = None) -> None:
    """Play ever larger tournaments, so that a search that is cut short has finished some."""
    if not band_of(run).build(run.expired):
        return
    (ascent, prepared), size = (
        _ascent(run, uses_pool(run.problem.link) if pooled is None else pooled),
        1.0,
    )
    while True:
        ascent.play(min(size, effort))
        effort, size = effort - size, min(2 * size, _LARGEST)
        if effort <= 0 or run.expired():
            break
    run.interrupted |= not prepared


def _prove(run: Run) -> None:
    fast(run, 0.25, pooled=False)
    visit_all(run, prunes=True)


def exact(run: Run) -> None:
    """Start from `fast`'s state and prove or beat it. Past the table, only search."""
    if reason := obstacle(run.problem.link):
        sketch = partial(fast, effort=1.0, pooled=True)
        sketched(partial(sketch, effort=math.inf), sketch)(run)
        run.note = f"{reason}, so this is the best state that fast found in the time"
    else:
        sketched(_prove, partial(fast, effort=1.0, pooled=False))(run)


def bnb(run: Run, **options: Any) -> None:
    exact(run)
    run.note = ". ".join(filter(None, (_NO_BOUND, run.note)))


def ao(run: Run, starts: int) -> None:
    band_of(run).climb(run, run.problem.random_states(run.rng, starts), block=1)


def sebo(run: Run, block: int, rounds: int) -> None:
    band_of(run).climb(run, start_and_flips(run, block, rounds), block, perturbs=True)


def codebook(run: Run, books: Books) -> None:
    if not band_of(run).build(run.expired):
        return
    tables = book_tables(run, books)
    quick = cost(run.problem.link, True, (books[0].size, books[1].size)) <= math.log10(
        QUICK_SECONDS
    )
    Ascent(run, tables).play(0.125 if quick else 1.0)
    if quick:
        visit_all(run, True, tables)
        limit_proof(run, books)


_PROVING = {"cost": partial(cost, prunes=True), "obstacle": obstacle}
_PAST_THE_TABLE = {"uses_pool": lambda link: bool(obstacle(link))}
# The fields of each scheme's `Entry` that differ.
ACROSS_A_BAND: dict[str, dict[str, Any]] = {
    "exhaustive": {"search": partial(visit_all, prunes=False), "cost": partial(cost, prunes=False)},
    "exact": {"search": exact, **_PROVING},
    "bnb": {"search": bnb, **_PROVING, **_PAST_THE_TABLE},
    "fast": {"search": sketched(fast)},
    "ao": {"search": sketched(ao)},
    "sebo": {"search": sketched(sebo)},
    "codebook": {"search": sketched(codebook)},
}
