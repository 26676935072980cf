"""The subcarriers of a band: their limits, their frequencies, and the channel at each."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy.linalg.blas import zgemm

from ..common.notices import Default
from ..propagation.paths import Paths

USUAL_SUBCARRIERS, MAX_SUBCARRIERS = Default(32), 4096
MAX_BANDWIDTH_HZ = 4e9
MAX_ENTRIES = 2**25  # of a link's matrix on all subcarriers, which takes 0.5 GB
WIDE = 0.02  # of the carrier; over more, an antenna's own change begins to count
NO_DELAYS = "this channel has no delays, so a band does not apply to it"
_NARROWEST_HZ = 125e3  # LoRa's channel; a narrower band was likely given in another unit
_DELAYS = 64  # at a time


def offsets_of(bandwidth_hz: float, count: int) -> np.ndarray:
    """(F,) hertz from the carrier to the centers of equal slices of the band."""
    return bandwidth_hz * (np.arange(count) - (count - 1) / 2) / count


def band_doubts(bandwidth_hz: float, paths: Paths, carriers_hz: list[float]) -> list[str]:
    """What may surprise in a band over these paths, with antennas for these frequencies."""
    doubts = []
    if bandwidth_hz < _NARROWEST_HZ:
        doubts.append(
            f"bandwidth_hz is {bandwidth_hz:g} hertz; for megahertz, multiply by 1e6, and for "
            "kilohertz by 1e3"
        )
    if np.ptp(paths.delays_s) == 0:
        doubts.append("all paths have the same delay, so a band changes nothing")
    if carriers_hz and (share := bandwidth_hz / min(carriers_hz)) > WIDE:
        doubts.append(
            f"the band is {share:.1%} of the carrier, and the rate holds the antenna as it is at "
            "the carrier. Set drift=True, or call rate_with_drift, to count its own change"
        )
    return doubts


def add_paths(
    total: np.ndarray,
    sent: np.ndarray,
    heard: np.ndarray,
    delays_s: np.ndarray,
    offsets: np.ndarray,
) -> None:
    """Add paths to the (F, m, n) channel, from (P, 2, n) arriving and (P, 2, m) receiving fields.

    Neighbors with one delay, such as a cluster's rays, are summed before they meet the subcarriers.
    """
    if not offsets.any():
        total += heard.reshape(-1, heard.shape[2]).T @ sent.reshape(-1, sent.shape[2])
        return
    edges = np.r_[0, np.flatnonzero(np.diff(delays_s)) + 1, len(delays_s)]
    for first in range(0, len(edges) - 1, _DELAYS):
        own = edges[first : first + _DELAYS + 1]
        if own[-1] - own[0] < len(own):
            taps = heard[own[0] : own[-1]].swapaxes(1, 2) @ sent[own[0] : own[-1]]
        else:
            parts = (slice(*pair) for pair in pairwise(own))
            taps = np.array([np.tensordot(heard[at], sent[at], ((0, 1), (0, 1))) for at in parts])
        turns = np.exp(-2j * np.pi * np.outer(offsets, delays_s[own[:-1]]))
        # In place, since a second copy may not fit in memory.
        flat = total.reshape(len(total), -1).T
        zgemm(1, taps.reshape(len(taps), -1).T, turns.T, beta=1, c=flat, overwrite_c=True)


def channel_of(paths: Paths, tx: np.ndarray, rx: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """(F, m, n) between (P, 2, n) and (P, 2, m) fields toward the paths."""
    total = np.zeros((len(offsets), rx.shape[2], tx.shape[2]), complex)
    add_paths(total, paths.gains @ tx, rx, paths.delays_s, offsets)
    return total
