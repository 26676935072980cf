"""`pixelsim serve`: the dashboard, wherever the package is installed."""

from __future__ import annotations

import argparse
import os
import pickle
import sys
from typing import Any

from ..common import checks
from ..common.functions import distinct, load_function
from ..common.processes import end_with
from ..formats.sources import user_path
from ..objectives import OBJECTIVES
from ..resources import DASHBOARD, LESSONS_VARIABLE
from ..solvers.registry import TAKEN, as_solvers
from .options import add_option_flag, solver_options
from .setting import IMPORT_FLAGS, add_antenna_flags, add_paths_flags, paths_of, read_antenna


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "serve",
        help="open the dashboard",
        description="Serve the dashboard. Any other flag goes to `panel serve`.",
    )
    parser.add_argument("--port", type=int, default=5006, help="default: %(default)s")
    parser.add_argument(
        "--show",
        action=argparse.BooleanOptionalAction,
        help="open a browser; by default, only when run from a terminal",
    )
    parser.add_argument(
        "--lessons",
        "--lesson",
        action="append",
        type=user_path,
        default=[],
        metavar="PATH",
        help="a lesson file of your own, or a folder of them; may be repeated",
    )
    parser.add_argument(
        "--solvers",
        "--solver",
        action="append",
        default=[],
        metavar="FILE.py:NAME",
        help="a function of yours, to run beside the schemes; may be repeated",
    )
    parser.add_argument(
        "--objective",
        action="append",
        default=[],
        metavar="FILE.py:NAME",
        help="a function of yours, for the menu of objectives; may be repeated",
    )
    add_option_flag(parser)
    parser.add_argument(
        "--max-visitors", type=int, metavar="N", help="of each process at one time; default: 60"
    )
    parser.add_argument("--handed-over", action="store_true", help=argparse.SUPPRESS)
    add_antenna_flags(parser)
    add_paths_flags(parser)
    parser.set_defaults(run=run)


def _from_the_parent() -> dict[str, Any]:
    """What `open_dashboard` writes to our input. From here on, we end when its program does."""
    program, handed = pickle.load(sys.stdin.buffer)
    for pid in {program, os.getppid()}:  # these differ under a launcher, which `close` kills
        end_with(pid)
    return handed


def run(arguments: argparse.Namespace) -> None:
    import panel as pn  # slow to import, and no other command needs it
    from panel.command import main

    if arguments.antenna or any(getattr(arguments, name) is not None for name in IMPORT_FLAGS):
        # The server runs in this process, and each page looks here for its opening antenna.
        pn.state.cache["opening_antenna"] = read_antenna(arguments.antenna or "5x5", arguments)
    pn.state.cache["opening_paths"] = paths_of(arguments)
    if arguments.max_visitors is not None:
        pn.state.cache["most_visitors"] = checks.integer(
            "--max-visitors", arguments.max_visitors, 1
        )
    words = (word.strip() for text in arguments.solvers for word in text.split(","))
    pn.state.cache["own_solvers"] = own = as_solvers(load_function(word, TAKEN) for word in words)
    pn.state.cache["own_options"] = solver_options(arguments.option, own)
    objectives = (load_function(text.strip(), OBJECTIVES) for text in arguments.objective)
    pn.state.cache["own_objectives"] = distinct(objectives)
    if arguments.handed_over:
        pn.state.cache.update(_from_the_parent())
    if missing := [path for path in arguments.lessons if not os.path.exists(path)]:
        raise ValueError(f"--lessons: there is no file or folder {missing[0]}")
    if arguments.lessons:
        os.environ[LESSONS_VARIABLE] = os.pathsep.join(map(os.path.abspath, arguments.lessons))
    port = checks.integer("--port", arguments.port, 0, 65535)
    show = sys.stdout.isatty() if arguments.show is None else arguments.show
    sys.argv = ["panel", "serve", str(DASHBOARD), "--port", str(port), *arguments.rest]
    if show:
        sys.argv.append("--show")
    main()
