"""Rating states across a band, and AO's and SEBO's ascent with a covariance on each subcarrier."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.block_search import Trial
from ...kernels.gains import Scratch, diagonalize, fill_gram, fill_water, fixed_gain
from ...kernels.jit import inline, inner, kernel
from ...kernels.log import MAX_SWEEPS, Log, above, count_states, expired, last_entry, record, settle
from ...kernels.tableau import Tableaux, flip, reach, read_pattern, try_flips
from .live import Band, accumulate, connect, hold, present_gain


class Climb(NamedTuple):
    """What to do from each of n states."""

    starts: np.ndarray  # (n, N, S)
    gains: np.ndarray  # (n,) theirs, for as long as time lasts
    block: int  # bits to search at a time; 0 only rates the starts
    perturbs: bool  # whether later starts are bits to flip in the best state so far
    beams: np.ndarray  # (F, N_T, N_T) V of each fixed covariance VVᴴ
    streams: np.ndarray  # (F,) how many of V's columns count


@inline
def _subcarrier(band: Band, f: int, channel: np.ndarray) -> None:
    for m in range(channel.shape[0]):
        for n in range(channel.shape[1]):
            channel[m, n] = complex(band.channel[m, n, 0, f], band.channel[m, n, 1, f])


@inline
def _fix_covariances(band: Band, trial: Trial, climb: Climb, scratch: Scratch) -> None:
    (n_rx, n_tx), carriers, beams = trial.channel.shape, len(climb.beams), climb.beams
    for f in range(carriers):
        _subcarrier(band, f, trial.channel)
        fill_gram(scratch.gram, trial.channel, n_rx, n_tx)
        diagonalize(scratch, n_tx, n_tx)
        for i in range(n_tx):
            band.values[f * n_tx + i] = scratch.values[i]
            for k in range(n_tx):
                beams[f, k, i] = scratch.vectors[k, i]
    alive = fill_water(band.values, carriers * n_tx, band.power * carriers, band.shares)
    for f in range(carriers):
        climb.streams[f] = 0
        for i in range(n_tx):
            share = band.shares[f * n_tx + i] if alive else band.power / n_tx
            for k in range(n_tx):
                beams[f, k, climb.streams[f]] = beams[f, k, i] * math.sqrt(share)
            climb.streams[f] += share > 0


@inner
def _fixed_gain(band: Band, trial: Trial, climb: Climb, scratch: Scratch) -> float:
    nats, gain = 0.0, 0.0
    for f in range(len(climb.beams)):
        if climb.streams[f]:
            _subcarrier(band, f, trial.channel)
            own = fixed_gain(trial.channel, climb.beams[f], climb.streams[f], scratch)
            nats, gain = accumulate(nats, gain, own)
    return math.expm1((nats + math.log1p(gain)) / len(climb.beams))


@inner
def _try(tableaux: Tableaux, band: Band, trial: Trial, block: np.ndarray, mask: int) -> None:
    """Set the channel as if the positions that `mask` picks from the block were flipped."""
    count, pattern = 0, trial.patterns[0]
    for k in range(len(block)):
        antenna = trial.owners[block[k]]
        trial.chosen[count] = trial.switches[block[k]]
        count += mask >> k & 1
        if k + 1 == len(block) or trial.owners[block[k + 1]] != antenna:
            try_flips(tableaux, antenna, trial.chosen[:count], trial.system, pattern)
            hold(band, antenna, pattern)
            connect(band, antenna)
            count = 0


@inner
def _offer(tableaux: Tableaux, band: Band, scratch: Scratch, log: Log) -> float:
    gain = present_gain(band, 0.0, scratch)
    record(log, gain, tableaux.bits)
    return gain


@inline
def _sweep(
    tableaux: Tableaux, band: Band, trial: Trial, climb: Climb, scratch: Scratch, log: Log
) -> bool:
    """Take the best setting of each block in turn. Returns whether the state changed."""
    changed, best = False, _fixed_gain(band, trial, climb, scratch)
    for start in range(0, len(trial.positions), climb.block):
        block, chosen = trial.positions[start : start + climb.block], 0
        for mask in range(1, 1 << len(block)):
            if expired(log):
                return False
            _try(tableaux, band, trial, block, mask)
            count_states(log, 1)
            gain = _fixed_gain(band, trial, climb, scratch)
            if gain > above(best):
                best, chosen = gain, mask
        for k in range(len(block)):
            if chosen >> k & 1:
                flip(tableaux, trial.owners[block[k]], trial.switches[block[k]])
        # The last try stays in the channel only where the next one overwrites it.
        stop = start + len(block)
        if chosen or stop == len(trial.positions) or trial.owners[stop] != trial.owners[start]:
            _try(tableaux, band, trial, block, 0)
        if chosen:
            _offer(tableaux, band, scratch, log)
            changed = True
    return changed


@kernel
def climb_kernel(
    tableaux: Tableaux, band: Band, trial: Trial, climb: Climb, scratch: Scratch, log: Log
) -> None:
    """Go to each start, and then alternate water-filling and sweeps until no block changes."""
    for index in range(len(climb.starts)):
        start, best = climb.starts[index], log.states[last_entry(log)]
        for antenna in range(len(start)):
            if expired(log):
                return
            if climb.perturbs and index > 0:
                for switch in range(start.shape[1]):
                    start[antenna, switch] ^= best[antenna, switch]
            reach(tableaux, antenna, start[antenna])
            read_pattern(tableaux, antenna, trial.patterns[0])
            hold(band, antenna, trial.patterns[0])
        for antenna in range(trial.channel.shape[1], len(start)):
            connect(band, antenna)
        since = last_entry(log)
        count_states(log, 1)
        climb.gains[index] = _offer(tableaux, band, scratch, log)
        for _ in range(MAX_SWEEPS if climb.block else 0):
            _fix_covariances(band, trial, climb, scratch)
            if not _sweep(tableaux, band, trial, climb, scratch, log):
                break
        if climb.block and not log.cut[0]:
            settle(log, since, _offer(tableaux, band, scratch, log), tableaux.bits)
