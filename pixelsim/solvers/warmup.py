"""Making schemes ready: on a first start, helper processes fill the kernels' disk cache.

Numba compiles under one lock and holds the GIL for much of it, so threads would neither use a
second core nor leave a server responsive.
"""

from __future__ import annotations

import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path

from ..links.link import Link
from .forms import form_of, parts_of
from .registry import SOLVERS
from .tuned.compiling import PARTS, POOL, is_loaded, is_on_disk, load

_HELPERS = 2
# At a low priority, so that a page which is being served stays quick.
_PROGRAM = """
import gc, os, sys
gc.set_threshold(100_000)  # the compiler makes many objects, and keeps most
getattr(os, "nice", int)(10)
sys.path.insert(0, sys.argv[1])
from pixelsim.solvers.tuned.compiling import load
for part in sys.stdin:
    load(part.strip())
    print(flush=True)
"""
_first_solve = threading.Lock()

FIRST_START = "Compiling the solvers. This takes about a minute, on the first start only."


def on_disk(solver: str, link: Link | None = None) -> bool:
    """Whether a scheme can start, on a link or on any, without a wait for the compiler."""
    return all(map(is_on_disk, parts_of(form_of(solver, link), link)))


def _help(missing: deque[str], on_progress: Callable[[], None]) -> None:
    """Have one process compile parts until none is left. If it fails, the caller compiles."""
    command = [sys.executable, "-c", _PROGRAM, str(Path(__file__).parents[2])]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with suppress(OSError, IndexError), subprocess.Popen(command, **pipes) as helper:  # type: ignore[call-overload]
        while True:
            helper.stdin.write(f"{missing.popleft()}\n".encode())
            helper.stdin.flush()
            if not helper.stdout.readline():
                return
            on_progress()


def _make_ready(parts: list[str], announce: Callable[[], None]) -> None:
    def load_what_is_there() -> None:
        for part in filter(is_on_disk, parts):
            load(part)

    load_what_is_there()
    if missing := deque(part for part in parts if not is_loaded(part)):
        announce()
    # A frozen program's executable is no Python, and one part is as quick to compile here.
    if len(missing) > 1 and sys.executable and not getattr(sys, "frozen", False):
        with ThreadPoolExecutor(_HELPERS) as pool:
            list(pool.map(_help, [missing] * _HELPERS, [load_what_is_there] * _HELPERS))
    for part in parts:  # whatever a helper could not leave on disk
        load(part)


def warm_up(
    solvers: Iterable[str],
    announce: Callable[[str], None] = lambda text: None,
    link: Link | None = None,
) -> None:
    """Make the schemes ready in this process, for a link or for any."""
    forms = (form_of(solver, link) for solver in solvers)
    parts = dict.fromkeys(part for form in forms for part in parts_of(form, link))
    # What the page opens with comes first, and what only large antennas need comes last.
    order = sorted(parts, key=lambda part: (part not in ("exact", "fast"), part == POOL))
    _make_ready(order, lambda: announce(FIRST_START))


def warm_up_all(announce: Callable[[str], None]) -> None:
    """Make every kernel ready."""
    _make_ready(list(PARTS), lambda: announce(FIRST_START))


def make_ready(parts: list[str], label: str) -> None:
    """Make a solver's kernels ready for a script, which would otherwise wait in silence."""

    def announce() -> None:
        wait = "This takes up to about half a minute, on its first use only."
        print(f"pixelsim: compiling the solver {label}. {wait}", file=sys.stderr)

    if not all(map(is_on_disk, parts)):
        with _first_solve:
            _make_ready(parts, announce)
    for part in parts:
        load(part)


@cache
def warm_up_in_background() -> threading.Thread:
    """Start making every scheme ready, once a process."""

    def work() -> None:
        warm_up(SOLVERS)
        warm_up_all(lambda text: None)

    thread = threading.Thread(target=work, name="warm-up", daemon=True)
    thread.start()
    return thread
