"""A link in the form that the kernels take: small bases, tableaux and pattern tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...antennas.antenna import silent_error, singular_error
from ...common.checks import MAX_ANTENNAS
from ...links.link import Link
from ...links.terminal import Terminal
from ...objectives.water_filling import capacity_ceiling
from ..kernels.block_search import MAX_BLOCK, Trial
from ..kernels.live_link import LiveLink, Waves
from ..kernels.tableau import SINGULAR, Tableaux, tabulate
from ..ports import ports_of
from ..problem import TINIEST, Problem
from ..result import Result
from .bounds import BOUNDS, spectral_bound, within_precision

_TABLE_ENTRIES = 2**14  # up to here, the bound looks at every entry
_FAINTEST = 1e-24  # keeps the bounds' powers of 1/P within double precision


@lru_cache(maxsize=8)
def _bases(tx: Terminal, rx: Terminal) -> tuple[np.ndarray, np.ndarray]:
    """Both ends' all-off tableaux and losses, padded to one size."""
    ends = ports_of(tx), ports_of(rx)
    size, rank = max(tx.shape[0], rx.shape[0]), max(end.basis.shape[1] for end in ends)
    bases, losses, heat = [], [], size + 1 + rank
    rows = heat + max(len(end.heat) for end in ends)
    for end in ends:
        own = end.losses.shape[1]
        places = [*range(own), size]
        for field in end.fields:
            base = np.zeros((rows, (size + 8) // 8 * 8), complex)
            base[np.ix_(places, places)] = end.outputs
            base[size + 1 : size + 1 + len(field), places] = field
            base[heat : heat + len(end.heat), places] = end.heat
            bases.append([base.real, base.imag])
            losses.append(np.pad(end.losses, ((0, 0), (0, size - own))))
    return np.array(bases), np.array(losses)


@lru_cache(maxsize=32)
def _kinds(tx: Terminal, rx: Terminal) -> np.ndarray:
    """(N,) which all-off tableau each antenna starts from."""
    tx_kinds, rx_kinds = (len(ports_of(end).fields) for end in (tx, rx))
    return np.append(np.arange(tx.count) % tx_kinds, tx_kinds + np.arange(rx.count) % rx_kinds)


def flip_seconds(link: Link) -> float:
    """A rough guess of the time that a kernel takes to flip a switch and rate the state."""
    ports = max(link.tx.shape[0], link.rx.shape[0]) + 1
    rank = min(ports * max(link.tx.kinds, link.rx.kinds), max(link.matrix.shape[-2:]))
    return (
        4e-7 + 6e-10 * (ports**2 + ports * rank + rank**2) + 3e-8 * min(link.n_tx, link.n_rx) ** 3
    )


class TunedProblem(Problem):
    """The capacity at one frequency, as the kernels take it. Its scores are gains, 2^rate − 1.

    Creating it does the work that depends on the antennas alone. All that depends on the channel
    is done on first use, so that it counts toward the solver that needs it.

    Attributes:
        kinds: (N,) numbers that are equal for antennas with the same patterns.
        rank: r, the length of a pattern in its end's basis.
    """

    def __init__(self, link: Link, ends: tuple[Terminal, Terminal] | None = None) -> None:
        super().__init__(link)
        self.flip_seconds = flip_seconds(link)
        self.ends = tx, rx = ends or (link.tx, link.rx)
        self._bases, self._losses = _bases(tx, rx)
        self.ports, self.kinds = (ports_of(tx), ports_of(rx)), _kinds(tx, rx)
        self.rank = max(end.basis.shape[1] for end in self.ports)

    def distinct(self, antennas: Iterable[int]) -> list[int]:
        """One antenna for each table that the given ones need."""
        return list({self.kinds[antenna]: antenna for antenna in antennas}.values())

    def _core(self) -> np.ndarray:
        tx, rx = (end.basis for end in self.ports)
        core = np.zeros((self.rank, self.rank), complex)
        core[: rx.shape[1], : tx.shape[1]] = rx.conj().T @ (self.link.matrix @ tx)
        return core

    @cached_property
    def _scaled(self) -> tuple[np.ndarray, float]:
        core = self._core()
        largest = np.abs(core).max() if core.ndim == 2 else max(core.max(), -core.min())
        scale = 2.0 ** -max(math.frexp(largest)[1], -1000)  # this rounds nothing
        return np.multiply(core, scale, out=core), scale

    @property
    def core(self) -> np.ndarray:
        """(r, r): the virtual channel between the two ends' bases, times `scale`."""
        return self._scaled[0]

    @property
    def scale(self) -> float:
        """The factor that brings the channel to about 1, so that the kernels see no path loss."""
        return self._scaled[1]

    @cached_property
    def power(self) -> float:
        """The power that goes with `core`, but no less than where all rates are linear in it."""
        return max(self.link.power / self.scale / self.scale, _FAINTEST)

    def true_values(self, rates: ArrayLike) -> np.ndarray:
        """The link's own rates, from rates at `power`."""
        return np.multiply(rates, self.link.power / self.scale / self.scale / self.power)

    def values(self, scores: ArrayLike) -> np.ndarray:
        """The kernels' gains in bit/s/Hz."""
        return self.true_values(np.log1p(scores) / math.log(2))

    def gain_of(self, rate: float) -> float:
        """The inverse of `values`."""
        return math.expm1(math.log(2) * rate / float(self.true_values(1.0)))

    @cached_property
    def tableaux(self) -> Tableaux:
        count, size = self.shape
        _, _, rows, columns = self._bases.shape
        return Tableaux(
            bases=self._bases,
            losses=self._losses,
            realized=self.link.realized,
            kinds=self.kinds,
            sizes=self.sizes,
            current=np.empty((count, 2, rows, columns)),
            bits=np.zeros(self.shape, np.uint8),
            wear=np.full(count, -1.0),
            row=np.empty((2, columns)),
            wanted=np.empty(size, np.uint8),
            column=np.empty(rows, complex),
            fault=np.zeros(size + 2, np.int64),
        )

    def live_link(self) -> LiveLink:
        """Fresh memory for a search by flips. It has no state until the first move loads one."""
        self.tableaux.wear[:] = -1
        waves = Waves(
            power=self.power,
            cores=np.array([self.core, self.core.conj().T], order="C"),
            patterns=np.zeros((self.shape[0], self.rank), complex),
            arrivals=np.zeros((self.shape[0], self.rank), complex),
            channel=np.zeros((self.link.n_rx, self.link.n_tx), complex),
        )
        return LiveLink(self.tableaux, waves)

    def trial(self) -> Trial:
        """Fresh memory for trying flips at a fixed covariance."""
        owners, switches = np.nonzero(self.real)
        return Trial(
            owners=owners.copy(),
            switches=switches.copy(),
            positions=np.arange(len(owners)),
            beams=np.zeros((MAX_ANTENNAS, MAX_ANTENNAS), complex),
            present=np.empty(1),
            chosen=np.empty(MAX_BLOCK, np.int64),
            system=np.empty((MAX_BLOCK, MAX_BLOCK + 1), complex),
            patterns=np.empty((self.shape[0] + 1, self.rank), complex),
            changed=np.zeros(self.shape[0], bool),
            channel=np.empty((self.link.n_rx, self.link.n_tx), complex),
        )

    def _patterns(self, antenna: int, coders: np.ndarray) -> np.ndarray:
        """The coders' patterns, by flips from one to the next. They must count as in `table`."""
        patterns = np.empty((len(coders), self.rank), complex)
        tabulate(self.tableaux, antenna, coders, patterns)
        self.check()
        return patterns

    def largest_entry(self) -> float:
        """A bound on any entry of an effective channel. It holds as no pattern is longer than 1."""
        return float(np.sqrt(max(np.linalg.eigvalsh(self.core.conj().T @ self.core)[-1], 0)))

    def entry_table(self) -> tuple[np.ndarray, np.ndarray]:
        """Every channel entry, as (transmit coders, receive coders), and each antenna's offset."""
        patterns, offsets = [], []
        for receive in (False, True):
            antennas = self.antennas(receive)
            tables = [self.table(antenna)[1] for antenna in self.distinct(antennas)]
            patterns.append(np.concatenate(tables))
            offsets += [index % len(tables) * len(tables[0]) for index in range(len(antennas))]
        return patterns[0] @ self.core.T @ patterns[1].conj().T, np.array(offsets)

    def entry_count(self) -> int:
        """The size of `entry_table`."""
        tx, rx = (self.distinct(self.antennas(receive)) for receive in (False, True))
        return len(tx) * len(rx) * 2 ** int(self.sizes[0] + self.sizes[-1])

    def bound(self, give_up: Callable[[], bool]) -> float:
        link = self.link
        if link not in BOUNDS:
            bound = spectral_bound(self.largest_entry(), link, self.power)
            if self.entry_count() <= _TABLE_ENTRIES:
                with suppress(ValueError):  # a coder that the scheme never used has no pattern
                    received = link.n_tx * link.n_rx * np.abs(self.entry_table()[0]).max() ** 2
                    streams = min(link.n_tx, link.n_rx)
                    bound = min(bound, float(capacity_ceiling(received, self.power, streams)))
            BOUNDS[link] = float(self.true_values(bound))
        return BOUNDS[link]

    def resolves(self, best: Result) -> bool:
        if best.value < TINIEST:
            return not self.core.any()
        return within_precision(best, self.link.power)

    def check(self) -> None:
        """Raise if a kernel met a coder that has no pattern."""
        cause, antenna, *bits = self.tableaux.fault.tolist()
        if cause:
            error = singular_error if cause == SINGULAR else silent_error
            raise error(np.array(bits[: self.sizes[antenna]]))


class PowerProblem(TunedProblem):
    """The received power at one frequency, on the kernels of the capacity.

    At a vanishing power only the strongest stream is used, and its gain is P·σ₁².
    """

    @cached_property
    def power(self) -> float:
        return _FAINTEST

    def true_values(self, rates: ArrayLike) -> np.ndarray:
        return super().true_values(rates) * math.log(2)

    def resolves(self, best: Result) -> bool:
        return best.value >= TINIEST or not self.core.any()
