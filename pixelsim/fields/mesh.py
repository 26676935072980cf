"""A sheet on a square grid, where the moment matrix depends on the cells' offsets alone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import green
from .sheet import ETA, WAVENUMBER, Line, Sheet

_STEPS = np.eye(2, dtype=int)


@dataclass(frozen=True, eq=False)
class Mesh(Sheet):
    """Metal cells on a grid centered on the origin.

    Attributes:
        metal: (nx, ny) booleans.
        cell: A cell's side, in wavelengths.
    """

    metal: np.ndarray
    cell: float

    @cached_property
    def lines(self) -> tuple[Line, Line]:
        x, y = (Line((np.arange(count + 1) - count / 2) * self.cell) for count in self.metal.shape)
        return x, y

    def position(self, cells: np.ndarray) -> np.ndarray:
        """(n, 2) cell indices, whole or not, as x and y in wavelengths."""
        return (cells - (np.array(self.metal.shape) - 1) / 2) * self.cell

    def impedance(self, ground: float | None = None) -> np.ndarray:
        tails, axes = self.edges
        size = max(self.metal.shape) + 1
        pulses = green.averages(size, self.cell, degree=1)
        rooftops = green.averages(size, self.cell, degree=3)
        if ground is not None:
            pulses -= green.averages(size, self.cell, 1, 2 * ground)
            rooftops -= green.averages(size, self.cell, 3, 2 * ground)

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

    def moment(self, currents: np.ndarray, directions: np.ndarray) -> np.ndarray:
        tails, axes = self.edges
        centers = self.position(tails + _STEPS[axes] / 2)
        phases = np.exp(1j * WAVENUMBER * directions[:, :2] @ centers.T)
        taper = np.sinc(directions[:, :2] * self.cell)
        moment = np.zeros((len(directions), 2, currents.shape[1]), complex)
        for axis in (0, 1):
            shape = self.cell * taper.prod(axis=1) * taper[:, axis]
            moment[:, axis] = shape[:, None] * (phases[:, axes == axis] @ currents[axes == axis])
        return moment
