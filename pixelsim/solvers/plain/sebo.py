"""Successive exhaustive Boolean optimization (SEBO): AO with J bits at a time, and random restarts.

Steps: "initialize", then "water-fill" and a "try" of every other setting of each block until none
is kept, then "converge". Each round starts again with "perturb". At the end, "select".
"""

from __future__ import annotations

import numpy as np

from ...common import checks
from ...common.setting import Setting
from ...links.link import Link
from ..run import Run, is_better
from ..scheme import USE_BUDGET, Entry, Form, PlotStyle, searching
from .events import Event, State, Steps, follow, grid_of_positions


def search_block(state: State, positions: range, covariance: np.ndarray | None) -> Steps:
    """The best of a block's 2^J settings at a fixed Q. A try is kept while it is the best."""
    best, best_value = state, state.value_at(covariance)
    for mask in range(1, 2 ** len(positions)):
        flips = tuple(position for k, position in enumerate(positions) if mask >> k & 1)
        trial = state.flipped(flips)
        value = trial.value_at(covariance)
        kept = is_better(value, best_value)
        yield Event("try", trial, value, kept, flipped=flips, against=best_value)
        if kept:
            best, best_value = trial, value
    return best


def converge(state: State, block: int) -> Steps:
    """Alternate water-filling with a search of each block, until no block changes."""
    positions = range(len(state.bits))
    while True:
        covariance, before = state.best_covariance(), state  # (P1-Q)
        yield Event("water-fill", state, state.value)
        for first in positions[::block]:
            state = yield from search_block(state, positions[first : first + block], covariance)
        if state.value <= before.value:  # a local precoder may end lower than a held one
            return before


def sebo(
    link: Link, seed: int | np.random.Generator | None = 0, block: int = 3, rounds: int = 3
) -> Steps:
    """Converge from a random state. Then, `rounds` times, flip `block` bits and converge again."""
    rng, block = np.random.default_rng(seed), checks.integer("block", block, 1)
    start = State.random(link, rng)
    yield Event("initialize", start, start.value)
    best = yield from converge(start, block)
    yield Event("converge", best, best.value, kept=True)

    grid = grid_of_positions(link)
    for _ in range(checks.integer("rounds", rounds, 0)):
        flips = rng.choice(grid[grid >= 0], min(block, link.n_bits), replace=False).tolist()
        start = best.flipped(flips)
        yield Event("perturb", start, start.value, flipped=tuple(flips))
        state = yield from converge(start, block)
        kept = is_better(state.value, best.value)
        yield Event("converge", state, state.value, kept, against=best.value)
        if kept:
            best = state
    yield Event("select", best, best.value)
    return best


def search(run: Run, block: int, rounds: int) -> None:
    follow(run, sebo(run.link, run.rng, block, rounds))


ENTRIES = {
    "sebo": Entry(
        searching(
            "SEBO",
            "Searches a block of switches at a time, then flips a few at random and tries again.",
            block=Setting(3, "Switches in a block, J", 1, 12),
            rounds=Setting(3, "Rounds of random flips", 0, 1000),
            use_budget=USE_BUDGET,
        ),
        PlotStyle("#56B4E9", "inverted_triangle", "v"),
        Form(search),
        forms_agree=True,
    )
}
