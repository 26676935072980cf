"""Patterns on the horizon, moved from the azimuths that a file has to the model's."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline

from ..common import checks
from .samples import WIDEST_STEP
from .text import FormatError

_SLACK = 1e-3  # degrees


def resample(
    name: str, azimuths: np.ndarray, values: np.ndarray, n_angles: int | None
) -> tuple[np.ndarray, list[str]]:
    """(2K, P) patterns at K equal steps from 0, and the risks of getting there.

    Args:
        azimuths: (m,) degrees, in any order and range.
        values: (2, m, P) by polarization.
        n_angles: K; by default, as many as there are distinct azimuths.
    """
    checks.matrix("patterns", values.reshape(-1, values.shape[-1]))
    _, kept = np.unique(azimuths.round(3) % 360, return_index=True)
    known, values = (azimuths[kept] + _SLACK / 2) % 360 - _SLACK / 2, values[:, kept]
    count = n_angles or len(known)
    if count > checks.MAX_ANGLES:
        raise FormatError(
            name,
            f"has {count} azimuths, and the limit is {checks.MAX_ANGLES}. Choose fewer or, if "
            "they are a whole sphere, save theta and phi with them",
        )
    wanted = 360 * np.arange(count) / count
    if count == len(known) and np.abs(known - wanted).max() < _SLACK:
        return values.reshape(2 * count, -1), []
    known = np.append(known, known[0] + 360)
    steps, risks = np.diff(known), []
    if steps.max() > WIDEST_STEP + _SLACK:
        if np.ptp(steps) > _SLACK:
            gap = f"{known[steps.argmax()]:g}° and {known[steps.argmax() + 1]:g}°"
            raise FormatError(name, f"has no azimuth between {gap}; it needs the whole circle")
        risks.append(f"its {len(steps)} azimuths may be too few to interpolate")
    closed = np.concatenate([values, values[:, :1]], axis=1)
    spline = CubicSpline(known, closed, axis=1, bc_type="periodic")
    return spline(wanted).reshape(2 * count, -1), risks
