"""Successive exhaustive Boolean optimization (SEBO).

It alternates water-filling with an exhaustive search of each block of J bits at that Q, until a
pass changes no block. Then, in each round, it flips J random bits of the best state and converges
again. `pixelsim.solvers.plain.sebo` is the same in plain NumPy.
"""

from __future__ import annotations

import numpy as np

from ..kernels.block_search import Trial, converge
from ..kernels.gains import Scratch
from ..kernels.jit import kernel
from ..kernels.live_link import LiveLink
from ..kernels.log import Log, last_entry
from .run import TunedRun


@kernel
def sebo_kernel(
    link: LiveLink, trial: Trial, rounds: np.ndarray, block: int, scratch: Scratch, log: Log
) -> None:
    """`rounds` is (1 + rounds, N, S): the start, then each round's bits to flip."""
    for index in range(len(rounds)):
        start = rounds[index]
        if index:
            best = log.states[last_entry(log)]
            for antenna in range(start.shape[0]):
                for switch in range(start.shape[1]):
                    start[antenna, switch] ^= best[antenna, switch]
        if not converge(link, trial, start, block, scratch, log):
            return


def start_and_flips(run: TunedRun, block: int, rounds: int) -> np.ndarray:
    """(1 + rounds, N, S): a random state, and then `block` random bits for each round."""
    problem = run.problem
    states = np.zeros((1 + rounds, *problem.shape), np.uint8)
    states[0] = problem.random_states(run.rng, 1)[0]
    switches, antennas = np.nonzero(problem.real.T)
    for flips in states[1:]:
        chosen = run.rng.choice(len(switches), min(block, len(switches)), replace=False)
        flips[antennas[chosen], switches[chosen]] = 1
    return states


def sebo(run: TunedRun, block: int, rounds: int) -> None:
    """SEBO over blocks of `block` bits, with `rounds` rounds of random flips."""
    problem, states = run.problem, start_and_flips(run, block, rounds)
    seconds = states.size * 2**block / block * problem.flip_seconds
    run.call(sebo_kernel, problem.live_link(), problem.trial(), states, block, seconds=seconds)
