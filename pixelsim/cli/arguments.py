"""Argument types and groups that several commands share."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..common import checks
from ..solvers.registry import ENTRIES, SOLVERS, describe


class Parser(argparse.ArgumentParser):
    """A parser that takes "-10,0" as a value, not as an unknown flag."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._negative_number_matcher = re.compile(r"^-\.?\d")


def solver_names(arguments: argparse.Namespace) -> list[str]:
    """Checked names from "ao,sebo" or "all", which has the schemes with a book if there is one."""
    text, everything = (
        arguments.solvers,
        ENTRIES if arguments.book or arguments.book_size else SOLVERS,
    )
    names = everything if text == "all" else [name.strip() for name in text.split(",")]
    return list(dict.fromkeys(checks.choice("solver", name, ENTRIES) for name in names))


def add_option_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option for the solvers that take it, such as starts=20; may be repeated",
    )


def solver_options(pairs: Iterable[str], solvers: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each solver's options from "name=value" texts."""
    options: dict[str, dict[str, Any]] = {}
    for pair in pairs:
        name, _, text = pair.partition("=")
        takers = [solver for solver in solvers if name in describe(solver).options]
        if not takers:
            known = [option for solver in solvers for option in describe(solver).options]
            raise ValueError(
                f"no chosen solver has the option {name!r}; they take {', '.join(known) or 'none'}"
            )
        for solver in takers:
            options.setdefault(solver, {})[name] = describe(solver).options[name].parse(name, text)
    return options
