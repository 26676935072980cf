"""Element-wise alternating optimization (AO): optimize Q, then each bit, until convergence.

Steps, for each of L initial points: "initialize", then "water-fill" and a "try" of each bit in turn
until none is kept, then "converge". At the end, "select".
"""

from __future__ import annotations

import numpy as np

from ...common import checks
from ...common.setting import Setting
from ...links.link import Link
from ..run import Run, is_better
from ..scheme import USE_BUDGET, Entry, Form, PlotStyle, searching
from .events import Event, State, Steps, follow


def optimize_bits(state: State, covariance: np.ndarray | None, step: str = "try") -> Steps:
    """One pass at a fixed Q: give each bit in turn the better of on and off."""
    value = state.value_at(covariance)
    for position in range(len(state.bits)):
        trial = state.flipped([position])
        trial_value = trial.value_at(covariance)
        kept = is_better(trial_value, value)
        yield Event(step, trial, trial_value, kept, flipped=(position,), against=value)
        if kept:
            state, value = trial, trial_value
    return state


def ao(link: Link, seed: int | np.random.Generator | None = 0, starts: int = 10) -> Steps:
    """The best converged state from `starts` random initial points."""
    rng, converged = np.random.default_rng(seed), list[State]()
    for _ in range(checks.integer("starts", starts, 1)):
        state = State.random(link, rng)
        yield Event("initialize", state, state.value)
        while True:
            covariance = state.best_covariance()  # (P1-Q)
            yield Event("water-fill", state, state.value)
            improved = yield from optimize_bits(state, covariance)
            if improved.value <= state.value:  # a local precoder may end lower than a held one
                break
            state = improved
        best = converged[-1].value if converged else None
        kept = best is None or is_better(state.value, best)
        yield Event("converge", state, state.value, kept, against=best)
        if kept:
            converged.append(state)
    yield Event("select", converged[-1], converged[-1].value)
    return converged[-1]


def search(run: Run, starts: int) -> None:
    follow(run, ao(run.link, run.rng, starts))


ENTRIES = {
    "ao": Entry(
        searching(
            "Alternating (AO)",
            "Flips one switch at a time, then water-fills; the best of several random starts.",
            starts=Setting(10, "Random starts, L", 1, 1000),
            use_budget=USE_BUDGET,
        ),
        PlotStyle("#E69F00", "triangle", "^"),
        Form(search),
        forms_agree=True,
    )
}
