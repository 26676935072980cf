"""The `pixelsim` command."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence

from ..antennas.doubts import AntennaWarning
from ..common import __version__
from . import check, export, plot, serve, solve, studies
from .arguments import Parser
from .encoding import spell_out_symbols


def _show_warning(message: Warning | str, *place: object, **more: object) -> None:
    print(f"pixelsim: warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input, 130 for Ctrl-C."""
    spell_out_symbols()
    parser = Parser(prog="pixelsim", description="Antenna coding for pixel-antenna MIMO links.")
    parser.add_argument("--version", action="version", version=f"pixelsim {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (serve, solve, studies, plot, check, export):
        module.register(commands)
    arguments, rest = parser.parse_known_args(argv)
    if rest and arguments.run is not serve.run:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    arguments.rest = rest
    try:
        # The commands print an antenna's warnings themselves, as plain lines.
        with warnings.catch_warnings(action="ignore", category=AntennaWarning):
            warnings.showwarning = _show_warning
            return arguments.run(arguments) or 0
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError) as error:
        print(f"pixelsim: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt as interrupt:
        print("; ".join(["pixelsim: interrupted", *interrupt.args]), file=sys.stderr)
        return 130
