"""The paper's objective: the rate with water-filling, in bit/s/Hz."""

from __future__ import annotations

import math

import numpy as np

from .eigenvalues import eigenvalues
from .objective import Covariance, Objective
from .water_filling import achievable_rate, capacity_ceiling, water_fill

KNEE = 1.9802913004  # the u at which the tangent of ln(1 + u²) passes through the origin
SLOPE = math.log1p(KNEE**2) / KNEE


def capacities(channels: np.ndarray, power: float) -> np.ndarray:
    """(n,) rates of (n, F, N_R, N_T) channels. All F subcarriers share one water level."""
    count, carriers = channels.shape[:2]
    gains = eigenvalues(channels).reshape(count, -1)
    if carriers > 1:
        gains = -np.sort(-gains, axis=1)
    return poured(gains, carriers * power) / carriers


def poured(gains: np.ndarray, power: float) -> np.ndarray:
    """(n,) water-filled rates of parallel streams with (n, D) power gains in falling order."""
    floors = 1 / np.maximum(gains, 1e-300)
    # Heights above the lowest floor, so that a tiny power is not lost in rounding.
    steps = floors - floors[:, :1]
    depths = (power + steps.cumsum(axis=1)) / np.arange(1, steps.shape[1] + 1)
    powers = np.maximum(depths.min(axis=1, keepdims=True) - steps, 0)
    return np.log1p(powers * gains).sum(axis=1) / math.log(2)


def ceiling(channel_power: np.ndarray, power: float, streams: int, carriers: int) -> np.ndarray:
    """The most that channels with these mean ‖H‖²_F can carry.

    A stream has ln(1 + u²) nats with u² = p·σ², and the u of all streams add up to √(P·‖H‖²) at
    most. A band may pour its power on few subcarriers, so the concave hull of that curve counts.
    """
    if carriers == 1:
        return capacity_ceiling(channel_power, power, streams)
    each = np.sqrt(power * channel_power) / streams
    return streams * np.where(each < KNEE, SLOPE * each, np.log1p(each**2)) / math.log(2)


def _water_filled(channel: np.ndarray, power: float) -> np.ndarray:
    return water_fill(channel, power).covariance


OBJECTIVES = {
    "capacity": Objective(
        "Capacity",
        "Rate",
        "bit/s/Hz",
        capacities,
        ceiling,
        Covariance(_water_filled, achievable_rate),
        ignores_order=True,
        is_rate=True,
    )
}
