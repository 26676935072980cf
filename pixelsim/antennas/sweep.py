"""An antenna's ports at several frequencies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

SAME_FREQUENCY = 1e-4  # relative


def place_of(frequencies_hz: np.ndarray, hertz: float) -> int | None:
    """Where a frequency is among others, if it is."""
    distances = np.abs(frequencies_hz - hertz)
    return int(distances.argmin()) if (distances <= SAME_FREQUENCY * hertz).any() else None


@dataclass(frozen=True, eq=False)
class Sweep:
    """Exports often hold the network at many more frequencies than the patterns.

    Attributes:
        frequencies_hz: (F,), ascending.
        impedance: (F, P, P), in ohms.
        pattern_frequencies_hz: (G,) of those frequencies, ascending.
        patterns: (G, 2K, P), as in `Antenna`.
        warnings: Why the data at some frequencies may be wrong.
    """

    frequencies_hz: np.ndarray
    impedance: np.ndarray
    pattern_frequencies_hz: np.ndarray
    patterns: np.ndarray
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        impedance: Mapping[float, np.ndarray],
        patterns: Mapping[float, np.ndarray],
        warnings: Sequence[str] = (),
    ) -> Sweep:
        """From the arrays by their hertz."""
        first, second = sorted(impedance), sorted(patterns)
        return cls(
            np.array(first),
            np.array([impedance[hertz] for hertz in first]),
            np.array(second),
            np.array([patterns[hertz] for hertz in second]),
            tuple(warnings),
        )

    def with_ports(self, ports: Sequence[int]) -> Sweep:
        """Those ports in that order; the others are left open."""
        impedance = self.impedance[:, ports][:, :, ports]
        return replace(self, impedance=impedance, patterns=self.patterns[..., ports])
