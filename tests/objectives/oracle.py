"""Objectives one channel at a time, and every state of a link, with none of the schemes' code."""

import numpy as np
from scipy.optimize import brentq

from ..support import all_coders


def capacity(h, power):
    """h is (F, N_R, N_T). The water level is found by bisection."""
    gains = np.linalg.svd(h, compute_uv=False).ravel() ** 2
    floors = 1 / gains[gains > 1e-14 * gains.max()]
    total = len(h) * power
    level = brentq(lambda x: np.maximum(x - floors, 0).sum() - total, 0, floors.min() + 2 * total)
    return np.log2(np.maximum(level / floors, 1)).sum() / len(h)


def received(h, power):
    return np.mean([power * np.linalg.norm(each, 2) ** 2 for each in h])


def lopsided(h, power):
    """A user's objective. It is negative, tells the antennas apart, and does not grow with ‖H‖."""
    return -power * np.abs(h[..., 0, -1]) ** 2 - np.abs(np.abs(h[..., -1, 0]) - 1) - 0.5


def own_capacity(h, power):
    """The capacity at one frequency, as a user would write it."""
    gains = np.linalg.svd(h, compute_uv=False) ** 2 + 1e-30
    levels = (power + np.cumsum(1 / gains, axis=-1)) / np.arange(1, gains.shape[-1] + 1)
    return np.log2(np.maximum(levels.min(axis=-1, keepdims=True) * gains, 1)).sum(axis=-1)


OBJECTIVES = {"capacity": "capacity", "power": "power", "lopsided": lopsided}
_ORACLES = {
    "capacity": capacity,
    "power": received,
    "lopsided": lambda h, power: lopsided(h, power).mean(),
}


def value(link, channel, name=None):
    """That of the link's objective, or of the named one."""
    stack = channel.reshape(-1, link.n_rx, link.n_tx)
    return _ORACLES[name or str(link.objective)](stack, link.power)


def every_value(link, books=None):
    """Of all states or, with books, of those whose coders the books hold."""
    ends = []
    for side, end in enumerate((link.tx, link.rx)):
        coders = list(all_coders(end.shape))
        if books:
            held = books[side].coders.T.tolist()
            coders = [each for each in coders if all(b in held for b in each.T.tolist())]
        ends.append([end.patterns(each) for each in coders])
    return np.array(
        [value(link, rx.conj().T @ link.matrix @ tx) for tx in ends[0] for rx in ends[1]]
    )
