"""A run on the kernels for a band."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ....links.link import Link
from ...kernels.log import NO_GAIN
from ...run import Limits
from ..problem import flip_seconds
from ..run import TunedRun
from .climb_kernel import Climb, climb_kernel
from .live import Band
from .problem import BandProblem, state_seconds


class BandRun(TunedRun):
    """A run for the capacity across a band."""

    PROBLEM = BandProblem
    problem: BandProblem

    @staticmethod
    def flip_seconds(link: Link) -> float:
        return flip_seconds(link) + 3 * state_seconds(link)

    def _fill(self, gains: np.ndarray, states: np.ndarray) -> None:
        gains[:] = self.climb(states)

    @cached_property
    def _room(self) -> tuple[Band, object, np.ndarray, np.ndarray]:
        beams = np.empty((self.link.subcarriers, self.link.n_tx, self.link.n_tx), complex)
        return self.problem.band(), self.problem.trial(), beams, np.empty(len(beams), np.int64)

    def climb(self, starts: np.ndarray, block: int = 0, perturbs: bool = False) -> np.ndarray:
        """The gains of (n, N, S) states. With a block, it goes on from each as AO or SEBO does."""
        gains = np.full(len(starts), NO_GAIN)
        if not self.problem.build(self.expired):
            return gains
        band, trial, beams, streams = self._room
        climb = Climb(starts, gains, block, perturbs, beams, streams)
        tries = starts.size * 2**block / block if block else starts.size / 8 + len(starts)
        seconds = tries * self.problem.flip_seconds
        self.call(climb_kernel, self.problem.tableaux, band, trial, climb, seconds=seconds)
        return gains

    def beside(self, link: Link) -> BandRun:
        """A run on another link, with the same seed, deadline, budget and stop."""
        other = BandRun(link, self._seed, Limits(None, self.budget, self._stop), self.threads)
        other._deadline = self._deadline
        return other
