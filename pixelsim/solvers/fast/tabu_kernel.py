"""`fast` at large S: a tabu search over single flips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.gains import Scratch, abs2, capacity_gain
from ..kernels.jit import inner, kernel
from ..kernels.live_link import LiveLink, ends, move, offer, update
from ..kernels.log import NO_GAIN, Log, above, count_states, expired, last_entry, target
from ..kernels.tableau import flip, read_pattern
from .candidates import Candidates, draw, list_flips, outdate, score


class Tabu(NamedTuple):
    """The settings and the memory of one search."""

    steps: int
    patience: int
    tenure: int
    state: np.ndarray  # (N, S) the start; then scratch
    banned: np.ndarray  # (N, S) zeros; the step from which each switch is free
    trial: np.ndarray  # (N_R, N_T) scratch
    rng: np.ndarray  # (1,) the state of `draw`


@inner
def _jump(link: LiveLink, candidates: Candidates, antenna: int, coder: np.ndarray) -> None:
    move(link, antenna, coder)
    list_flips(link.tableaux, candidates, antenna)
    outdate(link.paths, candidates, antenna)


@inner
def _copy_coders(
    link: LiveLink,
    candidates: Candidates,
    needed: float,
    trial: np.ndarray,
    scratch: Scratch,
    log: Log,
) -> None:
    """Copy coders between co-located antennas if that beats `needed`: to all, or to one."""
    n_rx, n_tx = link.paths.channel.shape
    if (
        link.tableaux.kinds[0] != link.tableaux.kinds[n_tx - 1]
        or link.tableaux.kinds[n_tx] != link.tableaux.kinds[-1]
    ):
        return
    tx = rx = source = copy = -1
    count_states(log, n_tx * n_rx + n_tx * (n_tx - 1) + n_rx * (n_rx - 1))
    for m in range(n_rx):
        for n in range(n_tx):
            gain = link.paths.power * n_tx * n_rx * abs2(link.paths.channel[m, n])
            if gain > needed:
                needed, tx, rx = above(gain), n, n_tx + m
    for antenna in range(n_tx + n_rx):
        first, count, _, _ = ends(link.paths, antenna)
        for peer in range(first, first + count):
            if peer == antenna:
                continue
            for m in range(n_rx):
                for n in range(n_tx):
                    row = peer - n_tx if n_tx + m == antenna else m
                    trial[m, n] = link.paths.channel[row, peer if n == antenna else n]
            gain = capacity_gain(trial, link.paths.power, scratch)
            if gain > needed:
                needed, source, copy = above(gain), peer, antenna
    if copy >= 0:
        _jump(link, candidates, copy, link.tableaux.bits[source])
    elif tx >= 0:
        for antenna in range(n_tx + n_rx):
            if not expired(log):
                _jump(link, candidates, antenna, link.tableaux.bits[tx if antenna < n_tx else rx])


@kernel
def tabu_kernel(
    link: LiveLink, candidates: Candidates, tabu: Tabu, scratch: Scratch, log: Log
) -> None:
    """Take the best flip that is not banned, `steps` times, even where it loses.

    A flipped switch is banned for `tenure` to 2·`tenure` steps, unless flipping it back sets a
    record. After `patience` steps with no progress, the search returns to the best state and
    gives one antenna a random coder.
    """
    steps, patience, tenure, state, banned, trial, rng = tabu
    peak, stalled, rising, gain = 0.0, patience, False, 0.0
    for step in range(steps):
        if stalled >= patience:
            if step:
                shaken = draw(rng, len(state))
                while link.tableaux.sizes[shaken] == 0:
                    shaken = draw(rng, len(state))
                for antenna in range(len(state)):
                    for switch in range(link.tableaux.sizes[antenna]):
                        kept = log.states[last_entry(log), antenna, switch]
                        state[antenna, switch] = draw(rng, 2) if antenna == shaken else kept
            for antenna in range(len(state)):
                if expired(log):
                    return
                _jump(link, candidates, antenna, state[antenna])
            count_states(log, 1)
            peak = gain = offer(link, scratch, log)
            stalled = 0
        if expired(log):
            return

        best, mover, flipped, record = NO_GAIN, -1, -1, target(log)
        for antenna in range(len(state)):
            if link.tableaux.sizes[antenna]:
                score(link.paths, candidates, antenna, link.paths.power, scratch)
                count_states(log, link.tableaux.sizes[antenna])
            for switch in range(link.tableaux.sizes[antenna]):
                value = candidates.gains[switch]
                if value > above(best) and (banned[antenna, switch] <= step or value > record):
                    best, mover, flipped = value, antenna, switch
        if rising and best <= above(gain) and above(gain) >= peak:
            _copy_coders(link, candidates, above(gain), trial, scratch, log)
        elif mover >= 0:
            flip(link.tableaux, mover, flipped)
            read_pattern(link.tableaux, mover, link.paths.patterns[mover])
            update(link.paths, mover)
            list_flips(link.tableaux, candidates, mover)
            outdate(link.paths, candidates, mover)
            banned[mover, flipped] = step + 1 + tenure + draw(rng, tenure + 1)
        before, gain = gain, offer(link, scratch, log)
        rising = gain > above(before)
        stalled = 0 if gain > above(peak) else stalled + 1
        peak = max(peak, gain)
