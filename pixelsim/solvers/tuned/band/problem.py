"""A link across a band, in the form that the kernels take."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ....common.checks import MAX_ANTENNAS
from ....links.link import Link
from ....links.terminal import Terminal
from ....objectives.capacity import ceiling
from ...pool.pool import uses_pool
from ..bounds import BOUNDS
from ..problem import TunedProblem
from .live import Band

_CHUNK_ENTRIES = 2**18


def state_seconds(link: Link) -> float:
    """A rough guess of the time to water-fill one state."""
    streams = min(link.n_tx, link.n_rx)
    return 5e-8 + link.subcarriers * (1e-8 if streams <= 2 else 2e-8 * streams**3)


def ascent_seconds(link: Link) -> float:
    """The order of magnitude of `fast`'s time at an effort of 1, once prepared."""
    size, turns = max(link.tx.shape[0], link.rx.shape[0]), 100 * (link.n_tx + link.n_rx)
    if min(link.n_tx, link.n_rx) <= 2 and not uses_pool(link):
        return turns * (2e-5 + 2**size * state_seconds(link))
    return turns * (4e-4 + 20 * state_seconds(link))


def building_seconds(link: Link) -> float:
    """A rough guess of the time of `BandProblem.build`."""
    return link.matrix.size * (1e-8 + 5e-10 * link.matrix.shape[2] / link.n_tx)


class BandProblem(TunedProblem):
    """All antennas of an end share one basis, and each two antennas have a core of their own.

    So `core` is (N_R, N_T, r·r, 2, F), with real and imaginary parts apart.

    Attributes:
        is_large: Whether one pass over its channel takes long enough to need a look at the clock.
    """

    def __init__(self, link: Link) -> None:
        tx, rx = (Terminal(end.radiator, end.count, 0.0, True) for end in (link.tx, link.rx))
        super().__init__(link, (tx, rx))
        self.flip_seconds += state_seconds(link) + 5e-10 * link.subcarriers * self.rank**2
        self.is_large = link.matrix.size > _CHUNK_ENTRIES
        self._planes = np.empty((link.n_rx, link.n_tx, self.rank**2, 2, link.subcarriers))
        pairs = np.ndindex(link.n_rx, link.n_tx)
        self._pieces = [(m, n, part) for m, n in pairs for part in self.parts(self.rank**2)]

    def between(self, m: int, n: int, part: slice = slice(None)) -> np.ndarray:
        """(F, r, r) from transmit antenna n to receive antenna m, or a part of the F."""
        planes = self.core[m, n, :, :, part]
        return (planes[:, 0] + 1j * planes[:, 1]).T.reshape(-1, self.rank, self.rank)

    def embedding(self, side: int, basis: np.ndarray) -> np.ndarray:
        """(r, n) the coordinates of a (d, n) basis of the transmitter's or the receiver's."""
        own = self.ports[side].basis
        return np.pad(own.conj().T @ basis, ((0, self.rank - own.shape[1]), (0, 0)))

    def parts(self, entries: int) -> list[slice]:
        """The subcarriers in pieces that stay small, with so many entries on each."""
        step = max(_CHUNK_ENTRIES // entries, 1)
        return [slice(start, start + step) for start in range(0, self.link.subcarriers, step)]

    @cached_property
    def _total_power(self) -> float:
        """The sum of the squares of the link's matrix, over all subcarriers."""
        return float(np.vdot(self.link.matrix, self.link.matrix).real)

    @cached_property
    def scale(self) -> float:
        """A power of 2 that brings the channel to about 1. It is known before `core` is."""
        blocks = self.link.n_rx * self.link.n_tx * self.link.subcarriers
        return 2.0 ** -math.frexp(math.sqrt(self._total_power / blocks))[1]

    @property
    def core(self) -> np.ndarray:
        self.build(lambda: False)
        return self._planes

    def build(self, give_up: Callable[[], bool]) -> bool:
        """Work out `core`, which can take seconds. Returns False if it gave up before the end."""
        if not self._pieces:
            return True
        link, rank = self.link, self.rank
        tx, rx = (np.pad(end.basis, ((0, 0), (0, rank - end.basis.shape[1]))) for end in self.ports)
        blocks = link.matrix.reshape(-1, link.n_rx, len(rx), link.n_tx, len(tx))
        while self._pieces:
            if self.is_large and give_up():
                return False
            m, n, part = self._pieces[-1]
            sent = blocks[part, m, :, n].reshape(-1, len(tx)) @ (self.scale * tx)
            both = (rx.conj().T @ sent.reshape(-1, len(rx), rank)).reshape(-1, rank * rank).T
            self._planes[m, n, :, 0, part], self._planes[m, n, :, 1, part] = both.real, both.imag
            self._pieces.pop()
        return True

    def band(self) -> Band:
        """Fresh memory for one search. It has no state until each antenna is given a pattern."""
        link, count, carriers = self.link, self.shape[0], self.link.subcarriers
        fewer, more = sorted((link.n_tx, link.n_rx))
        return Band(
            power=self.power,
            cores=self.core,
            patterns=np.zeros((count, self.rank), complex),
            arrivals=np.zeros((count, more, self.rank, 2, carriers)),
            fresh=np.zeros((count, more), bool),
            channel=np.zeros((link.n_rx, link.n_tx, 2, carriers)),
            gram=np.zeros((max(fewer, 2), max(fewer, 2), carriers)),
            values=np.empty(MAX_ANTENNAS * carriers),
            shares=np.empty(MAX_ANTENNAS * carriers),
            level=np.zeros(1),
        )

    def _strongest_power(self, give_up: Callable[[], bool]) -> float | None:
        """The most that ‖H‖²_F can add up to over the band, since no pattern is longer than 1.

        It is None if it gave up before the end.
        """
        if not self.build(give_up):
            return None
        total = 0.0
        for m, n in np.ndindex(self.link.n_rx, self.link.n_tx):
            gram = np.zeros((self.rank, self.rank), complex)
            for part in self.parts(self.rank**2):
                if self.is_large and give_up():
                    return None
                rows = self.between(m, n, part).reshape(-1, self.rank)
                gram += rows.conj().T @ rows
            total += max(np.linalg.eigvalsh(gram)[-1], 0)
        return total

    def bound(self, give_up: Callable[[], bool]) -> float:
        link = self.link
        if link in BOUNDS:
            return BOUNDS[link]
        strongest = self._strongest_power(give_up)
        total = self._total_power * self.scale**2 if strongest is None else strongest
        # The kernels' bound for a band holds for one subcarrier too.
        streams, carriers = min(link.n_tx, link.n_rx), max(link.subcarriers, 2)
        rate = ceiling(np.array(total / link.subcarriers), self.power, streams, carriers)
        bound = float(self.true_values(rate))
        if strongest is not None:
            BOUNDS[link] = bound
        return bound

    def closing_seconds(self) -> float:
        return super().closing_seconds() + 5 * state_seconds(self.link)
