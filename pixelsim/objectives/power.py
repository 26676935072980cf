"""The objective of power transfer: P·σ₁², with one beam at each end, over the noise power."""

from __future__ import annotations

import numpy as np

from .eigenvalues import eigenvalues
from .objective import Covariance, Objective


def powers(channels: np.ndarray, power: float) -> np.ndarray:
    """(n,) for (n, F, N_R, N_T) channels. Each subcarrier has its own beams, and the power P."""
    return power * eigenvalues(channels)[..., 0].mean(axis=1)


def ceiling(channel_power: np.ndarray, power: float, streams: int, carriers: int) -> np.ndarray:
    """σ₁² is at most the sum of all σ², which is ‖H‖²_F."""
    return power * channel_power


def _one_beam(channel: np.ndarray, power: float) -> np.ndarray:
    strongest = np.linalg.svd(channel, full_matrices=False)[2][..., :1, :]
    return power * strongest.conj().swapaxes(-1, -2) @ strongest


def _received(channel: np.ndarray, covariance: np.ndarray) -> float:
    """tr(H Q Hᴴ), or its mean over a band."""
    return float(np.sum(channel @ covariance * channel.conj(), axis=(-2, -1)).real.mean())


OBJECTIVES = {
    "power": Objective(
        "Received power",
        "Power",
        "× noise",
        powers,
        ceiling,
        Covariance(_one_beam, _received),
        ignores_order=True,
    )
}
