"""A state of the whole link that moves by flips and keeps its effective channel up to date."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .gains import Scratch, capacity_gain
from .jit import inline, inner, kernel
from .log import Log, expired, record
from .tableau import Tableaux, flip, load, read_pattern


class Walker(NamedTuple):
    """Patterns as coordinates in each end's basis, and what they make of the channel."""

    power: float
    cores: np.ndarray  # (2, r, r): the virtual channel in those bases, and its adjoint
    patterns: np.ndarray  # (N, r)
    arrivals: np.ndarray  # (N, r): each antenna's pattern as the other end sees it
    channel: np.ndarray  # (N_R, N_T)


@inline
def dot(left: np.ndarray, right: np.ndarray) -> complex:
    """leftᴴ·right."""
    total = 0j
    for k in range(len(left)):
        total += left[k].conjugate() * right[k]
    return total


@inline
def ends(w: Walker, antenna: int) -> tuple[int, int, int, int]:
    """First antenna and count of this antenna's end, then of the other end."""
    n_rx, n_tx = w.channel.shape
    return (0, n_tx, n_tx, n_rx) if antenna < n_tx else (n_tx, n_rx, 0, n_tx)


@inner
def propagate(core: np.ndarray, pattern: np.ndarray, arrival: np.ndarray) -> None:
    """arrival = core·pattern."""
    for i in range(len(arrival)):
        total = 0j
        for k in range(len(pattern)):
            total += core[i, k] * pattern[k]
        arrival[i] = total


@inner
def update(w: Walker, antenna: int) -> None:
    """Bring the channel in line with an antenna's new pattern."""
    n_rx, n_tx = w.channel.shape
    propagate(w.cores[int(antenna >= n_tx)], w.patterns[antenna], w.arrivals[antenna])
    if antenna < n_tx:
        for m in range(n_rx):
            w.channel[m, antenna] = dot(w.patterns[n_tx + m], w.arrivals[antenna])
    else:
        for n in range(n_tx):
            w.channel[antenna - n_tx, n] = dot(w.arrivals[antenna], w.patterns[n])


@inner
def move(t: Tableaux, w: Walker, antenna: int, coder: np.ndarray) -> None:
    """Give an antenna a coder, by flips or afresh, whichever is less work."""
    differing = on = 0
    for switch in range(t.sizes[antenna]):
        differing += coder[switch] != t.bits[antenna, switch]
        on += coder[switch] == 0
    if t.wear[antenna] < 0 or on + 1 < differing:  # negative wear: never loaded
        load(t, antenna, coder)
    elif differing == 0:
        return
    for switch in range(t.sizes[antenna]):
        if coder[switch] != t.bits[antenna, switch]:
            flip(t, antenna, switch)
    read_pattern(t, antenna, w.patterns[antenna])
    update(w, antenna)


@inner
def move_all(t: Tableaux, w: Walker, state: np.ndarray, log: Log) -> bool:
    """Go to an (N, S) state. Returns False if time ran out on the way."""
    for antenna in range(len(state)):
        if expired(log):
            return False
        move(t, w, antenna, state[antenna])
    return True


@inner
def offer(t: Tableaux, w: Walker, work: Scratch, log: Log) -> float:
    """Record the present state if it is the best so far, and return its water-filled gain."""
    gain = capacity_gain(w.channel, w.power, work)
    record(log, gain, t.bits)
    return gain


@kernel
def visit(
    t: Tableaux, w: Walker, states: np.ndarray, gains: np.ndarray, work: Scratch, log: Log
) -> None:
    """The water-filled gain of each of the (n, N, S) states, for as long as time lasts."""
    for index in range(len(states)):
        if not move_all(t, w, states[index], log):
            return
        gains[index] = offer(t, w, work, log)
