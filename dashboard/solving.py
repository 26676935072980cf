"""Every scheme on the visitor's link: the selected one first, the others as they come."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pixelsim as ps
from pixelsim.antennas import Pair
from pixelsim.solvers import on_disk, rough_seconds, uses_pool, warm_up_in_background

from .state import YOURS, State, fit_coders, label

SCHEMES = (*ps.SOLVERS, YOURS)
_FIRST_SECONDS = 0.03  # schemes that fit in here join the selected one's paint, which is dear
_LATER_SECONDS = 0.25


@dataclass(frozen=True)
class Request:
    """A copy of the state that a worker may read while the visitor moves on."""

    scenario: ps.Scenario
    seed: int
    selected: str
    yours: str
    budget: float
    options: Mapping[str, Mapping[str, Any]]

    @classmethod
    def of(cls, state: State) -> Request:
        options = {name: state.options(name) for name in ps.SOLVERS}
        selected = State.solver if state.solver == YOURS and not state.yours else state.solver
        return cls(state.scenario(), state.seed, selected, state.yours, state.budget, options)

    def same_link(self, other: Request) -> bool:
        return (self.scenario, self.seed) == (other.scenario, other.seed)


@dataclass(frozen=True, eq=False)
class Frame:
    """What the page shows: the results so far for one request.

    Attributes:
        shown: The selected scheme's result; until that has one, the best there is.
        gains: What each flip of the shown coders would change, in bit/s/Hz.
        errors: Why a scheme has no result.
    """

    request: Request
    link: ps.Link
    results: Mapping[str, ps.Result]
    shown: ps.Result
    gains: Pair | None = None
    pending: tuple[str, ...] = ()
    compiling: bool = False
    errors: Mapping[str, str] = field(default_factory=dict)

    @property
    def pixel_results(self) -> list[ps.Result]:
        return [result for result in self.results.values() if result.coders is not None]

    @property
    def best(self) -> float:
        """The highest rate of a pixel scheme."""
        return max((result.rate for result in self.pixel_results), default=self.shown.rate)

    @property
    def optimum(self) -> float | None:
        """The capacity, if some scheme has proven it."""
        return self.best if any(result.optimal for result in self.results.values()) else None

    @property
    def upper_bound(self) -> float:
        """The tightest bound that any scheme has."""
        bounds = [result.upper_bound or result.rate for result in self.pixel_results]
        return min(bounds, default=self.shown.rate)


def _still_valid(before: Frame, request: Request) -> dict[str, ps.Result]:
    """The earlier results that the same link need not compute again."""
    old = before.request

    def valid(name: str, result: ps.Result) -> bool:
        if name == YOURS:
            return old.yours == request.yours
        in_time = not result.interrupted and result.seconds <= request.budget
        same_budget = old.budget == request.budget
        return old.options[name] == request.options[name] and (in_time or same_budget)

    return {name: result for name, result in before.results.items() if valid(name, result)}


def is_ready(name: str) -> bool:
    """Whether a scheme can start without a wait for the compiler."""
    name = "all-on" if name == YOURS else name
    if on_disk(name):
        return True
    return not warm_up_in_background().is_alive()


def wait_until_ready(names: Sequence[str], stop: threading.Event) -> bool:
    """Block until the schemes are compiled; False if the stop came first."""
    while not all(map(is_ready, names)):
        if stop.wait(0.25):
            return False
    return True


def frames(request: Request, before: Frame | None, stop: threading.Event) -> Iterator[Frame]:
    """Ever more complete frames. An error of the selected scheme is raised; others are noted."""
    results: dict[str, ps.Result] = {}
    if before and request.same_link(before.request):
        link, results = before.link, _still_valid(before, request)
    else:
        link = request.scenario.link(request.seed)
    seconds = {name: min(rough_seconds(link, name), request.budget) for name in ps.SOLVERS}
    seconds |= {YOURS: 0.0} if request.yours else {}
    if uses_pool(link, "fast"):  # its antenna may have to be prepared
        seconds["fast"] += _FIRST_SECONDS
    # Past its table, exact runs fast for the whole budget. Its first state is shown meanwhile.
    endless = request.selected == "exact" and uses_pool(link, "exact")
    seconds |= {"conventional": 0.0, "fast" if endless else request.selected: -1.0}
    seconds |= {"exact": seconds["exact"] - 1e-9} if endless else {}  # first of the long searches
    pending = sorted(seconds.keys() - results.keys(), key=lambda name: (seconds[name], name))
    errors: dict[str, str] = {}
    gains: dict[str, Pair] = {}

    def run(name: str) -> None:
        try:
            if name == YOURS:
                results[name] = ps.evaluate(link, *fit_coders(request.yours, link))
            else:
                limits: dict[str, Any] = {"time_limit": request.budget, "stop": stop}
                results[name] = ps.solve(link, name, **limits, **request.options[name])
        except ValueError as error:
            if name == request.selected:
                raise
            errors[name] = f"{label(name)}: {error}"
        pending.remove(name)

    def frame() -> Frame:
        shown = results.get(request.selected) or max(
            results.values(), key=lambda result: (result.coders is not None, result.rate)
        )
        if shown.coders and shown.solver not in gains and not errors and is_ready("best-single-on"):
            gains[shown.solver] = ps.flip_gains(link, *shown.coders)
        listed = {name: results[name] for name in SCHEMES if name in results}
        compiling = not all(map(is_ready, pending))
        known = gains.get(shown.solver)
        return Frame(request, link, listed, shown, known, tuple(pending), compiling, dict(errors))

    allowance, news = _FIRST_SECONDS, True
    while not stop.is_set():
        deadline = time.monotonic() + allowance
        for name in list(filter(is_ready, pending)):
            # The first paint waits for nothing slow; each later one has at least one new result.
            if stop.is_set() or (news and seconds[name] > max(deadline - time.monotonic(), 0)):
                break
            run(name)
            news = True
        if news and results:
            yield frame()
            allowance, news = _LATER_SECONDS, False
        if not pending:
            return
        if not any(map(is_ready, pending)):
            stop.wait(0.25)
