"""One solve in progress: it rates states, counts them, and keeps the improvements."""

from __future__ import annotations

import copy
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..links.link import Link
from .problem import Problem

NEVER = np.iinfo(np.int64).max
_MOST_ENTRIES = 2**18  # of the channels that are rated in one call
_CALL_SECONDS = 0.02  # between two looks at the clock


def is_better(score: Any, other: Any) -> Any:
    """Whether a score is higher by more than rounding, so that equal ones tie. Arrays work too."""
    return score - other > 1e-11 * abs(score)


def first_best(scores: np.ndarray) -> int:
    """The place of the first score that ties with the highest, so that rounding decides nothing."""
    return int(np.argmin(is_better(scores.max(), scores)))


class Limits(NamedTuple):
    """What ends a search early: a time, a number of rated states, or another thread."""

    seconds: float | None = None
    evaluations: int | None = None
    stop: threading.Event | None = None

    @property
    def are_set(self) -> bool:
        """Whether it has a time or a number."""
        return self.seconds is not None or self.evaluations is not None


NO_LIMITS = Limits()


class Improvement(NamedTuple):
    """A state that was the best so far."""

    time: int  # ns
    evaluations: int
    score: float
    state: np.ndarray  # (N, S)


class Run:
    """What a scheme works with, and where it leaves its findings. This one uses plain NumPy.

    Attributes:
        steps: The improvements.
        evaluations: How many states have been rated.
        budget: How many may be. A scheme may go past it, but what it finds there is dropped.
        bounds: (ns, value) as the scheme's bound closes.
        upper_bound: A value that the scheme has proven no state can beat.
        started: When the search began, in ns; preparation moves it on.
        proven: Whether the last step is proven best. None leaves that to the general bound.
        believed_rate: What noisy measurements of the scheme's own promise.
    """

    PROBLEM: ClassVar[type[Problem]] = Problem
    COMPILED: ClassVar[bool] = False
    WORST: ClassVar[float] = -math.inf  # below the score of any state

    def __init__(
        self, link: Link, seed: int | None = 0, limits: Limits = NO_LIMITS, threads: int = 1
    ) -> None:
        self.link, self.problem = link, self.PROBLEM(link)
        self.threads, self.budget = threads, limits.evaluations or NEVER
        self._seed, self._stop, self._at_once = seed, limits.stop, 8
        self.steps: list[Improvement] = []
        self.evaluations = 0
        self.bounds: list[tuple[float, float]] = []
        self.stats: Counter[str] = Counter()
        self.upper_bound = math.inf
        self.proven: bool | None = None
        self.believed_rate: float | None = None
        self.interrupted = False
        self.note = ""
        self.started = time.perf_counter_ns()
        self._deadline = np.array([NEVER], np.int64)  # an array, so that running kernels see a stop
        if (seconds := limits.seconds) is not None:
            seconds -= min(self.problem.closing_seconds(), seconds / 2)
            self._deadline[0] = min(self.started + int(min(seconds, 1e10) * 1e9), NEVER)

    @staticmethod
    def flip_seconds(link: Link) -> float:
        """A rough guess of the time that it takes to flip a switch and rate the state."""
        return 2e-4 + 2e-9 * link.matrix.size

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    @property
    def best(self) -> float:
        """The best score so far."""
        return self.steps[-1].score if self.steps else self.WORST

    def rate(self, states: np.ndarray) -> np.ndarray:
        """The scores of (n, N, S) states, or of as many as the time and the budget allow."""
        stacks, antennas = self.problem.stacks, range(states.shape[1])

        def channels(part: slice) -> np.ndarray:
            return stacks.channels([stacks.patterns(k, states[part, k]) for k in antennas])

        return self.rate_channels(len(states), channels, lambda place: states[place].copy())

    def rate_channels(
        self,
        count: int,
        channels: Callable[[slice], np.ndarray],
        state: Callable[[int], np.ndarray] | None,
    ) -> np.ndarray:
        """`rate`, for a scheme that has a quicker way to the channels of its `count` states.

        Args:
            channels: Gives the (n, F, N_R, N_T) channels of a part of the states.
            state: Gives one of them by its place. It is asked only for an improvement. With None,
                the scores only steer the search, and no state is kept.
        """
        goal, scores, done = self.link.goal, np.empty(count), 0
        most = max(_MOST_ENTRIES // math.prod(self.problem.stacks.shape), 1)
        while done < count and not self.expired():
            if not (left := self.budget - self.evaluations - done):
                self.interrupted = True
                break
            part = slice(done, min(done + min(self._at_once, most, left), count))
            began = time.perf_counter()
            scores[part] = goal.values(channels(part), self.link.power)
            # An objective may take any time, so the last call decides the size of the next.
            pace = (part.stop - done) / max(time.perf_counter() - began, 1e-6)
            self._at_once, done = math.ceil(pace * _CALL_SECONDS), part.stop
        before = self.evaluations
        if state and done and is_better(scores[:done].max(), self.best):
            place = first_best(scores[:done])
            self.offer(state(place), scores[place], rated=place + 1)
        self.evaluations = before + done
        return scores[:done]

    def score_of(self, state: np.ndarray) -> float:
        """An (N, S) state's score. It is not counted or kept, and no limit applies."""
        judge = copy.copy(self)
        judge.steps, judge.budget, judge.interrupted = [], NEVER, False
        judge._stop, judge._deadline = None, np.array([NEVER], np.int64)
        return float(judge.rate(state[None])[0])

    def choose(self, state: np.ndarray) -> None:
        """Settle on an (N, S) state without a search; `solve` works out its value."""
        self.evaluations += 1
        self.steps.append(Improvement(time.perf_counter_ns(), self.evaluations, 0.0, state))

    def offer(self, state: np.ndarray, score: float, rated: int) -> None:
        """Keep an (N, S) state if it is the best so far. It was the best of `rated` states."""
        self.evaluations += rated
        if is_better(score, self.best):
            self.steps.append(Improvement(time.perf_counter_ns(), self.evaluations, score, state))

    def end_on(self, state: np.ndarray, score: float, since: int = 0) -> None:
        """Take a search's own answer, even if the steps after the first `since` saw better ones."""
        while len(self.steps) > since and is_better(self.best, score):
            self.steps.pop()
        self.offer(state, score, rated=0)

    def expired(self) -> bool:
        """Whether to give up. Ask only while work remains, since a yes marks the run as cut."""
        self.interrupted |= self.seconds_left() <= 0 or self.is_over_budget
        return self.interrupted

    @property
    def is_over_budget(self) -> bool:
        """Whether it has rated more states than it may."""
        return self.evaluations > self.budget

    def keep_to_budget(self) -> None:
        """Forget what was found or proven with more evaluations than the budget has."""
        if self.is_over_budget:
            self.steps = [step for step in self.steps if step.evaluations <= self.budget]
            self.evaluations, self.interrupted = self.budget, True
            self.upper_bound, self.bounds = math.inf, []
            if self.proven:
                self.proven = None

    def seconds_left(self) -> float:
        """Until the deadline; negative after it, and after a stop. It does not mark the run."""
        self._heed_stop()
        return (self._deadline[0].item() - time.perf_counter_ns()) / 1e9

    def prepare(self, batches: Iterable[None], reserve: float) -> bool:
        """Run through work that counts toward the time limit, but not as the search's own time.

        Args:
            batches: Yields before each piece of the work. It comes before the first step.
            reserve: Seconds to leave for the search; at most half of the time is left.

        Returns:
            Whether the work is complete.
        """
        began, complete = time.perf_counter_ns(), True
        spare = int(min(reserve * 1e9, max(self._deadline[0].item() - began, 0) / 2))
        for _ in batches:
            self._heed_stop()
            if time.perf_counter_ns() + spare >= self._deadline[0].item():
                complete = False
                break
        if not self.evaluations:  # a search that starts anew keeps its clock
            self.started += time.perf_counter_ns() - began
        return complete

    @property
    def is_stopped(self) -> bool:
        """Whether the caller's stop is set."""
        return self._stop is not None and self._stop.is_set()

    def _heed_stop(self) -> None:
        if self.is_stopped:
            self._deadline[0] = 0
