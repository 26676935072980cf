"""Random numbers for kernels."""

from __future__ import annotations

import numpy as np

from .jit import inline


@inline
def draw(rng: np.ndarray, count: int) -> int:
    """A number below `count` from Knuth's linear congruential generator; `rng` is its state."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(rng[0] >> np.uint64(33))) % count
