"""`Antenna.pattern` for many coders at once. The equations are the same."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from .antenna import Antenna

_REFERENCE = 50.0  # ohms
_DOUBTFUL = 1e-10  # a field this much smaller than its currents may be rounding noise
_ENTRIES = 2**20  # of the systems that are solved in one call


def _lengths(rows: np.ndarray) -> np.ndarray:
    """The norm of each complex row, in a fifth of the time of `np.linalg.norm`."""
    parts = np.ascontiguousarray(rows).view(float)
    return np.sqrt(np.einsum("nk,nk->n", parts, parts))


class Batches:
    """An antenna's patterns, as coordinates in a (2K, r) orthonormal basis that spans them.

    With `realized`, each pattern's power is its coder's efficiency. Otherwise it is 1.
    """

    def __init__(self, antenna: Antenna, basis: np.ndarray, realized: bool) -> None:
        self._antenna, self._realized = antenna, realized
        self._fields = antenna._scaled_patterns.T @ basis.conj()
        self._switches = np.arange(antenna.n_switches)
        self._unit = np.eye(antenna.n_switches + 1, dtype=complex)
        self._single_flips = np.eye(antenna.n_switches, dtype=np.uint8)

    def _inverses(self, coders: np.ndarray, columns: int) -> np.ndarray:
        """(n, S + 1, columns) the first columns of the inverse of each coder's port system.

        Its first equation sets the feed's current to 1, and each other is a switch's condition. So
        the first column holds the currents. All are NaN if some coder's system is singular.
        """
        systems = np.empty((len(coders), *self._unit.shape), complex)
        systems[:, 0] = self._unit[0]
        systems[:, 1:] = self._antenna._conditions[coders, self._switches]
        with suppress(np.linalg.LinAlgError):
            return np.linalg.solve(systems, self._unit[None, :, :columns])
        return np.full((*systems.shape[:2], columns), np.nan, complex)

    def patterns(self, coders: np.ndarray) -> np.ndarray:
        """(n, r) for (n, S) coders."""
        parts = np.array_split(coders, len(coders) * coders.shape[1] ** 2 // _ENTRIES + 1)
        currents = np.vstack([self._inverses(part, 1)[..., 0] for part in parts])
        return self._scaled(coders, currents)

    def flips(self, coder: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (S, S) coders that differ from an (S,) one in one switch, and their (S, r) patterns.

        A flip replaces one equation of the system, so the currents move along one column of its
        inverse, until the new equation holds.
        """
        inverse = self._inverses(coder[None], len(coder) + 1)[0]
        currents, directions = inverse[:, 0], inverse[:, 1:].T
        equations = self._antenna._conditions[1 - coder, self._switches]
        with np.errstate(all="ignore"):
            distances = equations @ currents / np.einsum("sp,sp->s", equations, directions)
            flipped = currents - distances[:, None] * directions
        coders = coder ^ self._single_flips
        return coders, self._scaled(coders, flipped)

    def _scaled(self, coders: np.ndarray, currents: np.ndarray) -> np.ndarray:
        """The (n, r) patterns of (n, S + 1) currents. Doubtful ones are solved one by one."""
        antenna, fields = self._antenna, currents @ self._fields
        lengths, drives = _lengths(fields), _lengths(currents)
        for row in np.flatnonzero(~((lengths > _DOUBTFUL * drives) & (drives < 1 / _DOUBTFUL))):
            antenna.pattern(coders[row])  # it raises if the coder has none
            currents[row] = antenna.currents(coders[row])
            fields[row] = currents[row] @ self._fields
            lengths[row] = np.linalg.norm(fields[row])
        fields *= 1 / lengths[:, None]
        if not self._realized:
            return fields
        voltages = currents @ antenna.impedance.T
        lost = 0 if antenna.loss_ohms is None else currents @ antenna.loss_ohms.T
        radiated = np.maximum(np.sum(currents.conj() * (voltages - lost), axis=1).real, 0)
        available = np.maximum(np.abs(voltages[:, 0] + _REFERENCE) ** 2, 1e-300) / (4 * _REFERENCE)
        return fields * np.sqrt(radiated / available)[:, None]
