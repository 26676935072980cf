"""The two antennas that are formulas: matched to 50 Ω, vertical, and without switches."""

from __future__ import annotations

import math

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.directions import cell_centers
from ..antennas.sphere import Sphere
from .row import REFERENCE
from .sheet import ETA

# Of 3GPP TR 38.901, table 7.3-1.
_PEAK_DBI, _BEAMWIDTH_DEG, _FLOOR_DB = 8.0, 65.0, 30.0
_DIPOLE_GAIN = 1.640922376984  # 4 / Cin(2π)


def _element(amplitudes: np.ndarray, is_lossy: bool) -> Antenna:
    """The antenna with these roots of its gain, at the `cell_centers` of a grid."""
    rings = math.isqrt(len(amplitudes) // 2)
    fields = np.outer(amplitudes, [1, 0]).reshape(rings, 2 * rings, 2, 1)
    lost = 1 - np.linalg.norm(Sphere(fields).root) ** 2 if is_lossy else 0.0
    sphere = Sphere(fields * math.sqrt(ETA * REFERENCE / (4 * math.pi)))  # volts, for one ampere
    ohms = np.full((1, 1), REFERENCE)
    return Antenna(ohms, sphere.on_horizon(72), loss_ohms=lost * ohms, sphere=sphere, ideal=True)


def dipole() -> Antenna:
    """The upright half-wave dipole of conventional MIMO."""
    theta = np.radians(cell_centers(16)[0])
    shape = np.cos(np.pi / 2 * np.cos(theta)) / np.sin(theta)
    return _element(math.sqrt(_DIPOLE_GAIN) * shape, is_lossy=False)


def sector() -> Antenna:
    """3GPP's element of a base station. It looks along y, broadside to its row.

    Its shape alone would give 9.8 dBi. The rest down to the table's 8 dBi counts as loss.
    """
    theta, phi = cell_centers(48)
    off_axis = (theta - 90) ** 2 + ((phi + 90) % 360 - 180) ** 2
    gain_db = _PEAK_DBI - np.minimum(12 * off_axis / _BEAMWIDTH_DEG**2, _FLOOR_DB)
    return _element(10 ** (gain_db / 20), is_lossy=True)
