"""One channel of a scenario, solved with what its ends know and rated by what is true."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.coders import Pair
from ..common import blas, checks
from ..common.notices import Default, quietly, sentences, warn
from ..links.link import Link, check_link
from ..links.scenario import Scenario, check_setting
from ..links.second_order import check_coupling, check_drift, rate_with_coupling, rate_with_drift
from ..propagation.paths import Paths
from ..solvers.registry import ENTRIES, Solver, as_solver, entry_of
from ..solvers.result import Result, Step
from ..solvers.solve import evaluate, solve
from ..solvers.training import default_books
from ..solvers.transmitting import transmission
from .estimation import estimate_link

_FIRST = Default(0)
_CHECKS = {"coupling": check_coupling, "drift": check_drift}


def data_share(pilots: ArrayLike, n_tx: int, coherence: ArrayLike) -> np.ndarray:
    """The share of a coherence length that is left after the pilots, and N_T symbols to learn H."""
    return np.maximum(1 - (np.asarray(pilots) + n_tx) / np.asarray(coherence), 0)


def _with_net(result: Result, link: Link, pilots: int, coherence: int | None) -> Result:
    if coherence is None:
        return result
    return replace(result, net_rate=result.rate * float(data_share(pilots, link.n_tx, coherence)))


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
    check_link(link)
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
    def of(
        cls, scenario: Scenario, seed: int | None, channel: np.ndarray | Paths | None = None
    ) -> Realization:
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
        """Why "coupling" or "drift" cannot be rated, where the scenario asks for it."""
        refusals = {}
        for name in filter(self.scenario.uses, _CHECKS):
            try:
                _CHECKS[name](self.link)
            except ValueError as error:
                refusals[name] = str(error)
        return refusals

    @property
    def missing(self) -> str:
        """The refusals in sentences, as they end each result's note."""
        refusals = self.refusals.items()
        return ". ".join(f"There is no rate with {name}, since {why}" for name, why in refusals)

    @cached_property
    def known(self) -> Link:
        """The link that the solvers see."""
        pilots = self.scenario.pilots
        return self.link if pilots is None else estimate_link(self.link, pilots, self.seed)

    @cached_property
    @quietly()
    def for_capacity(self) -> Realization:
        """The same channel and pilots, with the capacity as the objective."""
        if self.scenario.objective == "capacity":
            return self
        scenario = replace(self.scenario, objective="capacity")
        return Realization(scenario, self.seed, replace(self.link, objective="capacity"))

    def warn(self) -> None:
        """Warn of its doubts, and of the rates that it cannot give."""
        for text in filter(None, (*self.doubts, self.missing)):
            warn(text)

    def rated(self, result: Result) -> Result:
        """A result on `known`, with its true rate and the others that the scenario asks for."""
        link, pilots, coherence = self.link, self.scenario.pilots, self.scenario.coherence
        if pilots is None:
            result = _with_net(result, link, 0, coherence)
        else:
            result = judge(link, result, pilots, coherence)
        if self.scenario.uses("coupling") and "coupling" not in self.refusals:
            rate = rate_with_coupling(link, *result.coders) if result.coders else result.rate
            result = replace(result, coupled_rate=rate)
        if self.scenario.uses("drift") and "drift" not in self.refusals:
            drifts = result.coders if link.wideband else None
            rate = rate_with_drift(link, *drifts) if drifts else result.rate
            result = replace(result, drifted_rate=rate)
        if self.missing:
            result = replace(result, note=sentences(result.note, self.missing))
        return result

    @blas.one_thread()
    def solve(self, solver: str, **keywords: Any) -> Result:
        """`pixelsim.solve`, under the scenario's book, pilots and coherence length."""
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
    """`solve` on `scenario.link(channel_seed)`, with the scenario's book, pilots and coherence.

    With pilots, the solver sees `estimate_link(link, pilots, channel_seed)`, and `judge` rates it.

    Args:
        **keywords: Those of `solve`. Its `seed` is the solver's own, not the channel's.

    Example:
        >>> scenario = ps.Scenario(pilots=18, coherence=200)
        >>> result = ps.solve_scenario(scenario, "exact", channel_seed=1)
        >>> round(result.net_rate / result.rate, 2)
        0.9
    """
    if not isinstance(scenario, Scenario):
        raise ValueError(f"scenario must be a pixelsim.Scenario, got {type(scenario).__name__}")
    if channel_seed is _FIRST and "seed" in keywords:
        warn(
            "seed is the solver's, so the channel stays that of channel_seed=0. Give channel_seed "
            "to draw another channel, or channel_seed=0 if that is meant"
        )
    solver = as_solver(solver)
    realization = Realization.of(scenario, channel_seed)
    realization.warn()
    return realization.solve(solver, **keywords)
