"""Successive exhaustive Boolean optimization (SEBO): AO with J bits at a time, and random restarts.

Steps: "initialize", then "water-fill" and a "try" of every other setting of each block until none
is kept, then "converge". Each round starts again with "perturb". At the end, "select".
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common import checks
from ...links.link import Link
from .events import Event, State, Steps, grid_of_positions, is_better, water_filled


def search_block(state: State, positions: range, covariance: np.ndarray) -> Steps:
    """The best of a block's 2^J settings at a fixed Q. A try is kept while it is the best."""
    best, best_rate = state, state.rate(covariance)
    for mask in range(1, 2 ** len(positions)):
        flips = tuple(position for k, position in enumerate(positions) if mask >> k & 1)
        trial = state.flipped(flips)
        rate = trial.rate(covariance)
        kept = is_better(rate, best_rate)
        yield Event("try", trial, rate, kept, flipped=flips, against=best_rate)
        if kept:
            best, best_rate = trial, rate
    return best


def converge(state: State, block: int) -> Steps:
    """Alternate water-filling with a search of each block, until no block changes."""
    positions = range(len(state.bits))
    while True:
        filling, before = state.water_fill(), state  # (P1-Q)
        yield Event("water-fill", state, filling.rate, filling=filling)
        for first in positions[::block]:
            own = positions[first : first + block]
            state = yield from search_block(state, own, filling.covariance)
        if state is before:
            return state


def sebo(link: Link, seed: int | None = 0, block: int = 3, rounds: int = 3) -> Steps:
    """Converge from a random state. Then, `rounds` times, flip `block` bits and converge again."""
    rng, block = np.random.default_rng(seed), checks.integer("block", block, 1)
    start = State.random(link, rng)
    yield water_filled("initialize", start)
    best = yield from converge(start, block)
    yield water_filled("converge", best, kept=True)

    grid = grid_of_positions(link)
    for _ in range(checks.integer("rounds", rounds, 0)):
        flips = rng.choice(grid[grid >= 0], min(block, link.n_bits), replace=False).tolist()
        start = best.flipped(flips)
        yield replace(water_filled("perturb", start), flipped=tuple(flips))
        state = yield from converge(start, block)
        best_rate = best.water_fill().rate
        kept = is_better(state.water_fill().rate, best_rate)
        yield replace(water_filled("converge", state, kept), against=best_rate)
        if kept:
            best = state
    yield water_filled("select", best)
    return best
