"""Two states of a link, side by side: the antenna order in which they differ least."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..antennas.coders import Pair
from .link import Link


def align(coders: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """(S, N) co-located coders, reordered to differ from `reference` in the fewest switches."""
    differences = (reference[:, :, None] != coders[:, None, :]).sum(axis=0)
    return coders[:, linear_sum_assignment(differences)[1]]


def align_ends(link: Link, coders: Pair, reference: Pair) -> Pair:
    """`align` at both ends of a link, except where the antennas' order matters."""
    tx, rx = (
        align(own, other) if link.order_is_free(end) else own
        for end, own, other in zip((link.tx, link.rx), coders, reference, strict=True)
    )
    return tx, rx


def differences(first: Pair, second: Pair) -> int:
    """The number of switches that two states set differently."""
    return sum(int(np.count_nonzero(a != b)) for a, b in zip(first, second, strict=True))
