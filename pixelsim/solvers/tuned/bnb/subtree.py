"""What a node of branch and bound can still reach at a fixed covariance: bound and enumeration."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.block_search import Trial
from ...kernels.gains import Scratch, abs2, combined, fixed_gain
from ...kernels.jit import inline, inner
from ...kernels.live_link import Waves, dot
from ...kernels.log import NO_GAIN
from .queue import FREE


class Reach(NamedTuple):
    """The table of all channel entries, and each antenna's coders at the present node.

    Antennas too large to tabulate have an empty table.
    """

    entries: np.ndarray  # (transmit coders, receive coders) complex
    sizes: np.ndarray  # their magnitudes
    offsets: np.ndarray  # (N,) where each antenna's coders start in the table
    spectral: float  # no entry is larger than this
    coupling: np.ndarray  # (N_T, N_T) magnitudes of the covariance
    counts: np.ndarray  # (N,)
    coders: np.ndarray  # (N, 2^S) places in the table
    peaks: np.ndarray  # (N_T, 2^S) scratch
    beamed: np.ndarray  # (2, 2, 2^S) scratch
    at: np.ndarray  # (2, N) the enumeration's place and its best place


@inner
def list_coders(reach: Reach, trial: Trial, node: np.ndarray) -> None:
    """Fill in the coders that the node leaves each antenna."""
    for antenna in range(len(reach.counts)):
        reach.counts[antenna], reach.coders[antenna, 0] = 1, reach.offsets[antenna]
    for position in range(len(node)):
        if node[position] == 1:
            reach.coders[trial.owners[position], 0] += 1 << trial.switches[position]
    for position in range(len(node)):
        if node[position] == FREE:
            antenna, bit = trial.owners[position], 1 << trial.switches[position]
            count = reach.counts[antenna]
            for i in range(count):
                reach.coders[antenna, count + i] = reach.coders[antenna, i] + bit
            reach.counts[antenna] = 2 * count


@inline
def _received(reach: Reach, index: int) -> float:
    """The most power h·Q·hᴴ of a row whose entries are no larger than peaks[:, index]."""
    total = 0.0
    for n in range(len(reach.peaks)):
        for k in range(len(reach.peaks)):
            total += reach.coupling[n, k] * reach.peaks[n, index] * reach.peaks[k, index]
    return total


@inline
def _gain_bound(total: float, product: float, streams: int) -> float:
    """The lesser of Hadamard's bound and that of equal streams with the same received power."""
    equal = 0.0
    for _ in range(streams):
        equal = combined(equal, total / streams)
    return min(product, equal)


@inner
def table_bound(reach: Reach, streams: int) -> float:
    """A gain that none of the listed coders can beat."""
    n_tx, total, product = len(reach.peaks), 0.0, 0.0
    for antenna in range(n_tx, len(reach.counts)):
        rows = reach.coders[antenna, : reach.counts[antenna]]
        for n in range(n_tx):
            peaks = reach.peaks[n]
            for i in range(len(rows)):
                peaks[i] = 0.0
            for column in reach.coders[n, : reach.counts[n]]:
                sizes = reach.sizes[column]
                for i in range(len(rows)):
                    peaks[i] = max(peaks[i], sizes[np.uint64(rows[i])])
        most = 0.0
        for i in range(len(rows)):
            most = max(most, _received(reach, i))
        total += most
        product = combined(product, most)
    return _gain_bound(total, product, streams)


@inner
def spectral_bound(
    reach: Reach, waves: Waves, trial: Trial, node: np.ndarray, streams: int
) -> float:
    """A bound that needs no table. The link must hold the node's fixed bits."""
    n_rx, n_tx = waves.channel.shape
    for antenna in range(n_tx + n_rx):
        trial.changed[antenna] = False
    for position in range(len(node)):
        trial.changed[trial.owners[position]] |= node[position] == FREE
    total, product = 0.0, 0.0
    for m in range(n_rx):
        for n in range(n_tx):
            if trial.changed[n] and trial.changed[n_tx + m]:
                reach.peaks[n, 0] = reach.spectral
            elif trial.changed[n] or trial.changed[n_tx + m]:
                arrival = waves.arrivals[n_tx + m if trial.changed[n] else n]
                reach.peaks[n, 0] = min(math.sqrt(dot(arrival, arrival).real), reach.spectral)
            else:
                reach.peaks[n, 0] = math.sqrt(abs2(waves.channel[m, n]))
        total += _received(reach, 0)
        product = combined(product, _received(reach, 0))
    return _gain_bound(total, product, streams)


@inline
def _step(reach: Reach, count: int) -> bool:
    """Count up the places of the first `count` antennas; False once they wrap around."""
    for antenna in range(count - 1, -1, -1):
        reach.at[0, antenna] += 1
        if reach.at[0, antenna] < reach.counts[antenna]:
            return True
        reach.at[0, antenna] = 0
    return False


@inline
def _best_pair(reach: Reach, beams: np.ndarray, streams: int) -> float:
    """The best gain of two receive antennas, for the present transmit coders and rank ≤ 2."""
    n_tx, at, beamed = len(reach.peaks), reach.at[0], reach.beamed
    for m in range(2):
        for i in range(reach.counts[n_tx + m]):
            u, v = 0j, 0j
            for n in range(n_tx):
                entry = reach.entries[reach.coders[n, at[n]], reach.coders[n_tx + m, i]]
                u += entry * beams[n, 0]
                v += entry * beams[n, 1]
            beamed[m, 0, i], beamed[m, 1, i] = u, v if streams == 2 else 0j
    best = NO_GAIN
    for i in range(reach.counts[n_tx]):
        a, b = beamed[0, 0, i], beamed[0, 1, i]
        for j in range(reach.counts[n_tx + 1]):
            c, d = beamed[1, 0, j], beamed[1, 1, j]
            gain = abs2(a) + abs2(b) + abs2(c) + abs2(d) + abs2(a * d - b * c)
            if gain > best:
                best, at[n_tx], at[n_tx + 1] = gain, i, j
    return best


@inner
def enumerate_listed(reach: Reach, trial: Trial, streams: int, scratch: Scratch) -> float:
    """The best gain over all listed coders; at[1] gets its places."""
    n_rx, n_tx = trial.channel.shape
    at, best, paired = reach.at[0], NO_GAIN, n_rx == 2 and streams <= 2
    for antenna in range(n_tx + n_rx):
        at[antenna] = 0
    while True:
        if paired:
            gain = _best_pair(reach, trial.beams, streams)
        else:
            for m in range(n_rx):
                row = reach.coders[n_tx + m, at[n_tx + m]]
                for n in range(n_tx):
                    trial.channel[m, n] = reach.entries[reach.coders[n, at[n]], row]
            gain = fixed_gain(trial.channel, trial.beams, streams, scratch)
        if gain > best:
            best = gain
            for antenna in range(n_tx + n_rx):
                reach.at[1, antenna] = at[antenna]
        if not _step(reach, n_tx if paired else n_tx + n_rx):
            return best
