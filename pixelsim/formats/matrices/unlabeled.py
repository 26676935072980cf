"""Signs that samples which come with no angles are not what the model's layout takes them for."""

from __future__ import annotations

import numpy as np

_SMOOTHER = 0.3  # random numbers are as rough in any order, and a pattern far less so in its own
_FEWEST = 8


def _roughness(circles: np.ndarray) -> float:
    """How much (n, K, P) samples jump from one azimuth to the next, around n circles."""
    return float(np.linalg.norm(np.roll(circles, 1, 1) - 2 * circles + np.roll(circles, -1, 1)))


def _starts_at_a_pole(values: np.ndarray) -> bool:
    """Whether (2, n, P) samples begin as a sphere does: one vector, seen from every φ."""
    count, size = values.shape[1], np.abs(values).max()
    for around in (around for around in range(6, count // 3 + 1) if count % around == 0):
        for pole in (values[:, :around], values[:, :: count // around]):
            for closed in (False, True):
                turn = np.linspace(0, 2 * np.pi, around, endpoint=closed)[:, None]
                cos, sin = np.cos(turn), np.sin(turn)
                vectors = np.array([pole[0] * cos - pole[1] * sin, pole[0] * sin + pole[1] * cos])
                if np.abs(vectors - vectors[:, :1]).max() < 0.02 * np.abs(pole).max() > 1e-3 * size:
                    return True
    return False


def other_reading(values: np.ndarray, halved: bool) -> str:
    """What (2, K, P) samples look like, if not like two circles; otherwise empty.

    Args:
        halved: Whether the polarizations are the two halves of one axis.
    """
    if _starts_at_a_pole(values):
        return "a sphere; save theta and phi with it"
    ports = values.shape[-1]
    if halved and values.shape[1] >= _FEWEST:
        limit = _SMOOTHER * _roughness(values)
        if _roughness(values.reshape(1, -1, ports)) < limit:
            return "one polarization; if so, name it as e_theta or e_phi"
        if _roughness(values.reshape(-1, 2, ports).swapaxes(0, 1)) < limit:
            return "both polarizations in turn; put all of the vertical samples first"
    return ""
