"""What a solver returns."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.cards import card, coder_rows
from ..objectives import objective_of
from ..objectives.water_filling import WaterFilling

# Each with the setting of a scenario that asks for it.
EXTRA_RATES = {
    "believed_rate": "pilots",
    "net_rate": "coherence",
    "coupled_rate": "coupling",
    "drifted_rate": "drift",
}
# What a plot may show of a result, each with its axis's label.
MEASURES = {
    "rate": "Rate (bit/s/Hz)",
    "net_rate": "Net rate (bit/s/Hz)",
    "delivered_rate": "Delivered rate (bit/s/Hz)",
    "believed_rate": "Believed rate (bit/s/Hz)",
    "coupled_rate": "Rate with coupling (bit/s/Hz)",
    "drifted_rate": "Rate with drift (bit/s/Hz)",
    "seconds": "Computation time (s)",
    "evaluations": "States evaluated",
}
COSTS = ("seconds", "evaluations")


def _in_parts(matrix: np.ndarray) -> dict[str, Any]:
    return {"real": matrix.real.tolist(), "imag": matrix.imag.tolist()}


@dataclass(frozen=True, eq=False)
class Step:
    """One improvement of a search: when it came, and the state with its water-filled rate.

    Attributes:
        evaluations: How many states the search had rated by then.
        value: The objective at its coders. For the capacity, that is `rate`.
    """

    seconds: float
    rate: float
    tx_coders: np.ndarray | None
    rx_coders: np.ndarray | None
    evaluations: int = 1
    value: float = math.nan

    def __post_init__(self) -> None:
        if math.isnan(self.value):
            object.__setattr__(self, "value", self.rate)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(WaterFilling):
    """A state of a link with its water-filling (see `WaterFilling`) and how it was found.

    Attributes:
        solver: The scheme's name.
        objective, value: The name of what it maximized, and that at its coders. For "capacity",
            the value is `rate`. For any other, `rate` is still the coders' water-filled rate.
        tx_coders, rx_coders: (S, N_T) and (S, N_R) bits; None for "conventional". Solvers sort
            the antennas by their bit strings where their order changes nothing.
        tx_patterns, rx_patterns: (2K, N_T) and (2K, N_R), as from `Link.patterns`.
        effective_channel: H, (N_R, N_T), or (F, N_R, N_T) across a band.
        seconds: Wall time of the search and the final water-filling.
        preparation_seconds: Wall time before that, for work on the antennas alone. It is done
            once, so later solves with the same antennas have next to none.
        evaluations: How many states had their rate computed. It is the same on any machine,
            unless a time limit cuts the search.
        trace: Each improvement in order; the last one is this result.
        upper_bound: No state of the link has a higher value. None for "conventional", and for an
            objective of your own until its optimum is proven.
        bound_trace: (n, 2) seconds and bound, for "exact" and "bnb". The bounds of "bnb" hold
            for one round's covariance only.
        optimal: Whether `value` is proven to be the highest of the link.
        interrupted: Whether a limit or a stop cut the search short.
        compiled: False if the search ran in plain Python, whose times do not compare with those
            of compiled searches.
        note: Why the search is incomplete, or a rate that was asked for is missing; or empty.
        stats: Counts that the solver kept, such as "bounds" computed and nodes "pruned".
        believed_rate: What the state promised on an estimated link; `rate` is the true one.
        net_rate: `rate` times the share of a coherence length that pilots leave for data.
        coupled_rate, drifted_rate: `rate_with_coupling` and `rate_with_drift` of the coders, where
            a scenario asks for them. The dipoles of "conventional" stay ideal.
        coupled_ends: Which of "tx" and "rx" the coupling was counted at: those with a geometry.
        delivered_rate: The rate with all of `costs` at once. Without any, it is `rate`.
        costs: What its scenario takes off `rate`: some of "coherence", "coupling", "drift" and
            "motion". The book and the estimate have had their effect on the coders already.
        user_rates, precoder: Only on a `Downlink`: the (K,) rates whose sum is `rate`, and the
            (N_T, K) precoder that gives them, or (F, N_T, K) across a band. `powers` is then each
            user's, and there is no water level.

    Example:
        >>> result = ps.solve(ps.Scenario(switches=4).link(seed=1), "ao")
        >>> result.tx_coders.shape, result.singular_values.shape
        ((4, 2), (2,))
    """

    solver: str
    tx_coders: np.ndarray | None
    rx_coders: np.ndarray | None
    tx_patterns: np.ndarray
    rx_patterns: np.ndarray
    effective_channel: np.ndarray
    objective: str = "capacity"
    value: float = math.nan
    seconds: float = 0.0
    preparation_seconds: float = 0.0
    evaluations: int = 1
    trace: tuple[Step, ...] = ()
    upper_bound: float | None = None
    bound_trace: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    optimal: bool = False
    interrupted: bool = False
    compiled: bool = True
    note: str = ""
    stats: Mapping[str, int] = field(default_factory=dict)
    believed_rate: float | None = None
    net_rate: float | None = None
    coupled_rate: float | None = None
    drifted_rate: float | None = None
    coupled_ends: tuple[str, ...] = ()
    delivered_rate: float = math.nan
    costs: tuple[str, ...] = ()
    user_rates: np.ndarray | None = None
    precoder: np.ndarray | None = None

    def __post_init__(self) -> None:
        for name in ("value", "delivered_rate"):
            if math.isnan(getattr(self, name)):
                object.__setattr__(self, name, self.rate)

    def __repr__(self) -> str:
        value = "" if objective_of(self.objective).is_rate else f"value={self.value:.5g}, "
        return (
            f"Result(solver={self.solver!r}, {value}rate={self.rate:.4f}, "
            f"seconds={self.seconds:.3g}, optimal={self.optimal}, interrupted={self.interrupted})"
        )

    def _repr_html_(self) -> str:
        ends = zip(
            ("TX", "RX" if self.user_rates is None else "User"), self.coders or (), strict=False
        )
        coders = {f"{side} {n}": bits for side, end in ends for n, bits in enumerate(end.T, 1)}
        values = np.atleast_2d(self.singular_values).mean(axis=0)
        singular = "mean singular values" if self.powers.ndim > 1 else "singular values"
        states = "state" if self.evaluations == 1 else "states"
        users = () if self.user_rates is None else self.user_rates.tolist()
        facts = {
            "rate": "" if objective_of(self.objective).is_rate else f"{self.rate:.3f} bit/s/Hz",
            "users' rates": ", ".join(f"{x:.3f}" for x in users),
            **{name.replace("_", " "): f"{x:.3f} bit/s/Hz" for name, x in self.extra_rates.items()},
            singular: ", ".join(f"{x:.3g}" for x in values),
            "cost": f"{1e3 * self.seconds:,.1f} ms, {self.evaluations:,} {states}",
            "note": self.note,
        }
        title = f"{self.solver}: {objective_of(self.objective).amount(self.value, 3)}"
        if self.optimal:
            title += ", proven optimal"
        return card(title, facts, coder_rows(coders))

    @property
    def coders(self) -> tuple[np.ndarray, np.ndarray] | None:
        """`tx_coders` and `rx_coders` together; None for "conventional"."""
        if self.tx_coders is None or self.rx_coders is None:
            return None
        return self.tx_coders, self.rx_coders

    @property
    def stream_rates(self) -> np.ndarray:
        """The rate of each stream, in bit/s/Hz. Several users have one stream each."""
        return super().stream_rates if self.user_rates is None else self.user_rates

    @property
    def extra_rates(self) -> dict[str, float]:
        """Its rates besides `rate`. The delivered one joins where no other stands for it."""
        rates = {name: rate for name in EXTRA_RATES if (rate := getattr(self, name)) is not None}
        if len(self.costs) > 1 or "motion" in self.costs:
            rates["delivered_rate"] = self.delivered_rate
        return rates

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values for JSON, without its patterns and the trace's states."""
        users = {}
        if self.user_rates is not None and self.precoder is not None:
            users = {"user_rates": self.user_rates.tolist(), "precoder": _in_parts(self.precoder)}
        return {
            "solver": self.solver,
            "objective": self.objective,
            "value": self.value,
            "rate": self.rate,
            **self.extra_rates,
            "delivered_rate": self.delivered_rate,
            **({} if self.coupled_rate is None else {"coupled_ends": list(self.coupled_ends)}),
            "seconds": self.seconds,
            "preparation_seconds": self.preparation_seconds,
            "evaluations": self.evaluations,
            "upper_bound": self.upper_bound,
            "optimal": self.optimal,
            "interrupted": self.interrupted,
            "compiled": self.compiled,
            "note": self.note,
            "tx_coders": None if self.tx_coders is None else self.tx_coders.tolist(),
            "rx_coders": None if self.rx_coders is None else self.rx_coders.tolist(),
            "singular_values": self.singular_values.tolist(),
            "powers": self.powers.tolist(),
            "water_level": self.water_level,
            "covariance": _in_parts(self.covariance),
            **users,
            "trace": [
                {name: getattr(step, name) for name in ("seconds", "value", "rate", "evaluations")}
                for step in self.trace
            ],
            "stats": dict(self.stats),
        }
