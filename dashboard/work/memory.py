"""The limits that keep a class of thirty within 2 GB.

While it is solved and drawn, a link takes up to ten times its own size.
"""

from __future__ import annotations

import math
import threading
from contextlib import AbstractContextManager, nullcontext
from weakref import WeakKeyDictionary

import pixelsim as ps
from pixelsim.links import IN_SPACE, subcarrier_bytes
from pixelsim.solvers import table_bytes

from .worker import turn

_SMALL = 4e6  # bytes; every visitor may have a link of this size
_SHARED = 60e6  # for all larger links of a process together; S = 39 at 8×8 just fits
_OF_A_MEAN = 16e6  # S = 39 at 4×4; visitors take turns at such work
_LARGE_TABLE = 20e6
_claims: WeakKeyDictionary[object, int] = WeakKeyDictionary()


def _size(scenario: ps.Scenario) -> int:
    if scenario.channel not in IN_SPACE:
        return 0
    return subcarrier_bytes(scenario) * (scenario.subcarriers if scenario.bandwidth_hz else 1)


def _advice(scenario: ps.Scenario, room: float) -> str:
    fitting = int(room // subcarrier_bytes(scenario))
    if fitting and scenario.bandwidth_hz:
        return f"Use at most {fitting:,} subcarriers, or fewer switches or antennas"
    return "Use fewer switches or antennas"


def check_fits(scenario: ps.Scenario) -> None:
    """Refuse a link that is too large for the page even when no one else is there."""
    if (size := _size(scenario)) > _SHARED:
        raise ValueError(
            f"This link takes {size / 1e6:,.0f} MB, and the page's limit is "
            f"{_SHARED / 1e6:.0f} MB. {_advice(scenario, _SHARED)}, or solve it from Python."
        )


def suits_a_mean(scenario: ps.Scenario) -> bool:
    """Whether the page may work on many such links without a claim."""
    return _size(scenario) <= _OF_A_MEAN


def claim(visitor: object, scenario: ps.Scenario) -> None:
    """Reserve room for a visitor's link in place of their last, or raise a ValueError."""
    check_fits(scenario)
    size, others = _size(scenario), sum(_claims.values()) - _claims.get(visitor, 0)
    if size <= _SMALL:
        release(visitor)
    elif size + others <= _SHARED:
        _claims[visitor] = size
    else:
        raise ValueError(
            f"This link takes {size / 1e6:.0f} MB, and other visitors' large links fill this "
            f"server. {_advice(scenario, max(_SHARED - others, _SMALL))}, or try again later."
        )


def release(visitor: object) -> None:
    """Give up a visitor's room."""
    _claims.pop(visitor, None)


def room_to_solve(
    link: ps.Link, solver: str, stop: threading.Event
) -> AbstractContextManager[None]:
    """Within a job: visitors take turns at the large tables of `exact`, of up to 268 MB each."""
    if solver == "exact" and table_bytes(link) > _LARGE_TABLE:
        return turn("large tables", stop, patience=math.inf)
    return nullcontext()
