"""The few directions that carry most of a channel's power, as one end sees them."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..antennas.directions import angles, unit_vectors
from ..links.downlink import Downlink
from ..links.link import Link
from ..propagation.paths import Paths

_MOST, _WEAKEST = 5, 0.05  # of the strongest
_REACH_DEG = 20
_CONSIDERED, _CENTERS = 2000, 64


class Rays(NamedTuple):
    """(n,) θ and φ in degrees and shares of the power, the strongest first."""

    theta: np.ndarray
    phi: np.ndarray
    shares: np.ndarray

    @property
    def directions(self) -> np.ndarray:
        """(n, 3) unit vectors."""
        return unit_vectors(self.theta, self.phi)[0]


def strongest_paths(paths: Paths, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The places of at most `count` paths by falling power, and their shares of all power."""
    powers = np.sum(np.abs(paths.gains) ** 2, axis=(1, 2))
    order = np.argsort(-powers.astype(np.float32), kind="stable")[:count]
    return order, powers[order] / powers.sum()


@lru_cache(maxsize=64)
def strongest_rays(paths: Paths, receives: bool) -> Rays:
    """Up to five bundles, each of the paths within 20° of one of them."""
    order, shares = strongest_paths(paths, _CONSIDERED)
    toward = unit_vectors(*(paths.arrival_deg if receives else paths.departure_deg)[order].T)[0]
    centers = np.r_[toward[:_CENTERS], toward[_CENTERS :: len(toward) // _CENTERS + 1]]
    near = (centers @ toward.T > np.cos(np.radians(_REACH_DEG))).astype(float)
    sums, found = [], list[float]()
    for _ in range(_MOST):
        taken = near[(near @ shares).round(9).argmax()] * shares
        if found and taken.sum() < _WEAKEST * found[0]:
            break
        sums.append(taken @ toward)
        found.append(taken.sum())
        shares = shares - taken
    theta, phi = angles(np.array(sums))
    return Rays(theta, phi, np.array(found))


def rays_at(link: Link, antenna: int) -> Rays:
    """Those at an antenna of a link in space, where transmitters count first.

    A base station has the strongest ray toward each of its users.
    """
    if not isinstance(link, Downlink):
        return strongest_rays(link.channel, antenna >= link.n_tx)
    if antenna >= link.n_tx:
        return strongest_rays(link.channels[antenna - link.n_tx], True)
    firsts = np.array([np.array(strongest_rays(paths, False))[:, 0] for paths in link.channels])
    return Rays(*firsts[np.argsort(-firsts[:, 2], kind="stable")].T)
