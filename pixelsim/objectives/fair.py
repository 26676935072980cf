"""The fair rate: the largest that linear precoding can give to every user at once.

It is that of the uplink with the same total power, where the users' powers are set so that all
have the same ratio of signal to interference and noise (SINR).
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from .objective import Objective, Serving
from .precoding import TINY, adjoint, diagonal, from_uplink, on_each_subcarrier, unit_rows

_MOST_STEPS, _SETTLED = 60, 1e-12
_LONGEST_STEP = 2.0  # in the logarithm of a power


def _newton_step(errors: np.ndarray, sinr: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """(n, K) changes of the powers' logarithms that would level the SINRs and keep the total."""
    own, logs = diagonal(errors).real, np.log(sinr)
    slopes = -(np.abs(errors) ** 2) / (own**2 * sinr)[..., None]
    diagonal(slopes)[:] = 1
    sides = np.stack([logs.mean(axis=1, keepdims=True) - logs, np.ones_like(logs)], axis=2)
    # Adding the shares changes neither answer's use, and keeps the matrix regular at high SNR.
    leveling, raising = np.linalg.solve(slopes + shares[:, None], sides).transpose(2, 0, 1)
    excess = np.sum(shares * leveling, axis=1) / np.sum(shares * raising, axis=1)
    step = leveling - excess[:, None] * raising
    return step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)


def _balanced(channels: np.ndarray, power: float) -> tuple[np.ndarray, np.ndarray]:
    """The users' (n, K) uplink powers, and the (n,) SINR that all of them then have."""
    (gains, rows), users = unit_rows(channels), channels.shape[1]
    overlaps, shares = rows @ adjoint(rows), 1 / np.maximum(gains, TINY)
    shares /= shares.sum(axis=1, keepdims=True)
    lowest, active = np.zeros(len(channels)), np.flatnonzero(power * gains.min(axis=1) > TINY)
    for _ in range(_MOST_STEPS):
        sizes = np.sqrt(power * shares[active] * gains[active])
        received = sizes[..., None] * overlaps[active] * sizes[:, None]
        errors = np.linalg.inv(np.eye(users) + received)  # of the best linear filters
        own = diagonal(errors).real
        # 1 − own would lose a weak signal's digits, and the product those of a strong one.
        sinr = np.where(own < 0.5, 1 - own, np.einsum("nkj,njk->nk", errors, received).real) / own
        lowest[active] = sinr.min(axis=1)
        rounding = 1e-15 * sizes.max(axis=1) ** 2
        goes_on = np.ptp(sinr, axis=1) > (_SETTLED + rounding) * lowest[active]
        if not len(active := active[goes_on]):
            break
        shares[active] *= np.exp(_newton_step(errors[goes_on], sinr[goes_on], shares[active]))
        shares /= shares.sum(axis=1, keepdims=True)
    return power * shares * (lowest > 0)[:, None], lowest


def fair_rates(channels: np.ndarray, power: float) -> np.ndarray:
    """(n,) for (n, K, N_T) channels."""
    return np.log1p(_balanced(channels, power)[1]) / math.log(2)


def precoders(channels: np.ndarray, power: float) -> np.ndarray:
    """(n, N_T, K); zero if the channel does not reach one of the users."""
    return from_uplink(channels, _balanced(channels, power)[0])


def apart(gains: np.ndarray, power: float) -> np.ndarray:
    """(n,) the fair rate of users with (n, K) power gains, if none disturbed another."""
    return np.log1p(power / np.sum(1 / np.maximum(gains, TINY), axis=1)) / math.log(2)


def ceiling(channel_power: np.ndarray, power: float, streams: int, carriers: int) -> np.ndarray:
    """At best, each of at least `streams` users has an equal share of ‖H‖²_F and of the power."""
    return np.log1p(power * channel_power / streams**2) / math.log(2)


OBJECTIVES = {
    "fair": Objective(
        "Fair rate",
        "Rate of each user",
        "bit/s/Hz",
        partial(on_each_subcarrier, fair_rates),
        ceiling,
        ignores_order=True,
        serving=Serving(precoders, apart, 2e-6),
    )
}
