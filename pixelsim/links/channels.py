"""Virtual channels: the scattering between every pair of angles and polarizations.

Each is a (2K, 2K) matrix H_V whose rows receive and whose columns transmit. Every model gives the
entries a mean power of 1, averaged over the matrix, so that an SNR means the same in all of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..common import checks


def complex_normal(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Independent CN(0, 1) entries."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] * np.sqrt(0.5)


def side_stream(seed: int | None, purpose: str) -> np.random.Generator:
    """Random numbers that are independent of the seed's own, which draw the scattering."""
    key = ("scene", "fading", "training", "noise").index(purpose)
    return np.random.default_rng(np.random.SeedSequence(checks.seed(seed), spawn_key=(key,)))


@dataclass(frozen=True, eq=False)
class Scene:
    """What stays put while a channel fades: H_V = mean + deviation ∘ W, with W i.i.d. CN(0, 1)."""

    n_angles: int
    mean: np.ndarray | float = 0.0
    deviation: np.ndarray | float = 1.0

    def __post_init__(self) -> None:
        count = checks.integer("n_angles", self.n_angles, 1, checks.MAX_ANGLES)
        object.__setattr__(self, "n_angles", count)

    def fade(self, correlation: float, seed: int | None) -> Iterator[np.ndarray]:
        """Channels without end, with W ← ρ·W + √(1 − ρ²)·noise; the first is `draw(seed)`."""
        correlation = checks.number("correlation", correlation, 0, 1)
        size = 2 * self.n_angles
        scattering = complex_normal(np.random.default_rng(checks.seed(seed)), size, size)
        yield self.mean + self.deviation * scattering
        rng = side_stream(seed, "fading")
        while True:
            noise = complex_normal(rng, size, size)
            scattering = correlation * scattering + np.sqrt(1 - correlation**2) * noise
            yield self.mean + self.deviation * scattering

    def draw(self, seed: int | None) -> np.ndarray:
        """One (2K, 2K) channel."""
        return next(self.fade(0.0, seed))


def clustered_scene(
    n_angles: int, seed: int | None, clusters: int, spread_deg: float, xpr_db: float
) -> Scene:
    """The scene of `clustered_channel`."""
    n_angles = Scene(n_angles).n_angles
    azimuths = 360 * np.arange(n_angles) / n_angles
    clusters = checks.integer("clusters", clusters, 1, 100)
    spread_deg = checks.number("spread_deg", spread_deg, 0.1, 180)
    leak = 10 ** (-checks.number("xpr_db", xpr_db, -60, 60) / 10)
    centers = side_stream(seed, "scene").uniform(0, 360, (2, 1, clusters))
    exponents = (((azimuths[:, None] - centers + 180) % 360 - 180) / spread_deg) ** 2 / 2
    lobes = np.exp(exponents.min(axis=1, keepdims=True) - exponents)
    arrival, departure = lobes / lobes.sum(axis=1, keepdims=True)
    power = np.kron([[1, leak], [leak, 1]], arrival @ departure.T)
    return Scene(n_angles, deviation=np.sqrt(power / power.mean()))


def rician_scene(n_angles: int, seed: int | None, k_factor_db: float) -> Scene:
    """The scene of `rician_channel`."""
    factor = 10 ** (checks.number("k_factor_db", k_factor_db, -60, 60) / 10)
    n_angles = Scene(n_angles).n_angles
    rng, size = side_stream(seed, "scene"), 2 * n_angles
    (arrival, departure), phase = rng.integers(n_angles, size=2), np.exp(2j * np.pi * rng.random())
    mean = np.zeros((size, size), complex)
    for offset in (0, n_angles):
        mean[offset + arrival, offset + departure] = (
            phase * size * np.sqrt(factor / (factor + 1) / 2)
        )
    return Scene(n_angles, mean, float(np.sqrt(1 / (factor + 1))))


def rayleigh_channel(n_angles: int = 72, seed: int | None = None) -> np.ndarray:
    """The paper's rich scattering: (2K, 2K) independent CN(0, 1) entries."""
    return Scene(n_angles).draw(seed)


def clustered_channel(
    n_angles: int = 72,
    seed: int | None = None,
    *,
    clusters: int = 4,
    spread_deg: float = 10.0,
    xpr_db: float = 8.0,
) -> np.ndarray:
    """(2K, 2K) scattering from clusters of equal power, each at a random azimuth at either end.

    Args:
        spread_deg: The standard deviation of a cluster's Gaussian lobe.
        xpr_db: Co-polarized over cross-polarized power.
    """
    return clustered_scene(n_angles, seed, clusters, spread_deg, xpr_db).draw(seed)


def rician_channel(
    n_angles: int = 72, seed: int | None = None, *, k_factor_db: float = 6.0
) -> np.ndarray:
    """(2K, 2K) rich scattering plus a line of sight between two random azimuths.

    The line of sight keeps each polarization and has `k_factor_db` more power than the rest.
    """
    return rician_scene(n_angles, seed, k_factor_db).draw(seed)
