"""Warnings that point at the user's own line, and a way for pixelsim's own calls to skip them."""

from __future__ import annotations

import dataclasses
import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The warnings module's own filters are not per thread.
_unsaid: ContextVar[list[str] | None] = ContextVar("unsaid", default=None)
_PASSING = ("pixelsim", dataclasses.__name__, "contextlib")


class Default(int):
    """A default number that can be told from the same number given on purpose."""


class DefaultNumber(float):
    """The same for a float."""


class DefaultName(str):
    """The same for a name."""


def warn(text: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first line outside pixelsim that led here."""
    if (unsaid := _unsaid.get()) is not None:
        unsaid.append(text)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _PASSING:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)


@contextmanager
def quietly() -> Iterator[list[str]]:
    """Silence our warnings, where the user has had them already or the caller gives them.

    It gives the list of the warnings that were held back.
    """
    token = _unsaid.set(unsaid := list[str]())
    try:
        yield unsaid
    finally:
        _unsaid.reset(token)


def sentences(*notes: str) -> str:
    """The notes that are not empty, as one text without a last period."""
    return ". ".join(filter(None, notes))
