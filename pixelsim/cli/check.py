"""`pixelsim check`: what an import reads and assumes, and whether the antenna is physical."""

from __future__ import annotations

import argparse
from typing import Any

from ..formats.antenna_file import save_antenna
from ..formats.sources import user_path
from .setting import ANTENNA_HELP, add_import_flags, read_antenna


def register(commands: Any) -> None:
    parser = commands.add_parser("check", help="read an antenna and report on it")
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("path", nargs="?", metavar="PATH", help=ANTENNA_HELP)
    which.add_argument("--antenna", metavar="PATH", help="the same")
    add_import_flags(parser)
    parser.add_argument(
        "--save", type=user_path, metavar="FILE.mat", help="also save it as one file"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    report = read_antenna(arguments.path or arguments.antenna, arguments)
    try:
        print(report, flush=True)
    finally:  # a reader that has left, such as `head`, must not cost the file
        if arguments.save:
            if arguments.save.exists():
                raise ValueError(f"{arguments.save} exists; choose another name or remove it")
            save_antenna(report.antenna, arguments.save)
