"""A link as a search sees it. A state is (N, S) bits: one row an antenna, transmitters first."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from ..antennas.coders import counted
from ..links.link import Link
from ..links.stacks import Stacks
from ..links.terminal import Terminal
from .result import Result

TINIEST = 1e-280  # a smaller value is about to underflow
_KEPT_CODERS = 2**14  # of the blocks that a complete search comes back to

Table = tuple[np.ndarray, np.ndarray]  # (M, S) coders and their (M, r) patterns


def settings(link: Link, end: Terminal, coders: int | None = None) -> int:
    """How many ways there are to set one end's coders. Orders that change nothing count once.

    Args:
        coders: How many each antenna chooses from; by default, all.
    """
    coders = coders or 2**end.antenna.n_switches
    if link.order_is_free(end):
        return math.comb(coders + end.count - 1, end.count)
    return coders**end.count


def state_count(link: Link, coders: tuple[int | None, int | None] = (None, None)) -> int:
    """How many states a complete search visits, with so many coders at each end."""
    return settings(link, link.tx, coders[0]) * settings(link, link.rx, coders[1])


def block_choices(counts: list[int], kinds: list[int]) -> Iterator[tuple[int, ...]]:
    """Every way to give each antenna one of its `counts` blocks of coders.

    Neighbors of one kind can trade places, so their blocks never descend.
    """
    if not counts:
        yield ()
        return
    for head in block_choices(counts[:-1], kinds[:-1]):
        start = head[-1] if head and kinds[-1] == kinds[-2] else 0
        yield from ((*head, block) for block in range(start, counts[-1]))


@lru_cache(maxsize=32)
def _layout(tx: tuple[int, int], rx: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    sizes = np.repeat([tx[0], rx[0]], [tx[1], rx[1]])
    return sizes, np.arange(sizes.max()) < sizes[:, None]


class Problem:
    """One solve's view of a link, in plain NumPy.

    A search compares *scores*, which rise with the objective. Here they are its values themselves.

    Attributes:
        sizes: (N,) the switches of each antenna.
        real: (N, S) which bits of a state are switches. An end with fewer is padded with zeros.
        shape: (N, S).
    """

    def __init__(self, link: Link) -> None:
        self.link = link
        self.sizes, self.real = _layout(link.tx.shape, link.rx.shape)
        self.shape = self.real.shape

    @cached_property
    def switched(self) -> list[int]:
        """The antennas that have switches; or the first, if none has."""
        return np.flatnonzero(self.sizes).tolist() or [0]

    def antennas(self, receive: bool) -> range:
        """The antennas of one end."""
        return range(self.link.n_tx, self.shape[0]) if receive else range(self.link.n_tx)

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

    @cached_property
    def stacks(self) -> Stacks:
        """What computes the channels of many states."""
        return Stacks(self.link)

    def tabled(self, antenna: int, coders: np.ndarray) -> Table:
        """An antenna's (M, its own S) coders, padded as in a state, with their patterns."""
        padded = np.zeros((len(coders), self.shape[1]), np.uint8)
        padded[:, : coders.shape[1]] = coders
        return padded, self._patterns(antenna, padded)

    def _patterns(self, antenna: int, coders: np.ndarray) -> np.ndarray:
        return self.stacks.patterns(antenna, coders)

    def table(self, antenna: int, bits: int | None = None, block: int = 0) -> Table:
        """All coders of an antenna. Bit s of row i is that of the number i.

        With `bits`, only that many first bits vary, and the others spell the number `block`.
        """
        size = int(self.sizes[antenna])
        return self.tabled(antenna, counted(size, size if bits is None else min(bits, size), block))

    def tables(self) -> list[Table]:
        """The whole `table` of each antenna."""
        tx, rx = self.table(0), self.table(self.link.n_tx)
        return [tx] * self.link.n_tx + [rx] * self.link.n_rx

    def blocks(
        self, bits: int, kinds: list[int], books: Sequence[Table] | None = None
    ) -> Iterator[list[Table]]:
        """All states in portions: each gives every antenna a table of up to 2^bits coders.

        Args:
            kinds: For each antenna, the first of those that it can trade places with. Two of one
                kind get the very same table where their blocks are equal.
            books: The coders that each antenna may take; by default, all.
        """
        sizes = [len(book[0]) for book in books] if books else [2**s for s in self.sizes.tolist()]

        @lru_cache(maxsize=_KEPT_CODERS >> bits)
        def table(antenna: int, block: int) -> Table:
            if books is None:
                return self.table(antenna, bits, block)
            coders, patterns = (x[block << bits : (block + 1) << bits] for x in books[antenna])
            return coders, patterns

        for blocks in block_choices([-(-size >> bits) for size in sizes], kinds):
            yield list(map(table, kinds, blocks))

    def values(self, scores: np.ndarray) -> np.ndarray:
        """The objective's values that these scores stand for."""
        return scores

    def bound(self, give_up: Callable[[], bool]) -> float:
        """A value that no state beats, without a search. It is infinite if none is known.

        Args:
            give_up: Whether time has run out. The bound may then be a looser one.
        """
        if self.link.goal.ceiling is None:
            return math.inf
        return float(self.ceiling(np.array([self.stacks.most_power()]))[0])

    def ceiling(self, channel_power: np.ndarray) -> np.ndarray:
        """The objective's ceiling for channels of this link with these mean ‖H‖²_F."""
        goal, (carriers, *counts) = self.link.goal, self.stacks.shape
        if goal.ceiling is None:
            return np.full(len(channel_power), math.inf)
        return goal.ceiling(channel_power, self.link.power, min(counts), carriers)

    def resolves(self, best: Result) -> bool:
        """Whether rounding leaves the scores of states like the best one apart."""
        underflows = self.link.goal.ceiling is not None and best.value < TINIEST
        return not (underflows and self.link.matrix.any())

    def closing_seconds(self) -> float:
        """A rough guess of the work after a search's last look at the clock."""
        return 6e-9 * self.link.matrix.size
