"""Warnings that point at the user's own line, and a way for pixelsim's own calls to skip them."""

from __future__ import annotations

import dataclasses
import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_quiet = ContextVar("quiet", default=False)  # the warnings module's own filters are not per thread
_PASSING = ("pixelsim", dataclasses.__name__, "contextlib")


class Default(int):
    """A default number that can be told from the same number given on purpose."""


def warn(text: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first line outside pixelsim that led here."""
    if _quiet.get():
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _PASSING:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)


@contextmanager
def quietly() -> Iterator[None]:
    """For what the user has been told already, or what the caller takes care of."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)
