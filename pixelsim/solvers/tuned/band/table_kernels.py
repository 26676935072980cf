"""Searching tables of patterns across a band: for one antenna, and for all of them together."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....objectives.capacity import KNEE, SLOPE
from ...kernels.gains import Scratch
from ...kernels.jit import inline, inner, kernel
from ...kernels.log import (
    NO_GAIN,
    Log,
    above,
    count_bounds,
    count_states,
    expired,
    record_picks,
    target,
)
from .live import Band, band_gain, connect, ends, fill_gram, hold, present_gain

_BETWEEN_CLOCKS = 50_000  # roughly ns


@kernel
def scan_kernel(
    band: Band, state: np.ndarray, antenna: int, table: np.ndarray, gain: float, scratch: Scratch
) -> tuple[int, float]:
    """The best of (M, r) patterns for one antenna of an (N, r) state, and its gain.

    The place is −1 if none beats `gain`. The antenna's arrivals are up to date afterward.
    """
    first, count, _, _ = ends(band, antenna)
    for each in range(len(state)):
        hold(band, each, state[each])
    for each in range(first, first + count):
        connect(band, each)
    best, needed = -1, math.log1p(max(gain, 0.0))
    for place in range(len(table)):
        hold(band, antenna, table[place])
        connect(band, antenna)
        own = present_gain(band, needed, scratch)
        if own > max(above(gain), NO_GAIN):
            best, gain, needed = place, own, math.log1p(own)
    return best, gain


class Tree(NamedTuple):
    """A state is N picks: n for the end with fewer antennas, and then L for the other."""

    patterns: np.ndarray  # (rows, r) every pick's table
    coders: np.ndarray  # (rows, S)
    low: np.ndarray  # (N,) each pick's rows
    high: np.ndarray
    powers: np.ndarray  # (short rows, long rows) the mean power of their entry
    first: int  # the antenna of pick 0
    prunes: bool


class Branch(NamedTuple):
    """One task's part of the states, and its room to work."""

    leads: np.ndarray  # the first picks
    picks: np.ndarray  # (N,)
    heard: np.ndarray  # (long rows,) the power that each gets from the short end's picks
    ready: np.ndarray  # (long rows,) whether its part is worked out
    parts: np.ndarray  # (long rows, n·n·F) what it adds to the Gram matrices
    grams: np.ndarray  # (L, n·n·F) those matrices before each long pick
    whole: np.ndarray  # (n·n·F,) the band's own, in one row
    sums: np.ndarray  # (2, L + 1) the power before each long pick, and the most from it on


@inner
def _least_power(gain: float, streams: int, power: float) -> float:
    """The mean ‖H‖²_F that a band needs to reach a gain: the inverse of capacity's `ceiling`."""
    nats = math.log1p(max(gain, 0.0)) / streams
    each = nats / SLOPE if nats < KNEE * SLOPE else math.sqrt(math.expm1(nats))
    return (streams * each) ** 2 / power * (1 - 1e-9)


@inline
def _listen(tree: Tree, branch: Branch, short: int) -> None:
    offset, heard = len(tree.powers), branch.heard
    for row in range(len(heard)):
        heard[row], branch.ready[row] = 0.0, False
    for k in range(short):
        powers = tree.powers[branch.picks[k]]
        for row in range(len(heard)):
            heard[row] += powers[row]
    for k in range(len(tree.low) - 1, short - 1, -1):
        top = 0.0
        for row in range(tree.low[k] - offset, tree.high[k] - offset):
            top = max(top, heard[row])
        branch.sums[1, k - short] = branch.sums[1, k - short + 1] + top


@inline
def _descend(
    band: Band, tree: Tree, branch: Branch, short: int, scratch: Scratch, log: Log
) -> None:
    """Visit the long end's picks, depth first."""
    picks, sums, offset, count = branch.picks, branch.sums, len(tree.powers), len(tree.low)
    least = _least_power(target(log), short, band.power) * tree.prunes
    needed, work = math.log1p(max(target(log), 0.0)) * tree.prunes, 0
    k, picks[short] = short, tree.low[short] - 1
    while k >= short:
        picks[k] += 1
        if picks[k] == tree.high[k]:
            k -= 1
            continue
        row, depth = picks[k] - offset, k - short
        total = sums[0, depth] + branch.heard[row]
        if total + sums[1, depth + 1] < least:
            continue
        part, before = branch.parts[row], branch.grams[depth]
        if not branch.ready[row]:
            hold(band, (tree.first + k) % count, tree.patterns[picks[k]])
            connect(band, (tree.first + k) % count)
            fill_gram(band.channel, depth, depth + 1, band.gram)
            for i in range(len(part)):
                part[i] = branch.whole[i]
            branch.ready[row] = True
        after = branch.whole if k + 1 == count else branch.grams[depth + 1]
        for i in range(len(part)):
            after[i] = before[i] + part[i]
        if k + 1 < count:
            k += 1
            picks[k], sums[0, depth + 1] = tree.low[k] - 1, total
            continue
        gain = band_gain(band, needed, scratch)
        count_bounds(log, int(gain == NO_GAIN))
        count_states(log, int(gain != NO_GAIN))
        if gain > max(target(log), NO_GAIN):
            record_picks(log, gain, tree.coders, picks, tree.first)
            least = _least_power(gain, short, band.power) * tree.prunes
            needed = math.log1p(gain) * tree.prunes
        work += len(part) * short**2
        if work > _BETWEEN_CLOCKS:
            work = 0
            if expired(log):
                return


@kernel
def tree_kernel(band: Band, tree: Tree, branch: Branch, scratch: Scratch, log: Log) -> None:
    """Rule out or water-fill every state whose first pick is one of the branch's leads."""
    picks, short = branch.picks, min(band.channel.shape[0], band.channel.shape[1])
    for lead in branch.leads:
        for k in range(short):
            picks[k] = tree.low[k] if k else lead
        k = 1
        while k:
            if expired(log):
                return
            for k in range(short):
                hold(band, tree.first + k, tree.patterns[picks[k]])
            _listen(tree, branch, short)
            _descend(band, tree, branch, short, scratch, log)
            k = short - 1
            while k and picks[k] + 1 == tree.high[k]:
                picks[k] = tree.low[k]
                k -= 1
            picks[k] += 1
