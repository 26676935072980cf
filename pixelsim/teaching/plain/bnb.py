"""The branch-and-bound based solution: solve (P1-Q) and (P1-B) in turn, until convergence.

Steps: "initialize", then "water-fill" and those of `bnb_tree` until the rate stops rising, then
"select".
"""

from __future__ import annotations

from collections import deque

import numpy as np

from ...common import checks
from ...links.link import Link
from ...objectives.water_filling import water_fill
from ...solvers.plain.ao import ao
from ...solvers.plain.events import Event, State, Steps
from ...solvers.run import is_better
from .bnb_bound import Bound
from .bnb_tree import Tree


def bnb(link: Link, seed: int | None = 0, dives: int = 8, leaf_bits: int = 8) -> Steps:
    """A state that is the best of all at its own Q, which need not be the capacity.

    Args:
        dives: Starts of the diving heuristic.
        leaf_bits: Free bits at which a node is enumerated; fewer grow a deeper tree.
    """
    rng, bound = np.random.default_rng(seed), Bound(link)
    dives, leaf_bits = checks.integer("dives", dives, 1), checks.integer("leaf_bits", leaf_bits, 0)
    # The paper leaves the first Q open. That of AO's result beats equal powers at low SNR.
    state = deque(ao(link, rng, dives), maxlen=1)[0].state
    yield Event("initialize", state, state.value)
    while True:
        covariance = water_fill(state.channel, link.power).covariance  # (P1-Q)
        yield Event("water-fill", state, state.value)
        starts = [State.random(link, rng) for _ in range(dives)]
        starts[0] = state
        tree = Tree(bound, covariance, state)
        found = yield from tree.search(starts, leaf_bits)  # (P1-B)
        if not is_better(found.value, state.value):
            break
        state = found
    yield Event("select", state, state.value)
    return state
