"""A link across a band, in the form that the kernels take."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ...common.checks import MAX_ANTENNAS
from ...links.link import Link
from ...links.terminal import Terminal
from ..kernels.log import NO_GAIN
from ..problem import Problem
from ..run import Run
from .climb_kernel import Climb, climb_kernel
from .live import Band
from .table_kernels import KNEE, SLOPE

_CHUNK_ENTRIES = 2**18


def state_seconds(link: Link) -> float:
    """A rough guess of the time to water-fill one state."""
    streams = min(link.n_tx, link.n_rx)
    return 5e-8 + link.subcarriers * (1e-8 if streams <= 2 else 2e-8 * streams**3)


class BandProblem(Problem):
    """All antennas of an end share one basis, and each two antennas have a core of their own.

    So `core` is (N_R, N_T, r·r, 2, F), with real and imaginary parts apart.
    """

    def __init__(self, link: Link) -> None:
        tx, rx = (Terminal(end.radiator, end.count, 0.0, True) for end in (link.tx, link.rx))
        super().__init__(link, (tx, rx))
        self.flip_seconds += state_seconds(link) + 5e-10 * link.subcarriers * self.rank**2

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

    def _core(self) -> np.ndarray:
        link, rank = self.link, self.rank
        tx, rx = (np.pad(end.basis, ((0, 0), (0, rank - end.basis.shape[1]))) for end in self.ports)
        core = np.empty((link.n_rx, link.n_tx, rank, rank, 2, link.subcarriers))
        for part in self.parts(link.matrix[0].size):
            sent = link.matrix[part].reshape(-1, len(tx)) @ tx
            both = rx.conj().T @ sent.reshape(-1, len(rx), link.n_tx * rank)
            both = both.reshape(-1, link.n_rx, rank, link.n_tx, rank).transpose(1, 3, 2, 4, 0)
            core[..., 0, part], core[..., 1, part] = both.real, both.imag
        return core.reshape(link.n_rx, link.n_tx, -1, 2, link.subcarriers)

    def band(self) -> Band:
        """A state that is nowhere yet."""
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

    @cached_property
    def _room(self) -> tuple[Band, object, np.ndarray, np.ndarray]:
        beams = np.empty((self.link.subcarriers, self.link.n_tx, self.link.n_tx), complex)
        return self.band(), self.trial(), beams, np.empty(len(beams), np.int64)

    def climb(
        self, run: Run, starts: np.ndarray, block: int = 0, perturbs: bool = False
    ) -> np.ndarray:
        """The gains of (n, N, S) states. With a block, it goes on from each as AO or SEBO does."""
        band, trial, beams, streams = self._room
        climb = Climb(starts, np.full(len(starts), NO_GAIN), block, perturbs, beams, streams)
        tries = starts.size * 2**block / block if block else starts.size / 8 + len(starts)
        run.call(climb_kernel, self.tableaux, band, trial, climb, seconds=tries * self.flip_seconds)
        return climb.gains

    def ceiling(self) -> float:
        """A rate at `power` that no state beats, since no pattern is longer than 1."""
        total, link = 0.0, self.link
        for m, n in np.ndindex(link.n_rx, link.n_tx):
            pieces = (
                self.between(m, n, part).reshape(-1, self.rank) for part in self.parts(self.rank**2)
            )
            total += np.linalg.eigvalsh(sum(each.conj().T @ each for each in pieces))[-1]
        streams = min(link.n_tx, link.n_rx)
        each = math.sqrt(self.power * max(total, 0) / link.subcarriers) / streams
        return streams * (SLOPE * each if each < KNEE else math.log1p(each**2)) / math.log(2)


def problem_of(link: Link) -> Problem:
    """The one that fits the link."""
    return BandProblem(link) if link.wideband else Problem(link)


def band_of(run: Run) -> BandProblem:
    assert isinstance(run.problem, BandProblem)
    return run.problem
