"""Whether a user's functions still give a study's finished results.

A digest sees a function's code, but not a file or an object that it reads. So a few of the
finished solves are done again.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..common import blas
from ..common.functions import Own
from ..common.notices import quietly, warn
from ..links.downlink import FOR_USERS
from ..practice.realization import Realization
from ..solvers.first_use import only
from ..solvers.own import Search
from ..solvers.registry import takers
from ..solvers.transmitting import transmission
from .own_channels import USE_RNG
from .study import Study
from .work import DONE, FAILED, Batch

_MOST, _FEWEST = 6, 2  # solves for each function
_ENOUGH_SECONDS = 5.0  # after which the fewest will do
_TOLERANCE = 1e-7  # of a rate; another machine rounds differently
_ADVICE = {
    "channel": USE_RNG,
    "objective": "Let its values depend on h and the power alone",
    "solver": "Draw all that is random from search.rng",
}


class _Stored(NamedTuple):
    """One finished solve. Its record is of `record_type`."""

    unit: int
    solver: Any
    record: np.void


class _Outcome(NamedTuple):
    """What a solve gives now. A failure has a rate of NaN.

    Attributes:
        rate: Or the value, where an objective is being checked.
        course: The search's improvements, which tell two searches apart that end alike.
    """

    rate: float
    evaluations: float
    course: tuple[tuple[int, float], ...] = ()


_Redo = Callable[[Study, _Stored], _Outcome]


class _Replay(threading.Event):
    """A stop that cuts a solver where a time limit once did: at a count of evaluations."""

    def __init__(self, solver: Own, count: float) -> None:
        super().__init__()
        self._solver, self._count = solver, count
        self._search: Search | None = None

    def is_set(self) -> bool:
        return self._search is not None and self._search.evaluations >= self._count

    def solver(self, search: Search, /, **options: Any) -> Any:
        self._search = search
        found = self._solver.call(search, **options)
        search.rate(*found)  # or a cut within its very last call would go unnoticed
        return found


def _rate_again(measure: str, study: Study, stored: _Stored) -> _Outcome:
    """The "rate" or the "value" that the stored coders have now. That needs no search."""
    point, channel_seed, _ = study.unit(stored.unit)
    link, record = Realization.of(point, channel_seed).link, stored.record
    tx = record["tx_coders"][: link.tx.shape[0], : link.n_tx]
    rx = record["rx_coders"][: link.rx.shape[0], : link.n_rx]
    has_coders = stored.solver != "conventional" and record["status"] != FAILED
    if measure == "rate" and isinstance(link.objective, Own):
        with quietly():  # a failing objective is not the channel's fault
            link = replace(link, objective=FOR_USERS[0] if point.users else "capacity")
    result = transmission(link, "", (tx, rx) if has_coders else None)
    return _Outcome(getattr(result, measure), record["evaluations"])


def _solve_again(study: Study, stored: _Stored) -> _Outcome:
    """The same search, whether this machine is slower or quicker than the one that did it."""
    point, channel_seed, seed = study.unit(stored.unit)
    realization, count = Realization.of(point, channel_seed), stored.record["evaluations"]
    keywords = {"seed": seed, "threads": 1, **study.keywords(stored.unit, stored.solver)}
    limit = keywords.pop("time_limit")
    if stored.record["interrupted"] and limit is not None:
        if not takers("max_evaluations", [stored.solver]):  # the replay would hand it on
            del keywords["max_evaluations"]
        replay = _Replay(stored.solver, count)
        result = realization.solve(Own.of(replay.solver, ()), stop=replay, **keywords)
        steps: list[Any] = [step for step in result.trace if step.evaluations <= count]
        rate = realization.link.rate(steps[-1].tx_coders, steps[-1].rx_coders)
        evaluations = min(result.evaluations, count)
    else:
        ample = None if limit is None else 10 * (limit + 1)
        result = realization.solve(stored.solver, time_limit=ample, **keywords)
        steps, rate, evaluations = list(result.trace), result.rate, result.evaluations
    course = tuple((step.evaluations, round(step.rate, 7)) for step in steps)
    return _Outcome(rate, evaluations, course)


def _sample(study: Study, finished: Batch, role: str, function: Own) -> Iterator[_Stored]:
    """A few of the function's solves, spread over the sweep, with both of its ends first."""
    records, points = finished.records, np.array(finished.units, int) % len(study.points)
    if role != "solver":
        own = np.array([getattr(point, role) == function for point in study.points])[points, None]
    else:
        own = np.array([solver is function for solver in study.solvers])
        # A search that was cut before its first state tells nothing of the function.
        own = own & ~(records["interrupted"] & (records["evaluations"] <= 1))
    # A failure may have had another cause, so those count only where there is nothing else.
    chosen = own & (records["status"] == DONE)
    if not chosen.any():
        chosen = own & (records["status"] == FAILED)
        if role != "solver":  # where the link itself failed, all schemes did
            chosen &= chosen.all(axis=1, keepdims=True)
    found = np.argwhere(chosen)
    found = found[np.argsort(points[found[:, 0]], kind="stable")]
    spread = np.linspace(0, len(found) - 1, min(_MOST, len(found))).round().astype(int)
    for row, place in found[np.roll(spread, 1)].tolist():
        yield _Stored(finished.units[row], study.solvers[place], records[row, place])


def _outcome(redo: _Redo, study: Study, stored: _Stored) -> _Outcome:
    try:
        return redo(study, stored)
    except ValueError:
        return _Outcome(math.nan, math.nan)


def _agree(first: _Outcome, second: _Outcome) -> bool:
    if math.isnan(first.rate) or math.isnan(second.rate):
        return math.isnan(first.rate) and math.isnan(second.rate)
    close = math.isclose(first.rate, second.rate, rel_tol=_TOLERANCE)
    return close and first.evaluations == second.evaluations


def _verdict(redo: _Redo, study: Study, sample: Iterator[_Stored], measure: str) -> str:
    """Whether a function's solves are the "same" now, have "changed", or are "random"."""
    started = time.monotonic()
    for count, stored in enumerate(sample, 1):
        now = _outcome(redo, study, stored)
        if not _agree(now, _Outcome(stored.record[measure], stored.record["evaluations"])):
            again = (_outcome(redo, study, stored) for _ in range(2))
            repeats = all(_agree(now, each) and now.course == each.course for each in again)
            return "changed" if repeats else "random"
        if count >= _FEWEST and time.monotonic() - started > _ENOUGH_SECONDS:
            break
    return "same"


@blas.one_thread()
@only("compiled")
def changed_results(study: Study, finished: Batch) -> str:
    """What a study no longer shares with its finished solves, in words; empty if nothing.

    A function that gives two results for one seed cannot be checked, and gets a warning.
    """
    # In this order, since each would get the blame for a change of one before it.
    roles: list[tuple[str, _Redo, Sequence[Any], str]] = [
        ("channel", partial(_rate_again, "rate"), study.channels, "rate"),
        ("objective", partial(_rate_again, "value"), study.values_of("objective"), "value"),
        ("solver", _solve_again, study.solvers, "rate"),
    ]
    for role, redo, functions, measure in roles:
        for function in (each for each in functions if isinstance(each, Own) and each.has_code):
            verdict = _verdict(redo, study, _sample(study, finished, role, function), measure)
            if verdict == "changed":
                return (
                    f"the results of the {role} {function}: a finished solve now comes out "
                    "otherwise, so its code or something that it reads has changed"
                )
            if verdict == "random":
                warn(
                    f"the {role} {function} gives two results for the same seed, so the finished "
                    "solves cannot be checked. They are kept, and are out of date if it has "
                    f"changed. {_ADVICE[role]}"
                )
                if role != "solver":
                    return ""
    return ""
