"""What runs while a scheme's kernels are not compiled yet: its plain form, or the compiler."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Literal

from ..common.notices import sentences
from ..links.link import Link
from .forms import form_of, parts_of, plain_form
from .outcome import OUT_OF_TIME
from .pool.pool import growth
from .registry import Solver, as_solver, entry_of, label_of
from .result import Result
from .run import Limits, Run
from .scheme import Substitute
from .tuned.compiling import is_on_disk
from .warmup import make_ready

STOOD_IN = "Plain Python stood in for the compiled solver, so the time and the count do not compare"

_wanted: ContextVar[str | None] = ContextVar("form", default=None)
_plain_seconds = 4.0  # what this process may still spend on plain forms before it compiles instead


@contextmanager
def only(form: Literal["plain", "compiled"]) -> Iterator[None]:
    """Within it, this thread's solves never wait for the compiler, or they always do."""
    token = _wanted.set(form)
    try:
        yield
    finally:
        _wanted.reset(token)


def can_stand_in(solver: str, link: Link) -> bool:
    """Whether a scheme's own plain form can run on a link with what is compiled so far."""
    entry = entry_of(solver)
    if isinstance(entry.plain, Substitute) or entry.uses_book:  # training may need the pools
        return False
    needs_pool = not all(map(is_on_disk, parts_of(entry.plain, link)))
    return not (needs_pool or entry.plain.obstacle(link))


def compile_solver(solver: Solver) -> None:
    """Compile a scheme's kernels, or load them from the disk cache. `solve` does so as needed."""
    name = as_solver(solver)
    make_ready(parts_of(form_of(name)), label_of(name))


def prepare(link: Link, solver: str) -> None:
    """Do a scheme's work on the antennas now, so that no time limit pays for it."""
    form = form_of(solver, link)
    make_ready(parts_of(form, link), label_of(solver))
    if form.uses_pool and form.uses_pool(link):
        for _ in (form.preparation or growth)(link):
            pass


def rating_run(link: Link, seed: int | None = 0, stop: threading.Event | None = None) -> Run:
    """A run to rate some states with. It uses kernels only if they need no compiling."""
    form = form_of("best-single-on", link)
    if not all(map(is_on_disk, form.parts)):
        return Run(link, seed, Limits(stop=stop))
    make_ready(list(form.parts), "")
    return form.run(link, seed, Limits(stop=stop))


def _may_try_plainly(solver: str, link: Link, parts: list[str]) -> bool:
    if _wanted.get() or _plain_seconds <= 0 or all(map(is_on_disk, parts)):
        return False
    return entry_of(solver).forms_agree and can_stand_in(solver, link)


def _marked(result: Result) -> Result:
    return replace(result, note=sentences(result.note, STOOD_IN))


def search_when_ready(
    solver: str, link: Link, search: Callable[..., Result], limits: Limits
) -> Result:
    """`search(form, limits)` in the link's form. Before compiling, the plain one has a try."""
    global _plain_seconds
    form = form_of(solver, link)
    parts = parts_of(form, link)
    if _wanted.get() == "plain" and form.run.COMPILED:
        return _marked(search(plain_form(solver), limits))
    # Under a limit, the two forms would get to different states.
    if not limits.are_set and _may_try_plainly(solver, link, parts):
        began = time.perf_counter()
        result = search(plain_form(solver), limits._replace(seconds=_plain_seconds))
        _plain_seconds -= time.perf_counter() - began
        if OUT_OF_TIME not in result.note:  # it has ended, or the user has stopped it
            return _marked(result)
    make_ready(parts, label_of(solver))
    return search(form, limits)
