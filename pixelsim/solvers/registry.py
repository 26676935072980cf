"""The list of schemes. A new one is a module with `ENTRIES`, named here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

from ..common import checks
from ..common.functions import Own, distinct
from ..links.link import Link
from .own import own_entry, own_style
from .scheme import Entry, PlotStyle, Scheme
from .tuned.band.schemes import ACROSS_A_BAND

_MODULES = (
    "tuned.exhaustive",
    "tuned.exact",
    "tuned.fast",
    "tuned.bnb",
    "tuned.ao",
    "tuned.sebo",
    "plain.baselines",
    "tuned.codebook",
    "plain.strongest",
)

ENTRIES: dict[str, Entry] = {
    name: entry
    for module in _MODULES
    for name, entry in import_module(f".{module}", __package__).ENTRIES.items()
}
# Schemes with a book stand apart: a study that was begun on all of SOLVERS must still resume.
SOLVERS: tuple[str, ...] = tuple(name for name, entry in ENTRIES.items() if not entry.uses_book)
BOOK_SOLVERS: tuple[str, ...] = tuple(name for name in ENTRIES if name not in SOLVERS)
TAKEN = (*ENTRIES, "yours", "all")  # no function of a user's gets one of these names

Solver = str | Callable[..., Any]


class _Styles(dict[str, PlotStyle]):
    __missing__ = staticmethod(own_style)


STYLES = _Styles({name: entry.style for name, entry in ENTRIES.items()})
STYLES["yours"] = PlotStyle("#EE3377", "circle_dot", ".")


def label_of(solver: str) -> str:
    """A scheme's name as people see it. A user's function keeps its own."""
    if solver in ENTRIES:
        return ENTRIES[solver].scheme.label
    return "Yours" if solver == "yours" else solver


def as_solver(solver: Any) -> str:
    """A scheme's checked name, or a user's function as an `Own`."""
    if callable(solver):
        return Own.of(solver, TAKEN)
    return solver if isinstance(solver, Own) else checks.choice("solver", solver, ENTRIES)


def as_solvers(solvers: Iterable[Any]) -> tuple[str, ...]:
    """`as_solver` for several, each once."""
    return distinct(map(as_solver, solvers))


def entry_of(solver: Solver, link: Link | None = None) -> Entry:
    """With a link across a band, what the scheme is there."""
    if link is not None and link.wideband:
        return replace(entry_of(solver), **ACROSS_A_BAND.get(as_solver(solver), {}))
    if type(solver) is str and solver in ENTRIES:  # a small solve asks a dozen times
        return ENTRIES[solver]
    solver = as_solver(solver)
    return own_entry(solver) if isinstance(solver, Own) else ENTRIES[solver]


def describe(solver: Solver) -> Scheme:
    """The label, summary and options of one of `SOLVERS` or `BOOK_SOLVERS`."""
    return entry_of(solver).scheme


def is_blind(solver: str) -> bool:
    """Whether a scheme picks its coders without a look at the channel."""
    entry = entry_of(solver)
    return not (entry.scheme.searches or entry.kernels or entry.uses_book)


def full_options(solver: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A scheme's checked options, with defaults for those not given."""
    if isinstance(solver, Own):  # it gets them as keywords, and refuses those that it lacks
        return dict(given)
    options = describe(solver).options
    for name in given:
        if name not in options:
            accepted = f"it takes {', '.join(options)}" if options else "it takes none"
            raise ValueError(f"{solver} has no option {name!r}; {accepted}")
    return {name: spec.check(name, given.get(name, spec.default)) for name, spec in options.items()}
