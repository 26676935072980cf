"""An antenna's far fields in every direction, from samples on a grid.

Followed over a pole and back up the far side, a field repeats in θ as it does in φ. So it is a
double Fourier series, and a short one if the antenna is small.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from .directions import SPHERE_SHAPE, FarField, Mount, angles, cell_centers, mounting, unit_vectors

_NEGLECTED = 1e-15  # of each port's power: what the orders that are left out may hold
_CHUNK = 2**16  # entries at a time, which stay in a core's cache


@dataclass(frozen=True, eq=False)
class Sphere:
    """The fields of P ports, at any common scale.

    Attributes:
        fields: (n, 2n, 2, P) along θ̂ and φ̂ of the antenna's own frame, at `cell_centers(n)`.
        grounded: Whether nothing radiates beyond its own θ = 90°. The samples there are those that
            the currents and their images would give, which keeps the series short.
    """

    fields: np.ndarray
    mount: Mount = Mount()  # noqa: RUF009  (a tuple)
    grounded: bool = False

    def __post_init__(self) -> None:
        fields = np.asarray(self.fields, complex)
        if fields.ndim != 4 or fields.shape[1:3] != (2 * len(fields), 2) or not fields.size:
            raise ValueError(f"a sphere's fields must have shape (n, 2n, 2, P), got {fields.shape}")
        if not np.isfinite(fields).all():
            raise ValueError("a sphere's fields must be finite")
        object.__setattr__(self, "fields", checks.frozen(fields))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_series"}

    @classmethod
    def of(cls, far_field: FarField, rows: int, grounded: bool = False) -> Sphere:
        """Sample a field on `rows` rings."""
        frame = unit_vectors(*cell_centers(rows))
        fields = frame[1:].swapaxes(0, 1) @ far_field(frame[0])
        return cls(fields.reshape(rows, 2 * rows, 2, -1), grounded=grounded)

    @property
    def ports(self) -> int:
        return self.fields.shape[-1]

    def mixed(self, weights: np.ndarray) -> Sphere:
        """The fields of the (P, n) sums of its ports."""
        summed = self.fields.reshape(-1, self.ports) @ weights
        return replace(self, fields=summed.reshape(*self.fields.shape[:3], -1))

    def with_ports(self, ports: list[int]) -> Sphere:
        return replace(self, fields=self.fields[..., ports])

    @cached_property
    def _series(self) -> tuple[np.ndarray, np.ndarray]:
        """(m,) orders, and the (m, m, 2P) coefficients by order in φ and in θ."""
        rows = len(self.fields)
        torus = np.concatenate([self.fields, -np.roll(self.fields[::-1], rows, axis=1)])
        series = np.fft.fft2(torus, axes=(0, 1), norm="forward")
        orders = np.fft.fftfreq(2 * rows, 1 / (2 * rows)).round()
        powers = np.sum(np.abs(series / (np.abs(series).max() or 1)) ** 2, axis=2)
        rings = np.maximum.outer(np.abs(orders), np.abs(orders))
        needed = (powers > _NEGLECTED / rows * powers.sum(axis=(0, 1))).any(axis=2)
        kept = np.flatnonzero(np.abs(orders) <= min(rings[needed].max(initial=0), rows - 1))
        shift = np.exp(-0.5j * np.pi / rows * orders[kept])  # the grid starts half a cell in
        series = series[np.ix_(kept, kept)].reshape(len(kept), len(kept), -1)
        series *= np.outer(shift, shift)[..., None]
        return orders[kept], np.ascontiguousarray(series.swapaxes(0, 1))

    def at(self, angles_deg: np.ndarray) -> np.ndarray:
        """(d, 2, P) along the world's θ̂ and φ̂, at the world's (d, 2) angles θ and φ."""
        (orders, series), world = self._series, unit_vectors(*angles_deg.T) @ mounting(*self.mount)
        own = np.array(angles(world[0]))
        turns = world[1:].swapaxes(0, 1) @ unit_vectors(*own)[1:].transpose(1, 2, 0)
        if self.grounded:
            turns *= world[0, :, 2, None, None] > 0
        fields = np.empty((len(turns), 2, self.ports), complex)
        step = max(_CHUNK // series[0].size, 32)
        for part in (slice(start, start + step) for start in range(0, len(turns), step)):
            down, around = np.exp(1j * np.radians(own[:, part, None]) * orders)
            rings = (around @ series.reshape(len(orders), -1)).reshape(-1, *series.shape[1:])
            fields[part] = turns[part] @ (down[:, None] @ rings).reshape(-1, 2, self.ports)
        return fields

    def gains(self, currents: np.ndarray, shares: ArrayLike, angles_deg: np.ndarray) -> np.ndarray:
        """(d, 2, n) fields of (P, n) currents, each scaled to a mean power of its (n,) share."""
        own = self.mixed(currents)
        scales = np.sqrt(shares) / np.maximum(np.linalg.norm(own.root, axis=0), 1e-300)
        return own.at(angles_deg) * scales

    def vectors(self) -> np.ndarray:
        """(directions, 3, P) field vectors on the 5° grid of maps, in the antenna's own frame."""
        grid = cell_centers(SPHERE_SHAPE[0])
        fields = replace(self, mount=Mount()).at(grid.T)
        return unit_vectors(*grid)[1:].transpose(1, 2, 0) @ fields

    def on_horizon(self, n_angles: int) -> np.ndarray:
        """(2K, P), as `Antenna.patterns`."""
        ring = np.column_stack([np.full(n_angles, 90.0), 360 * np.arange(n_angles) / n_angles])
        return self.at(ring).swapaxes(0, 1).reshape(2 * n_angles, -1)

    @cached_property
    def root(self) -> np.ndarray:
        """(at most P, P) R, such that ‖R·i‖² is the mean over the sphere of the power of i."""
        orders, series = self._series
        cosines, weights = np.polynomial.legendre.leggauss(len(orders) // 2 + 2)
        weights = np.sqrt(weights / (4 if self.grounded else 2))
        rings = weights[:, None] * np.exp(1j * np.outer(np.arccos(cosines), orders)) @ series
        return np.asarray(np.linalg.qr(rings.reshape(-1, self.ports), mode="r"))
