"""The proven optimum: start from a good state, and rate only those that could beat it.

A state is ruled out if its channel has too little power for the objective's ceiling to reach the
best value so far. An objective without a ceiling rules out none. Several users have bounds of their
own, in `by_users`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...links.link import Link
from ..pool.pool import uses_pool
from ..problem import Table
from ..run import Run
from ..scheme import REFUSED_SECONDS, Entry, Form, PlotStyle, searching
from . import by_users, exhaustive
from .ascent import ascend
from .fast import fast, preparation

_WARM_SWITCHES = 12  # a larger antenna's table is too dear for a first state


def cost(link: Link, coders: by_users.Counts = (None, None)) -> float:
    """log₁₀ of a proof's rough run time in seconds, by default with all coders at each end."""
    if by_users.applies(link, coders):
        return by_users.cost(link, coders)
    return exhaustive.cost(link, True, coders)


def prove(run: Run, tables: Sequence[Table]) -> None:
    """Find the best of the states that give each antenna a coder of its table."""
    ascend(run, tables, starts=4)
    if by_users.applies(run.link, (len(tables[0][0]), len(tables[-1][0]))):
        by_users.visit_by_users(run, tables)
    else:
        exhaustive.visit_all(run, True, tables)


def obstacle(link: Link) -> str:
    """Why a proof is out of reach; empty if it is not."""
    if cost(link) <= math.log10(REFUSED_SECONDS):
        return ""
    return f"exact would take hours for the 2^{link.n_bits} states with this objective"


def without_proof(reason: str) -> str:
    """The note of a result where `fast` ran for all the time there was."""
    return f"{reason}, so this is the best state that fast found in the time"


def exact(run: Run) -> None:
    problem = run.problem
    if reason := obstacle(run.link):
        fast(run, effort=math.inf)
        run.note = without_proof(reason)
        return
    if problem.shape[1] <= _WARM_SWITCHES:
        prove(run, problem.tables())
    else:
        exhaustive.visit_all(run, prunes=True)


ENTRIES = {
    "exact": Entry(
        searching("Exact", "Proves the optimum while skipping the states that bounds rule out."),
        PlotStyle("#009E73", "star", "*"),
        Form(
            exact,
            cost=cost,
            obstacle=obstacle,
            uses_pool=lambda link: bool(obstacle(link)) and uses_pool(link),
            preparation=preparation,
        ),
        forms_agree=True,
    )
}
