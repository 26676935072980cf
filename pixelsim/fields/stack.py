"""Parallel sheets in air, over an optional ground plane, solved as one network of ports.

This is a mixed-potential Galerkin method of moments. An infinite, perfectly conducting ground
acts as a mirror image of every current, with the opposite sign.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import scipy.linalg

from .coupling import coupling
from .green import green
from .sheet import ETA, WAVENUMBER, Sheet


@dataclass(frozen=True, eq=False)
class Stack:
    """The unknowns are those of each sheet in turn.

    Attributes:
        levels: Each sheet's z, in wavelengths.
        ground: The ground plane's z, below them all.
    """

    sheets: Sequence[Sheet]
    levels: Sequence[float]
    ground: float | None = None

    @property
    def parts(self) -> list[slice]:
        """Each sheet's unknowns."""
        ends = np.cumsum([0, *(len(sheet.edges[1]) for sheet in self.sheets)]).tolist()
        return [slice(*pair) for pair in pairwise(ends)]

    @property
    def radius(self) -> float:
        """The wavelengths from the origin within which all currents and their images lie."""
        depth = -min(self.levels) if self.ground is None else max(self.levels) - 2 * self.ground
        reach = max(np.hypot(*(line.edges[-1] for line in sheet.lines)) for sheet in self.sheets)
        return float(np.hypot(reach, depth))

    def clearance(self, shift: tuple[float, float]) -> float:
        """The wavelengths between its outline and that of a copy, moved along x and y."""
        reach = np.max([[line.edges[-1] for line in sheet.lines] for sheet in self.sheets], axis=0)
        return float(np.hypot(*np.maximum(np.abs(shift) - 2 * reach, 0)))

    def _mutual(self, first: int, second: int, shift: tuple[float, float] = (0, 0)) -> np.ndarray:
        z, other_z = self.levels[first], self.levels[second]

        def kernel(offset: np.ndarray) -> np.ndarray:
            direct = green(np.hypot(offset, z - other_z))
            if self.ground is None:
                return direct
            return direct - green(np.hypot(offset, z + other_z - 2 * self.ground))

        detail = float(np.hypot(z - other_z, self.clearance(shift)))
        return coupling(self.sheets[first], self.sheets[second], kernel, detail, shift)

    def mutual(self, shift: tuple[float, float]) -> np.ndarray:
        """(n, n) ohms between its unknowns and those of a copy, moved along x and y."""
        layers = range(len(self.sheets))
        return np.block([[self._mutual(a, b, shift) for b in layers] for a in layers])

    def impedance(self) -> np.ndarray:
        """(n, n) symmetric moment matrix, in ohms."""
        own = [
            sheet.impedance(None if self.ground is None else z - self.ground)
            for sheet, z in zip(self.sheets, self.levels, strict=True)
        ]
        if len(own) == 1:
            return own[0]
        matrix, parts = scipy.linalg.block_diag(*own), self.parts
        for first, second in combinations(range(len(own)), 2):
            matrix[parts[first], parts[second]] = block = self._mutual(first, second)
            matrix[parts[second], parts[first]] = block.T
        return matrix

    def solve(self, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ports' (p, p) impedance in ohms and (n, p) open-circuit currents.

        Column k of the currents flows when port k carries one ampere and the others are open.

        Args:
            sources: (n, p) voltages of one volt on each port.
        """
        shorted = scipy.linalg.solve(self.impedance(), sources, assume_a="gen", overwrite_a=True)
        impedance = np.linalg.inv(sources.T @ shorted)
        return impedance, shorted @ impedance

    def far_field(
        self, currents: np.ndarray, directions: np.ndarray, behind: bool = False
    ) -> np.ndarray:
        """(d, 3, p) peak r·E in volts, for (n, p) currents and (d, 3) unit directions.

        Args:
            behind: Whether the currents and their images also radiate behind the ground plane.
        """
        moment, up = np.zeros((len(directions), 3, currents.shape[1]), complex), directions[:, 2]
        for sheet, z, part in zip(self.sheets, self.levels, self.parts, strict=True):
            phase = np.exp(1j * WAVENUMBER * z * up)
            if self.ground is not None:
                phase -= np.exp(1j * WAVENUMBER * (2 * self.ground - z) * up)
                phase *= (up > 0) | behind
            moment[:, :2] += phase[:, None, None] * sheet.moment(currents[part], directions)
        radial = np.einsum("dc,dcp->dp", directions, moment)
        transverse = moment - directions[:, :, None] * radial[:, None]
        return -1j * WAVENUMBER * ETA / (4 * np.pi) * transverse
