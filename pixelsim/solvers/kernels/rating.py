"""Rating a batch of states: by flips from one to the next, or from tables of all patterns."""

from __future__ import annotations

import numpy as np

from .gains import Scratch, capacity_gain
from .jit import kernel
from .live_link import LiveLink, move_all, offer
from .log import Log, count_states, expired, record


@kernel
def rating_kernel(
    link: LiveLink, states: np.ndarray, gains: np.ndarray, scratch: Scratch, log: Log
) -> None:
    """The water-filled gain of each of the (n, N, S) states, for as long as time lasts."""
    for index in range(len(states)):
        if not move_all(link, states[index], log):
            return
        count_states(log, 1)
        gains[index] = offer(link, scratch, log)


@kernel
def lookup_kernel(
    tables: np.ndarray,
    rows: np.ndarray,
    channel: np.ndarray,
    power: float,
    states: np.ndarray,
    gains: np.ndarray,
    scratch: Scratch,
    log: Log,
) -> None:
    """The water-filled gain of each of the (n, N, S) states, for as long as time lasts.

    `tables` is (N, 2^S, r): what arrives from a transmitter's coders, and the conjugate patterns of
    a receiver's. The (N,) `rows` and the (N_R, N_T) `channel` are room to work in.
    """
    count, n_tx = len(tables), channel.shape[1]
    for index in range(len(states)):
        if index % 64 == 0 and expired(log):
            return
        for antenna in range(count):
            rows[antenna] = 0
            for switch in range(states.shape[2]):
                rows[antenna] += np.int64(states[index, antenna, switch]) << switch
        for rx in range(n_tx, count):
            for tx in range(n_tx):
                entry = 0j
                for k in range(tables.shape[2]):
                    entry += tables[rx, rows[rx], k] * tables[tx, rows[tx], k]
                channel[rx - n_tx, tx] = entry
        count_states(log, 1)
        gains[index] = capacity_gain(channel, power, scratch)
        record(log, gains[index], states[index])
