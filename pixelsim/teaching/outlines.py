"""The shapes that both the page and `pixelsim.plots` draw, as plain arrays."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..antennas.coders import Pair
from ..solvers.result import Result
from .rays import Rays

TOP_DB, FLOOR_DB = 10, -20  # a polar plot's outer ring and its center
STREAM_WIDTH = 0.86  # of a stream's bar; the streams stand 1 apart
_MOST_STEPS = 256


def staircase(
    result: Result, measure: str = "seconds", most: int = 60
) -> tuple[np.ndarray, np.ndarray]:
    """The `measure` and the value at the corners of a trace, through at most `most` steps."""
    steps = result.trace
    if len(steps) > most:
        steps = tuple(steps[round(at)] for at in np.linspace(0, len(steps) - 1, most))
    costs = np.repeat([getattr(step, measure) for step in steps], 2)
    values = np.repeat([step.value for step in steps], 2)
    return np.append(costs[1:], getattr(result, measure)), values


def across_band(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(2n,) places from −½ to ½ of the band, and the (D, 2n) steps of (F, D) values there.

    Of thousands of subcarriers, a few hundred are drawn.
    """
    count = min(len(values), _MOST_STEPS)
    drawn = ((np.arange(count) + 0.5) * len(values) / count).astype(int)
    return np.linspace(-0.5, 0.5, count + 1).repeat(2)[1:-1], values[drawn].repeat(2, axis=0).T


def water_ceiling(result: Result) -> float:
    """The height at which a dry stream's floor is cut off."""
    return 1.35 * result.water_level or 1.0


def lakes(
    result: Result, ceiling: float | None = None
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each stream, side by side from 1: x, and y of the outlines of its water and its floor.

    Args:
        ceiling: The height at which floors are cut off; by default, `water_ceiling`.
    """
    floors = np.minimum(result.noise_floors, ceiling or water_ceiling(result))
    level = result.water_level
    places, steps = across_band(np.atleast_2d(floors))
    for stream, floor in enumerate(steps, 1):
        x = stream + STREAM_WIDTH * np.r_[places, 0.5, -0.5]
        yield x, np.r_[np.minimum(floor, level), level, level], np.r_[floor, 0, 0]


def wedges(rays: Rays) -> np.ndarray:
    """(n, 3) radians: each ray's azimuth and its two edges. A stronger ray is wider."""
    return np.radians(rays.phi[:, None] + 13 * np.sqrt(rays.shares)[:, None] * [0, -1, 1])


def in_a_row(coders: Pair) -> np.ndarray:
    """(bits,) a link's switches, antenna by antenna, with the transmitter's first."""
    return np.concatenate([end.T.ravel() for end in coders])
