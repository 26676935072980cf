"""What the objectives for several users share.

Row k of a (K, N_T) channel H belongs to user k, and column k of an (N_T, K) precoder W carries that
user's signal. User k hears the signal for user j with the power |(H W)[k, j]|², over noise of 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .capacity import ceiling, poured
from .objective import Covariance, Objective, Serving

TINY = 1e-280  # stands for 0 where it is divided by

PerChannel = Callable[[np.ndarray, float], np.ndarray]


def adjoint(matrices: np.ndarray) -> np.ndarray:
    """The conjugate transpose along the last two axes."""
    return matrices.conj().swapaxes(-1, -2)


def diagonal(matrices: np.ndarray) -> np.ndarray:
    """(…, K) of (…, K, K)."""
    return np.einsum("...kk->...k", matrices)


def unit_rows(channels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (n, K) powers of the rows of (n, K, N_T) channels, and the rows at unit length."""
    gains = np.einsum("nkt,nkt->nk", channels, channels.conj()).real
    return gains, channels / np.sqrt(np.maximum(gains, TINY))[..., None]


def with_powers(beams: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """(n, N_T, K) precoders whose columns point along these beams, and have (n, K) powers."""
    return unit_rows(beams.swapaxes(1, 2))[1].swapaxes(1, 2) * np.sqrt(powers)[:, None]


def disturbs(users: int, cancels: bool = False) -> np.ndarray:
    """(K, K) whether the signal for user j disturbs user k, at [k, j]."""
    return ~(np.tri(users, dtype=bool) if cancels else np.eye(users, dtype=bool))


def user_rates(channels: np.ndarray, precoders: np.ndarray, cancels: bool = False) -> np.ndarray:
    """(…, K) in bit/s/Hz, where a user takes the signals that disturb it as noise."""
    heard = np.abs(channels @ precoders) ** 2
    noise = 1 + np.sum(heard * disturbs(heard.shape[-1], cancels), axis=-1)
    return np.log1p(diagonal(heard) / noise) / math.log(2)


def from_uplink(channels: np.ndarray, sent: np.ndarray, cancels: bool = False) -> np.ndarray:
    """The precoders that give each user the rate that it would have if the users were sending.

    The base station would listen to each with the best linear filter. Sending along those filters
    gives the same rates for the same total power, which is known as uplink-downlink duality.

    Args:
        channels: (n, K, N_T).
        sent: (n, K) the powers with which the users would send.
    """
    users = channels.shape[1]
    gram, hears = channels @ adjoint(channels), disturbs(users, cancels)
    # On the uplink, who disturbs whom is the other way round.
    others = (sent[:, None] * hears.T)[..., None] * gram[:, None]
    mixes = np.linalg.solve(np.eye(users) + others, np.eye(users)[None, :, :, None])[..., 0]
    beams = with_powers(adjoint(channels) @ mixes.swapaxes(1, 2), np.ones_like(sent))
    heard = np.abs(channels @ beams) ** 2
    # Each downlink power is to its user's noise and interference as the uplink's is to the beam's.
    ratios = sent / (1 + np.sum(sent[..., None] * heard * hears, axis=1))
    powers = np.linalg.solve(np.eye(users) - ratios[..., None] * heard * hears, ratios[..., None])
    powers = np.maximum(powers[..., 0], 0) * (sent > 0)
    total = sent.sum(axis=1, keepdims=True)
    return with_powers(beams, total * powers / np.maximum(powers.sum(axis=1, keepdims=True), TINY))


def on_each_subcarrier(values: PerChannel, channels: np.ndarray, power: float) -> np.ndarray:
    """(n,) means for (n, F, …) channels. Each subcarrier has its own precoder, and the power P."""
    flat = channels.reshape(-1, *channels.shape[2:])
    return values(flat, power).reshape(channels.shape[:2]).mean(axis=1)


def sum_apart(gains: np.ndarray, power: float) -> np.ndarray:
    """(n,) the sum rate of users with (n, K) power gains, if none disturbed another."""
    return poured(-np.sort(-gains, axis=1), power)


def sum_rate(
    label: str, values: PerChannel, serving: Serving, held: Covariance | None = None
) -> Objective:
    """The objective whose value is the sum of the users' rates.

    Users who could decode together would do at least as well, so the capacity's ceiling holds.
    """
    mean = partial(on_each_subcarrier, values)
    return Objective(label, "Sum rate", "bit/s/Hz", mean, ceiling, held, True, True, serving)
