"""The plain algorithms by their schemes' names."""

from __future__ import annotations

from collections.abc import Callable

from ..solvers.plain.ao import ao
from ..solvers.plain.events import Steps
from ..solvers.plain.sebo import sebo
from .plain.bnb import bnb
from .plain.exhaustive import exhaustive

ALGORITHMS: dict[str, Callable[..., Steps]] = {
    "ao": ao,
    "sebo": sebo,
    "bnb": bnb,
    "exhaustive": lambda link, seed=0: exhaustive(link),
}
