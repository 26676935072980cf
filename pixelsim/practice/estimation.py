"""The link as its ends believe it to be, from noisy pilots."""

from __future__ import annotations

import math

import numpy as np

from ..common import blas, checks
from ..links.channels import side_stream
from ..links.downlink import check_single
from ..links.link import Link, with_matrix
from ..links.scenario import check_setting
from ..propagation.models import complex_normal
from .sounding import Sounding, plan_sounding

_ITERATIONS = 26  # each leaves at most a third of the error


def receive(link: Link, sounding: Sounding, seed: int | None) -> np.ndarray:
    """(m_R, m_T) what each pair of settings receives, averaged over its repeats."""
    signal = sounding.rx.fields.conj().T @ link.matrix @ sounding.tx.fields
    noise = complex_normal(side_stream(seed, "noise"), *signal.shape)
    return math.sqrt(link.power) * signal + noise / np.sqrt(sounding.counts)


def linear_mmse(sounding: Sounding, received: np.ndarray, power: float) -> np.ndarray:
    """The estimate of a link's `matrix`, whose entries are taken as independent CN(0, 1).

    In the singular vectors of the two ends' fields, the normal equations are diagonal if all pairs
    are repeated alike. Some have one repeat more, which an iteration takes care of. In a band,
    each subcarrier is estimated from its own pilots alone.
    """
    tx_basis, tx_sizes, tx_mix = np.linalg.svd(math.sqrt(power) * sounding.tx.fields, False)
    rx_basis, rx_sizes, rx_mix = np.linalg.svd(sounding.rx.fields, False)
    sizes, counts = np.outer(rx_sizes, tx_sizes), sounding.counts
    diagonal = 1 + (counts.min() + counts.max()) / 2 * sizes**2
    core = np.zeros((*received.shape[:-2], *sizes.shape), complex)
    for _ in range(_ITERATIONS if np.ptp(counts) else 1):
        missed = counts * (received - rx_mix.conj().T @ (sizes * core) @ tx_mix)
        core += (sizes * (rx_mix @ missed @ tx_mix.conj().T) - core) / diagonal
    return rx_basis @ core @ tx_basis.conj().T


@blas.one_thread()
def estimate_link(link: Link, pilots: int, seed: int | None = 0) -> Link:
    """Sound the channel, and return the link with the estimate in its place.

    Every solver runs on it; `judge` then rates the result on the true link. With no pilots the
    estimate is zero, and any choice is blind.

    Args:
        pilots: The number of symbols. Each has the total power P, and each antenna holds one coder
            in it. Every receive antenna adds noise of unit power.
        seed: Of that noise, which is independent of the channel with the same seed.

    Example:
        >>> link = ps.Scenario().link(seed=1)
        >>> guessed = ps.solve(ps.estimate_link(link, pilots=8, seed=1), "exact")
        >>> ps.judge(link, guessed).rate <= ps.solve(link, "exact").rate + 1e-9
        True
    """
    check_single(link, "an estimate from pilots")
    pilots, seed = check_setting("pilots", checks.integer("pilots", pilots, 0)), checks.seed(seed)
    if not pilots:
        return with_matrix(link, np.zeros_like(link.matrix))
    sounding = plan_sounding(link, pilots)
    estimate = linear_mmse(sounding, receive(link, sounding, seed), link.power * link.mean_gain)
    return with_matrix(link, math.sqrt(link.mean_gain) * estimate)
