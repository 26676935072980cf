"""Choose each antenna's coder from a book.

Where that is quick, `exact`'s search runs on the book and finds its best choice. Elsewhere, many
starts give one antenna at a time the best coder of the book.
"""

from __future__ import annotations

import math

from ...antennas.codebook import Codebook
from ..ports import Books
from ..run import Run
from ..scheme import Entry, Form, PlotStyle, searching
from .ascent import ascend
from .exact import cost, prove

QUICK_SECONDS = 0.3  # by a cautious guess
_STARTS = 32


def _is_complete(book: Codebook) -> bool:
    return book.size >= 2 ** len(book.coders) == len(set(map(tuple, book.coders.T.tolist())))


def limit_proof(run: Run, books: Books) -> None:
    """The best choice from the books is the link's optimum only if they hold all coders."""
    run.stats["best_in_book"] = int(not run.interrupted)
    if not all(map(_is_complete, books)):
        run.proven, run.upper_bound, run.bounds = None, math.inf, []


def codebook(run: Run, books: Books) -> None:
    link, problem = run.link, run.problem
    tx, rx = problem.tabled(0, books[0].coders.T), problem.tabled(link.n_tx, books[1].coders.T)
    tables = [tx] * link.n_tx + [rx] * link.n_rx
    if cost(link, (books[0].size, books[1].size)) > math.log10(QUICK_SECONDS):
        ascend(run, tables, _STARTS)
        return
    prove(run, tables)
    limit_proof(run, books)


ENTRIES = {
    "codebook": Entry(
        searching("Codebook", "Chooses each antenna's coder from a small, trained book."),
        PlotStyle("#7F5FD0", "square_cross", "X"),
        Form(codebook),
        uses_book=True,
    )
}
