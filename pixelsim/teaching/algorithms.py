"""The plain algorithms by their schemes' names."""

from __future__ import annotations

from collections.abc import Callable

from .plain.ao import ao
from .plain.bnb import bnb
from .plain.events import Steps
from .plain.exhaustive import exhaustive
from .plain.sebo import sebo

ALGORITHMS: dict[str, Callable[..., Steps]] = {
    "ao": ao,
    "sebo": sebo,
    "bnb": bnb,
    "exhaustive": lambda link, seed=0: exhaustive(link),
}
