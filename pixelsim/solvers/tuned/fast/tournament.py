"""`fast` at large S: many states start from the pool, and the better half goes on to more work.

States of different rank lie far apart, so each start keeps to its own number of streams at first.
"""

from __future__ import annotations

import math

import numpy as np

from ....common.checks import MAX_ANTENNAS
from ....links.link import Link
from ....links.terminal import Terminal
from ...pool.pool import Pool, growth, pool_of
from ...run import Run
from .sweep_kernel import End, Field, Round, sweep_kernel

_STARTS, _FIRST_ROUND = 64, 16  # states, at an effort of 1
_LONGEST_WALK = 80
_LARGEST = 16.0  # the effort of one tournament; more is spent on further ones
_SAME = 1 - 1e-6  # gains this close belong to one state, in another order of its antennas


def pool_seconds(link: Link) -> float:
    """The order of magnitude of a search's time at an effort of 1, once prepared."""
    size = max(link.tx.shape[0], link.rx.shape[0])
    return 5e-3 * (link.n_tx + link.n_rx) * (size / 39) ** 1.5


def _placed(end: Terminal, pool: Pool) -> np.ndarray:
    """(kinds, D, r): the pool's basis at each distinct position."""
    return end.placed(pool.basis)[: end.kinds]


def _survivors(field: Field, states: np.ndarray, count: int) -> np.ndarray:
    """The best `count` of the states that differ.

    A single stream looks best before the walks, which add more to several streams. So states of
    one stream get a quarter of the places, unless others are lacking.
    """
    states = states[np.argsort(-field.gains[states], kind="stable")]
    gains = field.gains[states]
    states = states[np.append(True, gains[1:] < gains[:-1] * _SAME)]
    single = field.streams[states] == 1
    crowding = single & (np.cumsum(single) > max(count // 4, 1))
    return states[np.argsort(crowding, kind="stable")][:count]


class Tournaments:
    """A link's pools and its channel between them."""

    def __init__(self, run: Run) -> None:
        link = run.problem.link
        self._run = run
        self.prepared = run.prepare(growth(link), reserve=2 * pool_seconds(link))
        self._pools = pool_of(link.tx), pool_of(link.rx)
        tx, rx = map(_placed, (link.tx, link.rx), self._pools)
        cores = rx.conj().swapaxes(1, 2)[:, None] @ (link.matrix @ tx * run.problem.scale)
        self._cores = np.ascontiguousarray(cores.conj().transpose(1, 0, 3, 2)), cores
        self._live = run.problem.live_link()

    def _ends(self, states: int) -> tuple[End, ...]:
        link, ends = self._run.problem.link, []
        for pool, cores, own, other in zip(
            self._pools, self._cores, (link.tx, link.rx), (link.rx, link.tx), strict=True
        ):
            kinds, _, rank, _ = cores.shape
            end = End(
                members=pool.members(),
                walker=pool.walker(self._run.rng),
                cores=cores,
                coders=np.empty((states, own.count, own.shape[0]), np.uint8),
                patterns=np.empty((states, own.count, rank), complex),
                arrivals=np.empty((kinds, other.count, rank), complex),
                beamed=np.empty((kinds, rank, MAX_ANTENNAS), complex),
                whitened=np.empty((rank, MAX_ANTENNAS), complex),
            )
            ends.append(end)
        return tuple(ends)

    def _play(self, effort: float) -> None:
        run, problem = self._run, self._run.problem
        link, square = problem.link, (MAX_ANTENNAS, MAX_ANTENNAS)
        seconds = effort * pool_seconds(link) / 2  # of a round, at most
        effort /= math.sqrt(max(pool.bulk for pool in self._pools))
        most = min(link.n_tx, link.n_rx)
        states = np.arange(max(round(_STARTS * effort), most))
        ends = self._ends(len(states))
        field = Field(
            power=problem.power,
            streams=most - states % most,
            gains=np.zeros(len(states)),
            channel=np.zeros(square, complex),
            beams=np.zeros(square, complex),
            rows=np.zeros(square, complex),
        )
        plan = Round(states, fresh=True, sweeps=2, stride=2, steps=0)
        run.call(sweep_kernel, self._live, ends, field, plan, seconds=seconds)

        # Each round has about the same work. More effort buys both more states and more sweeps.
        work, count = (
            _FIRST_ROUND * effort,
            math.ceil(_FIRST_ROUND * effort * max(effort, 1) ** -0.3),
        )
        steps = min(2 * problem.shape[1], _LONGEST_WALK)
        while not run.expired():
            states = _survivors(field, states, count)
            plan = Round(states, False, max(round(0.8 * work / count), 1), stride=4, steps=steps)
            run.call(sweep_kernel, self._live, ends, field, plan, seconds=seconds)
            if count <= 2:
                return
            count = math.ceil(count / 2)

    def spend(self, effort: float) -> None:
        """Play ever larger tournaments, so that a search that is cut short has finished some."""
        size = 1.0
        while True:
            self._play(min(size, effort))
            effort, size = effort - size, min(4 * size, _LARGEST)
            if effort <= 0 or self._run.expired():
                return
