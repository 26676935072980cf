"""Exhaustive search of a few bits at a fixed covariance, which AO, SEBO and `bnb` all use."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .gains import Scratch, fill_beams, fill_gram, fixed_gain
from .jit import inline, inner
from .live_link import LiveLink, Waves, dot, move_all, offer, propagate, update
from .log import MAX_SWEEPS, Log, above, count_states, expired, last_entry, settle
from .tableau import flip, read_pattern, try_flips

MAX_BLOCK = 16


class Trial(NamedTuple):
    """The link's switches in one row, and room to try flipping some of them."""

    owners: np.ndarray  # (bits,) the antenna of each position, ascending
    switches: np.ndarray  # (bits,) its switch on that antenna
    positions: np.ndarray  # (bits,) 0, 1, 2, …
    beams: np.ndarray  # (8, 8): V of the fixed covariance VVᴴ
    present: np.ndarray  # (1,) the present state's gain at that covariance
    chosen: np.ndarray  # (MAX_BLOCK,) scratch
    system: np.ndarray  # (MAX_BLOCK, MAX_BLOCK + 1) scratch
    patterns: np.ndarray  # (N + 1, r) tried patterns, and one row of scratch
    changed: np.ndarray  # (N,)
    channel: np.ndarray  # (N_R, N_T)


@inline
def _try_block(link: LiveLink, trial: Trial, block: np.ndarray, mask: int) -> None:
    """Fill `trial.channel` for the flips that `mask` picks from the ascending positions."""
    n_rx, n_tx = link.waves.channel.shape
    for antenna in range(n_tx + n_rx):
        trial.changed[antenna] = False
    count = 0
    for k in range(len(block)):
        antenna = trial.owners[block[k]]
        if mask >> k & 1:
            trial.chosen[count] = trial.switches[block[k]]
            count += 1
        if count and (k + 1 == len(block) or trial.owners[block[k + 1]] != antenna):
            try_flips(
                link.tableaux, antenna, trial.chosen[:count], trial.system, trial.patterns[antenna]
            )
            trial.changed[antenna], count = True, 0
    for n in range(n_tx):
        propagated = False
        for m in range(n_rx):
            if not trial.changed[n_tx + m]:
                moved = trial.changed[n]
                value = (
                    dot(link.waves.arrivals[n_tx + m], trial.patterns[n])
                    if moved
                    else link.waves.channel[m, n]
                )
            elif not trial.changed[n]:
                value = dot(trial.patterns[n_tx + m], link.waves.arrivals[n])
            else:
                if not propagated:
                    propagate(link.waves.cores[0], trial.patterns[n], trial.patterns[-1])
                    propagated = True
                value = dot(trial.patterns[n_tx + m], trial.patterns[-1])
            trial.channel[m, n] = value


@inner
def rate_present(waves: Waves, trial: Trial, streams: int, scratch: Scratch) -> None:
    trial.present[0] = fixed_gain(waves.channel, trial.beams, streams, scratch)


@inner
def search_block(
    link: LiveLink, trial: Trial, block: np.ndarray, streams: int, scratch: Scratch, log: Log
) -> bool:
    """Take the best setting of the positions in `block`. Returns whether the state changed.

    `rate_present` must have seen the present state.
    """
    best, best_mask = trial.present[0], 0
    for mask in range(1, 1 << len(block)):
        if mask % 16 == 0 and expired(log):
            break
        _try_block(link, trial, block, mask)
        count_states(log, 1)
        gain = fixed_gain(trial.channel, trial.beams, streams, scratch)
        if gain > above(best):
            best, best_mask = gain, mask
    if best_mask == 0:
        return False
    for k in range(len(block)):
        antenna = trial.owners[block[k]]
        if best_mask >> k & 1:
            flip(link.tableaux, antenna, trial.switches[block[k]])
        if k + 1 == len(block) or trial.owners[block[k + 1]] != antenna:
            read_pattern(link.tableaux, antenna, link.waves.patterns[antenna])
            update(link.waves, antenna)
    return True


@inner
def sweep(
    link: LiveLink, trial: Trial, size: int, streams: int, scratch: Scratch, log: Log
) -> bool:
    """Search each block of `size` positions in turn. Returns whether the state changed."""
    changed = False
    rate_present(link.waves, trial, streams, scratch)
    for start in range(0, len(trial.positions), size):
        if expired(log):
            break
        if search_block(link, trial, trial.positions[start : start + size], streams, scratch, log):
            offer(link, scratch, log)
            rate_present(link.waves, trial, streams, scratch)
            changed = True
    return changed


@inline
def fix_covariance(link: LiveLink, trial: Trial, scratch: Scratch) -> int:
    """Water-fill the present channel into `trial.beams`, and return the number of streams."""
    n_rx, n_tx = link.waves.channel.shape
    fill_gram(scratch.gram, link.waves.channel, n_rx, n_tx)
    return fill_beams(trial.beams, n_tx, link.waves.power, scratch)


@inline
def converge(
    link: LiveLink, trial: Trial, start: np.ndarray, size: int, scratch: Scratch, log: Log
) -> bool:
    """From the (N, S) start, alternate water-filling and sweeps until no block of `size` changes.

    Returns False if the time ran out before the link reached the start.
    """
    if not move_all(link, start, log):
        return False
    since = last_entry(log)
    count_states(log, 1)
    offer(link, scratch, log)
    for _ in range(MAX_SWEEPS):
        streams = fix_covariance(link, trial, scratch)
        if not sweep(link, trial, size, streams, scratch, log):
            break
    if not log.cut[0]:
        settle(log, since, offer(link, scratch, log), link.tableaux.bits)
    return True
