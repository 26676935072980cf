"""What the Studies tab does off the server's thread. A job yields datasets, or words of status."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import xarray as xr

from pixelsim.solvers import CORES
from pixelsim.studies import Study, in_order, parse_study, run_study, stand_by, stream_study

from .solving import is_ready, wait_until_ready
from .worker import turn

_REDRAW_SECONDS = 1.0
_AT_ONCE = 2  # studies; each has its own processes
_examples: dict[str, xr.Dataset] = {}


def run(study: Study, stop: threading.Event) -> Iterator[xr.Dataset | str]:
    """The study as it grows."""
    study.check()
    yield "Waiting for another study, or for the solvers to compile…"
    wait_until_ready(study.solvers, stop)
    stream, due = stream_study(study, workers=CORES, stop=stop, isolated=True), 0.0
    with turn("running studies", stop, _AT_ONCE), closing(stream):
        for results in stream:
            if time.monotonic() >= due or results.done == study.size:
                yield results.dataset().copy(deep=True)
                due = time.monotonic() + _REDRAW_SECONDS


def example(study: Study, stop: threading.Event) -> Iterator[xr.Dataset | str]:
    """A small study that is worked out once for all visitors; then workers for their own."""
    if not all(map(is_ready, study.solvers)):
        yield "An example will appear once the solvers are compiled…"
    if wait_until_ready(study.solvers, stop):
        sketch = [] if repr(study) in _examples else [replace(study, realizations=3)]
        for each in (*sketch, study):
            with turn("example", stop):
                if (key := repr(each)) not in _examples:
                    dataset = run_study(each, workers=1)
                    _examples[key] = dataset.assign_attrs(example=each.realizations)
            yield _examples[key]
        stand_by(CORES)


def read(name: str, data: bytes, stop: threading.Event) -> xr.Dataset:
    """A saved study."""
    dataset = parse_study(name, data)
    try:
        return in_order(dataset)
    except ValueError as error:
        raise ValueError(f"{name} was changed, and cannot be shown: {error}") from None
