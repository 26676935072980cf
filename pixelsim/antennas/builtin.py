"""The built-in antenna: a 5×5 board, half a wavelength wide, with up to 39 switches."""

from __future__ import annotations

import tomllib
from functools import cache

from .. import checks
from ..resources import ASSETS
from .antenna import Antenna
from .board import Board
from .simulation import simulate


@cache
def builtin_board() -> Board:
    """The built-in board with all of its 39 switches."""
    fields = tomllib.loads((ASSETS / "boards" / "builtin.toml").read_text(encoding="utf-8"))
    del fields["version"]
    return Board(**fields)


@cache
def _with_switches(count: int) -> Antenna:
    return simulate(builtin_board().with_switches(count))


def builtin_antenna(switches: int = 3) -> Antenna:
    """The built-in board with its first `switches` (0 to 39) switches, at K = 72."""
    return _with_switches(checks.integer("switches", switches, 0, len(builtin_board().switches)))
