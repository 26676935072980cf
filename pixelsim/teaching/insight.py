"""What explains a state: the worth of each flip, the channel by direction, the spread of rates."""

from __future__ import annotations

import threading
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..antennas.coders import counted
from ..common import checks
from ..links.link import Link
from ..solvers.first_use import rating_run
from ..solvers.result import Result

_SIGNIFICANT = 1e-3  # modes with less of the strongest one's power are out of practical reach


def pattern_db(fields: np.ndarray) -> np.ndarray:
    """(2, K, N) power of (2K, N) patterns by polarization and azimuth, in dB, down to −100.

    0 dB is a unit pattern that is omnidirectional in one polarization.
    """
    power = np.abs(fields.reshape(2, len(fields) // 2, -1)) ** 2 * (len(fields) // 2)
    return 10 * np.log10(np.maximum(power, 1e-10))


def side_by_side(result: Result) -> np.ndarray:
    """(2K, N_T + N_R) both ends' patterns. In space their K may differ; the larger is kept."""
    ends = result.tx_patterns, result.rx_patterns
    count = max(map(len, ends)) // 2

    def resampled(patterns: np.ndarray) -> np.ndarray:
        own = len(patterns) // 2
        nearest = np.rint(np.arange(count) * own / count).astype(int) % own
        return patterns[np.r_[nearest, own + nearest]] * np.sqrt(own / count)

    return np.hstack([resampled(end) for end in ends])


def amplitude_db(amplitude: ArrayLike) -> np.ndarray:
    """The power of an amplitude ratio, such as a reflection, in dB, down to −100."""
    return 20 * np.log10(np.maximum(np.abs(amplitude), 1e-5))


def flip_gains(
    link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike, *, stop: threading.Event | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """(S, N_T) and (S, N_R) change of the link's objective if that one switch were flipped.

    After a `stop`, the switches that it has not reached have NaN.
    """
    problem = (run := rating_run(link, stop=stop)).problem
    state = problem.state(
        checks.bits("tx_coders", tx_coders, link.tx.shape),
        checks.bits("rx_coders", rx_coders, link.rx.shape),
    )
    states = np.concatenate([state[None], problem.single_flips(state)])
    rates = problem.values(run.rate(states))
    rates = np.append(rates, np.full(len(states) - len(rates), np.nan))
    gains = np.zeros(problem.shape)
    gains[problem.real] = rates[1:] - rates[0]
    return problem.by_end(gains)


def state_rates(
    link: Link, samples: int = 4096, seed: int | None = 0, stop: threading.Event | None = None
) -> np.ndarray:
    """The objective's value, by default the rate, of all states or of `samples` random ones."""
    samples = checks.integer("samples", samples, 1, 2**20)
    problem = (run := rating_run(link, checks.seed(seed), stop)).problem
    if 2**link.n_bits > samples:
        return problem.values(run.rate(problem.random_states(run.rng, samples)))
    states = np.zeros((2**link.n_bits, *problem.shape), np.uint8)
    states[:, problem.real] = counted(link.n_bits, link.n_bits)
    return problem.values(run.rate(states))


def sample_coders(switches: int, count: int, seed: int = 0) -> np.ndarray:
    """(S, n) coders: all of them in counting order, or `count` random ones if there are more."""
    if 2**switches > count:
        return np.random.default_rng(seed).integers(0, 2, (switches, count))
    return np.arange(2**switches) >> np.arange(switches)[::-1, None] & 1


@lru_cache(maxsize=64)
def _modes(antenna: Antenna) -> tuple[np.ndarray, np.ndarray]:
    """(2K, n) principal patterns over the antenna's coders, and their (n,) shares of the power."""
    coders = sample_coders(antenna.n_switches, 512)
    patterns = np.column_stack([antenna.pattern(coder) for coder in coders.T])
    modes, singular, _ = np.linalg.svd(patterns, full_matrices=False)
    shares = singular**2 / np.sum(singular**2)
    return modes[:, shares >= _SIGNIFICANT * shares[0]], shares


def independent_patterns(antenna: Antenna) -> float:
    """The effective number of independent patterns: 1 / mean |ēᵢᴴēⱼ|² over pairs of coders.

    It is n for n orthogonal patterns and 1 for identical ones. Above S = 9, 512 coders are sampled.
    """
    return float(1 / np.sum(_modes(antenna)[1] ** 2))


def offered_power(
    link: Link, result: Result, resolved: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """What the channel offers each antenna by azimuth, given the other end's patterns.

    Returns (K, N_T) and (K, N_R) powers over both polarizations, each column with a mean of 1.
    Rich scattering is white over the azimuths, and an antenna can use only the part within the
    span of its own patterns. With `resolved`, only that part is kept.
    """
    arriving = link.channel.conj().T @ result.rx_patterns, link.channel @ result.tx_patterns
    powers = []
    for end, fields in zip((link.tx, link.rx), arriving, strict=True):
        seen = end.position_phases().T.conj()[:, :, None] * fields
        if resolved:
            modes = _modes(end.antenna)[0]
            seen = modes @ (modes.conj().T @ seen)
        power = np.sum(np.abs(seen) ** 2, axis=2).reshape(end.count, 2, -1).sum(axis=1).T
        powers.append(power / np.maximum(power.mean(axis=0), 1e-300))
    return powers[0], powers[1]
