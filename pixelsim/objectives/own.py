"""A user's function as an objective."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..common.functions import Own
from .objective import Objective


def _checked(returned: object, channels: np.ndarray) -> np.ndarray:
    values = np.asarray(returned)
    if values.dtype.kind == "c":
        raise ValueError("its values are complex; take their real part or their size")
    if values.dtype.kind not in "biuf":
        raise ValueError(f"it must return numbers, not {type(returned).__name__}")
    if values.shape != channels.shape[:1]:
        raise ValueError(
            f"it got channels of shape {channels.shape}, so its values must have shape "
            f"{channels.shape[:1]}, not {values.shape}. Work along the last two axes"
        )
    if not np.isfinite(values).all():
        raise ValueError(
            f"a value is {values[~np.isfinite(values)][0]}; give a channel that you rule out a "
            "low, finite value"
        )
    return values.astype(float)


def _values(own: Own, channels: np.ndarray, power: float) -> np.ndarray:
    stack = channels.reshape(-1, *channels.shape[-2:]).copy()  # the function may write into it
    returned = own.call(stack, power)
    with own.checking():
        return _checked(returned, stack).reshape(channels.shape[:2]).mean(axis=1)


def own_objective(own: Own) -> Objective:
    """Nothing is assumed of it: it has no ceiling, and may tell the antennas apart."""
    return Objective(str(own), str(own), "", partial(_values, own))
