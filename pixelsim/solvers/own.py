"""A user's function as a scheme."""

from __future__ import annotations

import threading
import zlib
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.functions import Own
from .kernels.live_link import LiveLink
from .kernels.log import BETTER, NO_GAIN
from .kernels.lookup import lookup_kernel
from .plain.baselines import rating_kernel
from .run import Run
from .scheme import Entry, PlotStyle, searching
from .tuned.band.problem import BandProblem
from .watching import call_watched

OWN_KERNELS = (lookup_kernel, rating_kernel)
_MOST_CODERS = 2**12
_COLORS = ("#DD3300", "#7744EE", "#00A0A0", "#B8860B", "#CC00AA")
_MARKERS = ("star_dot", "diamond_dot", "square_dot", "hex_dot", "triangle_dot")


class _Over(BaseException):
    """Time is up. It passes through a function's `except Exception`."""


class _OverOnThread(Exception):
    """Time is up on one of a function's own threads. Some pools hang on a BaseException."""


class Search:
    """What a solver of your own gets. Rating a state counts it, and may end the search.

    Several threads may rate states. They take turns, so one call of `rates` is quicker.

    Attributes:
        link: What to solve; with pilots, the estimate. Its `tx.shape` is (S, N_T).
        rng: A NumPy generator from the solve's seed.

    Example:
        >>> def guess(search):
        ...     return [search.rng.integers(2, size=(3, 2)) for end in ("tx", "rx")]
        >>> ps.solve(ps.Scenario(switches=3).link(seed=1), guess).solver
        'guess'
    """

    def __init__(self, run: Run) -> None:
        self.link, self.rng = run.problem.link, run.rng
        self._run, self._lock, self._ended = run, threading.Lock(), False
        self._thread: int | None = None

    @property
    def evaluations(self) -> int:
        """How many states have been rated so far."""
        return self._run.evaluations

    def rate(self, tx: ArrayLike, rx: ArrayLike) -> float:
        """The water-filled rate of (S, N_T) and (S, N_R) coders, in bit/s/Hz."""
        return float(self._run.problem.rates(self._gains(self._states(tx, rx))[0]))

    def rates(self, txs: ArrayLike, rxs: ArrayLike) -> np.ndarray:
        """(n,) rates of (n, S, N_T) and (n, S, N_R) coders."""
        count = len(txs) if hasattr(txs, "__len__") else 1  # type: ignore[arg-type]
        return self._run.problem.rates(self._gains(self._states(txs, rxs, count)))

    def _states(self, tx: ArrayLike, rx: ArrayLike, *count: int) -> np.ndarray:
        problem = self._run.problem
        states = np.zeros((*(count or [1]), *problem.shape), np.uint8)
        for name, given, end in zip(("tx", "rx"), (tx, rx), problem.by_end(states), strict=True):
            end[:] = checks.bits(f"{name}s" if count else name, given, (*count, *end.shape[1:]))
        return states

    @cached_property
    def _tables(self) -> np.ndarray | None:
        """Those of `lookup_kernel`; None if some coder has no pattern."""
        problem = self._run.problem
        tables = np.zeros((problem.shape[0], 2 ** problem.shape[1], problem.rank), complex)
        try:
            found = {
                problem.kinds[n]: problem.table(n)[1] for n in problem.distinct(range(len(tables)))
            }
        except ValueError:
            found = {}
        self._reset()
        for antenna, kind in enumerate(problem.kinds if found else ()):
            own, sends = found[kind], antenna < self.link.n_tx
            tables[antenna, : len(own)] = own @ problem.core.T if sends else own.conj()
        return tables if found else None

    @cached_property
    def _live(self) -> LiveLink:
        return self._run.problem.live_link()

    def _reset(self) -> None:
        self._run.problem.tableaux.fault[:] = 0
        self._run.problem.tableaux.wear[:] = -1

    def _end(self) -> None:
        """Turn away the threads that the function has left running."""
        with self._lock:
            self._ended = True

    def _gains(self, states: np.ndarray) -> np.ndarray:
        """(n,) gains of (n, N, S) states. The kernels' memory serves one thread at a time."""
        with self._lock:
            if not (self._ended or self._run.expired()):
                gains = self._call_kernel(states)
                if not self._run.interrupted:
                    return gains
        if threading.get_ident() == self._thread:
            raise _Over
        raise _OverOnThread("the search has ended")

    def _call_kernel(self, states: np.ndarray) -> np.ndarray:
        run, gains = self._run, np.full(len(states), NO_GAIN)
        seconds = (len(states) + states.size / 8) * run.problem.flip_seconds
        worthwhile = 2 ** states.shape[2] <= min(len(states), _MOST_CODERS)
        try:
            if isinstance(run.problem, BandProblem):
                gains = run.problem.climb(run, states)
            elif worthwhile and (tables := self._tables) is not None:
                rows, channel = np.empty(len(tables), np.int64), self._live.waves.channel.copy()
                arguments = tables, rows, channel, run.problem.power, states, gains
                run.call(lookup_kernel, *arguments, seconds=len(states) * run.problem.flip_seconds)
            else:
                run.call(rating_kernel, self._live, states, gains, seconds=seconds)
        except ValueError:  # a coder without a pattern; the function may go on without it
            self._reset()
            raise
        return gains


def _search(own: Own, run: Run, /, **options: Any) -> None:
    search = Search(run)

    def call() -> Any:
        search._thread = threading.get_ident()
        return own.call(search, **options)

    try:
        found = call_watched(own, run, call) if own.is_watched else call()
    except _Over:
        return
    except ValueError:
        if not run.interrupted:  # otherwise, its threads were turned away
            raise
    finally:
        search._end()
    if run.interrupted:
        return
    # What it returns is its answer, even if it has seen better. Rating that is not its work.
    judge = Search(Run(run.problem, None, None, None, 1))
    with own.checking():
        if not (isinstance(found, tuple | list) or np.ndim(found) == 3) or len(found) != 2:
            raise ValueError(f"it must return the pair (tx, rx), not {type(found).__name__}")
        states = judge._states(found[0], found[1])
    gain = float(judge._gains(states)[0])
    run.steps = [step for step in run.steps if step.gain <= gain * BETTER]
    run.offer(states[0], gain, rated=0 if run.evaluations else 1)
    run.steps[-1] = run.steps[-1]._replace(state=states[0])  # it may tie with an earlier one


def try_kernels(run: Run) -> None:
    """Call both kernels, so that they are compiled."""
    for count in (1, 2 ** run.problem.shape[1]):
        Search(run)._gains(np.zeros((count, *run.problem.shape), np.uint8))


def own_style(name: str) -> PlotStyle:
    """The same wherever the name appears."""
    marker, color = divmod(zlib.crc32(name.encode()), len(_COLORS))
    return PlotStyle(_COLORS[color], _MARKERS[marker % len(_MARKERS)], "*")


def own_entry(own: Own) -> Entry:
    scheme = searching(str(own), "A solver of your own.")
    return Entry(scheme, own_style(own), partial(_search, own))
