"""A flat conductor on a rectangular grid, whose cells need not be equal.

Lengths are in wavelengths and time dependence is exp(+jωt). Each unknown is the current, in
amperes, of a rooftop function across the edge that two metal cells share. That function, and its
charge, is a product of one function of x and one of y, so integrals go axis by axis.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.constants import physical_constants

ETA = physical_constants["characteristic impedance of vacuum"][0]
WAVENUMBER = 2 * np.pi
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2

Factors = tuple[np.ndarray, np.ndarray]  # along x and along y, each (functions, points)
Integral = Callable[[Factors, Factors], np.ndarray]  # → (first's x, second's x, first's y, …)


@dataclass(frozen=True, eq=False)
class Line:
    """The n cells of one axis, between (n + 1,) ascending `edges`, with Gauss points in each."""

    edges: np.ndarray

    @cached_property
    def points(self) -> np.ndarray:
        """(points,) their positions."""
        return (self.edges[:-1, None] + np.outer(np.diff(self.edges), _NODES)).ravel()

    @cached_property
    def widths(self) -> np.ndarray:
        """(points,) the length that each stands for."""
        return np.outer(np.diff(self.edges), _WEIGHTS).ravel()

    @cached_property
    def pulses(self) -> np.ndarray:
        """(n, points) weights that average over a cell."""
        return np.kron(np.eye(len(self.edges) - 1), _WEIGHTS)

    @cached_property
    def rooftops(self) -> np.ndarray:
        """(n − 1, points) weights that integrate against a triangle of height 1 on two cells."""
        cells = np.eye(len(self.edges) - 1)
        return (np.kron(cells[:-1], _NODES) + np.kron(cells[1:], 1 - _NODES)) * self.widths


class Sheet(ABC):
    """What every layer of a stack offers.

    Attributes:
        metal: (nx, ny) booleans.
    """

    metal: np.ndarray

    @property
    @abstractmethod
    def lines(self) -> tuple[Line, Line]:
        """The sheet's cells along x and along y."""

    @abstractmethod
    def impedance(self, ground: float | None = None) -> np.ndarray:
        """(n, n) symmetric moment matrix in ohms, alone or that high above a ground plane."""

    def moment(self, currents: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """(d, 2, p) ∫ J·exp(jk r̂·r) in ampere wavelengths, for (n, p) currents and (d, 3) r̂."""
        tails, axes = self.edges
        waves = [
            np.exp(1j * WAVENUMBER * np.outer(line.points, directions[:, axis]))
            for axis, line in enumerate(self.lines)
        ]
        moments = []
        for axis in (0, 1):
            (along_x, along_y), (x, y) = self.current(axis), tails[axes == axis].T
            phases = (along_x @ waves[0])[x] * (along_y @ waves[1])[y]
            moments.append(phases.T @ currents[axes == axis])
        return np.stack(moments, axis=1)

    def density(self, currents: np.ndarray) -> np.ndarray:
        """(nx, ny, 2, p) current density at the cell centers, in amperes per wavelength."""
        tails, axes = self.edges
        density = np.zeros((*self.metal.shape, 2, currents.shape[1]), complex)
        for cells in (tails, tails + np.eye(2, dtype=int)[axes]):
            density[cells[:, 0], cells[:, 1], axes] += currents / 2
        x, y = (np.diff(line.edges) for line in self.lines)
        return density / np.stack(np.meshgrid(y, x), axis=-1)[..., None]

    @cached_property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Each unknown's tail cell (n, 2) and the axis (n,) along which it leaves that cell."""
        along_x = np.argwhere(self.metal[:-1] & self.metal[1:])
        along_y = np.argwhere(self.metal[:, :-1] & self.metal[:, 1:])
        return np.vstack([along_x, along_y]), np.repeat([0, 1], [len(along_x), len(along_y)])

    def current(self, axis: int) -> Factors:
        """The current of the unknowns along an axis, by their tails' indices."""
        x, y = self.lines
        return (x.pulses, y.rooftops) if axis else (x.rooftops, y.pulses)

    def charge(self, axis: int) -> Factors:
        """That current's divergence, but for its sign."""
        x, y = (line.pulses for line in self.lines)
        return (x, np.diff(y, axis=0)) if axis else (np.diff(x, axis=0), y)


def assemble(first: Sheet, second: Sheet, table: Callable[[int, int], np.ndarray]) -> np.ndarray:
    """(n, m) between two sheets' unknowns, from an `Integral`'s table for each two axes."""
    (tails, axes), (other_tails, other_axes) = first.edges, second.edges
    matrix = np.empty((len(axes), len(other_axes)), complex)
    for a in np.unique(axes):
        for b in np.unique(other_axes):
            (x, y), (other_x, other_y) = tails[axes == a].T, other_tails[other_axes == b].T
            block = table(a, b)[x[:, None], other_x, y[:, None], other_y]
            matrix[np.ix_(axes == a, other_axes == b)] = block
    return matrix


def reaction(first: Sheet, second: Sheet, integral: Integral) -> np.ndarray:
    """(n, m) ohms between two sheets' unknowns, given the integral of a Green's function."""

    def table(a: int, b: int) -> np.ndarray:
        ohms = integral(first.charge(a), second.charge(b)) * (ETA / (1j * WAVENUMBER))
        if a == b:
            ohms += integral(first.current(a), second.current(b)) * (1j * WAVENUMBER * ETA)
        return ohms

    return assemble(first, second, table)
