"""Markdown tables, so that a run's output can go into the docs as it is."""

import itertools
import time


def table(title, header, rows):
    print(f"\n## {title}\n")
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def timed(function, *arguments, **keywords):
    """Wall seconds of a call, and its value."""
    started = time.perf_counter()
    value = function(*arguments, **keywords)
    return time.perf_counter() - started, value
