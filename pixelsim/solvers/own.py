"""A user's function as a scheme."""

from __future__ import annotations

import threading
import zlib
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.functions import Own
from .run import Run
from .scheme import Entry, Form, PlotStyle, searching
from .watching import call_watched

_COLORS = ("#DD3300", "#7744EE", "#00A0A0", "#B8860B", "#CC00AA")
_MARKERS = ("star_dot", "diamond_dot", "square_dot", "hex_dot", "triangle_dot")


class _Over(BaseException):
    """The time or the budget is used up. It passes through a function's `except Exception`."""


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
        self.link, self.rng = run.link, run.rng
        self._run, self._lock, self._ended = run, threading.Lock(), False
        self._thread: int | None = None

    @property
    def evaluations(self) -> int:
        """How many states have been rated so far."""
        return self._run.evaluations

    def rate(self, tx: ArrayLike, rx: ArrayLike) -> float:
        """The objective for (S, N_T) and (S, N_R) coders: by default, their rate in bit/s/Hz."""
        return float(self._values(self._states(tx, rx))[0])

    def rates(self, txs: ArrayLike, rxs: ArrayLike) -> np.ndarray:
        """(n,) values of the objective for (n, S, N_T) and (n, S, N_R) coders."""
        count = len(txs) if hasattr(txs, "__len__") else 1  # type: ignore[arg-type]
        return self._values(self._states(txs, rxs, count))

    def _states(self, tx: ArrayLike, rx: ArrayLike, *count: int) -> np.ndarray:
        problem = self._run.problem
        states = np.zeros((*(count or [1]), *problem.shape), np.uint8)
        for name, given, end in zip(("tx", "rx"), (tx, rx), problem.by_end(states), strict=True):
            end[:] = checks.bits(f"{name}s" if count else name, given, (*count, *end.shape[1:]))
        return states

    def _end(self) -> None:
        """Turn away the threads that the function has left running."""
        with self._lock:
            self._ended = True

    def _values(self, states: np.ndarray) -> np.ndarray:
        """(n,) for (n, N, S) states. A run's memory serves one thread at a time."""
        with self._lock:
            if not (self._ended or self._run.expired()):
                scores = self._run.rate(states)
                if not self._run.interrupted:
                    return self._run.problem.values(scores)
        if threading.get_ident() == self._thread:
            raise _Over
        raise _OverOnThread("the search has ended")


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
    with own.checking():
        if not (isinstance(found, tuple | list) or np.ndim(found) == 3) or len(found) != 2:
            raise ValueError(f"it must return the pair (tx, rx), not {type(found).__name__}")
        states = search._states(found[0], found[1])
    # What it returns is its answer, even if it has seen better. Rating that is not its work.
    run.evaluations = max(run.evaluations, 1)
    run.end_on(states[0], run.score_of(states[0]))
    run.steps[-1] = run.steps[-1]._replace(state=states[0])  # it may tie with an earlier one


def own_style(name: str) -> PlotStyle:
    """The same wherever the name appears."""
    marker, color = divmod(zlib.crc32(name.encode()), len(_COLORS))
    return PlotStyle(_COLORS[color], _MARKERS[marker % len(_MARKERS)], "*")


def own_entry(own: Own) -> Entry:
    scheme = searching(str(own), "A solver of your own.")
    return Entry(scheme, own_style(own), Form(partial(_search, own)), only_rates=True)
