"""Every scheme on the visitor's link: the selected one first, the others as they come."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pixelsim as ps
from pixelsim.antennas import Pair
from pixelsim.fields import bare
from pixelsim.links import align_ends, differences
from pixelsim.practice import Realization
from pixelsim.solvers import (
    can_stand_in,
    label_of,
    on_disk,
    only,
    reordered,
    rough_seconds,
    uses_pool,
    warm_up_in_background,
)

from ..state.link import OWN, SOLVERS, YOURS, State, fit_coders, runnable
from .memory import room_to_solve
from .worker import has_line

SCHEMES = (*SOLVERS, YOURS)
_FIRST_SECONDS = 0.03  # schemes that fit in here join the selected one's paint, which is dear
_LATER_SECONDS = 0.25
_PLAIN_SECONDS = 0.1  # about what a search takes in plain Python at the opening setting
_KEPT, _KEPT_NUMBERS = 600, 512
_solved: dict[tuple[object, ...], ps.Result] = {}
_keeping = threading.Lock()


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
        options = {name: state.options(name) for name in SOLVERS}
        selected = State.solver if state.solver == YOURS and not state.yours else state.solver
        return cls(state.scenario(), state.seed, selected, state.yours, state.budget, options)

    @property
    def solvers(self) -> tuple[str, ...]:
        """Those with a book join once a book is asked for."""
        booked = self.scenario.book_size or self.scenario.book or self.selected in ps.BOOK_SOLVERS
        return SOLVERS if booked else (*ps.SOLVERS, *OWN)

    def solve(self, realization: Realization, name: str, stop: threading.Event) -> ps.Result:
        options = self.options[name]
        return realization.solve(runnable(name), time_limit=self.budget, stop=stop, **options)

    def _key(self, name: str) -> tuple[object, ...]:
        return self.scenario, self.seed, name, *self.options[name].items()

    def recall(self, name: str) -> ps.Result | None:
        """What another visitor got for the same link, if it would have come within the budget."""
        result = None if name in OWN else _solved.get(self._key(name))
        return result if result and result.seconds <= self.budget else None

    def keep(self, result: ps.Result) -> ps.Result:
        """For the next visitor: a class mostly looks at one channel. A user's function may vary."""
        small = result.effective_channel.size <= _KEPT_NUMBERS
        if small and not result.interrupted and result.solver not in OWN:
            with _keeping:
                _solved[self._key(result.solver)] = result
                if len(_solved) > _KEPT:
                    del _solved[next(iter(_solved))]
        return result

    def same_link(self, other: Request) -> bool:
        return (self.scenario, self.seed) == (other.scenario, other.seed)


@dataclass(frozen=True, eq=False)
class Frame:
    """What the page shows: the results so far for one request.

    Attributes:
        shown: The selected scheme's result; until that has one, the best there is.
        gains: What each flip of the shown coders would change of their value.
        errors: Why a scheme has no result.
        plain: The pending schemes for which plain Python stands in while they compile.
        aligned: Each scheme's coders, in the antenna order closest to the anchor's. `shown` has
            that order too, so that selecting a scheme moves no antenna.
        coupled: In space, the shown coders' rate with coupling, or why there is none.
        for_capacity: With another objective, what the shown scheme picks for the capacity. Its
            antennas are in the order closest to the shown ones.
    """

    request: Request
    realization: Realization
    results: Mapping[str, ps.Result]
    shown: ps.Result
    gains: Pair | None = None
    pending: tuple[str, ...] = ()
    compiling: bool = False
    errors: Mapping[str, str] = field(default_factory=dict)
    plain: frozenset[str] = frozenset()
    aligned: Mapping[str, Pair] = field(default_factory=dict)
    coupled: float | str | None = None
    for_capacity: ps.Result | None = None

    @property
    def link(self) -> ps.Link:
        """The true link. With pilots, the solvers saw an estimate of it."""
        return self.realization.link

    @property
    def lacks_coupling(self) -> bool:
        """Whether a rate with coupling may be still to come."""
        return self.coupled is None and bool(_rows(self.link))

    @property
    def pixel_results(self) -> list[ps.Result]:
        return [result for result in self.results.values() if result.coders is not None]

    @property
    def best(self) -> float:
        """The highest value of a pixel scheme."""
        return max((result.value for result in self.pixel_results), default=self.shown.value)

    @property
    def optimum(self) -> float | None:
        """The highest value of all, if some scheme has proven it."""
        return self.best if any(result.optimal for result in self.results.values()) else None

    @property
    def upper_bound(self) -> float:
        """The tightest bound that any scheme has."""
        bounds = (result.upper_bound for result in self.pixel_results)
        return min((bound for bound in bounds if bound is not None), default=math.inf)


def _still_valid(before: Frame, request: Request) -> dict[str, ps.Result]:
    """The earlier results that the same link need not compute again."""
    old = before.request

    def valid(name: str, result: ps.Result) -> bool:
        if name not in request.solvers:
            return name == YOURS and old.yours == request.yours
        in_time = not result.interrupted and result.seconds <= request.budget
        same_budget = old.budget == request.budget
        return old.options[name] == request.options[name] and (in_time or same_budget)

    return {name: result for name, result in before.results.items() if valid(name, result)}


def is_ready(name: str, link: ps.Link | None = None) -> bool:
    """Whether a scheme can start without a wait for the compiler."""
    if name == YOURS or on_disk(runnable(name), link):
        return True
    return not warm_up_in_background().is_alive()


def wait_until_ready(
    names: Sequence[str], stop: threading.Event, link: ps.Link | None = None
) -> bool:
    """Block until the schemes are compiled; False if the stop came first."""
    while not all(is_ready(name, link) for name in names):
        if stop.wait(0.25):
            return False
    return True


def _anchor(link: ps.Link) -> str:
    """The scheme whose order of antennas all others follow: a quick one, and nearly the best."""
    is_quick = not uses_pool(link, "exact") and rough_seconds(link, "exact") <= _FIRST_SECONDS
    return "exact" if is_quick else "fast"


def _plan(request: Request, link: ps.Link) -> dict[str, float]:
    """Each scheme's rough seconds, by which they take turns. The first to be shown has −1."""
    seconds = {
        name: request.budget if name in OWN else min(rough_seconds(link, name), request.budget)
        for name in request.solvers
    }
    seconds |= {name: request.budget for name in seconds if request.options[name].get("use_budget")}
    seconds |= {name: 0.0 for name in request.solvers if request.recall(name)}
    seconds |= {YOURS: 0.0} if request.yours else {}
    seconds["conventional"] = 0.0
    for name in seconds.keys() & ps.BOOK_SOLVERS:  # their book may have to be trained
        seconds[name] += _FIRST_SECONDS
    if uses_pool(link, "fast"):  # its antenna may have to be prepared
        seconds["fast"] += _FIRST_SECONDS
    if any(map(link.order_is_free, (link.tx, link.rx))):  # or the boards could trade places later
        seconds[_anchor(link)] = -0.5
    if request.selected == "exact" and uses_pool(link, "exact"):
        # Past its table, exact runs fast for the whole budget. Its first state is shown meanwhile.
        return seconds | {"fast": -1.0, "exact": 0.99 * seconds["exact"]}
    return seconds | {request.selected: -1.0}


def _rows(link: ps.Link) -> tuple[Any, ...]:
    """What the coupling of both ends depends on; nothing where there is none."""
    rows = (
        (
            bare(end.antenna.board) if end.antenna.board else end.antenna.wires,
            end.count,
            end.spacing,
        )
        for end in (link.tx, link.rx)
        if end.count > 1 and not end.antenna.ideal
    )
    return tuple(rows) if link.in_space and not isinstance(link, ps.Downlink) else ()


def _solve_once(
    request: Request, realization: Realization, name: str, stop: threading.Event
) -> ps.Result:
    """A scheme's result, or the one that another visitor has got for the same link."""
    if known := request.recall(name):
        return known
    with room_to_solve(realization.link, name, stop):  # meanwhile, another visitor may solve it
        return request.keep(request.recall(name) or request.solve(realization, name, stop))


class _Progress:
    """The results for one request, as they come."""

    def __init__(self, request: Request, before: Frame | None, stop: threading.Event) -> None:
        self.request, self.stop = request, stop
        self.results: dict[str, ps.Result] = {}
        self.plain: set[str] = set()
        if before and request.same_link(before.request):
            self.realization, self.results = before.realization, _still_valid(before, request)
            self.plain = self.results.keys() & before.plain
        else:
            self.realization = Realization.of(request.scenario, request.seed)
        self.link = self.realization.link
        self.seconds = _plan(request, self.link)
        missing = (self.seconds.keys() - self.results.keys()) | self.plain
        self.pending = sorted(missing, key=lambda name: (self.seconds[name], name))
        # A user's error stays until its function has run again, or the page would jump.
        self.errors = {n: text for n, text in before.errors.items() if n in OWN} if before else {}
        self._tried, self._gains = set(self.plain), dict[bytes, Pair]()
        # The first coupled rate of a row takes seconds, so it waits until all else is shown.
        self.couples = bool(before and before.coupled and _rows(before.link) == _rows(self.link))
        self._reordered: dict[tuple[object, ...], ps.Result] = {}
        self._coupled: dict[bytes, float | str] = {}
        self._for_capacity: ps.Result | None = None

    def _with_coupling(self, coders: Pair) -> float | str:
        try:
            return ps.rate_with_coupling(self.link, *coders)
        except ValueError as error:
            return str(error)

    def _can_run_plainly(self, name: str) -> bool:
        """An estimate from pilots may need kernels, and a user's function should run once."""
        simple = self.request.scenario.pilots is None and name not in OWN
        return simple and can_stand_in(name, self.link)

    def compare_with_capacity(self) -> bool:
        """Run the selected search for the capacity too. Returns whether there is anything new."""
        name, other = self.request.selected, self.realization.for_capacity
        if other is self.realization or name not in self.results.keys() - {YOURS, *OWN}:
            return False
        if not (ps.describe(name).searches and is_ready(name, other.link)):
            return False
        request = replace(self.request, scenario=other.scenario)
        self._for_capacity = _solve_once(request, other, name, self.stop)
        return True

    def turns(self) -> list[tuple[str, float]]:
        """What can run now, compiled or plainly, with its rough seconds."""
        turns = []
        for name in self.pending:
            if is_ready(name, self.link):
                turns.append((name, self.seconds[name]))
            elif name not in self._tried and self._can_run_plainly(name):
                slow = ps.describe(name).searches and self.seconds[name] >= 0
                turns.append((name, _PLAIN_SECONDS if slow else min(self.seconds[name], 0.01)))
        return sorted(turns, key=lambda turn: turn[1])

    def _solve(self, name: str, compiled: bool) -> ps.Result:
        realization, request = self.realization, self.request
        if name == YOURS:
            coders = fit_coders(request.yours, self.link)
            return realization.rated(ps.evaluate(realization.known, *coders))
        if compiled:
            return _solve_once(request, realization, name, self.stop)
        with only("plain"):
            return request.solve(realization, name, self.stop)

    def run(self, name: str) -> None:
        compiled = is_ready(name, self.link)
        self._tried.add(name)
        self.errors.pop(name, None)
        try:
            result = self._solve(name, compiled)
        except ValueError as error:
            if name == self.request.selected and name not in OWN:
                raise
            self.errors[name] = str(error) if name in OWN else f"{label_of(name)}: {error}"
            result, compiled = None, True
        self.results |= {name: result} if result else {}
        if compiled:
            self.pending.remove(name)
            self.plain.discard(name)
        elif result:
            self.plain.add(name)

    def _aligned(self) -> dict[str, Pair]:
        """Hand-made coders keep their order, so that a board stays under the pointer."""
        anchor, aligned = self.results.get(_anchor(self.link)), {}
        for name, result in self.results.items():
            if result.coders:
                order = anchor.coders if anchor and name != YOURS else None
                aligned[name] = (
                    align_ends(self.link, result.coders, order) if order else result.coders
                )
        return aligned

    def frame(self) -> Frame:
        link, results = self.link, self.results
        shown = results.get(self.request.selected) or max(
            results.values(), key=lambda result: (result.coders is not None, result.value)
        )
        aligned = self._aligned()
        if shown.coders and differences(shown.coders, aligned[shown.solver]):
            key = shown, *(end.tobytes() for end in aligned[shown.solver])
            if key not in self._reordered:
                self._reordered[key] = reordered(link, shown, aligned[shown.solver])
            shown = self._reordered[key]
        state = b"".join(end.tobytes() for end in shown.coders or ())
        if shown.coders and state not in self._gains and self.errors.keys() <= OWN.keys():
            self._gains[state] = ps.flip_gains(link, *shown.coders, stop=self.stop)
        if shown.coders and self.couples and state not in self._coupled:
            self._coupled[state] = self._with_coupling(shown.coders)
        if (other := self._for_capacity) and other.coders and shown.coders:
            alike = self.realization.for_capacity.link
            other = reordered(alike, other, align_ends(alike, other.coders, shown.coders))
        return Frame(
            self.request,
            self.realization,
            {name: results[name] for name in SCHEMES if name in results},
            shown,
            gains=self._gains.get(state),
            coupled=self._coupled.get(state) if shown.coders else None,
            pending=tuple(self.pending),
            compiling=not all(is_ready(name, link) for name in self.pending),
            errors=dict(self.errors),
            plain=frozenset(self.plain),
            aligned=aligned,
            for_capacity=other,
        )


def frames(request: Request, before: Frame | None, stop: threading.Event) -> Iterator[Frame]:
    """Ever more complete frames. An error of the selected scheme is raised; others are noted."""
    progress, news = _Progress(request, before, stop), True
    # One paint is cheaper than two, even on a busy server. If two are needed, the first is early.
    all_quick = sum(max(progress.seconds[name], 0) for name in progress.pending) <= _FIRST_SECONDS
    allowance = _LATER_SECONDS if all_quick else _FIRST_SECONDS / 3
    if has_line("solving"):  # first, everyone gets the scheme that they selected
        allowance = 0
    while not stop.is_set():
        deadline = time.monotonic() + allowance
        for name, seconds in progress.turns():
            # The first paint waits for nothing slow; each later one has at least one new result.
            if stop.is_set() or (news and seconds > max(deadline - time.monotonic(), 0)):
                break
            progress.run(name)
            news = True
        if news and progress.results and not stop.is_set():
            yield progress.frame()
            allowance, news = _LATER_SECONDS, False
        if not progress.pending:
            if not stop.is_set() and progress.compare_with_capacity():
                yield progress.frame()
            if _rows(progress.link) and not progress.couples and progress.results:
                progress.couples = True
                yield progress.frame()
            return
        if not progress.turns():
            stop.wait(0.25)
