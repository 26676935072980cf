"""An antenna's ports at several frequencies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .sphere import Sphere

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
        losses: (G, P, P) as `Antenna.loss_ohms`, and NaN where it is unknown. None leaves the
            antenna's own at every frequency.
        spheres: G of them, as `Antenna.sphere`; none unless all are known.
    """

    frequencies_hz: np.ndarray
    impedance: np.ndarray
    pattern_frequencies_hz: np.ndarray
    patterns: np.ndarray
    warnings: tuple[str, ...] = ()
    losses: np.ndarray | None = None
    spheres: Sequence[Sphere] = ()

    @classmethod
    def of(
        cls,
        impedance: Mapping[float, np.ndarray],
        patterns: Mapping[float, np.ndarray],
        warnings: Sequence[str] = (),
        losses: Mapping[float, np.ndarray] | None = None,
        spheres: Mapping[float, Sphere | None] | None = None,
    ) -> Sweep:
        """A sweep from arrays that are listed by their frequencies in hertz."""
        first, second = sorted(impedance), sorted(patterns)
        unknown = np.full_like(impedance[first[0]], np.nan)
        known = tuple(filter(None, map((spheres or {}).get, second)))
        return cls(
            np.array(first),
            np.array([impedance[hertz] for hertz in first]),
            np.array(second),
            np.array([patterns[hertz] for hertz in second]),
            tuple(warnings),
            np.array([losses.get(hertz, unknown) for hertz in second]) if losses else None,
            known if len(known) == len(second) else (),
        )

    def with_ports(self, ports: Sequence[int]) -> Sweep:
        """The sweep with only these ports, in this order. The others are left open."""
        impedance = self.impedance[:, ports][:, :, ports]
        losses = None if self.losses is None else self.losses[:, ports][:, :, ports]
        spheres = tuple(sphere.with_ports(list(ports)) for sphere in self.spheres)
        patterns = self.patterns[..., ports]
        return replace(self, impedance=impedance, patterns=patterns, losses=losses, spheres=spheres)

    def loss_at(self, hertz: float) -> np.ndarray | None:
        """(P, P) ohms at exactly one of `frequencies_hz`, if the loss is known there."""
        found = () if self.losses is None else self.losses[self.pattern_frequencies_hz == hertz]
        return next((loss for loss in found if np.isfinite(loss).all()), None)
