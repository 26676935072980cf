"""A mixed-potential Galerkin method of moments for flat conductors on a square grid.

Lengths are in wavelengths and time dependence is exp(+jωt). Each unknown is the current, in
amperes, of a rooftop function across the edge that two metal cells share.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy.constants import physical_constants

from . import green

ETA = physical_constants["characteristic impedance of vacuum"][0]
WAVENUMBER = 2 * np.pi
_STEPS = np.eye(2, dtype=int)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Metal cells on a grid centered on the origin.

    Attributes:
        metal: (nx, ny) booleans.
        cell: A cell's side, in wavelengths.
    """

    metal: np.ndarray
    cell: float

    @cached_property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Each unknown's tail cell (n, 2) and the axis (n,) along which it leaves that cell."""
        along_x = np.argwhere(self.metal[:-1] & self.metal[1:])
        along_y = np.argwhere(self.metal[:, :-1] & self.metal[:, 1:])
        return np.vstack([along_x, along_y]), np.repeat([0, 1], [len(along_x), len(along_y)])

    def position(self, cells: np.ndarray) -> np.ndarray:
        """(n, 2) cell indices, whole or not, as x and y in wavelengths."""
        return (cells - (np.array(self.metal.shape) - 1) / 2) * self.cell

    def impedance(self) -> np.ndarray:
        """(n, n) symmetric moment matrix, in ohms."""
        tails, axes = self.edges
        size = max(self.metal.shape) + 1
        pulses = green.averages(size, self.cell, degree=1)
        rooftops = green.averages(size, self.cell, degree=3)

        # A rooftop's charge is a pair of opposite pulses, so its potential is a difference.
        reach = np.abs(np.arange(-size + 1, size))
        scalar = pulses[np.ix_(reach, reach)] * ETA / (1j * WAVENUMBER)
        vector = rooftops[np.ix_(reach, reach)] * 1j * WAVENUMBER * ETA * self.cell**2
        matrix = np.empty((len(axes), len(axes)), complex)
        for a in (0, 1):
            tested = scalar - np.roll(scalar, -1, axis=a)
            for b in (0, 1):
                table = tested - np.roll(tested, 1, axis=b)
                if a == b:
                    table += vector.T if a else vector
                offset = tails[axes == a, None] - tails[None, axes == b] + size - 1
                matrix[np.ix_(axes == a, axes == b)] = table[offset[..., 0], offset[..., 1]]
        return matrix

    def gap_source(self, center: np.ndarray, axis: int, width: float) -> np.ndarray:
        """(n,) voltages of one volt spread evenly over a square gap; lengths in wavelengths.

        The same vector averages the current over the gap, which keeps the ports reciprocal.
        """
        tails, axes = self.edges
        offset = np.abs(self.position(tails + _STEPS[axes] / 2) - center) / self.cell
        half = width / self.cell / 2
        overlap = np.clip(half - offset + 0.5, 0, 1).round(6)
        return (axes == axis) * overlap.prod(axis=1) * self.cell / width

    def solve(self, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ports' (p, p) impedance in ohms and (n, p) open-circuit currents.

        Column k of the currents flows when port k carries one ampere and the others are open.
        """
        shorted = scipy.linalg.solve(self.impedance(), sources, assume_a="gen", overwrite_a=True)
        impedance = np.linalg.inv(sources.T @ shorted)
        return impedance, shorted @ impedance

    def far_field(self, currents: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """(d, 3, p) peak r·E in volts, for (n, p) currents and (d, 3) unit directions."""
        tails, axes = self.edges
        centers = self.position(tails + _STEPS[axes] / 2)
        phases = np.exp(1j * WAVENUMBER * directions[:, :2] @ centers.T)
        taper = np.sinc(directions[:, :2] * self.cell)
        moment = np.zeros((len(directions), 3, currents.shape[1]), complex)
        for axis in (0, 1):
            shape = taper.prod(axis=1) * taper[:, axis]
            moment[:, axis] = shape[:, None] * (phases[:, axes == axis] @ currents[axes == axis])
        radial = np.einsum("dc,dcp->dp", directions, moment)
        transverse = moment - directions[:, :, None] * radial[:, None]
        return -1j * WAVENUMBER * ETA / (4 * np.pi) * self.cell * transverse

    def density(self, currents: np.ndarray) -> np.ndarray:
        """(nx, ny, 2, p) current density at the cell centers, in amperes per wavelength."""
        tails, axes = self.edges
        density = np.zeros((*self.metal.shape, 2, currents.shape[1]), complex)
        for cells in (tails, tails + _STEPS[axes]):
            density[cells[:, 0], cells[:, 1], axes] += currents / (2 * self.cell)
        return density
