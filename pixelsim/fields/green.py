"""The free-space Green's function averaged over pairs of basis functions on a square grid.

Two functions interact through their correlation, which is a B-spline on this grid: linear for
two pulses and cubic for two rooftops. So each fourfold integral is a twofold one with a spline
weight, and depends on the offset alone.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.interpolate import BSpline

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


def green(distance: np.ndarray) -> np.ndarray:
    """exp(−jkR)/(4πR) in 1/wavelength, for R in wavelengths."""
    return np.exp(-2j * np.pi * distance) / (4 * np.pi * distance)


def averages(
    size: int,
    cell: float,
    degree: int,
    depth: float = 0.0,
    kernel: Callable[[np.ndarray], np.ndarray] = green,
) -> np.ndarray:
    """(size, size) averages of exp(−jkR)/(4πR), in 1/wavelength, by offset along x and y.

    Args:
        size: Offsets run from 0 to size − 1 cells.
        cell: A cell's side, in wavelengths.
        degree: 1 for two pulses, 3 for two rooftops along x.
        depth: The distance between the two functions' planes, in wavelengths.
        kernel: Another function of R to average.
    """

    def at(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return kernel(np.hypot(cell * np.hypot(x, y), depth))

    reach = (degree + 1) // 2
    along = BSpline.basis_element(np.arange(-reach, reach + 1))
    across = BSpline.basis_element(np.arange(-1, 2))
    u, v = (grid.ravel() for grid in np.meshgrid(_NODES, _NODES))
    weight = np.outer(_WEIGHTS, _WEIGHTS).ravel()
    # Duffy's map folds a square into two triangles whose Jacobian cancels 1/R at the corner.
    corner_u, corner_v = np.r_[u, u * v], np.r_[u * v, u]
    corner_weight = np.tile(weight * u, 2)
    corner = corner_weight * at(corner_u, corner_v)

    starts_x, starts_y = np.arange(-reach, size + reach - 1), np.arange(-1, size)
    samples = weight * at(starts_x[:, None, None] + u, starts_y[None, :, None] + v)
    singular = [(x, y) for x in (-1, 0) for y in (-1, 0)]
    for x, y in singular:
        samples[x + reach, y + 1] = 0

    table = np.zeros((size, size), complex)
    for i in range(-reach, reach):
        for j in (-1, 0):
            window = samples[i + reach : i + reach + size, j + 1 : j + 1 + size]
            table += (window * (along(i + u) * across(j + v))).sum(axis=-1)
            for x, y in singular:
                dx, dy = x - i, y - j
                if 0 <= dx < size and 0 <= dy < size:
                    at_x, at_y = (2 * x + 1) * corner_u - dx, (2 * y + 1) * corner_v - dy
                    table[dx, dy] += corner @ (along(at_x) * across(at_y))
    return table
