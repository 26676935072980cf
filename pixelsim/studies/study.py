"""What a study is: schemes, swept settings and seeded channels."""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..common import checks
from ..common.checks import MAX_ANTENNAS
from ..common.functions import Own, distinct
from ..common.notices import quietly, warn
from ..formats.presets import ANTENNA_LABELS, Source, as_source
from ..links.channels import GIVEN, IN_SPACE
from ..links.link import Link
from ..links.scenario import SETTINGS, Scenario, check_setting, in_group, switch_counts
from ..practice.realization import Realization
from ..solvers.forms import form_of
from ..solvers.planning import check_size, rough_seconds
from ..solvers.registry import (
    as_solver,
    as_solvers,
    entry_of,
    full_options,
    option_names,
    takers,
)
from ..solvers.result import EXTRA_RATES, MEASURES
from ..solvers.solve import LIMITS, check_budget, solve
from ..solvers.training import books_for
from .traces import KEPT_STEPS, TRACES

MAX_POINTS = 10_000
MAX_RESULT_BYTES = 2e9
AXES = SETTINGS | LIMITS  # an antenna or a solver's option may be one too
ENDS = {"antenna": "Antenna", "rx_antenna": "Receive antenna"}
_COSTLY = {*EXTRA_RATES.values(), "speed_m_s"}  # the settings that set the delivered rate apart
# What a dataset or `solve` means by these names is no option.
_TAKEN = {
    *("solver", "realization", "channel_seed", "solver_seed", "tx", "rx", "improvement"),
    *("tx_coders", "rx_coders", "tx_switch", "rx_switch", "status", "error"),
    *("value", "compiled", "interrupted", "optimal", *MEASURES, *TRACES),
    *inspect.signature(solve).parameters,
}


def parse_values(axis: str, text: str, parse: Callable[[str, str], Any] | None = None) -> list[Any]:
    """An axis's values from "0,10,20" or from "0:20:5", which includes both ends; or its words."""
    if axis in ENDS:
        return [checks.choice(axis, part.strip(), ANTENNA_LABELS) for part in text.split(",")]
    if (kind := AXES[axis].kind) not in (int, float):
        return [(parse or AXES[axis].parse)(axis, part) for part in text.split(",")]
    values: list[Any] = []
    try:
        for part in text.replace("−", "-").split(","):
            start, *rest = map(AXES[axis].read, part.split(":"))
            if not rest and axis in LIMITS:  # it may be as small or as large as one likes
                values.append(start)
                continue
            stop, step = (*rest, 1) if len(rest) == 1 else rest or (start, 1)
            if not 0 <= (stop - start) / step <= MAX_POINTS:
                raise ValueError(part)
            values += [
                round(start + k * step, 9) for k in range(int((stop - start) / step + 1e-9) + 1)
            ]
    except (ValueError, ZeroDivisionError):
        whole = "whole " if kind is int else ""
        raise ValueError(
            f"{axis} takes {whole}numbers such as 1,2,4 or 0:6:2, got {text!r}"
        ) from None
    return values


@dataclass(frozen=True, eq=False)
class Study:
    """Every scheme at every point of a sweep, on the same `realizations` channels.

    Attributes:
        solvers: Names from `SOLVERS` and `BOOK_SOLVERS`, and functions of your own.
        sweep: Values for any settings of `Scenario` but its paths and its book. "antenna" and
            "rx_antenna" take names, or a dict of antennas by labels of your own. An axis may also
            be "time_limit", "max_evaluations", or an option, which goes to all solvers that have
            one of that name.
        scenario: Whatever is not swept.
        seed: Fixes every channel and every solver's random choices.
        time_limit: Seconds for each solve. With one, results depend on the machine.
        options: Each scheme's own keywords for `solve`.
        traces: Whether to keep how each search improved, for `plots.convergence`.
        max_evaluations: The states that each solve may rate, an equal budget on any machine.

    Example:
        >>> study = ps.studies.Study(["ao"], {"snr_db": [0, 10]}, realizations=5)
        >>> study.size
        10
    """

    solvers: Sequence[Any]
    sweep: Mapping[str, Any] = field(default_factory=dict)
    scenario: Scenario = field(default_factory=Scenario)
    realizations: int = 100
    seed: int = 0
    time_limit: float | None = None
    options: Mapping[Any, Mapping[str, Any]] = field(default_factory=dict)
    traces: bool = False
    max_evaluations: int | None = None

    def __post_init__(self) -> None:
        given = checks.plain(self.solvers)
        solvers = as_solvers([given] if isinstance(given, str) or callable(given) else given)
        if not solvers:
            raise ValueError("a study needs at least one solver")
        options = {
            checks.choice("solver in options", as_solver(x) if callable(x) else x, solvers): each
            for x, each in self.options.items()
        }
        sweep = {
            x: _values(x, self.sweep[x], solvers) for x in (*AXES, *self.sweep) if x in self.sweep
        }
        limits = {name: each.check(name, getattr(self, name)) for name, each in LIMITS.items()}
        fixed = (name for name, limit in limits.items() if limit is not None)
        if both := sweep.keys() & {*fixed, *(x for each in options.values() for x in each)} - {
            *SETTINGS
        }:
            raise ValueError(f"{min(both)} is both swept and set; leave one out")
        checked = {
            "solvers": solvers,
            "sweep": sweep,
            "realizations": checks.integer("realizations", self.realizations, 1),
            "seed": checks.integer("seed", self.seed, 0),
            **limits,
            "options": {
                str(name): _options(name, options.get(name, {}), sweep) for name in solvers
            },
            "traces": checks.flag("traces", self.traces),
        }
        if "users" in sweep:  # the defaults of other settings follow from having users
            with quietly():
                checked["scenario"] = replace(self.scenario, users=max(sweep["users"]))
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        checks.integer("the number of points in the sweep", math.prod(self.shape), 1, MAX_POINTS)
        if (
            self.sweep.keys() & {*ENDS, "objective"}
            or self.scenario.users
            or max(*self.values_of("n_tx"), *self.values_of("n_rx")) > MAX_ANTENNAS
        ):
            self.points  # noqa: B018  (each refuses the settings that do not go together)
        for name in solvers:
            check_budget(name, self.options[name], self.is_limited)
        for name in self._takers.get("use_budget", ()):
            check_budget(name, {"use_budget": any(sweep["use_budget"])}, self.is_limited)
        for function in self.functions.values():
            function.sealed()
        booked = "book_size" in self.axes or self.scenario.book
        if booked and not any(entry_of(name).uses_book for name in solvers):
            warn("none of the study's solvers uses its book; add codebook or strongest")
        for axis in filter(SETTINGS.__contains__, self.sweep):
            if not any(map(SETTINGS[axis].applies_to, self.channels)):
                warn(f"sweeping {axis} has no effect; set channel={SETTINGS[axis].channels[0]}")
        if "realized" in self.sweep and set(self.channels) <= set(IN_SPACE):
            warn("sweeping realized has no effect: in space, mismatch and loss always count")
        if GIVEN in self.channels and self.needs_many_channels:
            warn(
                "the paths are one channel, so the realizations differ in the solvers' seeds "
                "alone. Set realizations=1, and sweep a heading to see more of them"
            )
        if "snr_db" in self.sweep and not any(isinstance(x, Own) for x in self.channels):
            highest = self.scenario.highest_snr_db
            checks.number("snr_db", max(self.sweep["snr_db"]), checks.SNR_RANGE_DB[0], highest)

    @property
    def channels(self) -> Sequence[Any]:
        """The channel models that it uses."""
        return self.values_of("channel")

    def values_of(self, setting: str) -> Sequence[Any]:
        """The values that a setting takes, whether it is swept or not."""
        return self.sweep[setting] if setting in self.sweep else [getattr(self.scenario, setting)]

    @property
    def is_limited(self) -> bool:
        """Whether its solves have a time limit or a budget of states."""
        return any(name in self.sweep or getattr(self, name) is not None for name in LIMITS)

    @property
    def has_objective(self) -> bool:
        """Whether it sweeps or sets the objective. Its results then have `value` and `compiled`."""
        return "objective" in self.sweep or self.scenario.objective != Scenario.objective

    @property
    def needs_many_channels(self) -> bool:
        """Whether it has several realizations, and no pilots whose noise would set them apart."""
        return self.realizations > 1 and "pilots" not in self.axes

    @property
    def functions(self) -> dict[str, Own]:
        """The user's own, by their role and name, such as "solver guesses"."""
        roles = {"solver": self.solvers, "channel": self.channels}
        roles["objective"] = self.values_of("objective")
        return {f"{role} {x}": x for role in roles for x in roles[role] if isinstance(x, Own)}

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values on each swept axis."""
        return tuple(map(len, self.sweep.values()))

    @property
    def axes(self) -> list[str]:
        """The labels of its dataset: all that is swept, and the main settings that are fixed."""
        named = [x for x in in_group("link", "practice") if getattr(self.scenario, x) is not None]
        if self.has_objective:
            named.append("objective")
        if self.scenario.users:
            named.append("users")
        return [x for x in dict.fromkeys([*AXES, *self.sweep]) if x in self.sweep or x in named]

    @property
    def extra_rates(self) -> list[str]:
        """The rates that its results have besides the true one."""
        asked = {*self.axes, *self.scenario.changes()}
        rates = [rate for rate, setting in EXTRA_RATES.items() if setting in asked]
        return [*rates, "delivered_rate"] if asked & _COSTLY else rates

    @property
    def trace_names(self) -> list[str]:
        """The variables that hold its traces."""
        kept = (name for name in TRACES if self.has_objective or name != "trace_value")
        return list(kept) if self.traces else []

    @cached_property
    @quietly()
    def points(self) -> list[Scenario]:
        """The scenario at each point, the last axis running fastest."""
        points = []
        for swept in self._swept:
            ends = {end: self.sweep[end][swept[end]] for end in ENDS if end in swept}
            settings = {name: swept[name] for name in SETTINGS if name in swept}
            points.append(replace(self.scenario, **ends, **settings))
        return points

    @property
    def sources(self) -> list[Source]:
        """All antennas that it names, swept or not."""
        swept = (source for end in ENDS for source in self.sweep.get(end, {}).values())
        return [*self.scenario.sources, *swept]

    @cached_property
    def _swept(self) -> list[dict[str, Any]]:
        """The value of each axis at each point."""
        points = itertools.product(*self.sweep.values())
        return [dict(zip(self.sweep, each, strict=True)) for each in points]

    @cached_property
    def _takers(self) -> dict[str, Sequence[str]]:
        """The solvers that get each swept limit or option."""
        axes = (axis for axis in self.sweep if axis not in SETTINGS and axis not in ENDS)
        return {x: self.solvers if x in LIMITS else takers(x, self.solvers) for x in axes}

    def keywords(self, unit: int, solver: str) -> dict[str, Any]:
        """The limits and the options with which `solve` runs a scheme on a unit of work."""
        point = self._swept[unit % len(self._swept)]
        swept = {axis: point[axis] for axis, names in self._takers.items() if solver in names}
        return {name: getattr(self, name) for name in LIMITS} | {**self.options[solver], **swept}

    @property
    def size(self) -> int:
        """The number of units of work. Unit u is realization u // points at point u % points."""
        return math.prod(self.shape) * self.realizations

    @cached_property
    def coder_shapes(self) -> tuple[tuple[int, int], ...]:
        """The largest (S, N_T) and (S, N_R) of any point."""
        sizes = [(*switch_counts(point), point.n_tx, point.receivers) for point in self.points]
        tx_switches, rx_switches, n_tx, n_rx = map(max, zip(*sizes, strict=True))
        return (tx_switches, n_tx), (rx_switches, n_rx)

    def seeds(self, realization: int) -> tuple[int, int]:
        """The channel's seed and the solvers'. Both fit the dashboard's seed boxes."""
        realization = checks.integer("realization", realization, 0)
        words = np.random.SeedSequence([self.seed, realization]).generate_state(2, np.uint64)
        return int(words[0]) >> 11, int(words[1]) >> 11

    def unit(self, unit: int) -> tuple[Scenario, int, int]:
        """A unit of work's scenario, its channel's seed and its solvers' seed."""
        number, point = divmod(unit, len(self.points))
        return self.points[point], *self.seeds(number)

    def check(self, begun: bool = False) -> float:
        """Refuse a study that cannot finish; otherwise return its rough seconds on one core.

        Args:
            begun: Whether it has results already. It then goes on where coupling or drift cannot
                be rated, since earlier releases let such a study start.
        """
        seconds, doubts, angles = 0.0, dict[str, None](), set[int]()
        for place, point in enumerate(self.points):
            link = (realization := Realization.of(point, 0)).link
            angles |= set() if link.in_space else {link.antenna.n_angles}
            if len(angles) > 1:
                raise ValueError(
                    f"the antennas have {min(angles)} and {max(angles)} azimuths, so they cannot "
                    "share a channel on the horizon. Give all the same n_angles"
                )
            if realization.missing and not begun:
                off = " and ".join(realization.refusals)
                raise ValueError(f"{realization.missing}. Change that, or leave {off} off")
            doubts |= dict.fromkeys(filter(None, (*realization.doubts, realization.missing)))
            for name in self.solvers:
                if point.book and entry_of(name).uses_book:
                    books_for(link, point.book)
                if not self.is_limited:
                    check_size(link, name)
                seconds += 1e-3 + _rough_seconds(link, name, self.keywords(place, name))
        record = (
            28
            + (9 if self.has_objective else 0)
            + 8 * (len(self.extra_rates) + (self.scenario.users or 0))
            + sum(map(math.prod, self.coder_shapes))
        )
        record += 4 * len(self.trace_names) * KEPT_STEPS
        stored = self.size * len(self.solvers) * record
        if stored > MAX_RESULT_BYTES:
            raise ValueError(
                f"the results would take {stored / 1e9:.0f} GB, and the limit is "
                f"{MAX_RESULT_BYTES / 1e9:.0f} GB; use fewer realizations, points or solvers"
            )
        for text in doubts:  # a sweep may start without a band, or at rest, on purpose
            if not any(text.endswith(f"; set {axis}") for axis in self.sweep):
                warn(text)
        return seconds * self.realizations


class EarlierStudy(Study):
    """One that was stored before results had a delivered rate. It goes on as it was begun."""

    @property
    def extra_rates(self) -> list[str]:
        rates = super().extra_rates
        moves = any(self.values_of("speed_m_s"))
        return rates if moves else [name for name in rates if name != "delivered_rate"]


def _rough_seconds(link: Link, solver: str, keywords: Mapping[str, Any]) -> float:
    """A guess of one solve's time. A budget of states goes at the pace of a search by flips."""
    limit, states = keywords["time_limit"] or math.inf, keywords["max_evaluations"] or math.inf
    limit = min(limit, states * form_of(solver, link).run.flip_seconds(link))
    return limit if keywords.get("use_budget") else min(rough_seconds(link, solver), limit)


def _checked(axis: str, value: Any, solvers: Sequence[str]) -> Any:
    """One value of a setting, a limit or an option."""
    if axis in SETTINGS:
        return check_setting(axis, value)
    if axis in LIMITS:
        return LIMITS[axis].check(axis, value)
    named = (name for solver in solvers for name in option_names(solver) if name != "**")
    if not (isinstance(axis, str) and axis.isidentifier() and takers(axis, solvers)):
        checks.choice("axis", axis, [*ENDS, *AXES, *dict.fromkeys(named)])
    if axis in _TAKEN:
        raise ValueError(f"the option {axis} cannot be swept, since a study uses that name itself")
    for solver in takers(axis, solvers):
        value = _stored(solver, axis, full_options(solver, {axis: value})[axis])
    return value


def _listed(given: Any) -> list[Any]:
    given = checks.plain(given)
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _antennas(axis: str, given: Any) -> dict[str, Source]:
    """The antennas of an axis by their labels. A name is its own label."""
    if not isinstance(given, Mapping):
        if not all(isinstance(name, str) for name in _listed(given)):
            raise ValueError(
                f"the sweep over {axis} takes names, or a dict that gives each antenna a label, "
                'such as {"mine": antenna, "ring": "ring"}'
            )
        given = {name: name for name in _listed(given)}
    if not given:
        raise ValueError(f"the sweep over {axis} has no values")
    for label, source in given.items():
        if not (isinstance(label, str) and label.strip()):
            raise ValueError(f"each label in the sweep over {axis} must be a text, got {label!r}")
        if source is None:
            raise ValueError(f"the sweep over {axis} has None for {label!r}; name the antenna")
    return {str(label): as_source(axis, source) for label, source in given.items()}


def _values(axis: str, given: Any, solvers: Sequence[str]) -> Collection[Any]:
    if axis in ENDS:
        return _antennas(axis, given)
    given = _listed(given)
    values = [_checked(axis, value, solvers) for value in given]
    if None in values:
        raise ValueError(f"the sweep over {axis} takes numbers; run the case None by itself")
    if not values:
        raise ValueError(f"the sweep over {axis} has no values")
    if len({isinstance(value, str) for value in values}) > 1:
        raise ValueError(f"the sweep over {axis} mixes numbers and texts")
    return distinct(values)


def _stored(solver: str, option: str, value: Any) -> Any:
    if not isinstance(value := checks.plain(value), int | float | str | None):
        raise ValueError(
            f"the option {option} of {solver} is stored with the study, so it must be a number "
            "or a text; bind anything else with functools.partial"
        )
    return value


def _options(solver: str, given: Mapping[str, Any], swept: Collection[str]) -> dict[str, Any]:
    """All that are not swept, with their defaults."""
    options = full_options(solver, given)
    if not (isinstance(solver, Own) or options.get("use_budget")):
        options.pop("use_budget", None)  # or earlier releases could not read the study
    kept = (name for name in options if name in given or name not in swept)
    return {name: _stored(solver, name, options[name]) for name in kept}
