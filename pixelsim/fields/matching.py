"""A seeded search for the layout with the most realized gain.

A channel asks an antenna for some pattern g, and the best coder delivers the largest η·|gᴴē|², with
η its efficiency against 50 Ω. A layout's score is the mean of that over Gaussian targets g. They
are the search's own, so it sees no channel.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable

import numpy as np

from ..antennas.board import Board
from ..common import blas
from .annealing import Gains, anneal_layout
from .simulation import Fields

_TARGETS = 1000


@blas.one_thread()
def search_matched_layout(
    board: Board,
    switches: int | None = None,
    *,
    starts: int = 4,
    steps: int = 8000,
    seed: int | None = 0,
    stop: threading.Event | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Board:
    """Give `board`'s gaps the roles with the most realized gain, so that its coders stay matched.

    Simulated annealing places the feed, the fixed gaps and the first six switches. Those are put in
    order of their use, and the others follow greedily.

    Args:
        board: Its size, layers and tilt are kept; the roles of its gaps are not.
        switches: How many to place. By default, one in every gap but the feed.
        starts, steps: How often to anneal, and for how long.
        stop: An event that ends the search with a ValueError.
        progress: Called with the steps done and their total, about once in a hundredth.
    """

    def goal(fields: Fields, rng: np.random.Generator) -> Gains:
        patterns = fields.horizon(board.mount, 72)
        targets = rng.standard_normal((_TARGETS, len(patterns), 2)) @ [1, 1j] / math.sqrt(2)
        return Gains(fields.impedance, patterns, (targets @ patterns)[None])

    return anneal_layout(board, goal, switches, starts, steps, seed, stop, progress)
