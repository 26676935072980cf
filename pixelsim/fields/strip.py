"""A strip dipole, on cells that shrink toward its edges, where the charge piles up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .coupling import coupling
from .green import green
from .sheet import ETA, WAVENUMBER, Factors, Line, Sheet, reaction

_ACROSS = 5
_BLOCKING = 1e3  # a reactance that stops a current, over the largest in the matrix
_LEAST_ALONG = 10  # cells of one arm


def _graded(count: int) -> np.ndarray:
    """(count + 1,) edges from 0 to 1."""
    return (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2


def _antiderivative(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """F with ∂⁴F/∂u²∂v² = 1/√(u² + v²), in a form that keeps its digits on a thin strip."""
    long, short = np.maximum(u, v) + 1e-30, np.minimum(u, v) + 1e-30
    radius = np.hypot(long, short)
    logs = long * np.arcsinh(short / long) + short * np.arcsinh(long / short)
    cubes = short**2 * (radius**2 + radius * long + long**2) / (radius + long) - short**3
    return long * short * logs / 2 - cubes / 6


class _Steps:
    """A line's functions as staircases with a step for each point, and the steps' distances."""

    def __init__(self, line: Line) -> None:
        self._widths, places = line.widths, np.r_[0, line.widths.cumsum()]
        offsets = np.abs(places[:, None] - places)
        _, first, index = np.unique(offsets.round(15), return_index=True, return_inverse=True)
        self.distances, self.index = offsets.ravel()[first], index.reshape(offsets.shape)

    def jumps(self, weights: np.ndarray) -> np.ndarray:
        """(functions, points + 1) how much each rises at each step."""
        return np.diff(weights / self._widths, axis=1, prepend=0, append=0)


@dataclass(frozen=True, eq=False)
class Strip(Sheet):
    """A strip along x, centered on the origin and fed by a uniform current across a square gap.

    Attributes:
        length, width: In wavelengths.
        along, across: The cells along one arm, and across the strip.
    """

    length: float
    width: float
    along: int
    across: int = _ACROSS

    def __post_init__(self) -> None:
        object.__setattr__(self, "metal", np.ones((2 * self.along + 2, self.across), bool))

    @staticmethod
    def cells_along(length: float, largest: float) -> int:
        """How many cells an arm needs for none to be longer than `largest`."""
        return max(_LEAST_ALONG, math.ceil(np.pi / 4 * length / largest))

    @cached_property
    def lines(self) -> tuple[Line, Line]:
        arm = (self.width + (self.length - self.width) * _graded(self.along)) / 2
        return Line(np.r_[-arm[::-1], 0, arm]), Line(self.width * (_graded(self.across) - 0.5))

    def _static(self) -> np.ndarray:
        """The moment matrix of the Green's function's singular part, 1/(4πR), in closed form."""
        x, y = map(_Steps, self.lines)
        table = _antiderivative(x.distances[:, None], y.distances)[:, y.index] / (4 * np.pi)

        def integral(ours: Factors, theirs: Factors) -> np.ndarray:
            across = (y.jumps(ours[1]) @ table @ y.jumps(theirs[1]).T)[x.index]
            along = np.tensordot(x.jumps(ours[0]), across, 1)
            return np.tensordot(x.jumps(theirs[0]), along, (1, 1)).swapaxes(0, 1)

        return reaction(self, self, integral)

    def _uneven_in_gap(self) -> np.ndarray:
        """(n, n) projector on what a lumped source cannot carry: any current but a uniform one."""
        (tails, axes), widths = self.edges, np.diff(self.lines[1].edges)
        inside = (tails[:, 0] >= self.along - 1 + axes) & (tails[:, 0] <= self.along + 1)
        uniform = inside * (axes == 0) * widths[tails[:, 1]]
        return np.diag(inside) - np.outer(uniform, uniform) / (uniform @ uniform)

    def impedance(self, ground: float | None = None) -> np.ndarray:
        def smooth_part(offset: np.ndarray) -> np.ndarray:
            image = 0 if ground is None else green(np.hypot(offset, 2 * ground))
            return np.expm1(-1j * WAVENUMBER * offset) / (4 * np.pi * offset) - image

        detail = min(self.width, ground or math.inf)
        matrix = self._static()
        matrix += 1j * _BLOCKING * np.abs(matrix).max() * self._uneven_in_gap()
        matrix += coupling(self, self, smooth_part, detail)
        # Full-wave tools read a port's voltage along its center line. A uniform current links more
        # flux there than on average: the mean distances are w/(2e) and w/e^1.5.
        source = self.gap_source()
        matrix += 1j * ETA * self.width * (math.log(2) - 0.5) * np.outer(source, source)
        return (matrix + matrix.T) / 2

    def gap_source(self) -> np.ndarray:
        """(n,) voltages of one volt spread evenly over the gap."""
        (tails, axes), line = self.edges, self.lines[0]
        shares = line.rooftops @ (np.abs(line.points) < self.width / 2) / self.width
        return np.r_[shares[tails[axes == 0, 0]], np.zeros(axes.sum())]
