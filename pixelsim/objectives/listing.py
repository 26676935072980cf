"""All objectives by their names."""

from __future__ import annotations

from typing import Any

from ..common import checks
from ..common.functions import Own
from ..common.gathering import gather
from .objective import Objective
from .own import own_objective

_IN_ORDER = ("capacity", "power", "zero_forcing", "dirty_paper", "wmmse", "fair")

OBJECTIVES: dict[str, Objective] = gather(__package__, "OBJECTIVES", first=_IN_ORDER)


def as_objective(objective: Any) -> str:
    """An objective's checked name, or a user's function as an `Own`."""
    if callable(objective):
        return Own.of(objective, OBJECTIVES)
    if isinstance(objective, Own):
        return objective
    try:
        return checks.choice("objective", objective, OBJECTIVES)
    except ValueError as error:
        raise ValueError(f"{error}, or give a function(h, power)") from None


def objective_of(name: str) -> Objective:
    """The one with that name. A stored result keeps only the name of a user's function."""
    if name in OBJECTIVES:
        return OBJECTIVES[name]
    return own_objective(name if isinstance(name, Own) else Own(name))
