"""Pixels on a thin dielectric slab.

The slab changes only the potential of the charges on its face, as a series of images below them
would. That is exact for static charges on an infinite slab. The slab's own currents and its rim are
left out, so it must be thin against the wavelength.

The slab draws the field into the gaps, where the charge at the pixels' edges then counts for more.
So the cells along those edges are narrow. They are sums of the cells of a finer, square grid, on
which the integrals depend on offsets alone.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import green
from .sheet import ETA, WAVENUMBER, Factors, Line, Sheet, assemble

_FAINTEST_IMAGE = 1e-4


@dataclass(frozen=True)
class Slab:
    """Its complex relative permittivity, and its thickness in wavelengths."""

    permittivity: complex
    thickness: float

    def potential(self, offset: np.ndarray) -> np.ndarray:
        """What it adds to the Green's function of a charge, at these offsets along its face."""
        mirror = (self.permittivity - 1) / (self.permittivity + 1)
        total, weight, depth, rest = -mirror / offset, (1 - mirror**2) * mirror, 0.0, mirror
        while abs(rest) > _FAINTEST_IMAGE:
            depth += 2 * self.thickness
            total += weight / np.hypot(offset, depth)
            rest, weight = rest - weight, weight * mirror**2
        # The weights must add up to zero, since the slab as a whole has no charge.
        return (total + rest / np.hypot(offset, depth + 2 * self.thickness)) / (4 * math.pi)


def _between(table: np.ndarray, ours: Factors, theirs: Factors) -> np.ndarray:
    """An `Integral` for functions on the fine grid, from a table by offsets along x and y."""
    by_offset = []
    for first, second in zip(ours, theirs, strict=True):
        apart = np.abs(np.arange(first.shape[1])[:, None] - np.arange(second.shape[1]))
        by_offset.append(second @ np.tensordot(first, np.eye(len(table))[apart], 1))
    return np.tensordot(by_offset[0] @ table, by_offset[1], (2, 2))


@dataclass(frozen=True, eq=False)
class Printed(Sheet):
    """Metal cells of unequal sizes on a slab, centered on the origin.

    Attributes:
        metal: (nx, ny) booleans.
        borders: The (nx + 1,) and (ny + 1,) edges of its cells, counted in fine cells from 0.
        fine: A fine cell's side, in wavelengths.
    """

    metal: np.ndarray
    borders: tuple[np.ndarray, np.ndarray]
    fine: float
    slab: Slab

    @cached_property
    def lines(self) -> tuple[Line, Line]:
        x, y = (Line((each - each[-1] / 2) * self.fine) for each in self.borders)
        return x, y

    def _in_fine_cells(self, axis: int) -> tuple[np.ndarray, np.ndarray]:
        """An axis' pulses and rooftops, as sums of the fine grid's."""
        borders = self.borders[axis]
        widths, corners = np.diff(borders), np.eye(len(borders))[1:-1]
        rooftops = [np.interp(np.arange(borders[-1]), borders, each) for each in corners]
        return np.diag(1 / widths).repeat(widths, axis=1), self.fine * np.array(rooftops)

    def impedance(self, ground: float | None = None) -> np.ndarray:
        size = max(int(each[-1]) for each in self.borders)
        scalar, vector = (green.averages(size, self.fine, degree) for degree in (1, 3))
        scalar += green.averages(size, self.fine, 1, kernel=self.slab.potential)
        if ground is not None:
            scalar -= green.averages(size, self.fine, 1, 2 * ground)
            vector -= green.averages(size, self.fine, 3, 2 * ground)
        (x, along_x), (y, along_y) = map(self._in_fine_cells, (0, 1))
        charges = (np.diff(x, axis=0), y), (x, np.diff(y, axis=0))
        currents = (along_x, y), (x, along_y)

        def table(a: int, b: int) -> np.ndarray:
            ohms = _between(scalar * ETA / (1j * WAVENUMBER), charges[a], charges[b])
            if a == b:
                own = (vector.T if a else vector) * 1j * WAVENUMBER * ETA
                ohms += _between(own, currents[a], currents[a])
            return ohms

        return assemble(self, self, table)

    def gap_source(self, center: np.ndarray, axis: int, width: float) -> np.ndarray:
        """(n,) voltages of one volt spread evenly over a square gap; lengths in wavelengths."""
        tails, axes = self.edges
        x, y = (
            functions @ (np.abs(line.points - middle) < width / 2)
            for functions, line, middle in zip(self.current(axis), self.lines, center, strict=True)
        )
        source = np.zeros(len(axes))
        source[axes == axis] = x[tails[axes == axis, 0]] * y[tails[axes == axis, 1]] / width
        return source
