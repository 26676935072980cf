"""A state of the whole link that moves by flips and keeps its effective channel up to date."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .gains import Scratch, capacity_gain
from .jit import inline, inner
from .log import Log, expired, record
from .tableau import Tableaux, reach, read_pattern


class Waves(NamedTuple):
    """Patterns as coordinates in each end's basis, and what they make of the channel."""

    power: float
    cores: np.ndarray  # (2, r, r): the virtual channel in those bases, and its adjoint
    patterns: np.ndarray  # (N, r)
    arrivals: np.ndarray  # (N, r): each antenna's pattern as the other end sees it
    channel: np.ndarray  # (N_R, N_T)


class LiveLink(NamedTuple):
    """The whole link as a search moves it: the antennas' switches, and the channel they make."""

    tableaux: Tableaux
    waves: Waves


@inline
def dot(left: np.ndarray, right: np.ndarray) -> complex:
    """The inner product leftᴴ·right."""
    total = 0j
    for k in range(len(left)):
        total += left[k].conjugate() * right[k]
    return total


@inline
def ends(waves: Waves, antenna: int) -> tuple[int, int, int, int]:
    """The first antenna and the count of this antenna's end, and then those of the other end."""
    n_rx, n_tx = waves.channel.shape
    return (0, n_tx, n_tx, n_rx) if antenna < n_tx else (n_tx, n_rx, 0, n_tx)


@inner
def propagate(core: np.ndarray, pattern: np.ndarray, arrival: np.ndarray) -> None:
    """Send a pattern through the channel: arrival = core·pattern."""
    for i in range(len(arrival)):
        total = 0j
        for k in range(len(pattern)):
            total += core[i, k] * pattern[k]
        arrival[i] = total


@inner
def update(waves: Waves, antenna: int) -> None:
    """Bring the channel in line with an antenna's new pattern."""
    n_rx, n_tx = waves.channel.shape
    propagate(waves.cores[int(antenna >= n_tx)], waves.patterns[antenna], waves.arrivals[antenna])
    if antenna < n_tx:
        for m in range(n_rx):
            waves.channel[m, antenna] = dot(waves.patterns[n_tx + m], waves.arrivals[antenna])
    else:
        for n in range(n_tx):
            waves.channel[antenna - n_tx, n] = dot(waves.arrivals[antenna], waves.patterns[n])


@inner
def move(link: LiveLink, antenna: int, coder: np.ndarray) -> None:
    """Give an antenna a coder."""
    if reach(link.tableaux, antenna, coder):
        read_pattern(link.tableaux, antenna, link.waves.patterns[antenna])
        update(link.waves, antenna)


@inner
def move_all(link: LiveLink, state: np.ndarray, log: Log) -> bool:
    """Go to an (N, S) state. Returns False if time ran out on the way."""
    for antenna in range(len(state)):
        if expired(log):
            return False
        move(link, antenna, state[antenna])
    return True


@inner
def offer(link: LiveLink, scratch: Scratch, log: Log) -> float:
    """Record the present state if it is the best so far, and return its water-filled gain."""
    gain = capacity_gain(link.waves.channel, link.waves.power, scratch)
    record(log, gain, link.tableaux.bits)
    return gain
