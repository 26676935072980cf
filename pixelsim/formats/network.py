"""Network parameters of any kind as an impedance matrix."""

from __future__ import annotations

import numpy as np


def _require_regular(matrix: np.ndarray) -> None:
    if not np.isfinite(matrix).all():
        raise ValueError("the network has a value that is NaN or infinite")
    if np.linalg.cond(matrix) > 1e12:
        raise ValueError("the network is singular, so it has no impedance matrix")


def to_impedance(
    kind: str, matrix: np.ndarray, references: np.ndarray, waves: str = "power"
) -> np.ndarray:
    """(P, P) ohms from "z", "y", "s", "h" or "g" parameters.

    Args:
        references: (P,) ohms, to which S refers.
        waves: scikit-rf's name for how S is defined; it matters for complex references.
    """
    if kind == "z":
        return matrix
    if kind == "y":
        _require_regular(matrix)
        return np.linalg.inv(matrix)
    from skrf.network import h2z, s2z  # slow to import

    if kind == "s":
        if (references.real <= 0).any():
            raise ValueError("a port's reference impedance has no positive resistance")
        # scikit-rf would nudge a singular matrix and return huge, arbitrary values.
        _require_regular(np.eye(len(matrix)) - matrix)
        return s2z(matrix[None].astype(complex), references[None].astype(complex), waves)[0]
    ports = slice(None, None, 1 if kind == "h" else -1)  # G is H with the ports exchanged
    hybrid = matrix[ports, ports]
    _require_regular(hybrid[1:, 1:])
    return h2z(hybrid[None])[0][ports, ports]
