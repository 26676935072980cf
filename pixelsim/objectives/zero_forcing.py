"""Zero-forcing: the sum rate where no served user hears the signal for another.

A served user keeps only the part of its row of H that the other served users' rows do not span.
So it can pay to serve fewer, and every set of users is tried.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from .objective import Serving
from .precoding import TINY, adjoint, sum_apart, sum_rate, unit_rows, with_powers

_NOISE = 1e-13  # a smaller share of a row is rounding, so the other rows span it


@cache
def _sets(users: int, most: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The M sets of up to `most` users, where user k is bit k of a set's number.

    Returns:
        Their (M,) numbers, those of each set without each user (K, M), and who is in it (K, M).
    """
    numbers = np.array([each for each in range(1, 2**users) if each.bit_count() <= most])
    bits = 1 << np.arange(users)[:, None]
    return numbers, numbers & ~bits, (numbers & bits) > 0


def _determinants(rows: np.ndarray) -> np.ndarray:
    """(2^K, n) det(H Hᴴ) for every set of the unit rows of (n, K, N_T) channels.

    It is Gaussian elimination that forks at each user, into the sets without and with that user.
    """
    rest = (rows @ adjoint(rows)).transpose(1, 2, 0)[:, :, None]
    determinants = np.ones((1, len(rows)))
    while len(rest):
        pivots, without = rest[0, 0].real, rest[1:, 1:]
        is_new = pivots > _NOISE
        pivots = np.where(is_new, pivots, _NOISE**2)
        determinants = np.concatenate([determinants, determinants * pivots])
        spanned = rest[1:, :1] * (rest[:1, 1:] * (is_new / pivots))
        rest = np.concatenate([without, without - spanned], axis=2)
    return determinants


def _each_set(channels: np.ndarray, power: float) -> tuple[np.ndarray, np.ndarray]:
    """The (M, n) sum rate of each set, and the (K, M, n) water-filled powers of its users.

    A set counts as 0 if one of its users would get no power, since a smaller set then does better.
    """
    gains, rows = unit_rows(channels)
    numbers, without, is_in = _sets(*channels.shape[1:])
    determinants, served = _determinants(rows), is_in[..., None]
    kept = gains.T[:, None] * determinants[numbers] / determinants[without]
    floors, sizes = served / np.maximum(kept, TINY), served.sum(axis=0)
    powers = (power + (floors.sum(axis=0) - sizes * floors)) * (served / sizes)
    powers *= powers.min(axis=0) >= 0
    return np.log1p(powers * kept).sum(axis=0) / math.log(2), powers


def sum_rates(channels: np.ndarray, power: float) -> np.ndarray:
    """(n,) for (n, K, N_T) channels, each with its best set."""
    return _each_set(channels, power)[0].max(axis=0)


def precoders(channels: np.ndarray, power: float) -> np.ndarray:
    """(n, N_T, K). A user who is not served has a column of zeros."""
    rates, powers = _each_set(channels, power)
    best = powers[:, rates.argmax(axis=0), np.arange(len(channels))].T
    served = unit_rows(channels)[1] * (best > 0)[..., None]
    return with_powers(np.linalg.pinv(served), best)


OBJECTIVES = {
    "zero-forcing": sum_rate("Zero-forcing", sum_rates, Serving(precoders, sum_apart, 2e-7))
}
