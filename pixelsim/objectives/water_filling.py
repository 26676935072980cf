"""Rates of a MIMO channel y = Hx + z with unit noise power, in bit/s/Hz."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks

_RANK_TOLERANCE = 1e-12  # singular values this far under the largest are rounding noise


@dataclass(frozen=True, eq=False)
class WaterFilling:
    """The capacity-achieving transmission over one channel. D = min(N_T, N_R).

    Across a band, each array has one more axis in front, for the F subcarriers. They share one
    water level, and the rate and the total power are means over them.

    Attributes:
        rate: The capacity, in bit/s/Hz.
        covariance: Q, (N_T, N_T), in units of the noise power.
        singular_values: (D,), descending; exactly 0 past the channel's rank.
        powers: (D,) power of each stream. They sum to P unless the channel is zero.
        water_level: ν, with power = max(ν − 1/σ², 0); 0 for a zero channel.
    """

    rate: float
    covariance: np.ndarray
    singular_values: np.ndarray
    powers: np.ndarray
    water_level: float

    @property
    def noise_floors(self) -> np.ndarray:
        """(D,) 1/σ² of each stream; infinite past the channel's rank."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.singular_values**2

    @property
    def stream_rates(self) -> np.ndarray:
        """(D,) rate of each stream, in bit/s/Hz."""
        return np.log1p(self.powers * self.singular_values**2) / np.log(2)


def pour(singular: np.ndarray, power: float) -> tuple[np.ndarray, float, float]:
    """The powers, the water level and the rate, for (D,) or (F, D) singular values."""
    carriers, powers = singular.size // singular.shape[-1], np.zeros(singular.shape)
    if not (alive := singular > 0).any():
        return powers, 0.0, 0.0
    floors = 1 / singular[alive] ** 2
    # Heights above the lowest floor, so that a tiny power is not lost in rounding.
    steps = floors - (lowest := floors.min())
    depth = np.min((carriers * power + np.sort(steps).cumsum()) / np.arange(1, len(steps) + 1))
    powers[alive] = np.maximum(depth - steps, 0)
    nats = np.log1p(powers * singular**2).sum() / carriers
    return powers, float(lowest + depth), float(nats / np.log(2))


def water_fill(channel: ArrayLike, power: float) -> WaterFilling:
    """Maximize log₂ det(I + H Q Hᴴ) over Q ⪰ 0 with tr Q ≤ `power`.

    H is (N_R, N_T) or, for the F subcarriers of a band, (F, N_R, N_T).

    Example:
        >>> ps.water_fill([[2, 0], [0, 1]], power=1).powers.round(3).tolist()
        [0.875, 0.125]
    """
    power, channel = checks.number("power", power, 0), checks.matrix("channel", channel, True)
    _, singular, vh = np.linalg.svd(channel, full_matrices=False)
    singular[singular <= max(_RANK_TOLERANCE * singular.max(), 1e-150)] = 0
    powers, level, rate = pour(singular, power)
    return WaterFilling(
        rate=rate,
        covariance=checks.frozen((vh.conj().swapaxes(-1, -2) * powers[..., None, :]) @ vh),
        singular_values=checks.frozen(singular),
        powers=checks.frozen(powers),
        water_level=level,
    )


def water_fill_all(channels: np.ndarray, power: float) -> tuple[np.ndarray, np.ndarray]:
    """Water-fill (B, N_R, N_T) channels. Returns (B, N_T, D) roots of Q, and (B,) 2^rate − 1."""
    _, singular, right = np.linalg.svd(channels, full_matrices=False)
    gains = np.maximum(singular**2, 1e-200)
    floors = 1 / gains - 1 / gains[:, :1]
    # The water level is the lowest of those that 1, 2, … streams would have.
    levels = (power + np.cumsum(floors, axis=1)) / np.arange(1, gains.shape[1] + 1)
    powers = np.maximum(levels.min(axis=1, keepdims=True) - floors, 0)
    roots = right.conj().swapaxes(1, 2) * np.sqrt(powers)[:, None]
    return roots, np.expm1(np.log1p(powers * gains).sum(axis=1))


def achievable_rate(channel: ArrayLike, covariance: ArrayLike) -> float:
    """log₂ det(I + H Q Hᴴ) for an (N_R, N_T) channel and an (N_T, N_T) covariance.

    For an (F, N_R, N_T) band it is the mean, with one covariance for all or one for each.
    """
    h, q = checks.matrix("channel", channel, True), checks.matrix("covariance", covariance, True)
    shapes = dict.fromkeys([square := (h.shape[-1],) * 2, (*h.shape[:-2], *square)])
    if q.shape not in shapes:
        raise ValueError(
            f"covariance must have shape {' or '.join(map(str, shapes))}, got {q.shape}"
        )
    slack, (powers, beams) = 1e-9 * np.abs(q).max(), np.linalg.eigh(q)
    if np.abs(q - q.conj().swapaxes(-1, -2)).max() > slack or powers.min() < -slack:
        raise ValueError("covariance must be Hermitian and positive semidefinite")
    # By singular values, since det(I + x) would lose a small x and HQHᴴ a weak stream.
    roots = beams * np.sqrt(np.maximum(powers, 0))[..., None, :]
    singular = np.linalg.svd(h @ roots, compute_uv=False)
    return float(np.log1p(singular**2).sum(axis=-1).mean() / np.log(2))


def capacity_ceiling(channel_power: ArrayLike, power: float, streams: int) -> np.ndarray:
    """The most that any channel with ‖H‖²_F ≤ W and rank ≤ `streams` can carry, for each W.

    The best case is k equal streams, for some k: max over k of k·log₂(1 + P·W/k²).
    """
    k = np.arange(1, streams + 1)
    shared = power * np.asarray(channel_power, float)[..., None] / k**2
    return np.max(k * np.log1p(shared), axis=-1) / np.log(2)
