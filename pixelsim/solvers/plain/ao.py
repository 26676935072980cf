"""Element-wise alternating optimization (AO): optimize Q, then each bit, until convergence.

Steps, for each of L initial points: "initialize", then "water-fill" and a "try" of each bit in turn
until none is kept, then "converge". At the end, "select".
"""

from __future__ import annotations

import numpy as np

from ...common import checks
from ...links.link import Link
from .events import Event, State, Steps, is_better, water_filled


def optimize_bits(state: State, covariance: np.ndarray, step: str = "try") -> Steps:
    """One pass at a fixed Q: give each bit in turn the better of on and off."""
    rate = state.rate(covariance)
    for position in range(len(state.bits)):
        trial = state.flipped([position])
        trial_rate = trial.rate(covariance)
        kept = is_better(trial_rate, rate)
        yield Event(step, trial, trial_rate, kept, flipped=(position,), against=rate)
        if kept:
            state, rate = trial, trial_rate
    return state


def ao(link: Link, seed: int | np.random.Generator | None = 0, starts: int = 10) -> Steps:
    """The best converged state from `starts` random initial points."""
    rng, converged = np.random.default_rng(seed), list[Event]()
    for _ in range(checks.integer("starts", starts, 1)):
        state = State.random(link, rng)
        yield water_filled("initialize", state)
        while True:
            filling = state.water_fill()  # (P1-Q)
            yield Event("water-fill", state, filling.rate, filling=filling)
            improved = yield from optimize_bits(state, filling.covariance)
            if improved is state:
                break
            state = improved
        kept = not converged or is_better(filling.rate, converged[-1].rate)
        best = converged[-1].rate if converged else None
        event = Event("converge", state, filling.rate, kept, filling=filling, against=best)
        yield event
        if kept:
            converged.append(event)
    yield water_filled("select", converged[-1].state)
    return converged[-1].state
