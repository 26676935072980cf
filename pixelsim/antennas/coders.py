"""Coder matrices: (S, N) bits, one column an antenna."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

Pair = tuple[np.ndarray, np.ndarray]  # transmit and receive coders


def bit_string(coder: ArrayLike) -> str:
    """One coder as text, first switch first: "b011"."""
    return "b" + "".join(str(int(bit)) for bit in np.ravel(coder))


def canonical(coders: np.ndarray) -> np.ndarray:
    """(…, S, N) coders with the antennas sorted by their bit strings."""
    if coders.shape[-2] == 0:
        return coders
    rows = coders.swapaxes(-1, -2)
    if (size := rows.shape[-1]) < 63:  # as numbers, which is several times quicker
        places = np.arange(size - 1, -1, -1)
        numbers = np.sort(rows @ (1 << places), axis=-1)
        return (numbers[..., None, :] >> places[:, None] & 1).astype(coders.dtype)
    order = np.lexsort(np.moveaxis(np.packbits(rows, axis=-1), -1, 0)[::-1])
    flat = order + np.arange(0, order.size, order.shape[-1]).reshape(*order.shape[:-1], 1)
    return rows.reshape(order.size, -1)[flat].swapaxes(-1, -2)


def counted(size: int, bits: int, block: int = 0) -> np.ndarray:
    """(2^bits, size) coders whose first `bits` bits count up, and whose others spell `block`."""
    coders = np.empty((2**bits, size), np.uint8)
    coders[:, :bits] = np.arange(2**bits)[:, None] >> np.arange(bits) & 1
    coders[:, bits:] = [block >> bit & 1 for bit in range(size - bits)]
    return coders
