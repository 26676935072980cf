"""A link in the form that the kernels take: small bases, tableaux and pattern tables."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...antennas.antenna import silent_error, singular_error
from ...common.checks import MAX_ANTENNAS
from ...links.link import Link
from ...links.terminal import Terminal
from ..kernels.block_search import MAX_BLOCK, Trial
from ..kernels.live_link import LiveLink, Waves
from ..kernels.tableau import SINGULAR, Tableaux, tabulate
from ..ports import ports_of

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
def _layout(tx: Terminal, rx: Terminal) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(N,) switches of each antenna, (N, S) which are no padding, and (N,) each one's tableau."""
    sizes = np.repeat([tx.shape[0], rx.shape[0]], [tx.count, rx.count])
    tx_kinds, rx_kinds = (len(ports_of(end).fields) for end in (tx, rx))
    kinds = np.append(np.arange(tx.count) % tx_kinds, tx_kinds + np.arange(rx.count) % rx_kinds)
    return sizes, np.arange(sizes.max()) < sizes[:, None], kinds


def flip_seconds(link: Link) -> float:
    """A rough guess of the time that a kernel takes to flip a switch and rate the state."""
    ports = max(link.tx.shape[0], link.rx.shape[0]) + 1
    rank = min(
        ports * (max(link.n_tx, link.n_rx) if link.spacing else 1), max(link.matrix.shape[-2:])
    )
    return (
        4e-7 + 6e-10 * (ports**2 + ports * rank + rank**2) + 3e-8 * min(link.n_tx, link.n_rx) ** 3
    )


class Problem:
    """One solve's view of a link. A state is (N, S) bits, one row an antenna, transmitters first.

    Creating it does the work that depends on the antennas alone. All that depends on the channel
    is done on first use, so that it counts toward the solver that needs it.
    """

    def __init__(self, link: Link, ends: tuple[Terminal, Terminal] | None = None) -> None:
        self.link, self.flip_seconds = link, flip_seconds(link)
        self.ends = tx, rx = ends or (link.tx, link.rx)
        self._bases, self._losses = _bases(tx, rx)
        self.ports = ports_of(tx), ports_of(rx)
        self.sizes, self.real, self.kinds = _layout(tx, rx)
        self.shape = self.real.shape
        self.rank = max(end.basis.shape[1] for end in self.ports)

    def antennas(self, receive: bool) -> range:
        """The antennas of one end."""
        return range(self.link.n_tx, self.shape[0]) if receive else range(self.link.n_tx)

    def distinct(self, antennas: Iterable[int]) -> list[int]:
        """One antenna for each table that the given ones need."""
        return list({self.kinds[antenna]: antenna for antenna in antennas}.values())

    def by_end(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(…, N, S) values as (…, S, N_T) and (…, S, N_R)."""
        n_tx, columns = self.link.n_tx, values.swapaxes(-1, -2)
        return columns[..., : self.sizes[0], :n_tx], columns[..., : self.sizes[-1], n_tx:]

    def coders(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """States as coders. They are signed, so that users can subtract them."""
        return self.by_end(states.view(np.int8))

    def state(self, tx_coders: np.ndarray, rx_coders: np.ndarray) -> np.ndarray:
        """(S, N_T) and (S, N_R) coders as a state."""
        state = np.zeros(self.shape, np.uint8)
        state[self.real] = np.concatenate([tx_coders.T.ravel(), rx_coders.T.ravel()])
        return state

    def single_flips(self, state: np.ndarray) -> np.ndarray:
        """(bits, N, S): the state with each of its switches flipped in turn."""
        antennas, switches = np.nonzero(self.real)
        states = np.repeat(state[None], len(antennas), axis=0)
        states[np.arange(len(states)), antennas, switches] ^= 1
        return states

    def random_states(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """(count, N, S) states with fair, independent bits."""
        bits = rng.integers(0, 2, (count, *self.shape[::-1])).transpose(0, 2, 1)
        return np.ascontiguousarray(bits * self.real, np.uint8)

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
        """What brings the channel to about 1, so that the kernels see no path loss."""
        return self._scaled[1]

    @cached_property
    def power(self) -> float:
        """The power that goes with `core`, but no less than where all rates are linear in it."""
        return max(self.link.power / self.scale / self.scale, _FAINTEST)

    def true_rates(self, rates: ArrayLike) -> np.ndarray:
        """The link's own rates, from rates at `power`."""
        return np.multiply(rates, self.link.power / self.scale / self.scale / self.power)

    def rates(self, gains: ArrayLike) -> np.ndarray:
        """The kernels' gains in bit/s/Hz."""
        return self.true_rates(np.log1p(gains) / math.log(2))

    def gain_of(self, rate: float) -> float:
        """The inverse of `rates`."""
        return math.expm1(math.log(2) * rate / float(self.true_rates(1.0)))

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
        """A link that is nowhere yet: its first move loads every tableau."""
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
        """Room to try flips at a fixed covariance."""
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

    def table(
        self, antenna: int, bits: int | None = None, block: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """An antenna's (M, S) coders and their (M, r) patterns; bit s of row i is that of i.

        With `bits`, only that many first bits vary and the rest spell the number `block`.
        """
        size = int(self.sizes[antenna])
        bits = size if bits is None else min(bits, size)
        coders = np.zeros((2**bits, self.shape[1]), np.uint8)
        coders[:, :bits] = np.arange(2**bits)[:, None] >> np.arange(bits) & 1
        coders[:, bits:size] = [block >> bit & 1 for bit in range(size - bits)]
        patterns = np.empty((2**bits, self.rank), complex)
        tabulate(self.tableaux, antenna, coders, patterns)
        self.check()
        return coders, patterns

    def check(self) -> None:
        """Raise if a kernel met a coder that has no pattern."""
        cause, antenna, *bits = self.tableaux.fault.tolist()
        if cause:
            error = singular_error if cause == SINGULAR else silent_error
            raise error(np.array(bits[: self.sizes[antenna]]))
