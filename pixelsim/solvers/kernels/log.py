"""A kernel's deadline, its count of work and its record of improvements."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .jit import inline, inner, now

BETTER = 1 + 1e-11  # a gain must rise by this factor to count, so that rounding breaks no ties
MAX_SWEEPS = 1000  # on a huge channel of low rank, rounding can lead an ascent in a circle
NO_GAIN = -1.0  # less than that of any state
ENTRIES, EVALUATIONS, BOUNDS = range(3)


class Log(NamedTuple):
    """Improvements in order. When it is full, the last entry is overwritten."""

    deadline: np.ndarray  # (1,) ns, shared by a solve's kernels; a stop sets it to 0
    budget: int  # the evaluations that this kernel may make
    cut: np.ndarray  # (1,) whether this kernel gave up
    counters: np.ndarray  # (3,) by ENTRIES, EVALUATIONS and BOUNDS
    moments: np.ndarray  # (capacity + 1, 2) ns, and the evaluations so far
    gains: np.ndarray  # (capacity + 1,); entry 0 is the gain to beat
    states: np.ndarray  # (capacity + 1, N_T + N_R, S) bits


@inline
def expired(log: Log) -> bool:
    """Whether the time or the budget is used up. A yes marks the search as cut short."""
    if now() >= log.deadline[0] or log.counters[EVALUATIONS] > log.budget:
        log.cut[0] = True
    return log.cut[0]


@inline
def count_states(log: Log, states: int) -> None:
    """Note that the rates of so many states have been computed."""
    log.counters[EVALUATIONS] += states


@inline
def count_bounds(log: Log, bounds: int) -> None:
    """Note that so many bounds, each on a set of states, have been computed."""
    log.counters[BOUNDS] += bounds


@inline
def last_entry(log: Log) -> int:
    """The place of the best state so far."""
    return log.counters[ENTRIES]


@inline
def above(gain: float) -> float:
    """What another gain must exceed to be better. On a dead channel, none does."""
    return gain * BETTER + 1e-200


@inline
def target(log: Log) -> float:
    """The gain that a state must exceed to be an improvement."""
    return above(log.gains[last_entry(log)])


@inline
def _append(log: Log, gain: float) -> int:
    entry = min(last_entry(log) + 1, len(log.gains) - 1)
    log.counters[ENTRIES], log.gains[entry] = entry, gain
    log.moments[entry, 0], log.moments[entry, 1] = now(), log.counters[EVALUATIONS]
    return entry


@inner
def record(log: Log, gain: float, bits: np.ndarray) -> None:
    """Keep the (N, S) state if it is an improvement."""
    if gain > target(log):
        entry = _append(log, gain)
        for antenna in range(bits.shape[0]):
            for switch in range(bits.shape[1]):
                log.states[entry, antenna, switch] = bits[antenna, switch]


@inner
def record_picks(log: Log, gain: float, coders: np.ndarray, picks: np.ndarray, first: int) -> None:
    """Keep the state that gives antenna (first + k) mod N the coder in row picks[k]."""
    entry = _append(log, gain)
    for k in range(len(picks)):
        for switch in range(coders.shape[1]):
            log.states[entry, (first + k) % len(picks), switch] = coders[picks[k], switch]


@inner
def settle(log: Log, since: int, gain: float, bits: np.ndarray) -> None:
    """End a fixed-covariance ascent on the state that it converged to.

    A state on the way may have had a higher water-filled gain, which the algorithm never saw.
    """
    while last_entry(log) > since and log.gains[last_entry(log)] > above(gain):
        log.counters[ENTRIES] -= 1
    record(log, gain, bits)
