"""The two schemes that alternate water-filling with a search of a few bits at a time."""

from __future__ import annotations

import numpy as np

from .kernels.ascent import ascend
from .run import Run


def _ascend(run: Run, states: np.ndarray, from_best: bool, block: int) -> None:
    problem = run.problem
    arguments = problem.tableaux, problem.walker(), problem.trial(), states, from_best, block
    run.call(ascend, *arguments, seconds=states.size * 2**block / block * problem.flip_seconds)


def ao(run: Run, starts: int) -> None:
    """Element-wise alternating optimization: one bit at a time, from `starts` random states."""
    _ascend(run, run.problem.random_states(run.rng, starts), False, 1)


def sebo(run: Run, block: int, rounds: int) -> None:
    """Successive exhaustive Boolean optimization over blocks of `block` bits.

    After it converges, each of `rounds` rounds flips `block` random bits and searches again.
    """
    problem = run.problem
    states = np.zeros((1 + rounds, *problem.shape), np.uint8)
    states[0] = problem.random_states(run.rng, 1)[0]
    switches, antennas = np.nonzero(problem.real.T)
    for flips in states[1:]:
        chosen = run.rng.choice(len(switches), min(block, len(switches)), replace=False)
        flips[antennas[chosen], switches[chosen]] = 1
    _ascend(run, states, True, block)
