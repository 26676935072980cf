"""The boards and their rivals that ship with the package. The built-in board is 5×5."""

from __future__ import annotations

import tomllib
from functools import cache

from ..antennas import wires
from ..antennas.antenna import Antenna
from ..antennas.board import Board
from ..common import checks
from ..common.notices import Default, warn
from ..fields import elements
from ..fields.simulation import simulate
from ..fields.wired import wired_antenna
from ..resources import ASSETS
from .board_file import load_board

PRESETS = (
    "5x5",
    "2x2",
    "3x3",
    "one-wavelength",
    "matched",
    "stacked",
    "grounded",
    "steerable",
    "printed",
)
# Their names on the page, in the order of its menu.
PRESET_LABELS = {
    "5x5": "5×5 board",
    "steerable": "Steerable board",
    "printed": "Printed board",
    "matched": "Matched board",
    "stacked": "Stacked board",
    "grounded": "Grounded board",
    "2x2": "2×2 board",
    "3x3": "3×3 board",
    "one-wavelength": "One-wavelength board",
}
RIVAL_LABELS = {
    "ring": "Ring of wires",
    "selection": "Choice of dipoles",
    "dipole": "Dipole",
    "sector": "Sector element",
}
ANTENNA_LABELS = PRESET_LABELS | RIVAL_LABELS
_MOST_WIRES = 40  # as many as the larger boards have switches
_WIRED = {"ring": wires.ring, "selection": wires.selection}
_ELEMENTS = {"dipole": elements.dipole, "sector": elements.sector}
_USUAL_SWITCHES = Default(3)

# What an end is made of: an antenna, a board or a rival's name. None is the built-in board.
Source = Antenna | Board | str | None


@cache
def builtin_board(name: str = "5x5") -> Board:
    """One of `PRESETS`, with all of its switches.

    Example:
        >>> len(ps.builtin_board("steerable").switches)
        40
    """
    return load_board(ASSETS / "boards" / f"{checks.choice('preset', name, PRESETS)}.toml")


def as_source(name: str, value: object) -> Source:
    """A checked antenna, board or name. A preset's name gives its board."""
    if isinstance(value, str):
        value = checks.choice(name, value, ANTENNA_LABELS)
        return builtin_board(value) if value in PRESETS else value
    if not isinstance(value, Antenna | Board | None):
        raise ValueError(
            f"{name} must be an Antenna or a Board, or the name of one; got {type(value).__name__}"
        )
    return value


def most_switches(source: Source) -> int:
    """How many switches it has."""
    source = source or builtin_board()
    if isinstance(source, str):
        return _MOST_WIRES if source in _WIRED else 0
    return source.n_switches if isinstance(source, Antenna) else len(source.switches)


def _tuned_wires(name: str, count: int) -> wires.Wires:
    """The wires with the sizes that were tuned for this count, or for the next one below."""
    table = tomllib.loads((ASSETS / "boards" / "wires.toml").read_text(encoding="utf-8"))[name]
    listed = max(int(key) for key in table if int(key) <= count)
    return _WIRED[name](count, *table[str(listed)])  # type: ignore[operator]


@cache
def _named(name: str, count: int) -> Antenna:
    if name in _ELEMENTS:
        return _ELEMENTS[name]()
    if name in _WIRED:
        return wired_antenna(_tuned_wires(name, count))
    return simulate(builtin_board(name).with_switches(count))


def builtin_antenna(switches: int = _USUAL_SWITCHES, name: str = "5x5") -> Antenna:
    """A preset board with its first `switches` switches, or a rival with so many, at K = 72.

    Args:
        name: A preset board, or a rival. "ring" is a driven dipole among switched wires, and
            "selection" a choice among dipoles. "dipole" and 3GPP's "sector" have no switches.

    Example:
        >>> ps.builtin_antenna(6).impedance.shape, ps.builtin_antenna(name="dipole").n_switches
        ((7, 7), 0)
    """
    if isinstance(switches, str) and switches in ANTENNA_LABELS:
        raise ValueError(f"switches is a number; for that antenna, write name={switches!r}")
    most = most_switches(as_source("name", checks.choice("name", name, ANTENNA_LABELS)))
    count = checks.integer("switches", switches, 0, most or checks.MAX_SWITCHES)
    if count > most and switches is not _USUAL_SWITCHES:
        warn(f"switches={count} has no effect, since {name} has no switches")
    return _named(name, min(count, most))
