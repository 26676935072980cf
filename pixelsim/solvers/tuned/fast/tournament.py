"""`fast` at large S: many states start from the pool, and the better half goes on to more work.

States of different rank lie far apart, so each start keeps to its own number of streams at first.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....common.checks import MAX_ANTENNAS
from ....links.link import Link
from ....links.terminal import Terminal
from ...pool.pool import Pool, growth, pool_of
from ..run import TunedRun
from .sweep_kernel import End, Field, Round, sweep_kernel

_SMALL_SWITCHES = 20
_LONGEST_WALK = 100
# While a stream carries few bits, a little more power is a larger share of the rate.
_FEW_BITS, _MORE_WORK = 4.5, 2.0
_GROWTH = 0.33  # a state with more streams needs more sweeps to settle
_LARGEST = 16.0  # the effort of one tournament; more is spent on further ones
_SAME = 1 - 1e-6  # gains this close belong to one state, in another order of its antennas


class _Size(NamedTuple):
    """A tournament at an effort of 1: its starts, the states that walk, and a round's sweeps."""

    starts: int
    walkers: int
    sweeps: int


# A state of small antennas settles in a few sweeps, so more states beat more sweeps.
_WIDE, _DEEP = _Size(64, 16, 11), _Size(48, 8, 16)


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
    """The search on one link. It holds both ends' pools, and the channel between their bases."""

    def __init__(self, run: TunedRun) -> None:
        link = run.link
        self._run = run
        self.prepared = run.prepare(growth(link), reserve=2 * pool_seconds(link))
        self._pools = pool_of(link.tx), pool_of(link.rx)
        tx, rx = map(_placed, (link.tx, link.rx), self._pools)
        cores = rx.conj().swapaxes(1, 2)[:, None] @ (link.matrix @ tx * run.problem.scale)
        self._cores = np.ascontiguousarray(cores.conj().transpose(1, 0, 3, 2)), cores
        self._live = run.problem.live_link()

    def _ends(self, states: int) -> tuple[End, ...]:
        link, ends = self._run.link, []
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
        effort /= math.sqrt(bulk := max(pool.bulk for pool in self._pools))
        most = min(link.n_tx, link.n_rx)
        size = _WIDE if problem.shape[1] < _SMALL_SWITCHES else _DEEP
        states = np.arange(max(round(size.starts * effort), most))
        ends = self._ends(len(states) + 1)
        field = Field(
            power=problem.power,
            streams=most - states % most,
            gains=np.zeros(len(states)),
            channel=np.zeros(square, complex),
            beams=np.zeros(square, complex),
            rows=np.zeros(square, complex),
        )
        plan = Round(states, fresh=True, sweeps=3, stride=8, steps=0)
        run.call(sweep_kernel, self._live, ends, field, plan, seconds=seconds)

        # Each round has about the same work. More effort buys both more states and more sweeps.
        work = usual_work = size.sweeps * effort * max(most / 2 / bulk, 1) ** _GROWTH
        count = math.ceil(size.walkers * effort * max(effort, 1) ** -0.3)
        steps = min(5 * problem.shape[1] // 2, _LONGEST_WALK)
        while not run.expired():
            states = _survivors(field, states, count)
            plan = Round(states, False, max(round(work / count), 1), stride=16, steps=steps)
            run.call(sweep_kernel, self._live, ends, field, plan, seconds=seconds)
            if count == 1:
                return
            leader = field.gains.argmax()
            bits = math.log2(1 + field.gains[leader]) / max(field.streams[leader], 1)
            work = usual_work * _MORE_WORK if bits < _FEW_BITS else usual_work
            count = math.ceil(count / 2)

    def spend(self, effort: float) -> None:
        """Play ever larger tournaments, so that a search that is cut short has finished some."""
        size = 1.0
        while True:
            self._play(min(size, effort))
            effort, size = effort - size, min(4 * size, _LARGEST)
            if effort <= 0 or self._run.expired():
                return
