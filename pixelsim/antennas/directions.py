"""Directions in an antenna's own frame: the horizon of a tilted antenna, and the whole sphere."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

FarField = Callable[[np.ndarray], np.ndarray]  # (d, 3) directions → (d, 3, ports) field vectors


def unit_vectors(theta_deg: np.ndarray, phi_deg: np.ndarray) -> np.ndarray:
    """(3, …, 3): r̂, θ̂ and φ̂ at angles of one shape."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    outward = np.stack([np.cos(phi), np.sin(phi), 0 * phi], axis=-1)
    sin, cos, up = np.sin(theta)[..., None], np.cos(theta)[..., None], np.array([0, 0, 1])
    return np.stack([sin * outward + cos * up, cos * outward - sin * up, np.cross(up, outward)])


def angles(directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """θ in [0, 180] and φ in [0, 360) degrees of (d, 3) unit directions."""
    x, y, z = directions.T
    return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x)).round(9) % 360


class Mount(NamedTuple):
    """An antenna is rolled about its own z axis, a board's normal, and then tilted about x."""

    tilt_deg: float = 0.0
    roll_deg: float = 0.0

    def __str__(self) -> str:
        rolled = f" and a roll of {self.roll_deg:g}°" if self.roll_deg else ""
        return f"a tilt of {self.tilt_deg:g}°{rolled}"


def mounting(tilt_deg: float, roll_deg: float = 0.0) -> np.ndarray:
    """(3, 3) whose rows are the world's axes in the frame of an antenna with that `Mount`."""
    turns = np.radians([tilt_deg, roll_deg])
    (cos, c), (sin, s) = np.cos(turns), np.sin(turns)
    tilt = np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])
    return tilt @ np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])


def horizon(mount: Mount, n_angles: int) -> np.ndarray:
    """(3, K, 3): the horizon's directions and their vertical and horizontal polarizations.

    An antenna tilted by t about x sees azimuth φ along (cos φ, sin φ·cos t, sin φ·sin t).
    """
    world = unit_vectors(np.full(n_angles, 90.0), 360 * np.arange(n_angles) / n_angles)
    return world @ mounting(*mount)


def on_horizon(far_field: FarField, mount: Mount, n_angles: int) -> np.ndarray:
    """(2K, ports) patterns: K vertical samples, then K horizontal ones."""
    frame = horizon(mount, n_angles)
    return np.einsum("ndc,dcp->ndp", frame[1:], far_field(frame[0])).reshape(2 * n_angles, -1)


def cell_centers(rows: int) -> np.ndarray:
    """(2, 2·rows²) θ and φ in degrees of a grid with square cells, θ slowest."""
    return 180 / rows * (np.indices((rows, 2 * rows)).reshape(2, -1) + 0.5)


SPHERE_SHAPE = (36, 72)
_THETA, _PHI = cell_centers(SPHERE_SHAPE[0])
SPHERE = unit_vectors(_THETA, _PHI)[0]
SOLID_ANGLES = 4 * np.pi * np.sin(np.radians(_THETA)) / np.sin(np.radians(_THETA)).sum()


def directivity_db(sphere: np.ndarray, currents: np.ndarray) -> np.ndarray:
    """(36, 72) directivity in dBi by θ and φ, from (directions, 3, ports) patterns.

    Ports beyond the given currents are open.
    """
    power = np.sum(np.abs(sphere[..., : len(currents)] @ currents) ** 2, axis=1)
    directivity = 4 * np.pi * power / (SOLID_ANGLES @ power)
    return 10 * np.log10(np.maximum(directivity, 1e-10)).reshape(SPHERE_SHAPE)
