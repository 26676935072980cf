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
        """Whether reordering the antennas leaves the capacity as it is."""
        return self.spacing == 0 or self.count == 1

    def position_phases(self) -> np.ndarray:
        """(2K, N) phase of each antenna's position, relative to the array's center."""
        positions = self.spacing * (np.arange(self.count) - (self.count - 1) / 2)
        cosines = np.tile(np.cos(np.radians(self.antenna.azimuths_deg)), 2)
        return np.exp(2j * np.pi * np.outer(cosines, positions))

    def patterns(self, coders: np.ndarray) -> np.ndarray:
        """E: (2K, N) patterns of (S, N) coders."""
        known, columns = _known_patterns(self.antenna, self.realized), []
        for coder in coders.T:
            if (pattern := known.get(key := coder.astype(np.uint8).tobytes())) is None:
                pattern = self.antenna.pattern(coder)
                if self.realized:
                    pattern *= np.sqrt(self.antenna.efficiency(coder))
                if len(known) * pattern.nbytes > _KEPT_BYTES:
                    known.clear()
                known[key] = pattern
            columns.append(pattern)
        fields = np.array(columns).T.copy()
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
