"""Preparing an antenna for `fast`: a pool of coders, each the best found for a random target.

Good coders have rare patterns, which a search from a random start misses. They depend on the
antenna alone, so they are found once and kept. Growth is seeded and goes batch by batch, so a pool
comes out the same whoever grew it and however often that was cut short.
"""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from ...antennas.antenna import Antenna
from ...common.checks import MAX_ANTENNAS
from ...links.link import Link
from ...links.terminal import Terminal
from ...propagation.models import complex_normal
from ..kernels.lanes import LANES, aligned_zeros
from ..ports import Ports, ports_of
from .pool_kernel import SEEDS, Members, grow_kernel
from .walk_kernel import Walker

TABLE_SWITCHES = 10  # up to here, trying every coder of an antenna is cheap
KEPT_POOLS = 48  # more than the S slider has stops; each takes 2 MB or so
_TARGETS, _STEPS = 10_000, 24
BATCHES = 64
_USUAL_PIVOT = 180  # rows of lanes in the tableau of 39 switches
_DROPPED_POWER = 3e-6  # of a typical pattern
# A walk turns on the last bit, and small entries would keep another BLAS's rounding in theirs.
_GRID = 2.0**-26


def _main_directions(ports: Ports) -> tuple[np.ndarray, float]:
    """The few directions of the basis that hold nearly all of any pattern, and a typical ‖e‖.

    They come from the fields that the antenna has under random coders, fed at each open port.
    """
    rng, fields, samples = np.random.default_rng(0), ports.fields[0], []
    for _ in range(6):
        on = np.append(rng.random(len(ports.outputs) - 1) < 0.5, False)
        system = ports.outputs[on][:, on] + 1e-12 * np.eye(on.sum())  # a sample may be singular
        samples.append(
            fields[:, ~on] - fields[:, on] @ np.linalg.solve(system, ports.outputs[on][:, ~on])
        )
    stacked = np.hstack(samples)
    stacked /= np.maximum(np.linalg.norm(stacked, axis=0), 1e-100)
    powers, directions = np.linalg.eigh(stacked @ stacked.conj().T)
    kept = np.cumsum(powers) >= _DROPPED_POWER * powers.sum()
    typical = np.median([np.linalg.norm(sample[:, -1]) for sample in samples])
    # LAPACK leaves each direction's phase open, and its choice varies with the processor.
    probe = complex_normal(rng, len(ports.basis))
    phases = np.angle(probe @ ports.basis @ directions[:, kept])
    return directions[:, kept] * np.exp(-1j * phases), float(typical) or 1.0


class Pool:
    """An antenna's coders with their patterns, as far as they have been found.

    Attributes:
        basis: (2K, r) orthonormal columns, in which the patterns are given.
        bulk: The cost of a flip, relative to that on the full built-in board; at least 1.
    """

    def __init__(self, antenna: Antenna, realized: bool) -> None:
        ports, size = ports_of(Terminal(antenna, 1, 0.0, realized)), antenna.n_switches
        directions, typical = _main_directions(ports)
        self.basis = ports.basis @ directions
        fields = directions.conj().T @ ports.fields[0] / typical
        tableau = np.vstack([ports.outputs, fields, ports.heat])
        tableau = np.round(tableau / _GRID) * _GRID
        blocks = size // LANES + 1
        tableau = np.pad(tableau, ((0, 0), (0, blocks * LANES - size - 1)))
        tableau = tableau.reshape(-1, blocks, LANES).swapaxes(0, 1)
        self._base = aligned_zeros(*tableau.shape[:2], 2)
        self._base[:, :, 0], self._base[:, :, 1] = tableau.real, tableau.imag
        self._losses, self._realized = ports.losses.astype(np.float32), realized

        self.bulk = max(blocks * tableau.shape[1] / _USUAL_PIVOT, 1.0)
        # Larger antennas get fewer targets, so that any is prepared in about the same time.
        targets = min(_TARGETS / self.bulk / max(size / 39, 1), 2 * 2**size + SEEDS)
        self._batch, self._grown, self._lock = int(targets / BATCHES) + 1, 0, threading.Lock()
        room = self._batch * BATCHES + 1
        # Member 0 is a stand-in without a pattern, for an antenna on which every walk fails.
        self._members = Members(
            size=np.ones(1, np.int64),
            coders=np.ones((room, size), np.uint8),
            patterns=aligned_zeros(room // LANES + 1, self.basis.shape[1], 2),
        )

    def members(self) -> Members:
        """The pool's coders so far, for a kernel. Those that are found later are not added."""
        return self._members._replace(size=self._members.size.copy())

    def listed(self) -> tuple[np.ndarray, np.ndarray]:
        """The (M, S) coders so far, and their (M, r) patterns."""
        size, coders, planes = self.members()
        patterns = (planes[:, :, 0] + 1j * planes[:, :, 1]).swapaxes(1, 2)
        return coders[1 : size[0]], patterns.reshape(-1, planes.shape[1])[1 : size[0]]

    def walker(self, rng: np.random.Generator) -> Walker:
        """Fresh memory for tabu searches on this antenna."""
        blocks, rows = self._base.shape[:2]
        size, rank = self._losses.shape[1], self.basis.shape[1]
        return Walker(
            base=self._base,
            losses=self._losses,
            realized=self._realized,
            lossy=self._realized and bool(self._losses.any()),
            weights=np.zeros((MAX_ANTENNAS, rank), np.complex64),
            table=aligned_zeros(blocks, rows + MAX_ANTENNAS, 2),
            bits=np.zeros(size, np.uint8),
            column=np.zeros(rows + MAX_ANTENNAS, np.complex64),
            switches=aligned_zeros(blocks, 6),
            coder=np.zeros(size, np.uint8),
            pattern=np.zeros(rank, complex),
            rng=rng.integers(2**63, size=1, dtype=np.uint64),
        )

    def growth(self) -> Iterator[None]:
        """Grow to full size, yielding before each batch. Any number of threads may take part."""
        while (batch := self._grown) < BATCHES:
            yield
            with self._lock:
                if batch == self._grown:
                    rng = np.random.default_rng(batch)
                    parts = rng.standard_normal((self._batch, 2 * self.basis.shape[1]), np.float32)
                    # On a copy of the count, so that Ctrl-C leaves no half of a batch behind.
                    members = self.members()
                    grow_kernel(members, self.walker(rng), parts.view(np.complex64), _STEPS)
                    self._members, self._grown = members, batch + 1


@dataclass(frozen=True)
class Content:
    """An antenna that equals any copy of itself. Workers get a new copy with every batch."""

    digest: bytes
    antenna: Antenna = field(compare=False)


@lru_cache(maxsize=KEPT_POOLS)
def _kept_pool(content: Content, realized: bool) -> Pool:
    return Pool(content.antenna, realized)


@lru_cache(maxsize=8)
def content_of(antenna: Antenna) -> Content:
    """A key for caches of what depends on the antenna alone."""
    digest = hashlib.sha256(
        repr((antenna.n_switches, antenna.n_angles, not antenna.sphere)).encode()
    )
    switch = np.array([antenna.on_impedance, antenna.off_impedance], complex)
    loss = np.zeros_like(antenna.impedance) if antenna.loss_ohms is None else antenna.loss_ohms
    for numbers in (antenna.impedance, antenna.patterns, loss, switch):
        digest.update(np.ascontiguousarray(numbers).data)
    return Content(digest.digest(), antenna)


def uses_pool(link: Link) -> bool:
    """Whether the antennas have too many coders to try them all."""
    return max(link.tx.shape[0], link.rx.shape[0]) > TABLE_SWITCHES


def pool_of(end: Terminal) -> Pool:
    """The pool of an end's antenna, which may still have to grow."""
    return _kept_pool(content_of(end.radiator), end.realized)


def growth(link: Link) -> Iterator[None]:
    """Prepare both ends' antennas in turns, yielding before each batch."""
    pools = dict.fromkeys([pool_of(link.tx), pool_of(link.rx)])
    for _ in zip_longest(*(pool.growth() for pool in pools)):
        yield


def forget_pools() -> None:
    """Make every antenna unprepared."""
    _kept_pool.cache_clear()
