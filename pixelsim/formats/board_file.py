"""A board as a small TOML file that people can edit."""

from __future__ import annotations

import re
import textwrap
import tomllib
from dataclasses import asdict, fields
from pathlib import Path

from ..antennas.board import Board
from ..fields.simulation import mesh_cells
from .sources import PathLike, read_file, write_atomically
from .text import FormatError, decode

VERSION = 1
_KEYS = ("version", *(field.name for field in fields(Board)))
_REMARKS = {
    "aperture": "The longer side, in wavelengths",
    "tilt_deg": "About x; 0 lies flat",
    "feed": "Gaps count from 0: first between x-neighbors, row by row from the bottom, then y",
    "switches": "In coder order; gaps listed nowhere are open",
    "parked_on": "Switches that are shorts, not opens, while S leaves them out",
}


def board_text(board: Board) -> str:
    """The file's content."""
    lines = ["# A pixelsim board.", f"version = {VERSION}"]
    for name, value in asdict(board).items():
        text = repr(list(value) if isinstance(value, tuple) else value)
        lines += [f"# {_REMARKS[name]}."] if name in _REMARKS else []
        lines += textwrap.wrap(f"{name} = {text}", 100, subsequent_indent="    ")
    return "\n".join(lines) + "\n"


def parse_board(name: str, data: bytes) -> Board:
    """The board in a file's bytes, refused if the field solver could not get it right."""
    text = decode(data)

    def error(problem: str, key: str) -> FormatError:
        found = re.search(rf"^[ \t]*{re.escape(key)}[ \t]*=", text, re.M)
        return FormatError(name, problem, found and text.count("\n", 0, found.start()) + 1)

    try:
        values = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as problem:
        raise FormatError(name, f"is not valid TOML: {problem}") from None
    for key in ("version", "columns", "rows"):
        if key not in values:
            raise FormatError(name, f"a board file needs {key}, such as {key} = 1")
    if (version := values.pop("version")) != VERSION:
        raise error(
            f"has version {version!r}; this pixelsim reads only version = {VERSION}", "version"
        )
    for key in values:
        if key not in _KEYS:
            raise error(f"unknown key {key!r}; the keys are {', '.join(_KEYS)}", key)
    try:
        board = Board(**values)
        mesh_cells(board)
    except ValueError as problem:
        named = next((word for word in str(problem).split()[:4] if word in values), "")
        raise error(str(problem), named) from None
    return board


def load_board(path: PathLike) -> Board:
    """Read a board file."""
    return parse_board(Path(path).name, read_file(path))


def save_board(board: Board, path: PathLike) -> None:
    """Write a board file."""
    write_atomically(path, board_text(board).encode())
