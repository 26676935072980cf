"""Exhaustive search: solve (P1-Q) for every B_T and B_R, and select the best.

Steps: "water-fill" for each of the 2^(S·(N_T + N_R)) states, then "select".
"""

from __future__ import annotations

from itertools import product

import numpy as np

from ...links.link import Link
from ...solvers.plain.events import Event, State, Steps
from ...solvers.run import is_better


def exhaustive(link: Link) -> Steps:
    """The capacity. The compiled search skips states that only reorder co-located antennas."""
    best, best_rate = State(link, np.zeros(link.n_bits, int)), -1.0
    for bits in product((0, 1), repeat=link.n_bits):
        state = State(link, np.array(bits, int))
        kept = is_better(state.value, best_rate)
        against = best_rate if best_rate >= 0 else None
        yield Event("water-fill", state, state.value, kept, against=against)
        if kept:
            best, best_rate = state, state.value
    yield Event("select", best, best.value)
    return best
