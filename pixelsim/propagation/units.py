"""Signs that the numbers of paths are in other units, or in another order, than ours."""

from __future__ import annotations

import numpy as np

from ..common.notices import warn

_ZENITH = "θ counts from the zenith, and the horizon is 90°. For an elevation, use 90 − elevation"
_ORDER = (
    "Each row is θ first, and then φ: write (azimuth, elevation) as (90 − elevation, azimuth), "
    "and (φ, θ) as (θ, φ)"
)
_MOST_DECIBELS = 1000


def _check_degrees(ends: dict[str, np.ndarray]) -> None:
    small = [
        name
        for name, angles in ends.items()
        if (np.abs(angles).max(axis=0) <= (3.1416, 6.2832)).all() and (angles % 1).any()
    ]
    radians = "has no angle beyond 2π, so it looks like radians; convert it with np.degrees"
    if len(small) == 2:
        raise ValueError(f"departure_deg, like arrival_deg, {radians}")
    for name in small:
        warn(f"{name} {radians}")


def _looks_swapped(angles: np.ndarray) -> bool:
    """Whether (n, 2) angles in degrees seem to have the azimuth first.

    Most paths stay near the horizon, while their azimuths spread. So the sign is a first column
    far from 90°, and a second that is nearer to the horizon as an elevation or as a zenith angle.
    """
    steepness = np.abs(angles[:, 0] - 90)
    if steepness.max() < 20:
        return False
    for horizon in (0, 90):
        heights = np.abs(angles[:, 1] - horizon)
        if heights.max() <= 90 and heights.mean() < steepness.mean():
            return True
    return False


def check_angles(ends: dict[str, np.ndarray]) -> None:
    """Refuse or warn of (P, 2) angles, by name, that are not θ and φ in degrees."""
    _check_degrees(ends)
    for name, angles in ends.items():
        low, high = angles[:, 0].min(), angles[:, 0].max()
        if low < -1e-3 or high > 180.001:
            cause = f"{_ZENITH}. {_ORDER}" if max(-low, high) <= 90.001 else _ORDER
            raise ValueError(
                f"{name} has θ from {low:.4g}° to {high:.4g}°, but it must be from 0° to 180°. "
                f"{cause}"
            )
    both = np.concatenate(list(ends.values()))
    if len(both) > 2 and both[:, 0].max() <= 90 and np.median(both[:, 0]) < 45:
        warn(
            f"all paths point upward, most of them steeply, as elevations would. {_ZENITH}. "
            f"{_ORDER}"
        )
    elif _looks_swapped(both):
        warn(f"the ranges of the angles look as if the azimuth came first. {_ORDER}")


def check_amplitudes(gains: np.ndarray) -> None:
    """Warn of (P, 2, 2) gains that look like decibels of gain or of loss.

    No path amplifies, so amplitudes are small. Zeros stand for a polarization that is left out.
    """
    sizes = np.abs(gains[gains != 0])
    if sizes.max() <= 3 or sizes.min() > _MOST_DECIBELS:
        return
    if gains.imag.any():  # decibels times a phase; random amplitudes of unit power stay below this
        suspect = np.median(sizes) > 10
    else:
        one_sign = gains.real.min() >= 0 or gains.real.max() <= 0
        suspect = one_sign or np.median(sizes) > 3
    if suspect:
        warn(
            f"the gains reach {sizes.max():.4g} in size, as decibels would, but they are taken as "
            "amplitudes. Convert with 10 ** (gain_db / 20), or 10 ** (-loss_db / 20)"
        )
