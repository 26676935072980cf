"""The coupling of two parallel sheets, on any two grids.

Between them the Green's function is smooth, so it is a short Chebyshev series in the offsets along
x and y. The fourfold integrals then fall apart into twofold ones along each axis.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from .sheet import WAVENUMBER, Factors, Line, Sheet, reaction


class _Offsets:
    """Interpolation in the distance between two lines' points, from samples at `nodes`."""

    def __init__(self, first: Line, second: Line, shift: float, detail: float) -> None:
        distances = np.abs(first.points[:, None] - second.points - shift)
        gap = max(abs(shift) - first.edges[-1] - second.edges[-1], 0.0)
        # A sinh crowds the nodes where the function peaks, at offsets under `detail`.
        stretched = np.arcsinh(distances / detail)
        low, top = np.arcsinh(gap / detail), stretched.max()
        count = int(14 + 4 * (top - low) + WAVENUMBER * (distances.max() - gap) * np.sqrt(top))
        self.nodes = detail * np.sinh(low + (top - low) * (chebpts1(count) + 1) / 2)
        self._series = chebvander(2 * (stretched - low) / (top - low) - 1, count - 1)
        self._fit = np.linalg.inv(chebvander(chebpts1(count), count - 1))

    def weights(self, ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        """(i, k, nodes) for the (i, points) and (k, points) functions of the two lines."""
        return theirs @ np.tensordot(ours, self._series, 1) @ self._fit


def coupling(
    first: Sheet,
    second: Sheet,
    kernel: Callable[[np.ndarray], np.ndarray],
    detail: float,
    shift: tuple[float, float] = (0.0, 0.0),
) -> np.ndarray:
    """(n, m) ohms between two sheets' unknowns.

    Args:
        kernel: The Green's function, of the offset within the sheets' plane.
        detail: The length over which it changes near offset 0, in wavelengths.
        shift: How far the second sheet is moved along x and y, in wavelengths.
    """
    x, y = (_Offsets(*axis, detail) for axis in zip(first.lines, second.lines, shift, strict=True))
    samples = kernel(np.hypot(x.nodes[:, None], y.nodes))

    def integral(ours: Factors, theirs: Factors) -> np.ndarray:
        along_y = y.weights(ours[1], theirs[1]) @ samples.T
        return np.tensordot(x.weights(ours[0], theirs[0]), along_y, (2, 2))

    return reaction(first, second, integral)
