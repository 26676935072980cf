"""An upper bound on a link's capacity that needs no search."""

from __future__ import annotations

import numpy as np

from ..capacity import capacity_ceiling
from .problem import Problem

_TABLE_ENTRIES = 2**14


def largest_entry(problem: Problem) -> float:
    """No effective channel has an entry larger than this, since no pattern is longer than 1."""
    return float(np.sqrt(max(np.linalg.eigvalsh(problem.core.conj().T @ problem.core)[-1], 0)))


def entry_table(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Every channel entry, as (transmit coders, receive coders), and each antenna's offset."""
    patterns, offsets = [], []
    for receive in (False, True):
        antennas = problem.antennas(receive)
        tables = [problem.table(antenna)[1] for antenna in problem.distinct(antennas)]
        patterns.append(np.concatenate(tables))
        offsets += [index % len(tables) * len(tables[0]) for index in range(len(antennas))]
    return patterns[0] @ problem.core.T @ patterns[1].conj().T, np.array(offsets)


def entry_count(problem: Problem) -> int:
    """The size of `entry_table`."""
    tx, rx = (problem.distinct(problem.antennas(receive)) for receive in (False, True))
    return len(tx) * len(rx) * 2 ** int(problem.sizes[0] + problem.sizes[-1])


def general_bound(problem: Problem) -> float:
    """A rate in bit/s/Hz that no state beats: that of a channel whose every entry is largest."""
    link = problem.link
    largest = largest_entry(problem)
    if entry_count(problem) <= _TABLE_ENTRIES:
        try:
            largest = np.abs(entry_table(problem)[0]).max()
        except ValueError:  # a coder that the scheme never used has no pattern
            problem.tableaux.fault[:] = 0
    power = link.n_tx * link.n_rx * largest**2
    return float(capacity_ceiling(power, link.power, min(link.n_tx, link.n_rx)))
