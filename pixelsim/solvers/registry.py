"""The list of schemes. A new one is a module with `ENTRIES`, named here."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ..common import checks
from .scheme import Entry, PlotStyle, Scheme

_MODULES = (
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

ENTRIES: dict[str, Entry] = {
    name: entry
    for module in _MODULES
    for name, entry in import_module(f".{module}", __package__).ENTRIES.items()
}
# Schemes with a book stand apart: a study that was begun on all of SOLVERS must still resume.
SOLVERS: tuple[str, ...] = tuple(name for name, entry in ENTRIES.items() if not entry.uses_book)
BOOK_SOLVERS: tuple[str, ...] = tuple(name for name in ENTRIES if name not in SOLVERS)
STYLES = {name: entry.style for name, entry in ENTRIES.items()}
STYLES["yours"] = PlotStyle("#EE3377", "circle_dot", ".")


def describe(solver: str) -> Scheme:
    """The label, summary and options of one of `SOLVERS` or `BOOK_SOLVERS`."""
    return ENTRIES[checks.choice("solver", solver, ENTRIES)].scheme


def is_blind(solver: str) -> bool:
    """Whether a scheme picks its coders without a look at the channel."""
    entry = ENTRIES[solver]
    return not (entry.scheme.searches or entry.kernels or entry.uses_book)


def full_options(solver: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A scheme's checked options, with defaults for those not given."""
    options = describe(solver).options
    for name in given:
        if name not in options:
            accepted = f"it takes {', '.join(options)}" if options else "it takes none"
            raise ValueError(f"{solver} has no option {name!r}; {accepted}")
    return {name: spec.check(name, given.get(name, spec.default)) for name, spec in options.items()}
