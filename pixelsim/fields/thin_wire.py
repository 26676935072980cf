"""The currents on parallel thin wires, by Galerkin's method with piecewise sinusoids.

Such a sinusoid f has f″ + k²f = 0, but for a kick at each of its three nodes. So every integral
over it is a weighted sum of three values, and the impedances have a closed form in the sine and
cosine integrals. Lengths are in wavelengths.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import sici

from ..antennas.directions import unit_vectors
from ..antennas.wires import WIRE_RADIUS
from .sheet import ETA, WAVENUMBER

_SINUSOIDS = 7  # on each wire
_AXIS = 1e-7  # a distance that stands for 0, where the formula has only a limit


@dataclass(frozen=True, eq=False)
class SolvedWires:
    """W wires along z, with a port in the middle of each.

    Attributes:
        impedance: (W, W), in ohms.
        places: (W, 2).
        heights: (W, nodes) the z of each wire's nodes.
        kicks: (W, nodes, W) the weight of each node, for one ampere in a port with the others open.
    """

    impedance: np.ndarray
    places: np.ndarray
    heights: np.ndarray
    kicks: np.ndarray

    def far_fields(self, currents: np.ndarray, angles_deg: np.ndarray) -> np.ndarray:
        """(P, 2, n) r·E in volts along θ̂ and φ̂, toward (P, 2) angles, for (W, n) currents."""
        directions = unit_vectors(*angles_deg.T)[0]
        across = np.exp(1j * WAVENUMBER * directions[:, :2] @ self.places.T)
        # The currents are even in z, so the odd half of each phase cancels.
        along = np.cos(WAVENUMBER * directions[:, 2, None, None] * self.heights)
        waves = (across[:, :, None] * along).reshape(len(directions), -1)
        sums = waves @ (self.kicks.reshape(self.heights.size, -1) @ currents)
        sines = np.maximum(np.hypot(*directions[:, :2].T), 1e-6)[:, None]
        vertical = 1j * ETA / (4 * np.pi) * sums / sines
        return np.stack([vertical, np.zeros_like(vertical)], axis=1)


def _potential(offsets: np.ndarray, apart: np.ndarray | float) -> np.ndarray:
    """What two nodes add to the impedance, at these distances along and across the wires."""
    farther = np.hypot(apart, offsets) + np.abs(offsets)
    total = np.zeros(farther.shape, complex)
    for sign, distance in ((1, farther), (-1, np.square(apart) / farther)):
        sine, cosine = sici(WAVENUMBER * distance)
        total += np.exp(sign * 1j * WAVENUMBER * np.abs(offsets)) * (cosine - 1j * sine)
    return ETA / (8 * np.pi) * total


def solve_wires(
    places: np.ndarray,
    lengths: np.ndarray,
    radius: float = WIRE_RADIUS,
    sinusoids: int = _SINUSOIDS,
) -> SolvedWires:
    """Solve wires at (W, 2) places with (W,) lengths, with an odd number of sinusoids on each."""
    count, steps = len(lengths), lengths / (sinusoids + 1)
    heights = steps[:, None] * (np.arange(sinusoids + 2) - (sinusoids + 1) / 2)
    left, middle, right = (np.eye(sinusoids, sinusoids + 2, shift) for shift in range(3))
    turns = WAVENUMBER * steps[:, None, None]
    weights = (left + right - 2 * np.cos(turns) * middle) / np.sin(turns)  # (W, sinusoids, nodes)

    offsets = heights[:, None, :, None] - heights[None, :, None, :]
    apart = np.maximum(np.linalg.norm(places[:, None] - places, axis=2), radius)
    potentials, own = _potential(offsets, apart[:, :, None, None]), np.diag_indices(count)
    # The resistance is that of currents on the axes, or it would not equal what they radiate.
    potentials.real[own] = _potential(offsets[own], _AXIS).real
    blocks = weights[:, None] @ potentials @ weights.swapaxes(1, 2)
    moments = blocks.swapaxes(1, 2).reshape(count * sinusoids, -1)

    gaps = np.eye(count * sinusoids)[:, sinusoids // 2 :: sinusoids]
    shorted = np.linalg.solve(moments, gaps)
    impedance = np.linalg.inv(gaps.T @ shorted)
    currents = (shorted @ impedance).reshape(count, sinusoids, count)
    return SolvedWires(impedance, places, heights, weights.swapaxes(1, 2) @ currents)
