"""Element-wise alternating optimization (AO).

It maximizes R(B_T, B_R, Q) over one thing at a time: over Q by water-filling, then over each bit
with Q and the other bits fixed, until a pass changes no bit. That is a local optimum, so it keeps
the best of L random starts. `pixelsim.solvers.plain.ao` is the same in plain NumPy.
"""

from __future__ import annotations

import numpy as np

from ..kernels.block_search import Trial, converge
from ..kernels.gains import Scratch
from ..kernels.jit import kernel
from ..kernels.live_link import LiveLink
from ..kernels.log import Log
from .run import TunedRun


@kernel
def ao_kernel(link: LiveLink, trial: Trial, starts: np.ndarray, scratch: Scratch, log: Log) -> None:
    """Converge from each of the (L, N, S) starts. The log keeps the best converged state."""
    for index in range(len(starts)):
        if not converge(link, trial, starts[index], 1, scratch, log):  # blocks of one bit
            return


def ao(run: TunedRun, starts: int) -> None:
    """AO from `starts` random states."""
    problem = run.problem
    states = problem.random_states(run.rng, starts)
    seconds = 2 * states.size * problem.flip_seconds
    run.call(ao_kernel, problem.live_link(), problem.trial(), states, seconds=seconds)
