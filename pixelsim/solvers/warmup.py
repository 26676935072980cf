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

from .kernels.ascent import ascend
from .kernels.climb import replace_coders, tabu_search
from .kernels.enumeration import enumerate_states
from .kernels.jit import is_cached
from .kernels.proof import prove
from .kernels.tableau import tabulate
from .kernels.tree import branch_and_bound
from .kernels.walker import visit
from .schemes import SOLVERS
from .solve import compile_solver

# One process works through each queue. The two take about as long as each other.
_QUEUES = (
    {"fast": (replace_coders, tabu_search), "exact": (prove,), "best-single-on": (visit,)},
    {"exhaustive": (enumerate_states,), "ao": (ascend,), "bnb": (branch_and_bound,)},
)
_KERNELS = {name: kernels for queue in _QUEUES for name, kernels in queue.items()}
_NEEDS = {
    "exact": ("fast", "exact"),
    "bnb": ("ao", "bnb"),
    "sebo": ("ao",),
    "best-single-off": ("best-single-on",),
}
_PROGRAM = """
import sys
sys.path.insert(0, sys.argv[1])
import pixelsim
for name in sys.argv[2:]:
    pixelsim.compile_solver(name)
    print(name, flush=True)
"""

FIRST_START = "Compiling the solvers. This takes up to a minute, on the first start only."


def _needs(solver: str) -> tuple[str, ...]:
    return _NEEDS.get(solver, (solver,) if solver in _KERNELS else ())


def on_disk(solver: str) -> bool:
    """Whether a scheme's kernels only have to be loaded, which takes a fraction of a second."""
    kernels = [tabulate, *(kernel for name in _needs(solver) for kernel in _KERNELS[name])]
    return solver == "conventional" or all(map(is_cached, kernels))


def warm_up(solvers: Iterable[str], announce: Callable[[str], None] = lambda text: None) -> None:
    """Make the schemes ready in this process, each as soon as its kernels are on disk."""
    solvers = list(solvers)
    missing = {name for solver in solvers if not on_disk(solver) for name in _needs(solver)}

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
        queues = [[name for name in queue if name in missing] for queue in _QUEUES]
        with ThreadPoolExecutor(len(queues)) as pool:
            list(pool.map(work_through, filter(None, queues)))
    for solver in solvers:  # whatever a helper could not leave on disk
        compile_solver(solver)


@cache
def warm_up_in_background() -> threading.Thread:
    """Start making every scheme ready, once a process."""
    thread = threading.Thread(target=warm_up, args=(SOLVERS,), name="warm-up", daemon=True)
    thread.start()
    return thread
