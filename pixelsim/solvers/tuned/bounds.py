"""An upper bound on a link's capacity that needs no search, and when a search is a proof."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ...links.link import Link
from ...objectives.water_filling import WaterFilling, pour

BOUNDS: WeakKeyDictionary[Link, float] = WeakKeyDictionary()  # kept for a link's other solves
_RESOLUTION = 1e-8  # of the rate


def spectral_bound(largest: float, link: Link, power: float) -> float:
    """A rate that no patterns of norm ≤ 1 beat on a channel whose 2-norm is `largest`.

    H = X_Rᴴ C X_T, so a stream's SNR is at best p·a·b·largest², where the p, a and b of all
    streams add up to P, N_T and N_R. The best case shares each equally among k streams.
    """
    k = np.arange(1, min(link.n_tx, link.n_rx) + 1)
    snr = power * link.n_tx * link.n_rx * largest**2 / k**3
    return float(np.max(k * np.log1p(snr)) / np.log(2))


def within_precision(best: WaterFilling, power: float) -> bool:
    """Whether the kernels can tell the rates of states like the best one apart.

    They work on HᴴH, whose eigenvalues are off by the rounding of the largest. That counts at an
    SNR so high that such an error would carry a stream.
    """
    eigenvalues = best.singular_values**2
    error = 4e-16 * eigenvalues[..., :1]
    if error.max() * power < _RESOLUTION * best.rate:
        return True
    blurred = pour(np.sqrt(eigenvalues + error), power)[2]
    return blurred - best.rate < _RESOLUTION * best.rate
