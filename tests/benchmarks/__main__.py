"""`make bench`. Run it on an otherwise idle machine."""

import importlib
import sys

import pixelsim as ps
from pixelsim.solvers.warmup import warm_up

PARTS = (
    "solvers",
    "search",
    "own",
    "scaling",
    "space",
    "page",
    "classroom",
    "studies",
    "antennas",
    "practice",
    "claims",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown parts {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    warm_up(ps.SOLVERS, announce=print)
    for part in sys.argv[1:] or PARTS:
        importlib.import_module(f"tests.benchmarks.{part}").main()
