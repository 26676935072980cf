"""One solve in progress: its clock, its threads and the improvements found so far."""

from __future__ import annotations

import math
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .kernels.gains import Scratch
from .kernels.log import BETTER, NO_GAIN, Log
from .tuned.problem import Problem

Task = tuple[Callable[..., Any], tuple[Any, ...]]

_POLL_SECONDS = 0.005
_BRIEF_SECONDS = 0.01  # a thread takes up to a millisecond to start and join
_NEVER = np.iinfo(np.int64).max
# A task learns of the best state up to this many tasks before it, whatever the number of
# threads. That keeps results independent of timing.
_WINDOW = 8


class Improvement(NamedTuple):
    """A state that was the best so far."""

    time: int  # ns
    evaluations: int
    gain: float  # 2^rate − 1
    state: np.ndarray  # (N, S)


class ThisThread(Executor):
    """An executor that runs each task at once."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class Run:
    """What a scheme works with, and where it leaves its findings.

    Attributes:
        steps: The improvements.
        evaluations: How many states have had their rate computed.
        bounds: (ns, rate) as the scheme's bound closes.
        upper_bound: A rate that the scheme has proven no state can beat.
        started: When the search began, in ns; preparation moves it on.
        proven: Whether the last step is proven best. None leaves that to the general bound.
        believed_rate: What noisy measurements of the scheme's own promise.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int | None,
        time_limit: float | None,
        stop: threading.Event | None,
        threads: int,
    ) -> None:
        self.problem, self.threads, self._stop = problem, min(threads, _WINDOW), stop
        self._seed = seed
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
        deadline = _NEVER if time_limit is None else self.started + time_limit * 1e9
        self._deadline = np.array([_NEVER if deadline >= _NEVER else int(deadline)], np.int64)

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    @property
    def gain(self) -> float:
        """The best gain so far."""
        return self.steps[-1].gain if self.steps else NO_GAIN

    def choose(self, state: np.ndarray) -> None:
        """Settle on an (N, S) state without a search; `solve` works out its rate."""
        self.evaluations += 1
        self.steps.append(Improvement(time.perf_counter_ns(), self.evaluations, 0.0, state))

    def offer(self, state: np.ndarray, gain: float, rated: int) -> None:
        """Keep an (N, S) state if it is the best so far. It was the best of `rated` states."""
        self.evaluations += rated
        if gain > self.gain * BETTER:
            self.steps.append(Improvement(time.perf_counter_ns(), self.evaluations, gain, state))

    def expired(self) -> bool:
        """Whether to give up. Ask only while work remains, since a yes marks the run as cut."""
        self.interrupted |= self.seconds_left() <= 0
        return self.interrupted

    def seconds_left(self) -> float:
        """Until the deadline; negative after it, and after a stop. It does not mark the run."""
        self._heed_stop()
        return (self._deadline[0].item() - time.perf_counter_ns()) / 1e9

    def beside(self, problem: Problem) -> Run:
        """A run on another problem, with the same seed, deadline and stop."""
        other = Run(problem, self._seed, None, self._stop, self.threads)
        other._deadline = self._deadline
        return other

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
        self.started += time.perf_counter_ns() - began
        return complete

    @property
    def is_stopped(self) -> bool:
        """Whether the caller's stop is set."""
        return self._stop is not None and self._stop.is_set()

    def _heed_stop(self) -> None:
        if self.is_stopped:
            self._deadline[0] = 0

    def new_log(self) -> Log:
        """An empty log that starts from the best gain so far."""
        capacity = 128 + 2 * self.problem.real.size
        log = Log(
            deadline=self._deadline,
            budget=_NEVER,
            cut=np.zeros(1, bool),
            counters=np.zeros(3, np.int64),
            moments=np.empty((capacity, 2), np.int64),
            gains=np.empty(capacity),
            states=np.empty((capacity, *self.problem.shape), np.uint8),
        )
        log.gains[0] = self.gain
        return log

    def call(self, kernel: Callable[..., Any], *arguments: Any, seconds: float) -> None:
        """Run kernel(*arguments, scratch, log) and keep what it found.

        Args:
            seconds: A rough guess of how long it takes.
        """
        self._heed_stop()
        self._execute([(kernel, arguments)], seconds)

    def map(self, tasks: Iterable[Task], seconds: float) -> None:
        """`call` for each (kernel, arguments), on all threads, until time runs out."""

        def while_time_lasts() -> Iterable[Task]:
            for task in tasks:
                if self.expired():
                    return
                yield task

        self._execute(while_time_lasts(), seconds)

    def _execute(self, tasks: Iterable[Task], seconds: float) -> None:
        # Long work goes to other threads, so that this one can see a stop or Ctrl-C.
        brief = seconds < _BRIEF_SECONDS
        pending: deque[tuple[Future[Any], Log]] = deque()
        with ThisThread() if brief else ThreadPoolExecutor(self.threads, "pixelsim") as pool:
            try:
                for kernel, arguments in tasks:
                    log = self.new_log()
                    pending.append((pool.submit(kernel, *arguments, Scratch.new(), log), log))
                    if len(pending) == _WINDOW:
                        self._collect(*pending.popleft())
                for waiting in pending:
                    self._collect(*waiting)
            except BaseException:
                self._deadline[0] = 0
                raise
        self.problem.check()

    def _collect(self, future: Future[Any], log: Log) -> None:
        while not future.done() and wait([future], _POLL_SECONDS).not_done:
            self._heed_stop()
        self.interrupted |= bool(log.cut[0])
        entries, evaluations, bounds = log.counters.tolist()
        found = slice(1, entries + 1)
        moments, gains = log.moments[found].tolist(), log.gains[found].tolist()
        for (when, count), gain, state in zip(
            moments, gains, log.states[found].copy(), strict=True
        ):
            if gain > self.gain * BETTER:
                when = max(when, self.steps[-1].time if self.steps else 0)
                self.steps.append(Improvement(when, self.evaluations + count, gain, state))
        # Tasks are collected in their own order, so no count depends on which thread was first.
        self.evaluations += evaluations
        if bounds:
            self.stats["bounds"] += bounds
        future.result()
