"""Filling the kernels' disk cache on a first start, in helper processes.

Numba compiles under one lock and holds the GIL for much of it, so threads would neither use a
second core nor leave a server responsive.
"""

from __future__ import annotations

import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from .kernels.jit import is_cached
from .kernels.tableau import tabulate
from .registry import ENTRIES, SOLVERS
from .solve import compile_solver

_HELPERS = 2
_PROGRAM = """
import sys
sys.path.insert(0, sys.argv[1])
import pixelsim
for name in sys.argv[2:]:
    pixelsim.compile_solver(name)
    print(name, flush=True)
"""

FIRST_START = "Compiling the solvers. This takes up to a minute, on the first start only."


def on_disk(solver: str) -> bool:
    """Whether a scheme's kernels only have to be loaded, which takes a fraction of a second."""
    entry = ENTRIES[solver]
    return entry.search is None or all(map(is_cached, (tabulate, *entry.kernels)))


def _queues(solvers: Iterable[str]) -> list[list[str]]:
    """The schemes for each helper. Those that share a kernel stay together, to compile it once."""
    queues: list[list[str]] = [[] for _ in range(_HELPERS)]
    kernels: list[set[object]] = [set() for _ in queues]
    for name in sorted(solvers, key=lambda name: -len(ENTRIES[name].kernels)):
        own = set(ENTRIES[name].kernels)
        claims = [
            (not own & has, len(has), -len(queue))
            for has, queue in zip(kernels, queues, strict=True)
        ]
        at = claims.index(min(claims))
        queues[at].append(name)
        kernels[at] |= own
    return [sorted(queue, key=lambda name: len(ENTRIES[name].kernels)) for queue in queues if queue]


def warm_up(solvers: Iterable[str], announce: Callable[[str], None] = lambda text: None) -> None:
    """Make the schemes ready in this process, each as soon as its kernels are on disk."""
    solvers = list(solvers)
    missing = [solver for solver in solvers if not on_disk(solver)]

    def load_what_is_there() -> None:
        for solver in filter(on_disk, solvers):
            compile_solver(solver)

    def work_through(names: list[str]) -> None:
        command = [sys.executable, "-c", _PROGRAM, str(Path(__file__).parents[2]), *names]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as helper:
            for _ in helper.stdout or ():
                load_what_is_there()

    load_what_is_there()
    if missing:
        announce(FIRST_START)
        with ThreadPoolExecutor(_HELPERS) as pool:
            list(pool.map(work_through, _queues(missing)))
    for solver in solvers:  # whatever a helper could not leave on disk
        compile_solver(solver)


@cache
def warm_up_in_background() -> threading.Thread:
    """Start making every scheme ready, once a process."""
    thread = threading.Thread(target=warm_up, args=(SOLVERS,), name="warm-up", daemon=True)
    thread.start()
    return thread
