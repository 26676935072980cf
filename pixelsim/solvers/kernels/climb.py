"""The two searches of `fast`: whole-coder replacement over tables, and tabu search over flips."""

from __future__ import annotations

import numpy as np

from .gains import Scratch, abs2, capacity_gain
from .jit import inline, inner, kernel
from .log import MAX_SWEEPS, NO_GAIN, Log, above, expired, target
from .moves import Moves, list_flips, outdate, score
from .tableau import Tableaux, flip, read_pattern
from .walker import Walker, ends, move, offer, update


@inline
def _draw(rng: np.ndarray, count: int) -> int:
    """A number below `count` from Knuth's linear congruential generator; `rng` is its state."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(rng[0] >> np.uint64(33))) % count


@inner
def _pick(t: Tableaux, w: Walker, moves: Moves, antenna: int, index: int) -> None:
    """Give an antenna one entry of its table. Its tableau is left behind."""
    table = moves.patterns[moves.sources[antenna]]
    for k in range(table.shape[1]):
        w.patterns[antenna, k] = complex(table[0, k, index], table[1, k, index])
    for switch in range(t.sizes[antenna]):
        t.bits[antenna, switch] = index >> switch & 1
    update(w, antenna)
    outdate(w, moves, antenna)


@inner
def _replace_all(
    t: Tableaux, w: Walker, moves: Moves, picks: np.ndarray, power: float, work: Scratch, log: Log
) -> None:
    """Give each antenna in turn its best coder, until none changes."""
    antenna, settled = 0, 0
    for _ in range(MAX_SWEEPS * len(picks)):
        if settled == len(picks) or expired(log):
            break
        score(w, moves, antenna, power, work)
        best, needed = picks[antenna], above(moves.gains[picks[antenna]])
        for index in range(moves.counts[antenna]):
            if moves.gains[index] > needed:
                best, needed = index, above(moves.gains[index])
        settled += 1
        if best != picks[antenna]:
            picks[antenna], settled = best, 0
            _pick(t, w, moves, antenna, best)
            offer(t, w, work, log)
        antenna = (antenna + 1) % len(picks)


@kernel
def replace_coders(
    t: Tableaux,
    w: Walker,
    moves: Moves,
    picks: np.ndarray,
    starts: int,
    faint: float,
    rng: np.ndarray,
    work: Scratch,
    log: Log,
) -> None:
    """Climb from `starts` random states by replacing whole coders.

    Every fourth start first climbs at the `faint` power, where one strong stream wins: that
    gives every antenna of an end the same coder.
    """
    for start in range(starts):
        if expired(log):
            return
        for antenna in range(len(picks)):
            picks[antenna] = _draw(rng, moves.counts[antenna])
            _pick(t, w, moves, antenna, picks[antenna])
        offer(t, w, work, log)
        if start % 4 == 3:
            _replace_all(t, w, moves, picks, faint, work, log)
        _replace_all(t, w, moves, picks, w.power, work, log)


@inner
def _jump(t: Tableaux, w: Walker, moves: Moves, antenna: int, coder: np.ndarray) -> None:
    move(t, w, antenna, coder)
    list_flips(t, moves, antenna)
    outdate(w, moves, antenna)


@inner
def _copy_coders(
    t: Tableaux, w: Walker, moves: Moves, needed: float, trial: np.ndarray, work: Scratch, log: Log
) -> None:
    """Copy coders between co-located antennas if that beats `needed`: to all, or to one."""
    n_rx, n_tx = w.channel.shape
    if t.kinds[0] != t.kinds[n_tx - 1] or t.kinds[n_tx] != t.kinds[-1]:
        return
    tx = rx = source = copy = -1
    for m in range(n_rx):
        for n in range(n_tx):
            gain = w.power * n_tx * n_rx * abs2(w.channel[m, n])
            if gain > needed:
                needed, tx, rx = above(gain), n, n_tx + m
    for antenna in range(n_tx + n_rx):
        first, count, _, _ = ends(w, antenna)
        for peer in range(first, first + count):
            if peer == antenna:
                continue
            for m in range(n_rx):
                for n in range(n_tx):
                    row = peer - n_tx if n_tx + m == antenna else m
                    trial[m, n] = w.channel[row, peer if n == antenna else n]
            gain = capacity_gain(trial, w.power, work)
            if gain > needed:
                needed, source, copy = above(gain), peer, antenna
    if copy >= 0:
        _jump(t, w, moves, copy, t.bits[source])
    elif tx >= 0:
        for antenna in range(n_tx + n_rx):
            if not expired(log):
                _jump(t, w, moves, antenna, t.bits[tx if antenna < n_tx else rx])


@kernel
def tabu_search(
    t: Tableaux,
    w: Walker,
    moves: Moves,
    state: np.ndarray,
    banned: np.ndarray,
    trial: np.ndarray,
    steps: int,
    patience: int,
    tenure: int,
    rng: np.ndarray,
    work: Scratch,
    log: Log,
) -> None:
    """Take the best flip that is not banned, `steps` times, even where it loses.

    A flipped switch is banned for `tenure` to 2·`tenure` steps, unless flipping it back sets a
    record. After `patience` steps with no progress, the search returns to the best state and
    gives one antenna a random coder.

    Args:
        state: (N, S), the start; then scratch.
        banned: (N, S) zeros; the step from which each switch is free.
        trial: (N_R, N_T) scratch.
    """
    peak, stalled, rising, gain = 0.0, patience, False, 0.0
    for step in range(steps):
        if stalled >= patience:
            if step:
                shaken = _draw(rng, len(state))
                while t.sizes[shaken] == 0:
                    shaken = _draw(rng, len(state))
                for antenna in range(len(state)):
                    for switch in range(t.sizes[antenna]):
                        kept = log.states[log.size[0], antenna, switch]
                        state[antenna, switch] = _draw(rng, 2) if antenna == shaken else kept
            for antenna in range(len(state)):
                if expired(log):
                    return
                _jump(t, w, moves, antenna, state[antenna])
            peak = gain = offer(t, w, work, log)
            stalled = 0
        if expired(log):
            return

        best, mover, flipped, record = NO_GAIN, -1, -1, target(log)
        for antenna in range(len(state)):
            if t.sizes[antenna]:
                score(w, moves, antenna, w.power, work)
            for switch in range(t.sizes[antenna]):
                value = moves.gains[switch]
                if value > above(best) and (banned[antenna, switch] <= step or value > record):
                    best, mover, flipped = value, antenna, switch
        if rising and best <= above(gain) and above(gain) >= peak:
            _copy_coders(t, w, moves, above(gain), trial, work, log)
        elif mover >= 0:
            flip(t, mover, flipped)
            read_pattern(t, mover, w.patterns[mover])
            update(w, mover)
            list_flips(t, moves, mover)
            outdate(w, moves, mover)
            banned[mover, flipped] = step + 1 + tenure + _draw(rng, tenure + 1)
        before, gain = gain, offer(t, w, work, log)
        rising = gain > above(before)
        stalled = 0 if gain > above(peak) else stalled + 1
        peak = max(peak, gain)
