"""One channel of a scenario, solved with what its ends know and rated by what is true."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.coders import Pair
from ..common import blas, checks
from ..common.notices import Default, quietly, sentences, warn
from ..links.downlink import check_single
from ..links.link import Link
from ..links.motion import wavelengths_moved
from ..links.scenario import Scenario, check_scenario, check_setting
from ..links.second_order import (
    Effects,
    check_coupling,
    check_drift,
    check_motion,
    coupled_ends,
    rate_with,
)
from ..solvers.registry import ENTRIES, Solver, as_solver, entry_of
from ..solvers.result import Result, Step
from ..solvers.solve import evaluate, solve
from ..solvers.training import default_books
from ..solvers.transmitting import transmission
from .estimation import estimate_link

_FIRST = Default(0)
# Each effect, with the setting that asks for it and the check of a link.
_EFFECTS = {
    "coupling": ("coupling", check_coupling),
    "drift": ("drift", check_drift),
    "motion": ("speed_m_s", check_motion),
}
_COUPLED_AT = {
    (): "Coupling counts at neither end, since ideal elements have none",
    ("tx",): "Coupling counts at the transmitter only, since the receiver has no geometry",
    ("rx",): "Coupling counts at the receiver only, since the transmitter has no geometry",
}


def data_share(pilots: ArrayLike, n_tx: int, coherence: ArrayLike) -> np.ndarray:
    """The share of a coherence length that is left after the pilots, and N_T symbols to learn H."""
    return np.maximum(1 - (np.asarray(pilots) + n_tx) / np.asarray(coherence), 0)


def _pilots_paid(solver: str, link: Link, pilots: int | None) -> int:
    """Where no choice rests on them, the best number of pilots is none."""
    is_blind = solver in ENTRIES and ENTRIES[solver].is_blind
    return pilots if pilots and link.n_bits and not is_blind else 0


def _with_net(result: Result, link: Link, pilots: int, coherence: int | None) -> Result:
    if coherence is None:
        return result
    counts = pilots, _pilots_paid(result.solver, link, pilots)
    net, delivered = (result.rate * data_share(counts, link.n_tx, coherence)).tolist()
    return replace(result, net_rate=net, delivered_rate=delivered, costs=("coherence",))


def _on(link: Link, step: Step, coders: Pair) -> Step:
    """A step with the rate and the value that its coders have on another link."""
    true = transmission(link, "", coders)
    return replace(step, rate=true.rate, value=true.value)


@blas.one_thread()
def judge(link: Link, result: Result, pilots: int = 0, coherence: int | None = None) -> Result:
    """A result that was found on an estimate, on the true link.

    Its `rate` and `value` are the true ones, with the coders held and H then known. Its
    `believed_rate` is what the estimate promised. `optimal` and `upper_bound` speak of the true
    link.

    Args:
        pilots: The symbols that the estimate took. Conventional MIMO and the blind rules need no
            estimate, and pay for none.
        coherence: The symbols for which the channel lasts, for `net_rate`.
    """
    if not isinstance(result, Result):
        raise ValueError(f"result must be a pixelsim.Result, got {type(result).__name__}")
    check_single(link, "an estimate from pilots")
    pilots = check_setting("pilots", checks.integer("pilots", pilots, 0))
    coherence = check_setting("coherence", coherence)
    true = evaluate(link, *result.coders) if result.coders else transmission(link, "", None)
    blind = result.solver in ENTRIES and ENTRIES[result.solver].is_blind
    own = result.solver in ENTRIES and ENTRIES[result.solver].spends_pilots
    promised = result.believed_rate if own and result.believed_rate is not None else result.rate
    trace = [
        _on(link, step, (step.tx_coders, step.rx_coders))
        for step in result.trace[:-1]
        if step.tx_coders is not None and step.rx_coders is not None
    ]
    kept = (
        "solver",
        "seconds",
        "preparation_seconds",
        "evaluations",
        "interrupted",
        "compiled",
        "note",
        "stats",
    )
    true = replace(
        true,
        **{name: getattr(result, name) for name in kept},
        trace=(
            *trace,
            *(replace(step, rate=true.rate, value=true.value) for step in result.trace[-1:]),
        ),
        believed_rate=true.rate if blind else promised,
    )
    return _with_net(true, link, 0 if blind else pilots, coherence)


@dataclass(frozen=True, eq=False)
class Realization:
    """A scenario's link for one seed, which also draws the pilots' noise. Schemes share one."""

    scenario: Scenario
    seed: int | None
    link: Link

    @classmethod
    @quietly()
    def of(cls, scenario: Scenario, seed: int | None, channel: Any = None) -> Realization:
        return cls(scenario, checks.seed(seed), scenario.link(seed, channel))

    @property
    def doubts(self) -> list[str]:
        """The scenario's and the link's, but for the one that the scenario's drift answers."""
        doubts = self.scenario.doubts + self.link.doubts
        if not self.scenario.uses("drift"):
            return doubts
        if not self.link.wideband:
            doubts.append("drift has no effect without a band; set bandwidth_hz")
        return [text for text in doubts if "drift=True" not in text]

    @cached_property
    def refusals(self) -> dict[str, str]:
        """Why an effect cannot be rated, where the scenario asks for it."""
        refusals = {}
        for name, (setting, check) in _EFFECTS.items():
            try:
                if self.scenario.uses(setting):
                    check(self.link)
            except ValueError as error:
                refusals[name] = str(error)
        return refusals

    @property
    def missing(self) -> str:
        """The refusals in sentences."""
        refusals = self.refusals.items()
        return ". ".join(f"There is no rate with {name}, since {why}" for name, why in refusals)

    @property
    def effects(self) -> tuple[str, ...]:
        """Those that the scenario asks for, and that can be rated."""
        asked = (name for name, (setting, _) in _EFFECTS.items() if self.scenario.uses(setting))
        return tuple(name for name in asked if name not in self.refusals)

    @property
    def remarks(self) -> str:
        """What the effects leave out, as it ends the note of each result with coders."""
        ends = coupled_ends(self.link) if "coupling" in self.effects else None
        return sentences(_COUPLED_AT.get(ends, "") if ends is not None else "", self.missing)

    @cached_property
    def known(self) -> Link:
        """The link that the solvers see."""
        pilots = self.scenario.pilots
        return self.link if pilots is None else estimate_link(self.link, pilots, self.seed)

    @cached_property
    @quietly()
    def for_capacity(self) -> Realization:
        """The same channel and pilots with the capacity as the objective, if it is one link."""
        if self.scenario.objective == "capacity" or self.scenario.users:
            return self
        scenario = replace(self.scenario, objective="capacity")
        return Realization(scenario, self.seed, replace(self.link, objective="capacity"))

    def warn(self) -> None:
        """Warn of its doubts, and of the rates that it cannot give."""
        for text in filter(None, (*self.doubts, *self.scenario.idle_switches, self.missing)):
            warn(text)

    def rated(self, result: Result) -> Result:
        """A result on `known`, with its true rate and the others that the scenario asks for."""
        link, pilots, coherence = self.link, self.scenario.pilots, self.scenario.coherence
        if pilots is None:
            result = _with_net(result, link, 0, coherence)
        else:
            result = judge(link, result, pilots, coherence)
        if self.effects:
            result = self._with_effects(result)
        if note := self.remarks if result.coders else self.missing:
            result = replace(result, note=sentences(result.note, note))
        return result

    def with_coupled_rate(self, result: Result) -> Result:
        """The result with its `coupled_rate`, also where the scenario does not count that cost."""
        ends = coupled_ends(self.link, result.coders is None)
        rate = rate_with(self.link, result.coders, Effects(coupling=True)) if ends else result.rate
        return replace(result, coupled_rate=rate, coupled_ends=ends)

    def _with_effects(self, result: Result) -> Result:
        """The result with each effect alone, and with all of its costs together."""
        link, scenario, names = self.link, self.scenario, self.effects
        ends = coupled_ends(link, result.coders is None) if "coupling" in names else ()
        has_metal = bool(result.coders) or any(link.kept_ends)
        moved = 0.0
        if "motion" in names:
            moved = wavelengths_moved(link, scenario.speed_m_s, scenario.hold_ms)
        effects = Effects(bool(ends), "drift" in names and link.wideband and has_metal, moved)

        @cache
        def rate(counted: Effects) -> float:
            return rate_with(link, result.coders, counted) if any(counted) else result.rate

        paid = _pilots_paid(result.solver, link, scenario.pilots)
        share = data_share(paid, link.n_tx, scenario.coherence) if scenario.coherence else 1.0
        return replace(
            result,
            coupled_rate=rate(Effects(coupling=effects.coupling)) if "coupling" in names else None,
            drifted_rate=rate(Effects(drift=effects.drift)) if "drift" in names else None,
            coupled_ends=ends,
            delivered_rate=rate(effects) * float(share),
            costs=(*result.costs, *names),
        )

    @blas.one_thread()
    def solve(self, solver: str, **keywords: Any) -> Result:
        """`pixelsim.solve`, under the scenario's book, pilots and other costs."""
        entry, pilots = entry_of(solver), self.scenario.pilots
        if entry.uses_book and "book" not in keywords:
            keywords["book"] = self.scenario.book or default_books(self.link, self.scenario)
        if pilots is None or entry.is_blind:
            return self.rated(solve(self.link, solver, **keywords))
        if entry.spends_pilots:
            return self.rated(solve(self.link, solver, sounding=(pilots, self.seed), **keywords))
        return self.rated(solve(self.known, solver, **keywords))


def solve_scenario(
    scenario: Scenario, solver: Solver = "fast", channel_seed: int | None = _FIRST, **keywords: Any
) -> Result:
    """`solve` on `scenario.link(channel_seed)`, with the scenario's book, pilots and other costs.

    With pilots, the solver sees `estimate_link(link, pilots, channel_seed)`, and `judge` rates it.
    The result's `delivered_rate` has all that the scenario asks for at once.

    Args:
        **keywords: Those of `solve`. Its `seed` is the solver's own, not the channel's.

    Example:
        >>> scenario = ps.Scenario(pilots=18, coherence=200)
        >>> result = ps.solve_scenario(scenario, "exact", channel_seed=1)
        >>> round(result.net_rate / result.rate, 2)
        0.9
    """
    check_scenario(scenario)
    if channel_seed is _FIRST and "seed" in keywords:
        warn(
            "seed is the solver's, so the channel stays that of channel_seed=0. Give channel_seed "
            "to draw another channel, or channel_seed=0 if that is meant"
        )
    solver = as_solver(solver)
    realization = Realization.of(scenario, channel_seed)
    realization.warn()
    return realization.solve(solver, **keywords)
