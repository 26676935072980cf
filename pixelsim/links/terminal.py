"""One end of a link: a row of copies of one antenna."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..antennas.antenna import Antenna

_KEPT_BYTES = 2**20


@lru_cache(maxsize=32)
def _known_patterns(antenna: Antenna, realized: bool) -> dict[bytes, np.ndarray]:
    """Patterns by coder. Antennas often share a coder, and small ones have few to choose from."""
    return {}


@lru_cache(maxsize=16)
def _harmonics(angles: int, count: int) -> np.ndarray:
    polarization, index = np.divmod(np.arange(count), angles)
    orders = (index + 1) // 2 * np.where(index % 2, 1, -1)
    waves = np.exp(2j * np.pi * np.outer(np.arange(angles), orders) / angles)
    return np.vstack([waves * (polarization == 0), waves * polarization]) / np.sqrt(angles)


@dataclass(frozen=True)
class Terminal:
    """`count` copies of an antenna along x, `spacing` wavelengths apart and uncoupled.

    With `realized`, each unit pattern is scaled by the square root of its coder's efficiency.
    """

    antenna: Antenna
    count: int
    spacing: float
    realized: bool

    @property
    def shape(self) -> tuple[int, int]:
        """(S, N), the shape of this end's coders."""
        return self.antenna.n_switches, self.count

    @property
    def interchangeable(self) -> bool:
        """Whether all its antennas stand in one place, so that a coder has one pattern in any."""
        return self.spacing == 0 or self.count == 1

    @property
    def kinds(self) -> int:
        """How many distinct positions there are."""
        return 1 if self.interchangeable else self.count

    @property
    def radiator(self) -> Antenna:
        """The antenna with its patterns in the d coordinates that the link's matrix takes."""
        return self.antenna

    @property
    def alone(self) -> Terminal:
        """One `radiator` at the center."""
        return Terminal(self.radiator, 1, 0.0, self.realized)

    def basis(self) -> np.ndarray:
        """(d, r) orthonormal columns that span all patterns of the `radiator`."""
        return np.linalg.qr(self.radiator.patterns)[0]

    def phases(self, cosines: np.ndarray) -> np.ndarray:
        """(n, N) phase of each antenna's position, toward directions with these (n,) parts of x."""
        positions = self.spacing * (np.arange(self.count) - (self.count - 1) / 2)
        return np.exp(2j * np.pi * np.outer(cosines, positions))

    def phases_toward(self, angles_deg: np.ndarray) -> np.ndarray:
        """(n, N) those toward (n, 2) angles."""
        theta, phi = np.radians(angles_deg).T
        return self.phases(np.sin(theta) * np.cos(phi))

    def position_phases(self) -> np.ndarray:
        """(2K, N) those on the horizon."""
        return self.phases(np.tile(np.cos(np.radians(self.antenna.azimuths_deg)), 2))

    def placed(self, fields: np.ndarray) -> np.ndarray:
        """(N, D, n) the radiator's (d, n) fields at each position. On the horizon, D is 2K."""
        return self.position_phases().T[:, :, None] * fields

    def on_horizon(self, patterns: np.ndarray) -> np.ndarray:
        """(2K, N) what is plotted of (D, N) patterns."""
        return patterns

    def shapes(self, coders: np.ndarray) -> np.ndarray:
        """(2K, n) what is plotted of any (S, n) coders: here, their unit patterns."""
        return np.column_stack([self.antenna.pattern(coder) for coder in coders.T])

    def patterns(self, coders: np.ndarray) -> np.ndarray:
        """E: (D, N) patterns of (S, N) coders."""
        known, columns = _known_patterns(antenna := self.radiator, self.realized), []
        for coder in coders.T:
            if (pattern := known.get(key := coder.astype(np.uint8).tobytes())) is None:
                pattern = antenna.pattern(coder)
                if self.realized:
                    pattern *= np.sqrt(antenna.efficiency(coder))
                if len(known) * pattern.nbytes > _KEPT_BYTES:
                    known.clear()
                known[key] = pattern
            columns.append(pattern)
        return self._in_row(np.array(columns).T.copy())

    def _in_row(self, fields: np.ndarray) -> np.ndarray:
        """(D, N): each of the (d, N) fields at its own position."""
        return fields if self.interchangeable else fields * self.position_phases()

    def conventional_patterns(self) -> np.ndarray:
        """(2K, N) orthonormal circular harmonics 0, +1, −1, …; vertical while K allows."""
        angles = self.antenna.n_angles
        if self.count > 2 * angles:
            raise ValueError(
                f"conventional MIMO with {self.count} antennas needs at least "
                f"{(self.count + 1) // 2} angles for orthogonal patterns, got {angles}"
            )
        return _harmonics(angles, self.count).copy()


@dataclass(frozen=True)
class SeparateTerminal(Terminal):
    """Antennas that each have rows or columns of their own in the link's matrix, as users do.

    With d coordinates for each of them, D is N·d.
    """

    @property
    def interchangeable(self) -> bool:
        return self.count == 1

    def placed(self, fields: np.ndarray) -> np.ndarray:
        return np.kron(np.eye(self.count)[:, :, None], fields)

    def _in_row(self, fields: np.ndarray) -> np.ndarray:
        return (np.eye(self.count)[:, None] * fields).reshape(-1, self.count)

    def on_horizon(self, patterns: np.ndarray) -> np.ndarray:
        return patterns.reshape(self.count, -1, patterns.shape[1]).sum(axis=0)

    def conventional_patterns(self) -> np.ndarray:
        """Each has the same gain all round."""
        return self._in_row(_harmonics(self.antenna.n_angles, 1))
