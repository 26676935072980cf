"""The list of schemes. A new one is a module of `plain` that has `ENTRIES`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..common import checks
from ..common.functions import Own, distinct
from ..common.gathering import gather
from .own import own_entry, own_style
from .scheme import Entry, PlotStyle, Scheme

_RELEASED = (
    "exhaustive",
    "exact",
    "fast",
    "bnb",
    "ao",
    "sebo",
    "baselines",
    "codebook",
    "strongest",
)

ENTRIES: dict[str, Entry] = gather(f"{__package__}.plain", "ENTRIES", first=_RELEASED)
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


def entry_of(solver: Solver) -> Entry:
    """The entry of a scheme, or one for a user's function."""
    if type(solver) is str and solver in ENTRIES:  # a small solve asks a dozen times
        return ENTRIES[solver]
    solver = as_solver(solver)
    return own_entry(solver) if isinstance(solver, Own) else ENTRIES[solver]


def describe(solver: Solver) -> Scheme:
    """The label, summary and options of one of `SOLVERS` or `BOOK_SOLVERS`."""
    return entry_of(solver).scheme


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


def option_names(solver: str) -> list[str]:
    """The options that a scheme or a user's function takes. The name "**" stands for any."""
    return list(solver.keywords if isinstance(solver, Own) else describe(solver).options)


def takers(option: str, solvers: Sequence[str]) -> list[str]:
    """The solvers that have an option of this name or, if none has, those that take any."""
    for name in (option, "**"):
        if found := [solver for solver in solvers if name in option_names(solver)]:
            return found
    return []
