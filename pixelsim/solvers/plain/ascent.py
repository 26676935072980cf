"""Coordinate ascent: give one antenna at a time the best coder of a table, with the others held."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..problem import Table
from ..run import Run, first_best, is_better


class Climber:
    """A state on its way up. It starts at random coders of the tables, and has no score yet.

    Args:
        streams: How many different coders each end starts with. Antennas that share a coder serve
            one stream, and states with different numbers of streams lie far apart.

    Attributes:
        coders: (N, S).
        patterns: The (r,) pattern of each antenna.
        boost: A factor on its channel, as if the power were higher. It is 1 unless set.
    """

    def __init__(self, run: Run, tables: Sequence[Table], streams: int) -> None:
        self._run, self.score, picks = run, -math.inf, list[int]()
        for side in map(run.problem.antennas, (False, True)):
            drawn = run.rng.integers(len(tables[side[0]][0]), size=streams)
            picks += drawn[np.arange(len(side)) % streams].tolist()
        self.boost = 1.0
        self.coders = np.array([table[0][pick] for table, pick in zip(tables, picks, strict=True)])
        self.patterns = [table[1][pick] for table, pick in zip(tables, picks, strict=True)]
        self._channel = run.problem.stacks.channels([own[None] for own in self.patterns])

    def set_boost(self, boost: float) -> None:
        """Rate its channel times this factor from now on. Its score so far no longer counts."""
        if boost != self.boost:
            self.boost, self.score = boost, -math.inf

    def toward(self, antenna: int) -> np.ndarray:
        """(r, F·K) what turns a pattern of this antenna into its row or column of the channel."""
        return self._run.problem.stacks.toward(antenna, self.patterns)

    def try_all(self, antenna: int, table: Table, toward: np.ndarray) -> np.ndarray:
        """Rate each coder of a table on one antenna, and take the best if it is an improvement.

        Returns:
            Their scores; fewer if the run ends meanwhile.
        """
        stacks, (coders, patterns) = self._run.problem.stacks, table

        def channels(part: slice) -> np.ndarray:
            stack = np.repeat(self._channel, len(patterns[part]), axis=0)
            line = stacks.line(stack, antenna)
            line[:] = (patterns[part] @ toward).reshape(line.shape)
            return stack

        def state(place: int) -> np.ndarray:
            moved = self.coders.copy()
            moved[antenna] = coders[place]
            return moved

        if self.boost == 1:
            scores = self._run.rate_channels(len(coders), channels, state)
        else:
            scores = self._run.rate_channels(len(coders), lambda x: self.boost * channels(x), None)
        if len(scores) and is_better(scores.max(), self.score):
            best = first_best(scores)
            self.score, self.coders = scores[best], state(best)
            self.patterns[antenna], self._channel = patterns[best], channels(slice(best, best + 1))
        return scores


def ascend(run: Run, tables: Sequence[Table], starts: float) -> None:
    """From each of so many starts, take turns until no antenna changes."""
    switched, most = run.problem.switched, min(run.link.n_tx, run.link.n_rx)
    count, seen = len(switched), set[tuple[int, bytes]]()
    for start in itertools.count():
        if start >= starts or run.expired():
            return
        climber = Climber(run, tables, most - start // 2 % most)
        turns, idle = itertools.count(start % 2 * run.link.n_tx), 0
        while idle < count and not run.interrupted:
            antenna, before = switched[next(turns) % count], climber.score
            climber.try_all(antenna, tables[antenna], climber.toward(antenna))
            idle = idle + 1 if climber.score == before else 1
            if (place := (antenna, climber.coders.tobytes())) in seen:
                break  # an earlier start went on from here
            seen.add(place)
