"""`fast` at small S: give one antenna at a time the best of all its coders."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.draws import draw
from ...kernels.gains import Scratch, largest
from ...kernels.jit import inner, kernel
from ...kernels.live_link import LiveLink, offer, update
from ...kernels.log import MAX_SWEEPS, Log, above, count_states, expired
from .candidates import Candidates, outdate, score


class Restarts(NamedTuple):
    """The settings and the memory of one search."""

    starts: int
    faint: float  # a power at which one stream is best
    picks: np.ndarray  # (N,) each antenna's place in its table
    rng: np.ndarray  # (1,) the state of `draw`


@inner
def _pick(link: LiveLink, candidates: Candidates, antenna: int, index: int) -> None:
    """Give an antenna one entry of its table. Its tableau is left behind."""
    table = candidates.patterns[candidates.sources[antenna]]
    for k in range(table.shape[1]):
        link.waves.patterns[antenna, k] = complex(table[0, k, index], table[1, k, index])
    for switch in range(link.tableaux.sizes[antenna]):
        link.tableaux.bits[antenna, switch] = index >> switch & 1
    update(link.waves, antenna)
    outdate(link.waves, candidates, antenna)


@inner
def _replace_all(
    link: LiveLink,
    candidates: Candidates,
    picks: np.ndarray,
    power: float,
    scratch: Scratch,
    log: Log,
) -> None:
    """Give each antenna in turn its best coder, until none changes."""
    antenna, settled = 0, 0
    for _ in range(MAX_SWEEPS * len(picks)):
        if settled == len(picks) or expired(log):
            break
        score(link.waves, candidates, antenna, power, scratch)
        count_states(log, candidates.counts[antenna])
        best, needed = picks[antenna], above(candidates.gains[picks[antenna]])
        gains = candidates.gains[: candidates.counts[antenna]]
        for index in range(len(gains) if largest(gains) > needed else 0):
            if candidates.gains[index] > needed:
                best, needed = index, above(candidates.gains[index])
        settled += 1
        if best != picks[antenna]:
            picks[antenna], settled = best, 0
            _pick(link, candidates, antenna, best)
            offer(link, scratch, log)
        antenna = (antenna + 1) % len(picks)


@kernel
def replace_kernel(
    link: LiveLink, candidates: Candidates, restarts: Restarts, scratch: Scratch, log: Log
) -> None:
    """Climb from random states by replacing whole coders.

    Every fourth start first climbs at the `faint` power, where one strong stream wins: that
    gives every antenna of an end the same coder.
    """
    starts, faint, picks, rng = restarts
    for start in range(starts):
        if expired(log):
            return
        for antenna in range(len(picks)):
            picks[antenna] = draw(rng, candidates.counts[antenna])
            _pick(link, candidates, antenna, picks[antenna])
        count_states(log, 1)
        offer(link, scratch, log)
        if start % 4 == 3:
            _replace_all(link, candidates, picks, faint, scratch, log)
        _replace_all(link, candidates, picks, link.waves.power, scratch, log)
