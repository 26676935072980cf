"""The boards that ship with the package. The built-in one is 5×5, with up to 39 switches."""

from __future__ import annotations

from functools import cache

from ..antennas.antenna import Antenna
from ..antennas.board import Board
from ..common import checks
from ..fields.simulation import simulate
from ..resources import ASSETS
from .board_file import load_board

PRESETS = ("5x5", "2x2", "3x3", "one-wavelength", "matched", "stacked", "grounded", "steerable")
# Their names on the page, in the order of its menu.
PRESET_LABELS = {
    "5x5": "5×5 board",
    "steerable": "Steerable board",
    "matched": "Matched board",
    "stacked": "Stacked board",
    "grounded": "Grounded board",
    "2x2": "2×2 board",
    "3x3": "3×3 board",
    "one-wavelength": "One-wavelength board",
}


@cache
def builtin_board(name: str = "5x5") -> Board:
    """One of `PRESETS`, with all of its switches.

    Example:
        >>> len(ps.builtin_board("steerable").switches)
        40
    """
    return load_board(ASSETS / "boards" / f"{checks.choice('preset', name, PRESETS)}.toml")


@cache
def _with_switches(count: int) -> Antenna:
    return simulate(builtin_board().with_switches(count))


def builtin_antenna(switches: int = 3) -> Antenna:
    """The built-in board with its first `switches` (0 to 39) switches, at K = 72.

    Example:
        >>> ps.builtin_antenna(6).impedance.shape
        (7, 7)
    """
    return _with_switches(checks.integer("switches", switches, 0, len(builtin_board().switches)))
