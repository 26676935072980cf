"""An upper bound on a link's capacity that needs no search, and when a search is a proof."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np

from ...links.link import Link
from ...objectives.water_filling import WaterFilling, capacity_ceiling, pour
from .band.problem import BandProblem
from .problem import Problem

_TABLE_ENTRIES = 2**14
_RESOLUTION = 1e-8  # of the rate
_bounds: WeakKeyDictionary[Link, float] = WeakKeyDictionary()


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


def spectral_bound(largest: float, link: Link, power: float) -> float:
    """A rate that no patterns of norm ≤ 1 beat on a channel whose 2-norm is `largest`.

    H = X_Rᴴ C X_T, so a stream's SNR is at best p·a·b·largest², where the p, a and b of all
    streams add up to P, N_T and N_R. The best case shares each equally among k streams.
    """
    k = np.arange(1, min(link.n_tx, link.n_rx) + 1)
    snr = power * link.n_tx * link.n_rx * largest**2 / k**3
    return float(np.max(k * np.log1p(snr)) / np.log(2))


def general_bound(problem: Problem, give_up: Callable[[], bool] = lambda: False) -> float:
    """A rate in bit/s/Hz that no state beats. It is kept for the link's other solves.

    Args:
        give_up: Whether time has run out. A large band then gets a looser bound, which is quick.
    """
    if problem.link not in _bounds:
        if not isinstance(problem, BandProblem):
            _bounds[problem.link] = _flat_bound(problem)
        elif (power := problem.strongest_power(give_up)) is not None:
            _bounds[problem.link] = problem.ceiling(power)
        else:
            return problem.ceiling(None)
    return _bounds[problem.link]


def _flat_bound(problem: Problem) -> float:
    link = problem.link
    bound = spectral_bound(largest_entry(problem), link, problem.power)
    if entry_count(problem) <= _TABLE_ENTRIES:
        with suppress(ValueError):  # a coder that the scheme never used has no pattern
            received = link.n_tx * link.n_rx * np.abs(entry_table(problem)[0]).max() ** 2
            streams = min(link.n_tx, link.n_rx)
            bound = min(bound, float(capacity_ceiling(received, problem.power, streams)))
    return float(problem.true_rates(bound))


def within_precision(problem: Problem, best: WaterFilling) -> bool:
    """Whether the kernels can tell the rates of states like the best one apart.

    They work on HᴴH, whose eigenvalues are off by the rounding of the largest. That counts at an
    SNR so high that such an error would carry a stream, and at one where the rate underflows.
    """
    if best.rate < 1e-280:
        return not problem.core.any()
    eigenvalues = best.singular_values**2
    error = 4e-16 * eigenvalues[..., :1]
    if error.max() * problem.link.power < _RESOLUTION * best.rate:
        return True
    blurred = pour(np.sqrt(eigenvalues + error), problem.link.power)[2]
    return blurred - best.rate < _RESOLUTION * best.rate
