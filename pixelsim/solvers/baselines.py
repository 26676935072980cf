"""The paper's benchmarks that set all switches alike, or all but one."""

from __future__ import annotations

import time

import numpy as np

from .kernels.log import NO_GAIN
from .kernels.walker import visit
from .run import Run

ON, OFF = 0, 1


def _uniform_state(run: Run, bit: int) -> np.ndarray:
    return (run.problem.real * bit).astype(np.uint8)


def _choose(run: Run, state: np.ndarray) -> None:
    """Settle on a state without a search; `solve` works out its rate."""
    run.steps.append((time.perf_counter_ns(), 0.0, state))


def rate_states(run: Run, states: np.ndarray) -> np.ndarray:
    """The water-filled rates of the (n, N, S) states, or of as many as time allows."""
    problem, gains = run.problem, np.full(len(states), NO_GAIN)
    seconds = (len(states) + np.count_nonzero(states[1:] != states[:-1])) * problem.flip_seconds
    run.call(visit, problem.tableaux, problem.walker(), states, gains, seconds=seconds)
    return problem.rates(gains[gains > NO_GAIN])


def uniform(run: Run, bit: int) -> None:
    """Set every switch to `bit`."""
    _choose(run, _uniform_state(run, bit))


def random_single(run: Run, bit: int) -> None:
    """Set one random switch of the link to `bit` and the others to its opposite."""
    state, places = _uniform_state(run, 1 - bit), np.flatnonzero(run.problem.real)
    if len(places):
        state.flat[run.rng.choice(places)] = bit
    _choose(run, state)


def best_single(run: Run, bit: int) -> None:
    """Set the best single switch of the link to `bit` and the others to its opposite."""
    rest = _uniform_state(run, 1 - bit)
    states = run.problem.single_flips(rest) if run.problem.link.n_bits else rest[None]
    rate_states(run, states)
    if not run.steps:
        _choose(run, states[0])
