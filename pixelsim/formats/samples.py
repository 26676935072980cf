"""One port's far field as a tool sampled it, and the same as a function of direction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.constants import speed_of_light
from scipy.interpolate import RectBivariateSpline

from ..antennas.directions import angles, unit_vectors
from .text import FormatError, TextFile

WIDEST_STEP = 45.0  # degrees; a wider gap between samples is not interpolated
DISAGREEMENT = 0.1  # two samples of one direction that differ by more were misread
_SLACK = 1e-3  # degrees


@dataclass(frozen=True, eq=False)
class Samples:
    """The field of one driven port at one frequency, with the other ports loaded.

    Attributes:
        theta, phi: (n,) and (m,) ascending degrees, in whatever range the tool used.
        values: (n, m, 2) peak r·E_θ and r·E_φ in volts; the root of a gain if `gain` is set.
        frequency: In hertz; None if the file does not say.
        power: Incident watts. `power_stated` tells whether the file says so.
        gain: "directivity", "gain" or "realized gain" for a pattern that has lost its scale.
        origin: (3,) meters: the point that the phases refer to.
        axes: (3, 3) rows: the samples' x, y and z axes in the antenna's frame.
        label: What the file calls this field, where it holds those of several ports.
        usual_volts: The source voltage that the tool drives with if it does not go by power.
        radiated: The watts that the tool says this field carries, if it says.
        notes: What the reader had to assume.
    """

    name: str
    kind: str
    theta: np.ndarray
    phi: np.ndarray
    values: np.ndarray
    frequency: float | None
    power: float = 1.0
    power_stated: bool = False
    gain: str = ""
    origin: np.ndarray = field(default_factory=lambda: np.zeros(3))
    axes: np.ndarray = field(default_factory=lambda: np.eye(3))
    label: str = ""
    usual_volts: float | None = None
    radiated: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def grid(self) -> str:
        """The sampling, in words."""
        spans = (("θ", self.theta), ("φ", self.phi))
        return ", ".join(f"{len(a)} {symbol} from {a[0]:g}° to {a[-1]:g}°" for symbol, a in spans)

    @cached_property
    def _vectors(self) -> np.ndarray:
        """(n, m, 3) Cartesian field vectors, which are smooth over the poles."""
        frames = unit_vectors(*np.meshgrid(self.theta, self.phi, indexing="ij"))
        return np.einsum("knmc,nmk->nmc", frames[1:], self.values)

    @cached_property
    def disagreement(self) -> float | None:
        """How far the samples of one direction differ, as at a pole, against the largest field.

        None if no direction comes twice. A large value means misread axes or components.
        """
        directions = unit_vectors(*np.meshgrid(self.theta, self.phi, indexing="ij"))[0]
        keys = np.rint(1e5 * directions.reshape(-1, 3)).astype(np.int64) @ [1, 10**6, 10**12]
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        if len(first) == len(keys):
            return None
        vectors = self._vectors.reshape(-1, 3)
        largest = np.linalg.norm(vectors, axis=1).max()
        return float(np.linalg.norm(vectors - vectors[first][which], axis=1).max() / (largest or 1))

    @cached_property
    def folded(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(n,) θ in [0, 180], (m,) φ in [0, 360) and the (n, m, 3) vectors there."""
        theta, phi = np.meshgrid(self.theta, self.phi, indexing="ij")
        theta = (theta + 180) % 360 - 180
        phi = np.where((theta < 0) & (theta > -180), phi + 180, phi).round(3) % 360
        thetas, row = np.unique(np.abs(theta).round(3), return_inverse=True)
        phis, column = np.unique(phi.round(3), return_inverse=True)
        folded = np.full((len(thetas), len(phis), 3), np.nan, complex)
        folded[row.reshape(theta.shape), column.reshape(theta.shape)] = self._vectors
        for pole in np.flatnonzero(thetas % 180 == 0):
            folded[pole, np.isnan(folded[pole, :, 0])] = np.nanmean(folded[pole], axis=0)
        if np.isnan(folded).any():
            raise FormatError(
                self.name, f"its samples ({self.grid}) do not form a grid on the sphere"
            )
        return thetas, phis, folded

    def covers(self, directions: np.ndarray) -> np.ndarray:
        """(d,) whether each of the (d, 3) directions lies on or between nearby samples."""
        thetas, phis, _ = self.folded
        padded = np.r_[-999, thetas, 999], np.r_[phis[-1] - 360, phis, phis[0] + 360]
        covered = np.ones(len(directions), bool)
        for known, wanted in zip(padded, angles(directions @ self.axes.T), strict=True):
            after = np.searchsorted(known, wanted).clip(1, len(known) - 1)
            sampled = np.minimum(known[after] - wanted, wanted - known[after - 1]) <= _SLACK
            covered &= sampled | (known[after] - known[after - 1] <= WIDEST_STEP + _SLACK)
        return covered

    def at(self, directions: np.ndarray, frequency: float) -> np.ndarray:
        """(d, 3) field vectors by cubic splines, with phases referred to the antenna's origin."""
        thetas, phis, vectors = self.folded
        if len(thetas) == 1:  # a single cut
            thetas, vectors = thetas + np.array([-1, 1]) * _SLACK, np.tile(vectors, (2, 1, 1))
        around = np.arange(-8, len(phis) + 8)
        phis, vectors = (
            phis[around % len(phis)] + 360 * (around // len(phis)),
            vectors[:, around % len(phis)],
        )
        theta, phi = angles(directions @ self.axes.T)
        parts = [
            RectBivariateSpline(thetas, phis, part, kx=min(3, len(thetas) - 1)).ev(theta, phi)
            for part in np.moveaxis(np.ascontiguousarray(vectors).view(float), -1, 0)
        ]
        shift = np.exp(2j * np.pi * frequency / speed_of_light * (directions @ self.origin))
        return np.column_stack(parts).view(complex) @ self.axes * shift[:, None]


def as_complex(columns: np.ndarray) -> np.ndarray:
    """(rows, n) values from (rows, 2n) real and imaginary parts in turn."""
    return columns[:, ::2] + 1j * columns[:, 1::2]


def to_spherical(basis: str, theta: np.ndarray, phi: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(n, m, 2) E_θ and E_φ from "spherical", "ludwig3" (x, y) or "cartesian" components."""
    if basis == "spherical":
        return values
    if basis == "cartesian":
        frames = unit_vectors(*np.meshgrid(theta, phi, indexing="ij"))
        return np.einsum("knmc,nmc->nmk", frames[1:], values)
    cos, sin, x, y = np.cos(np.radians(phi)), np.sin(np.radians(phi)), *np.moveaxis(values, -1, 0)
    return np.stack([cos * x + sin * y, cos * y - sin * x], axis=-1)


def in_degrees(values: np.ndarray) -> np.ndarray:
    """Angles whose unit is not stated. No pattern is sampled within 6.3° only."""
    return np.degrees(values) if np.abs(values).max() < 6.3 else values


def gridded(
    file: TextFile, indices: Sequence[int], theta: np.ndarray, phi: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows in any order as the θ, φ and values of `Samples`. `indices` are the rows' lines."""
    thetas, row = np.unique(theta.round(6), return_inverse=True)
    phis, column = np.unique(phi.round(6), return_inverse=True)
    cells, first, which = np.unique(
        row * len(phis) + column, return_index=True, return_inverse=True
    )
    for clash in np.flatnonzero((values != values[first][which]).any(axis=1))[:1]:
        problem = (
            f"θ = {theta[clash]:g}°, φ = {phi[clash]:g}° comes a second time with another value"
        )
        raise file.error(
            f"{problem}; export one design variation a file, and one port unless a column names it",
            indices[clash],
        )
    if len(cells) < len(thetas) * len(phis):
        gap = int(np.argmax(np.append(cells != np.arange(len(cells)), True)))
        missing = f"θ = {thetas[gap // len(phis)]:g}°, φ = {phis[gap % len(phis)]:g}°"
        raise file.error(
            f"the grid has no row for {missing}; the file may be truncated", indices[-1]
        )
    return thetas, phis, values[first].reshape(len(thetas), len(phis), -1)
