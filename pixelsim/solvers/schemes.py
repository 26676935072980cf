"""The list of schemes: names, descriptions and options."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType
from typing import Any

from ..common import checks
from ..links.link import Link
from . import alternating, baselines, bnb, exact, exhaustive, fast
from .baselines import OFF, ON


@dataclass(frozen=True)
class Option:
    """A keyword of `solve` for one scheme: a number in [low, high], or one of `choices`."""

    default: int | float | str
    doc: str
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()

    def check(self, name: str, value: Any) -> Any:
        """`value` if it is accepted; otherwise a ValueError that says what would be."""
        if self.choices:
            return checks.choice(name, value, self.choices)
        if isinstance(self.default, int):
            return checks.integer(name, value, int(self.low), self.high)
        return checks.number(name, value, self.low, self.high)

    def parse(self, name: str, text: str) -> Any:
        """`check` for a value that was typed."""
        value: Any = text
        with suppress(ValueError):
            value = type(self.default)(text)
        return self.check(name, value)


@dataclass(frozen=True)
class Scheme:
    """What `describe` tells of a scheme.

    Attributes:
        label: Its name in a legend.
        summary: What it does, in a sentence.
        options: Its keywords for `solve`.
        searches: Whether it improves a state over time, as opposed to following a fixed rule.
    """

    label: str
    summary: str
    options: Mapping[str, Option] = field(default_factory=dict)
    searches: bool = False


@dataclass(frozen=True)
class Entry:
    """A scheme with its code. `cost` gives log₁₀ of a rough run time in seconds."""

    scheme: Scheme
    search: Callable[..., None] | None
    cost: Callable[[Link], float] | None = None


def _search(label: str, summary: str, **options: Option) -> Scheme:
    return Scheme(label, summary, MappingProxyType(options), searches=True)


def _pair(name: str, label: str, summary: str, rule: Callable[..., None]) -> dict[str, Entry]:
    return {
        f"{name}-{word}": Entry(
            Scheme(f"{label} {word}", summary.format(word, other)), partial(rule, bit=bit)
        )
        for word, other, bit in (("off", "on", OFF), ("on", "off", ON))
    }


ENTRIES: dict[str, Entry] = {
    "exhaustive": Entry(
        _search("Exhaustive", "Water-fills every state. Optimal, and exponential in S."),
        exhaustive.exhaustive,
        exhaustive.cost,
    ),
    "exact": Entry(
        _search("Exact", "Proves the optimum while skipping the states that bounds rule out."),
        exact.exact,
        exact.cost,
    ),
    "fast": Entry(
        _search(
            "Fast",
            "Swaps whole coders, or runs a tabu search when S is large. Near optimal at any S.",
            effort=Option(1.0, "Scales the number of restarts or steps", 0.01, 10_000),
        ),
        fast.fast,
    ),
    "bnb": Entry(
        _search(
            "Branch and bound",
            "Alternates water-filling with the best coders for that power allocation.",
            bound=Option("valid", "The valid bound, or the paper's", choices=("valid", "paper")),
            c1=Option(0.5, "The paper's bound: γ = c1 + c2 · share of free bits", 0, 1000),
            c2=Option(0.5, "The paper's bound: see c1", 0, 1000),
            dives=Option(8, "Greedy dives of the warm start", 1, 1000),
            leaf_bits=Option(8, "Free bits at which a subtree is enumerated", 0, 12),
        ),
        bnb.bnb,
        bnb.cost,
    ),
    "ao": Entry(
        _search(
            "Alternating (AO)",
            "Flips one switch at a time, then water-fills; the best of several random starts.",
            starts=Option(10, "Random starts, L", 1, 1000),
        ),
        alternating.ao,
    ),
    "sebo": Entry(
        _search(
            "SEBO",
            "Searches a block of switches at a time, then flips a few at random and tries again.",
            block=Option(3, "Switches in a block, J", 1, 12),
            rounds=Option(3, "Rounds of random flips", 0, 1000),
        ),
        alternating.sebo,
    ),
    "conventional": Entry(
        Scheme("Conventional MIMO", "Fixed orthogonal patterns on the same channel; no switches."),
        None,
    ),
    **_pair(
        "best-single",
        "Best single",
        "Turns the one best switch of the link {} and leaves the rest {}.",
        baselines.best_single,
    ),
    **_pair(
        "random-single",
        "Random single",
        "Turns one random switch of the link {} and leaves the rest {}.",
        baselines.random_single,
    ),
    **_pair("all", "All", "Turns every switch {}.", baselines.uniform),
}

SOLVERS: tuple[str, ...] = tuple(ENTRIES)


def describe(solver: str) -> Scheme:
    """The label, summary and options of one of `SOLVERS`."""
    return ENTRIES[checks.choice("solver", solver, SOLVERS)].scheme


def full_options(solver: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A scheme's checked options, with defaults for those not given."""
    options = describe(solver).options
    for name in given:
        if name not in options:
            accepted = f"it takes {', '.join(options)}" if options else "it takes none"
            raise ValueError(f"{solver} has no option {name!r}; {accepted}")
    return {name: spec.check(name, given.get(name, spec.default)) for name, spec in options.items()}
