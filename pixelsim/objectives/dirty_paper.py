"""The sum capacity: the most that any scheme can bring to the users together.

Dirty-paper coding reaches it. The base station knows what it sends to the earlier users, and codes
each user's signal so that theirs does no harm. The sum is that of the uplink with the same total
power: the largest log₂ det(I + Hᴴ diag(p) H) over the users' powers p.
"""

from __future__ import annotations

import math

import numpy as np

from .eigenvalues import eigenvalues
from .objective import Serving
from .precoding import TINY, adjoint, diagonal, from_uplink, sum_apart, sum_rate

_MOST_STEPS, _SETTLED = 1000, 1e-14


def _uplink_powers(channels: np.ndarray, power: float) -> np.ndarray:
    """(n, K). Each step moves power from one user to the user who makes the most of it.

    The determinant is a parabola in the amount that is moved, so the best amount is known.
    """
    count, users = channels.shape[:2]
    gram, shares = power * channels @ adjoint(channels), np.full((count, users), 1 / users)
    active = np.arange(count)
    for _ in range(_MOST_STEPS):
        own, each = shares[active], np.arange(len(active))
        whitened = np.linalg.solve(np.eye(users) + gram[active] * own[:, None], gram[active])
        worth = diagonal(whitened).real
        taker = worth.argmax(axis=1)
        most = worth[each, taker, None]
        slopes = most - worth
        bends = np.maximum(most * worth - np.abs(whitened[each, taker]) ** 2, TINY)
        amounts = np.minimum(slopes / (2 * bends), own)
        rises = amounts * (slopes - amounts * bends)
        giver = rises.argmax(axis=1)
        shares[active, giver] -= amounts[each, giver]
        shares[active, taker] += amounts[each, giver]
        active = active[rises[each, giver] > _SETTLED * most[:, 0]]
        if users <= 2 or not len(active):
            break
    return power * shares


def sum_rates(channels: np.ndarray, power: float) -> np.ndarray:
    """(n,) for (n, K, N_T) channels."""
    sent = np.sqrt(_uplink_powers(channels, power))[..., None] * channels
    return np.log1p(eigenvalues(sent)).sum(axis=1) / math.log(2)


def precoders(channels: np.ndarray, power: float) -> np.ndarray:
    """(n, N_T, K). The first user is coded first, and so hears all others."""
    return from_uplink(channels, _uplink_powers(channels, power), cancels=True)


OBJECTIVES = {
    "sum-capacity": sum_rate(
        "Sum capacity", sum_rates, Serving(precoders, sum_apart, 2e-6, cancels=True)
    )
}
