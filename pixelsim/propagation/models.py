"""Random channels in space. Each has a mean co-polar power of 1."""

from __future__ import annotations

import tomllib
from functools import cache
from typing import Any

import numpy as np

from ..resources import ASSETS
from .paths import Paths

CDL_MODELS = ("A", "B", "C", "D", "E")
_SPHERE_PATHS = 400
# The offsets of a cluster's rays at a spread of 1°: TR 38.901, table 7.5-3.
_OFFSETS = (0.0447, 0.1413, 0.2492, 0.3715, 0.5129, 0.6797, 0.8844, 1.1481, 1.5195, 2.1551)
_RAYS = np.outer(_OFFSETS, [1, -1]).ravel()


def complex_normal(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Independent CN(0, 1) entries."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] * np.sqrt(0.5)


def sphere(rng: np.random.Generator, delay_spread_s: float) -> Paths:
    """Rich scattering from all directions and in both polarizations, with exponential delays."""
    count = _SPHERE_PATHS
    thetas = np.degrees(np.arccos(rng.uniform(-1, 1, (2, count))))
    departure, arrival = np.stack([thetas, rng.uniform(-180, 180, (2, count))], axis=-1)
    gains = complex_normal(rng, count, 2, 2) / np.sqrt(count)
    return Paths(gains, departure, arrival, delay_spread_s * rng.standard_exponential(count))


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((ASSETS / "cdl.toml").read_text(encoding="utf-8"))


def cdl(model: str, rng: np.random.Generator, delay_spread_s: float) -> Paths:
    """A clustered delay line of 3GPP TR 38.901, section 7.7.1, at the angles of its table.

    Each cluster has 20 rays, whose four angles are paired at random and whose gains have random
    phases. A line of sight is one more ray, and comes first.
    """
    table = _tables()[model]
    rows, direct = np.array(table["clusters"]), int(table["line_of_sight"])
    powers = 10 ** (rows[:, 1] / 10)
    rays = np.repeat([1, len(_RAYS)], [direct, len(rows) - direct])

    offsets = rng.permuted(np.tile(_RAYS, (4, len(rows) - direct, 1)), axis=-1).reshape(4, -1).T
    angles = rows[:, 2:].repeat(rays, axis=0)
    angles[direct:] += offsets * table["spreads_deg"]

    cross = 10 ** (-table["xpr_db"] / 20)
    gains = np.exp(2j * np.pi * rng.random((len(angles), 2, 2))) * [[1, cross], [cross, 1]]
    gains[:direct] = np.diag([1, -1])
    gains *= np.sqrt(powers / powers.sum() / rays).repeat(rays)[:, None, None]
    return Paths(gains, angles[:, :2], angles[:, 2:], delay_spread_s * rows[:, 0].repeat(rays))
