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
from ..solvers.registry import describe
from ..solvers.solve import solve


def add_option_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option for the solvers that take it, such as starts=20; may be repeated",
    )


def _keywords(solver: Own) -> dict[str, inspect.Parameter]:
    """What a user's function takes besides its `Search`. The name "**" stands for anything."""
    try:
        parameters = list(inspect.signature(solver.function).parameters.values())[1:]
    except ValueError:  # compiled code may not tell
        return {}
    return {
        "**" if each.kind is each.VAR_KEYWORD else each.name: each
        for each in parameters
        if each.kind not in (each.POSITIONAL_ONLY, each.VAR_POSITIONAL)
    }


def _names(solver: str) -> list[str]:
    return list(_keywords(solver) if isinstance(solver, Own) else describe(solver).options)


def _own_value(solver: Own, name: str, text: str) -> Any:
    """The text as a value of the kind that the function's default has, or else as in Python."""
    if name in inspect.signature(solve).parameters:
        raise ValueError(f"{name} is a keyword of solve itself; give {solver}'s another name")
    default = getattr(_keywords(solver).get(name), "default", None)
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


def solver_options(pairs: Iterable[str], solvers: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each solver's options from "name=value" texts."""
    options: dict[str, dict[str, Any]] = {}
    for pair in pairs:
        name, equals, text = (part.strip() for part in pair.partition("="))
        takers = [solver for solver in solvers if name in _names(solver)]
        takers = takers or [solver for solver in solvers if "**" in _names(solver)]
        if not takers:
            known = ", ".join(option for solver in solvers for option in _names(solver))
            raise ValueError(
                f"no chosen solver has the option {name!r}; they take {known or 'none'}"
            )
        if not equals:
            raise ValueError(f"the option {name} has no value; write it as {name}=VALUE")
        for solver in takers:
            if isinstance(solver, Own):
                value = _own_value(solver, name, text)
            else:
                value = describe(solver).options[name].parse(name, text)
            options.setdefault(solver, {})[name] = value
    return options
