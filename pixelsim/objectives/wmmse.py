"""The sum rate with linear precoding, by the weighted minimum mean square error (WMMSE) method.

Each round gives every user its best receiver and a weight, and then finds the best precoder for
those. The sum rate never falls, but it only climbs to a local optimum. One climb starts from
zero-forcing, so the result is never below that, and another from a precoder that serves all users.
"""

from __future__ import annotations

import math

import numpy as np

from . import zero_forcing
from .objective import Covariance, Serving
from .precoding import TINY, adjoint, diagonal, disturbs, sum_apart, sum_rate, user_rates

_MOST_ROUNDS, _SETTLED = 100, 1e-6


def _at_unit_power(precoders: np.ndarray) -> np.ndarray:
    powers = np.einsum("ntk,ntk->n", precoders, precoders.conj()).real
    return precoders / np.sqrt(np.maximum(powers, TINY))[:, None, None]


def _regularized(channels: np.ndarray, weights: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Hᴴ (diag(w) H Hᴴ + Σw·I)⁻¹ diag(s) at unit power, for (n, K) weights w and scales s."""
    shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), TINY)
    system = shares[..., None] * channels @ adjoint(channels) + np.eye(channels.shape[1])
    return _at_unit_power(adjoint(channels) @ np.linalg.inv(system) * scales[:, None])


def _climb(channels: np.ndarray, precoders: np.ndarray) -> np.ndarray:
    """Improve (n, N_T, K) precoders of unit power in place. Returns their (n,) sum rates."""
    rates, active = np.zeros(len(channels)), np.arange(len(channels))
    others = disturbs(channels.shape[1])
    for rounds in range(_MOST_ROUNDS + 1):
        heard = channels[active] @ precoders[active]
        powers = np.abs(heard) ** 2
        signal, noise = diagonal(powers), 1 + np.sum(powers * others, axis=2)
        reached = np.log1p(signal / noise).sum(axis=1) / math.log(2)
        goes_on, rates[active] = reached - rates[active] > _SETTLED * reached, reached
        if rounds == _MOST_ROUNDS or not len(active := active[goes_on]):
            break
        weights, scales = signal / noise / (signal + noise), diagonal(heard) / noise
        precoders[active] = _regularized(channels[active], weights[goes_on], scales[goes_on])
    return rates


def _best(channels: np.ndarray, power: float) -> tuple[np.ndarray, np.ndarray]:
    """The (n,) sum rates and the (n, N_T, K) precoders of the better of the two climbs."""
    scaled, alike = math.sqrt(power) * channels, np.ones(channels.shape[:2])
    starts = np.concatenate([zero_forcing.precoders(scaled, 1), _regularized(scaled, alike, alike)])
    rates = _climb(np.concatenate([scaled, scaled]), starts)
    better = np.arange(len(channels)) + len(channels) * rates.reshape(2, -1).argmax(axis=0)
    return rates[better], math.sqrt(power) * starts[better]


def sum_rates(channels: np.ndarray, power: float) -> np.ndarray:
    """(n,) for (n, K, N_T) channels."""
    return _best(channels, power)[0]


def precoders(channels: np.ndarray, power: float) -> np.ndarray:
    """(n, N_T, K)."""
    return _best(channels, power)[1]


def _to_hold(channel: np.ndarray, power: float) -> np.ndarray:
    return precoders(channel.reshape(-1, *channel.shape[-2:]), power)


def _rate_at(channel: np.ndarray, held: np.ndarray) -> float:
    return float(user_rates(channel, held).sum(axis=-1).mean())


OBJECTIVES = {
    "wmmse": sum_rate(
        "WMMSE", sum_rates, Serving(precoders, sum_apart, 3e-5), Covariance(_to_hold, _rate_at)
    )
}
