"""An upper bound on the rate of a node's states at a fixed Q.

The paper's bound has two free constants and is valid only where it prunes nothing. This one asks
how large each entry of H can still become.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from ...links.link import Link
from ...solvers.plain.events import FREE, split

MAX_SWITCHES = 10


class Bound:
    """Holds every pattern of every antenna, so that a node only has to choose among them."""

    def __init__(self, link: Link) -> None:
        if link.wideband:
            raise ValueError("its bound has no valid form across a band, where exact runs instead")
        if (switches := max(link.tx.shape[0], link.rx.shape[0])) > MAX_SWITCHES:
            raise ValueError(
                f"this bound lists every coder, so it stops at S = {MAX_SWITCHES}; got {switches}"
            )
        self.link, self._coders, self._patterns = link, [], []
        for end in (link.tx, link.rx):
            coders = np.array(list(product((0, 1), repeat=end.shape[0])), int)  # (2^S, S)
            alike = (np.tile(coder[:, None], end.count) for coder in coders)
            self._coders.append(coders)
            self._patterns.append(np.array([end.patterns(each) for each in alike]))  # (2^S, 2K, N)

    def _reachable(self, end: int, fixed: np.ndarray) -> list[np.ndarray]:
        """For each antenna of an end, the (coders, 2K) patterns that agree with its fixed bits."""
        return [
            self._patterns[end][((self._coders[end] == bits) | (bits == FREE)).all(axis=1), :, n]
            for n, bits in enumerate(split(self.link, fixed)[end].T)
        ]

    def __call__(self, fixed: np.ndarray, covariance: np.ndarray) -> float:
        """The bound in bit/s/Hz, for the (bits,) fixed values and an (N_T, N_T) covariance."""
        arriving = [self.link.matrix @ patterns.T for patterns in self._reachable(0, fixed)]
        received = []  # the most power h·Q·hᴴ that each receive antenna can get
        for patterns in self._reachable(1, fixed):
            peaks = np.array([np.abs(patterns.conj() @ each).max(axis=1) for each in arriving])
            received.append(np.sum(peaks * (np.abs(covariance) @ peaks), axis=0).max())
        streams = max(min(np.linalg.matrix_rank(covariance, rtol=1e-12), self.link.n_rx), 1)
        hadamard = np.log1p(received).sum()
        equal_streams = streams * np.log1p(np.sum(received) / streams)
        return float(min(hadamard, equal_streams) / np.log(2))
