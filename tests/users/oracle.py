"""The objectives for several users on one (K, N_T) channel, by other methods than the engine's."""

from itertools import combinations, product

import numpy as np
from scipy.optimize import brentq, minimize

from ..objectives.oracle import capacity


def zero_forcing(h, power):
    rates = [0.0]
    for size in range(1, np.linalg.matrix_rank(h) + 1):
        for users in map(list, combinations(range(len(h)), size)):
            if np.linalg.matrix_rank(h[users]) == size:
                kept = 1 / np.linalg.norm(np.linalg.pinv(h[users]), axis=0)
                rates.append(capacity(np.diag(kept)[None], power))
    return max(rates)


def sum_capacity(h, power):
    """The uplink's, by a quasi-Newton search over the square roots of the users' shares."""

    def loss(roots):
        sent = h * (roots / np.linalg.norm(roots))[:, None]
        return -np.log1p(power * np.linalg.svd(sent, compute_uv=False) ** 2).sum() / scale

    scale = np.log1p(power * np.linalg.norm(h) ** 2)
    return -minimize(loss, np.ones(len(h)), jac="3-point", tol=1e-10).fun * scale / np.log(2)


def fair(h, power):
    """For one SINR, the least uplink powers are a fixed point. Their total must be the power."""

    def excess(sinr):
        sent = np.zeros(len(h))
        while sent.sum() < 2 * power:
            noises = np.eye(h.shape[1]) + np.einsum("kj,ja,jb->kab", others * sent, h.conj(), h)
            gains = np.einsum("ka,kab,kb->k", h, np.linalg.inv(noises), h.conj()).real
            sent, before = sinr / gains, sent
            if sent.sum() - before.sum() <= 1e-11 * sent.sum():
                break
        return min(sent.sum(), 2 * power) - power

    others = 1 - np.eye(len(h))
    alone = power * np.linalg.norm(h, axis=1).min() ** 2
    return np.log2(1 + brentq(excess, 0, 1.001 * alone, xtol=1e-11 * alone))


BY_NAME = {"zero-forcing": zero_forcing, "sum-capacity": sum_capacity, "fair": fair}


def user_rates(h, precoder, dirty_paper=False):
    rates = []
    for user, row in enumerate(np.abs(h @ precoder) ** 2):
        noise = 1 + row[user + 1 :].sum() + (0 if dirty_paper else row[:user].sum())
        rates.append(np.log2(1 + row[user] / noise))
    return np.array(rates)


def channel(link, tx, rx):
    """(F, K, N_T), from each user's own link."""
    rows = [own.effective_channel(tx, rx[:, [user]]) for user, own in enumerate(link.links)]
    return np.concatenate(rows, axis=-2).reshape(-1, link.n_rx, link.n_tx)


def every_channel(link, books=None):
    """(n, F, K, N_T) for all states or, with books, those whose coders they hold."""
    ends = (link.tx, link.rx)
    coders = [list(np.ndindex(*[2] * end.shape[0])) for end in ends]
    tx, rx = [book.coders.T for book in books] if books else coders
    channels = []
    for station in product(tx, repeat=link.n_tx):
        sent = np.array(station, int).T
        rows = (
            [own.effective_channel(sent, np.array([b], int).T).reshape(-1, link.n_tx) for b in rx]
            for own in link.links
        )
        channels += [np.stack(picked, axis=1) for picked in product(*rows)]
    return np.array(channels)
