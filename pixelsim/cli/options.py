"""The flag --option, for our schemes and for a user's functions."""

from __future__ import annotations

import argparse
import ast
import inspect
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from ..common import checks
from ..common.functions import Own
from ..common.setting import FLAGS
from ..solvers.registry import describe, option_names, takers
from ..solvers.solve import solve


def add_option_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option for the solvers that take it, such as starts=20; may be repeated",
    )


def _own_value(solver: Own, name: str, text: str) -> Any:
    """The text as a value of the kind that the function's default has, or else as in Python."""
    if name in inspect.signature(solve).parameters and name != "max_evaluations":
        raise ValueError(f"{name} is a keyword of solve itself; give {solver}'s another name")
    default = getattr(solver.keywords.get(name), "default", None)
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        return checks.flag(name, FLAGS.get(text.lower(), text))
    value: Any = {"true": True, "false": False}.get(text, text)
    with suppress(ValueError, SyntaxError):
        value = ast.literal_eval(text)
    if isinstance(default, int | float) and isinstance(value, str):
        try:
            value = float(value)  # such as inf
        except ValueError:
            raise ValueError(f"{solver}'s option {name} must be a number, got {text!r}") from None
    return checks.whole(value) if isinstance(default, int) else value


def _split(pair: str, solvers: Sequence[str]) -> tuple[str, str, list[str]]:
    """The name and the value of "name=value", and the solvers that take it."""
    name, equals, text = (part.strip() for part in pair.partition("="))
    if not (found := takers(name, solvers)):
        known = dict.fromkeys(option for solver in solvers for option in option_names(solver))
        raise ValueError(
            f"no chosen solver has the option {name!r}; they take {', '.join(known) or 'none'}"
        )
    if not equals:
        raise ValueError(f"the option {name} has no value; write it as {name}=VALUE")
    return name, text, found


def _value(solver: str, name: str, text: str) -> Any:
    if isinstance(solver, Own):
        return _own_value(solver, name, text)
    return describe(solver).options[name].parse(name, text)


def solver_options(pairs: Iterable[str], solvers: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each solver's options from "name=value" texts."""
    options: dict[str, dict[str, Any]] = {}
    for name, text, found in (_split(pair, solvers) for pair in pairs):
        for solver in found:
            options.setdefault(solver, {})[name] = _value(solver, name, text)
    return options


def swept_options(pairs: Iterable[str], solvers: Sequence[str]) -> dict[str, list[Any]]:
    """The axes of a study from "name=1,2,4" texts."""
    axes = (_split(pair, solvers) for pair in pairs)
    return {
        name: [_value(found[0], name, word.strip()) for word in text.split(",")]
        for name, text, found in axes
    }
