"""A board as a small TOML file that people can edit."""

from __future__ import annotations

import re
import textwrap
import tomllib
from dataclasses import fields
from pathlib import Path

from ..antennas.board import Board, board_values
from ..fields.meshing import mesh_cells
from .sources import PathLike, check_suffix, read_file, write_atomically
from .text import FormatError, decode

# 2 adds the dipole and the ground, 3 the roll, and 4 the substrate and a second layer of pixels.
# A file gets the lowest version that holds it.
VERSION = 4
_KEYS = ("version", *(field.name for field in fields(Board)))
_REMARKS = {
    "aperture": "The longer side, in wavelengths",
    "tilt_deg": "About x; 0 lies flat",
    "roll_deg": "About the board's own normal, before the tilt",
    "feed": "Gaps count from 0: first between x-neighbors, row by row from the bottom, then y",
    "switches": "In coder order; gaps listed nowhere are open",
    "parked_on": "Switches that are shorts, not opens, while S leaves them out",
    "dipole": "The driven strip below the pixels, in wavelengths. It is in air",
    "ground_depth": "Of an infinite ground plane below the lowest layer, in wavelengths",
    "substrate": "Under each layer of pixels, on its side toward the dipole",
    "pixel_layers": "The second lies below the dipole, and its gaps count on from the first's",
}


def board_text(board: Board) -> str:
    """The file's content."""
    version = 3 if board.roll_deg else 2 if len(board.levels) > 1 else 1
    version = 4 if board.substrate or board.pixel_layers > 1 else version
    lines = ["# A pixelsim board.", f"version = {version}"]
    for name, value in board_values(board).items():
        text = repr(list(value) if isinstance(value, tuple) else value)
        if isinstance(value, dict):
            text = f"{{{', '.join(f'{key} = {number!r}' for key, number in value.items())}}}"
        lines += [f"# {_REMARKS[name]}."] if name in _REMARKS else []
        lines += textwrap.wrap(f"{name} = {text}", 100, subsequent_indent="    ")
    return "\n".join(lines) + "\n"


def parse_board(name: str, data: bytes) -> Board:
    """The board in a file's bytes, refused if the field solver could not get it right."""
    text = decode(data)

    def error(problem: str, key: str) -> FormatError:
        found = re.search(rf"^[ \t\[]*{re.escape(key)}[ \t]*[=.\]]", text, re.M)
        return FormatError(name, problem, found and text.count("\n", 0, found.start()) + 1)

    try:
        values = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as problem:
        raise FormatError(name, f"is not valid TOML: {problem}") from None
    for key in ("version", "columns", "rows"):
        if key not in values:
            raise FormatError(name, f"a board file needs {key}, such as {key} = 1")
    if (version := values.pop("version")) not in range(1, VERSION + 1):
        raise error(f"has version {version!r}; this pixelsim reads 1 to {VERSION}", "version")
    for key in values:
        if key not in _KEYS:
            raise error(f"unknown key {key!r}; the keys are {', '.join(_KEYS)}", key)
    if "dipole" in values and "feed" in values:
        raise error("has both a feed gap and a dipole, which holds the feed; remove one", "feed")
    if not values.keys() & {"feed", "dipole"}:
        for key in ("switches", "shorted", "parked_on"):
            if isinstance(values.get(key), list) and 0 in values[key]:
                raise error(
                    f"names no feed, and the default, gap 0, is in {key}. Add a line feed = … with "
                    "the gap that holds it",
                    key,
                )
    for part in (part for part in ("dipole", "substrate") if isinstance(values.get(part), dict)):
        for key in (key for key in values[part] if key in _KEYS):
            raise error(
                f"{key} stands below [{part}], which makes it the {part}'s; move it up", key
            )
    try:
        board = Board(**values)
        mesh_cells(board)
    except ValueError as problem:
        words = str(problem).replace("'s", "").split()[:4]
        named = next((word for word in words if word in values), "")
        raise error(str(problem), named) from None
    return board


def load_board(path: PathLike) -> Board:
    """Read a board file."""
    return parse_board(Path(path).name, read_file(path))


def save_board(board: Board, path: PathLike) -> None:
    """Write a board as a TOML file. A name that promises another format is refused."""
    if not isinstance(board, Board):
        raise ValueError(f"board must be a pixelsim.Board, got {type(board).__name__}")
    check_suffix(path, "a board", ".toml")
    write_atomically(path, board_text(board).encode())
