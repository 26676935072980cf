"""The effective channels of many states at once, in plain NumPy.

Antennas are numbered through the whole link, transmitters first. A pattern is a short list of
coordinates, and each two antennas have a small matrix between theirs. A receiver's coordinates are
conjugated, so that an entry of H is heard·matrix·sent. Every channel has an axis of F subcarriers.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ..antennas.batches import Batches
from ..antennas.coders import counted
from .link import Link
from .terminal import Terminal

_TABLE_ENTRIES = 2**19
_LARGE_BLOCK = 2**17  # entries; a pass over more than that would delay a search's end


@lru_cache(maxsize=32)
def coordinates(end: Terminal) -> tuple[np.ndarray, Batches]:
    """The (d, r) basis of an end's patterns, and what computes them in it."""
    basis = end.basis()
    return basis, Batches(end.radiator, basis, end.realized)


class Stacks:
    """One link's channel between its antennas' coordinates.

    Attributes:
        shape: (F, N_R, N_T), that of one state's channel.
    """

    def __init__(self, link: Link) -> None:
        self._link, self._ends = link, [link.tx] * link.n_tx + [link.rx] * link.n_rx
        (tx, self._sending), (rx, self._hearing) = coordinates(link.tx), coordinates(link.rx)
        matrix = link.matrix
        if not link.in_space:  # there, it is between the antennas' coordinates already
            matrix = np.hstack(list(link.rx.placed(rx))).conj().T @ matrix
            matrix = matrix @ np.hstack(list(link.tx.placed(tx)))
        self._blocks = matrix.reshape(-1, link.n_rx, rx.shape[1], link.n_tx, tx.shape[1])
        self.shape = len(self._blocks), link.n_rx, link.n_tx

    def _receives(self, antenna: int) -> bool:
        return antenna >= self._link.n_tx

    def patterns(self, antenna: int, coders: np.ndarray) -> np.ndarray:
        """(n, r) for (n, S) coders. Columns past the antenna's own S are ignored."""
        coders = coders[:, : self._ends[antenna].shape[0]]
        if self._receives(antenna):
            return self._hearing.patterns(coders).conj()
        return self._sending.patterns(coders)

    def flips(self, antenna: int, coder: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The coders that are one flip from this one, and their patterns."""
        size, receives = self._ends[antenna].shape[0], self._receives(antenna)
        own, patterns = (self._hearing if receives else self._sending).flips(coder[:size])
        coders = np.zeros((size, len(coder)), np.uint8)
        coders[:, :size] = own
        return coders, patterns.conj() if receives else patterns

    def entries(self, m: int, n: int, heard: np.ndarray, sent: np.ndarray) -> np.ndarray:
        """(A, B, F) entry (m, n) of H, for (A, r) receive and (B, r) transmit patterns."""
        return (heard @ (self._blocks[:, m, :, n] @ sent.T)).transpose(1, 2, 0)

    def channels(self, patterns: Sequence[np.ndarray]) -> np.ndarray:
        """(n, F, N_R, N_T) for n states, from the (n, r) patterns of each antenna."""
        sent, heard = patterns[: self._link.n_tx], np.array(patterns[self._link.n_tx :])
        columns = [
            np.einsum("fmrs,msr->sfm", self._blocks[:, :, :, n] @ own.T, heard)
            for n, own in enumerate(sent)
        ]
        return np.stack(columns, axis=-1)

    def toward(self, antenna: int, patterns: Sequence[np.ndarray]) -> np.ndarray:
        """(r, F·K) what turns an antenna's pattern into its `line`, toward the other end's K.

        Args:
            patterns: The (r,) pattern of each antenna.
        """
        n_tx = self._link.n_tx
        if self._receives(antenna):
            blocks = self._blocks[:, antenna - n_tx]
            arriving = np.einsum("frks,ks->rfk", blocks, np.array(patterns[:n_tx]))
        else:
            blocks = self._blocks[:, :, :, antenna]
            arriving = np.einsum("fksr,ks->rfk", blocks, np.array(patterns[n_tx:]))
        return arriving.reshape(len(arriving), -1)

    def line(self, channels: np.ndarray, antenna: int) -> np.ndarray:
        """A view of an antenna's row or column in (…, N_R, N_T) channels."""
        if self._receives(antenna):
            return channels[..., antenna - self._link.n_tx, :]
        return channels[..., antenna]

    def most_power(self) -> float:
        """A bound on any state's ‖H‖²_F, on average over the band."""
        link = self._link
        pairs = list(np.ndindex(link.rx.kinds, link.tx.kinds))  # co-located antennas are alike
        return link.n_tx * link.n_rx * float(np.mean([self._most_power(*pair) for pair in pairs]))

    def _most_power(self, m: int, n: int) -> float:
        link, block = self._link, self._blocks[:, m, :, n]
        sizes = link.rx.shape[0], link.tx.shape[0]
        if len(block) * link.rx.kinds * link.tx.kinds * 2 ** sum(sizes) <= _TABLE_ENTRIES:
            with suppress(ValueError):  # a coder that the scheme never used has no pattern
                heard, sent = (
                    self.patterns(antenna, counted(size, size))
                    for antenna, size in zip((link.n_tx, 0), sizes, strict=True)
                )
                return float(np.mean(np.abs(self.entries(m, n, heard, sent)) ** 2, axis=2).max())
        # No pattern is longer than 1, so a norm of the block bounds the entry.
        rows = block.reshape(-1, block.shape[2])
        return float(
            np.linalg.norm(rows, 2 if rows.size < _LARGE_BLOCK else None) ** 2 / len(block)
        )
