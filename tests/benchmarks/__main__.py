"""`make bench`. Run it on an otherwise idle machine."""

import importlib
import sys

from pixelsim.solvers.warmup import warm_up_all

PARTS = (
    "solvers",
    "search",
    "own",
    "objectives",
    "scaling",
    "space",
    "band",
    "steerable",
    "page",
    "classroom",
    "studies",
    "antennas",
    "practice",
    "contest",
    "printed",
    "users",
    "claims",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown parts {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    warm_up_all(print)
    for part in sys.argv[1:] or PARTS:
        importlib.import_module(f"tests.benchmarks.{part}").main()
