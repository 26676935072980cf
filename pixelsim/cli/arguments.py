"""Argument types and groups that several commands share."""

from __future__ import annotations

import argparse
import re
from typing import Any

from ..common.checks import parse_whole
from ..common.functions import load_function, names_code
from ..solvers.registry import ENTRIES, SOLVERS, TAKEN, as_solvers


class Parser(argparse.ArgumentParser):
    """A parser that takes "-10,0" as a value, not as an unknown flag, and "1e3" as an int."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._negative_number_matcher = re.compile(r"^-\.?\d")
        self.register("type", int, parse_whole)


def solver_of(word: str) -> str:
    """A scheme's name, or a user's function as FILE.py:NAME."""
    return load_function(word, TAKEN) if names_code(word) else word


def solver_names(arguments: argparse.Namespace) -> list[str]:
    """The solvers of a text such as "ao,mine.py:guesses". With a book, "all" has its schemes."""
    everything = ENTRIES if arguments.book or arguments.book_size else SOLVERS
    words = (word.strip() for word in arguments.solvers.split(","))
    return list(
        as_solvers(x for w in words for x in (everything if w == "all" else [solver_of(w)]))
    )
