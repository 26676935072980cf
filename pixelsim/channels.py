"""Virtual channels: the scattering between every pair of angles and polarizations."""

from __future__ import annotations

import numpy as np

from . import checks


def complex_normal(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Independent CN(0, 1) entries."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] * np.sqrt(0.5)


def rayleigh_channel(n_angles: int = 72, seed: int | None = None) -> np.ndarray:
    """H_V: (2K, 2K) independent CN(0, 1) entries; rows receive and columns transmit."""
    size = 2 * checks.integer("n_angles", n_angles, 1, checks.MAX_ANGLES)
    return complex_normal(np.random.default_rng(checks.seed(seed)), (size, size))
