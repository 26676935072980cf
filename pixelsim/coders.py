"""Coder matrices: (S, N) bits, one column an antenna."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

if TYPE_CHECKING:
    from .link import Link

Pair = tuple[np.ndarray, np.ndarray]  # transmit and receive coders


def bit_string(coder: ArrayLike) -> str:
    """One coder as text, first switch first: "b011"."""
    return "b" + "".join(str(int(bit)) for bit in np.ravel(coder))


def canonical(coders: np.ndarray) -> np.ndarray:
    """(…, S, N) coders with the antennas sorted by their bit strings."""
    if coders.shape[-2] == 0:
        return coders
    rows = coders.swapaxes(-1, -2)
    order = np.lexsort(np.moveaxis(np.packbits(rows, axis=-1), -1, 0)[::-1])
    flat = order + np.arange(0, order.size, order.shape[-1]).reshape(*order.shape[:-1], 1)
    return rows.reshape(order.size, -1)[flat].swapaxes(-1, -2)


def align(coders: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """(S, N) co-located coders, reordered to differ from `reference` in the fewest switches."""
    differences = (reference[:, :, None] != coders[:, None, :]).sum(axis=0)
    return coders[:, linear_sum_assignment(differences)[1]]


def align_ends(link: Link, coders: Pair, reference: Pair) -> Pair:
    """`align` at both ends of a link, except where the antennas' order matters."""
    tx, rx = (
        align(own, other) if end.interchangeable else own
        for end, own, other in zip((link.tx, link.rx), coders, reference, strict=True)
    )
    return tx, rx


def differences(first: Pair, second: Pair) -> int:
    """The number of switches that two states set differently."""
    return sum(int(np.count_nonzero(a != b)) for a, b in zip(first, second, strict=True))
