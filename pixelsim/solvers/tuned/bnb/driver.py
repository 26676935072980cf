"""The paper's branch and bound: water-filling alternates with the best state at fixed Q.

`pixelsim.teaching.plain.bnb` is the same in plain NumPy.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ....links.link import Link
from ....objectives.water_filling import water_fill
from ...kernels.log import BETTER, NO_GAIN
from ..ao import ao
from ..problem import TunedProblem
from ..run import TunedRun
from .kernel import COUNTS, Search, Tree, bnb_kernel
from .queue import Queue
from .subtree import Reach

TABLE_ENTRIES = 2**20  # S = 10; beyond, bounds and enumeration work without a table
_QUEUE_BYTES = 2**24
_PERIOD = 64


def cost(link: Link) -> float:
    """log₁₀ of a rough run time in seconds."""
    tabulated = link.tx.shape[0] + link.rx.shape[0] <= math.log2(TABLE_ENTRIES)
    state_seconds = (4e-9 if link.n_rx == 2 and link.n_tx <= 2 else 1e-7) if tabulated else 3e-7
    return link.n_bits * math.log10(2) + math.log10(state_seconds)


def printed_bounds(problem: TunedProblem, c1: float, c2: float) -> np.ndarray:
    """(bits + 1,) the paper's bound as a gain, by the number of free bits. It is not valid."""
    link = problem.link
    streams = min(link.n_tx, link.n_rx)
    share = c1 + c2 * np.linspace(0, 1, link.n_bits + 1)
    power = share * link.n_tx * link.n_rx * np.linalg.norm(problem.scale * link.matrix) ** 2
    return np.expm1(streams * np.log1p(problem.power * power / streams**2))


def _reach(problem: TunedProblem) -> Reach:
    count, n_tx = problem.shape[0], problem.link.n_tx
    entries, offsets, width = np.empty((0, 0), complex), np.zeros(count, np.int64), 1
    if problem.entry_count() <= TABLE_ENTRIES and problem.shape[1] <= 12:
        (entries, offsets), width = problem.entry_table(), 2 ** problem.shape[1]
    return Reach(
        entries=entries,
        sizes=np.abs(entries),
        offsets=offsets,
        spectral=0.0 if len(entries) else problem.largest_entry(),
        coupling=np.empty((n_tx, n_tx)),
        counts=np.empty(count, np.int64),
        coders=np.empty((count, width), np.int64),
        peaks=np.empty((n_tx, width)),
        beamed=np.empty((2, 2, width), complex),
        at=np.empty((2, count), np.int64),
    )


def fixed_covariance_search(
    run: TunedRun, dives: int, leaf_bits: int, printed: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """A function from an (N_T, N_T) covariance to the (N, S) state that is best for it.

    The covariance goes with the problem's scaled channel: its trace is `problem.power`.
    """
    problem, bits = run.problem, run.link.n_bits
    reach, trial, live = _reach(problem), problem.trial(), problem.live_link()
    capacity = min(_QUEUE_BYTES // (bits + 24), 2 ** max(bits - leaf_bits, 0)) + 2 * bits + 4
    queue = Queue(
        size=np.zeros(1, np.int64),
        slots=np.arange(capacity),
        keys=np.empty(capacity),
        bounds=np.empty(capacity),
        nodes=np.empty((capacity, bits), np.uint8),
    )

    def search(covariance: np.ndarray) -> np.ndarray:
        powers, vectors = np.linalg.eigh(covariance)
        used = powers >= 1e-12 * powers[-1]
        trial.beams[: len(powers), : used.sum()] = vectors[:, used] * np.sqrt(powers[used])
        reach.coupling[:] = np.abs(covariance)
        starts = problem.random_states(run.rng, dives)
        if run.steps:
            starts[0] = run.steps[-1].state
        tree = Tree(
            streams=int(used.sum()),
            leaf_bits=leaf_bits,
            period=_PERIOD,
            printed=printed,
            best=np.full(1, NO_GAIN),
            incumbent=starts[0].copy(),
            state=starts[0].copy(),
            node=np.empty(bits, np.uint8),
            free=np.empty(bits, np.int64),
            pseudocosts=np.zeros((bits, 3)),
            counts=np.zeros(len(COUNTS), np.int64),
            history=np.empty((128, 2)),
        )
        seconds = (dives * bits + 2 ** min(bits - leaf_bits / 2, 60)) * problem.flip_seconds
        run.call(bnb_kernel, live, Search(trial, reach, tree, queue, dives=starts), seconds=seconds)
        *counts, logged = tree.counts.tolist()
        run.stats.update(dict(zip(COUNTS[:-1], counts, strict=True)), rounds=1)
        times, gains = tree.history[:logged].T
        run.bounds += zip(times.tolist(), problem.values(gains).tolist(), strict=True)
        return tree.incumbent

    return search


def bnb(run: TunedRun, bound: str, c1: float, c2: float, dives: int, leaf_bits: int) -> None:
    """Alternate water-filling and the search at fixed Q, until the rate stops rising.

    The first Q is that of the best of `dives` greedy ascents. Starting from equal powers instead
    would steer the search to full rank, which loses where one strong stream is best.
    """
    problem, link = run.problem, run.link
    printed = np.empty(0)
    if bound == "paper":
        printed, run.proven = printed_bounds(problem, c1, c2), False
    ao(run, dives)
    if run.expired():
        return
    search = fixed_covariance_search(run, dives, leaf_bits, printed)
    while True:
        before, state = run.best, run.steps[-1].state
        channel = problem.scale * link.effective_channel(*problem.coders(state))
        filled, even = water_fill(channel, problem.power), problem.power / link.n_tx
        search(filled.covariance if filled.powers.any() else even * np.eye(link.n_tx))
        # With one transmit antenna the covariance cannot change.
        if run.interrupted or run.best <= before * BETTER or link.n_tx == 1:
            return
