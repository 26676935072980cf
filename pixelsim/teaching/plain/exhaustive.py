"""Exhaustive search: solve (P1-Q) for every B_T and B_R, and select the best.

Steps: "water-fill" for each of the 2^(S·(N_T + N_R)) states, then "select".
"""

from __future__ import annotations

from itertools import product

import numpy as np

from ...links.link import Link
from ...solvers.plain.events import Event, State, Steps, is_better, water_filled


def exhaustive(link: Link) -> Steps:
    """The capacity. The compiled search skips states that only reorder co-located antennas."""
    best, best_rate = State(link, np.zeros(link.n_bits, int)), -1.0
    for bits in product((0, 1), repeat=link.n_bits):
        state = State(link, np.array(bits, int))
        filling = state.water_fill()
        kept = is_better(filling.rate, best_rate)
        against = best_rate if best_rate >= 0 else None
        yield Event("water-fill", state, filling.rate, kept, filling=filling, against=against)
        if kept:
            best, best_rate = state, filling.rate
    yield water_filled("select", best)
    return best
