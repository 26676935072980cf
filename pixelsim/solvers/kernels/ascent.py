"""Exhaustive search of a few bits at a fixed covariance, and the ascent that is built on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .gains import Scratch, fill_beams, fill_gram, fixed_gain
from .jit import inner, kernel
from .log import MAX_SWEEPS, Log, above, expired, settle
from .tableau import Tableaux, flip, read_pattern, try_flips
from .walker import Walker, dot, move_all, offer, propagate, update

MAX_BLOCK = 16


class Trial(NamedTuple):
    """The link's switches in one row, and room to try flipping some of them."""

    owners: np.ndarray  # (bits,) the antenna of each position, ascending
    switches: np.ndarray  # (bits,) its switch on that antenna
    positions: np.ndarray  # (bits,) 0, 1, 2, …
    beams: np.ndarray  # (8, 8): V of the fixed covariance VVᴴ
    chosen: np.ndarray  # (MAX_BLOCK,) scratch
    system: np.ndarray  # (MAX_BLOCK, MAX_BLOCK + 1) scratch
    patterns: np.ndarray  # (N + 1, r) tried patterns, and one row of scratch
    changed: np.ndarray  # (N,)
    channel: np.ndarray  # (N_R, N_T)


@inner
def _try_block(t: Tableaux, w: Walker, trial: Trial, block: np.ndarray, mask: int) -> None:
    """Fill `trial.channel` for the flips that `mask` picks from the ascending positions."""
    n_rx, n_tx = w.channel.shape
    for antenna in range(n_tx + n_rx):
        trial.changed[antenna] = False
    count = 0
    for k in range(len(block)):
        antenna = trial.owners[block[k]]
        if mask >> k & 1:
            trial.chosen[count] = trial.switches[block[k]]
            count += 1
        if count and (k + 1 == len(block) or trial.owners[block[k + 1]] != antenna):
            try_flips(t, antenna, trial.chosen[:count], trial.system, trial.patterns[antenna])
            trial.changed[antenna], count = True, 0
    for n in range(n_tx):
        propagated = False
        for m in range(n_rx):
            if not trial.changed[n_tx + m]:
                moved = trial.changed[n]
                value = dot(w.arrivals[n_tx + m], trial.patterns[n]) if moved else w.channel[m, n]
            elif not trial.changed[n]:
                value = dot(trial.patterns[n_tx + m], w.arrivals[n])
            else:
                if not propagated:
                    propagate(w.cores[0], trial.patterns[n], trial.patterns[-1])
                    propagated = True
                value = dot(trial.patterns[n_tx + m], trial.patterns[-1])
            trial.channel[m, n] = value


@inner
def search_block(
    t: Tableaux, w: Walker, trial: Trial, block: np.ndarray, streams: int, work: Scratch, log: Log
) -> bool:
    """Take the best setting of the positions in `block`. Returns whether the state changed."""
    best, best_mask = fixed_gain(w.channel, trial.beams, streams, work), 0
    for mask in range(1, 1 << len(block)):
        if mask % 16 == 0 and expired(log):
            break
        _try_block(t, w, trial, block, mask)
        gain = fixed_gain(trial.channel, trial.beams, streams, work)
        if gain > above(best):
            best, best_mask = gain, mask
    if best_mask == 0:
        return False
    for k in range(len(block)):
        antenna = trial.owners[block[k]]
        if best_mask >> k & 1:
            flip(t, antenna, trial.switches[block[k]])
        if k + 1 == len(block) or trial.owners[block[k + 1]] != antenna:
            read_pattern(t, antenna, w.patterns[antenna])
            update(w, antenna)
    return True


@inner
def sweep(
    t: Tableaux, w: Walker, trial: Trial, size: int, streams: int, work: Scratch, log: Log
) -> bool:
    """Search each block of `size` positions in turn. Returns whether the state changed."""
    changed = False
    for start in range(0, len(trial.positions), size):
        if expired(log):
            break
        if search_block(t, w, trial, trial.positions[start : start + size], streams, work, log):
            offer(t, w, work, log)
            changed = True
    return changed


@kernel
def ascend(
    t: Tableaux,
    w: Walker,
    trial: Trial,
    starts: np.ndarray,
    from_best: bool,
    size: int,
    work: Scratch,
    log: Log,
) -> None:
    """From each of the (n, N, S) starts, alternate water-filling and sweeps until none helps.

    With `from_best`, each start after the first marks the bits to flip in the best state.
    """
    n_rx, n_tx = w.channel.shape
    for index in range(len(starts)):
        start = starts[index]
        if from_best and index:
            for antenna in range(start.shape[0]):
                for switch in range(start.shape[1]):
                    start[antenna, switch] ^= log.states[log.size[0], antenna, switch]
        if not move_all(t, w, start, log):
            return
        since = log.size[0]
        offer(t, w, work, log)
        for _ in range(MAX_SWEEPS):
            fill_gram(work.gram, w.channel, n_rx, n_tx)
            streams = fill_beams(trial.beams, n_tx, w.power, work)
            if not sweep(t, w, trial, size, streams, work, log):
                break
        if not log.cut[0]:
            settle(log, since, offer(t, w, work, log), t.bits)
