"""`pixelsim export`: a board as files for other tools."""

from __future__ import annotations

import argparse
from typing import Any

from ..antennas.board import Board
from ..formats.board_file import load_board
from ..formats.fabrication import export_board
from ..formats.loading import load_antenna
from ..formats.presets import ANTENNA_LABELS, PRESETS, builtin_board
from ..formats.sources import suffix, user_path
from .setting import parse_setting


def register(commands: Any) -> None:
    parser = commands.add_parser("export", help="write a board's drawing, ports and openEMS script")
    parser.add_argument("board", metavar="BOARD", help=f"a board file, or {', '.join(PRESETS)}")
    parser.add_argument("--switches", metavar="S", required=True, help="the rest stay as parked")
    parser.add_argument("--out", type=user_path, metavar="FOLDER", required=True, help="a new one")
    parser.set_defaults(run=run)


def _board(text: str) -> Board:
    if text in PRESETS:
        return builtin_board(text)
    if text not in ANTENNA_LABELS and not user_path(text).exists():
        raise ValueError(f"{text} is neither a file nor one of {', '.join(PRESETS)}")
    if suffix(text) == ".toml":
        return load_board(text)
    if text in ANTENNA_LABELS or (board := load_antenna(text).board) is None:
        raise ValueError(f"{text} is not a board, so it has no drawing")
    return board


def run(arguments: argparse.Namespace) -> None:
    board = _board(arguments.board).with_switches(parse_setting("switches", arguments.switches))
    print(f"Wrote {', '.join(export_board(board, arguments.out))} to {arguments.out}")
