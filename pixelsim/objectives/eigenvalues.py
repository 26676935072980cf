"""The squared singular values of many channels at once."""

from __future__ import annotations

import numpy as np

_NOISE = 1e-24  # a share of the largest; `water_fill` drops such a stream too


def _power(vectors: np.ndarray) -> np.ndarray:
    return np.einsum("...k,...k->...", vectors, vectors.conj()).real


def _of_two_rows(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """(…, 2) σ² of two rows, from the sum and the product of the two. LAPACK takes longer."""
    length = np.maximum(_power(first), 1e-300)
    along = np.einsum("...k,...k->...", second, first.conj()) / length
    total = np.maximum(_power(first) + _power(second), 1e-300)
    # By the part of the second row that is new, so that a weak stream keeps its digits.
    product = length / total * _power(second - along[..., None] * first) / total
    strong = 0.5 + np.sqrt(np.maximum(0.25 - product, 0))
    return np.stack([strong, product / strong], axis=-1) * total[..., None]


def eigenvalues(channels: np.ndarray) -> np.ndarray:
    """(…, D) σ² of (…, N_R, N_T) channels in falling order, with D = min(N_T, N_R)."""
    rows = channels.swapaxes(-1, -2) if channels.shape[-2] > channels.shape[-1] else channels
    if rows.shape[-2] == 1:
        return _power(rows)
    if rows.shape[-2] == 2:
        values = _of_two_rows(rows[..., 0, :], rows[..., 1, :])
    else:
        values = np.linalg.svd(rows, compute_uv=False) ** 2
    return np.where(values > np.maximum(_NOISE * values[..., :1], 1e-300), values, 0)
