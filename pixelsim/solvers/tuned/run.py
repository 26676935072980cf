"""A run on compiled kernels: it calls them, on threads if they take long, and reads their logs."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...common.this_thread import ThisThread
from ...links.link import Link
from ..kernels.gains import Scratch
from ..kernels.live_link import LiveLink
from ..kernels.log import BETTER, NO_GAIN, Log
from ..kernels.rating import lookup_kernel, rating_kernel
from ..run import Improvement, Run
from .problem import PowerProblem, TunedProblem, flip_seconds

Task = tuple[Callable[..., Any], tuple[Any, ...]]

FEWEST_LOOKED_UP, _MOST_CODERS = 64, 2**12
_POLL_SECONDS = 0.005
_BRIEF_SECONDS = 0.01  # a thread takes up to a millisecond to start and join
# A task learns of the best state up to this many tasks before it, whatever the number of
# threads. That keeps results independent of timing.
_WINDOW = 8


class TunedRun(Run):
    """A run for the capacity at one frequency. Its scores are gains, 2^rate − 1."""

    PROBLEM: ClassVar[type[TunedProblem]] = TunedProblem
    COMPILED, WORST = True, NO_GAIN
    problem: TunedProblem

    @staticmethod
    def flip_seconds(link: Link) -> float:
        return flip_seconds(link)

    def rate(self, states: np.ndarray) -> np.ndarray:
        gains = np.full(len(states), NO_GAIN)
        try:
            self._fill(gains, states)
        except ValueError:  # a coder without a pattern; the search may go on without it
            self._forget_fault()
            raise
        return gains[gains > NO_GAIN]

    def _fill(self, gains: np.ndarray, states: np.ndarray) -> None:
        """Many states are looked up in tables, and few are reached by flips."""
        problem, coders = self.problem, 2 ** states.shape[2]
        many = len(states) >= max(coders, FEWEST_LOOKED_UP) and coders <= _MOST_CODERS
        if many and (tables := self._tables) is not None:
            rows, channel = np.empty(len(tables), np.int64), self._live.waves.channel.copy()
            arguments = tables, rows, channel, problem.power, states, gains
            self.call(lookup_kernel, *arguments, seconds=len(states) * problem.flip_seconds)
        else:
            flips = len(states) + states.size / 8
            self.call(
                rating_kernel, self._live, states, gains, seconds=flips * problem.flip_seconds
            )

    @cached_property
    def _tables(self) -> np.ndarray | None:
        """All patterns of each antenna, for `lookup_kernel`; None if some coder has no pattern."""
        problem = self.problem
        tables = np.zeros((problem.shape[0], 2 ** problem.shape[1], problem.rank), complex)
        try:
            found = {
                problem.kinds[n]: problem.table(n)[1] for n in problem.distinct(range(len(tables)))
            }
        except ValueError:
            return None
        finally:
            self._forget_fault()
        for antenna, kind in enumerate(problem.kinds):
            own, sends = found[kind], antenna < self.link.n_tx
            tables[antenna, : len(own)] = own @ problem.core.T if sends else own.conj()
        return tables

    @cached_property
    def _live(self) -> LiveLink:
        return self.problem.live_link()

    def _forget_fault(self) -> None:
        """Make the tableaux start afresh."""
        self.problem.tableaux.fault[:] = 0
        self.problem.tableaux.wear[:] = -1

    def new_log(self) -> Log:
        """An empty log that starts from the best gain so far."""
        capacity = 128 + 2 * self.problem.real.size
        log = Log(
            deadline=self._deadline,
            budget=self.budget - self.evaluations,
            cut=np.zeros(1, bool),
            counters=np.zeros(3, np.int64),
            moments=np.empty((capacity, 2), np.int64),
            gains=np.empty(capacity),
            states=np.empty((capacity, *self.problem.shape), np.uint8),
        )
        log.gains[0] = self.best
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
        brief, threads = seconds < _BRIEF_SECONDS, min(self.threads, _WINDOW)
        pending: deque[tuple[Future[Any], Log]] = deque()
        with ThisThread() if brief else ThreadPoolExecutor(threads, "pixelsim") as pool:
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
            if gain > self.best * BETTER:
                when = max(when, self.steps[-1].time if self.steps else 0)
                self.steps.append(Improvement(when, self.evaluations + count, gain, state))
        # Tasks are collected in their own order, so no count depends on which thread was first.
        self.evaluations += evaluations
        self.interrupted |= self.is_over_budget
        if bounds:
            self.stats["bounds"] += bounds
        future.result()


class PowerRun(TunedRun):
    """A run for the received power at one frequency."""

    PROBLEM = PowerProblem
