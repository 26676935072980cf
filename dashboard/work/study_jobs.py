"""What the Studies tab does off the server's thread. A job yields datasets, or words of status."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from importlib import import_module

import xarray as xr

from pixelsim.solvers import CORES
from pixelsim.studies import Study, in_order, parse_study, stand_by, stream_study, study_of

from ..state.link import OWN
from .memory import check_fits
from .shared import known, once
from .solving import is_ready, wait_until_ready
from .worker import turn

_REDRAW_SECONDS = 1.0
_AT_ONCE = 2  # studies; each has its own processes
_SKETCH = 3  # channels of the example that are shown at once

# xarray would import it on first use, and two jobs that do so at the same time can deadlock.
with suppress(ImportError):
    import_module("dask.array")


def run(
    study: Study, begun: xr.Dataset | None, stop: threading.Event
) -> Iterator[xr.Dataset | str]:
    """The study as it grows, from its start or from where it had got to."""
    for point in study.points:
        check_fits(point)
    stream = stream_study(study, workers=CORES, stop=stop, isolated=True, begun=begun)
    with closing(stream):
        yield next(stream).dataset().copy(deep=True)
        yield "Waiting for another study, or for the solvers to compile…"
        wait_until_ready(study.solvers, stop)
        with turn("running studies", stop, _AT_ONCE, patience=math.inf):
            due = 0.0
            for results in stream:
                if time.monotonic() >= due or results.done == study.size:
                    yield results.dataset().copy(deep=True)
                    due = time.monotonic() + _REDRAW_SECONDS


def run_or_go_on(
    study: Study, stopped: xr.Dataset | None, stop: threading.Event
) -> Iterator[xr.Dataset | str]:
    """`run`, which keeps the finished solves of a stopped study if that is the same one."""
    begun = None
    if stopped is not None:
        with closing(stream_study(study)) as stream:  # nothing is solved before its second value
            blank = next(stream).dataset()
        if blank.attrs["study"] == stopped.attrs["study"]:
            begun = stopped
    yield from run(study, begun, stop)


def resumable(dataset: xr.Dataset) -> Study:
    """A dataset's study, with those of this server's own solvers whose code it was begun with."""
    study = study_of(dataset)
    solvers = [own if (own := OWN.get(str(name))) == name else name for name in study.solvers]
    return replace(study, solvers=solvers)


def _example(study: Study, stop: threading.Event) -> xr.Dataset:
    """Apart from a sketch, it keeps out of this process, and leaves workers for visitors' own."""
    whole = study.realizations > _SKETCH
    *_, results = stream_study(study, workers=CORES if whole else 1, isolated=whole)
    return results.dataset().assign_attrs(example=study.realizations)


def example(study: Study, stop: threading.Event) -> Iterator[xr.Dataset | str]:
    """A study that is worked out once for all visitors."""
    if not all(map(is_ready, study.solvers)):
        yield "An example will appear once the solvers are compiled…"
    if wait_until_ready(study.solvers, stop):
        sketch = [replace(study, realizations=_SKETCH)] * (known(repr(study)) is None)
        for each in (*sketch, study):
            yield once(repr(each), partial(_example, each), stop, lasts=True)
        stand_by(CORES)


def read(name: str, data: bytes) -> xr.Dataset:
    """A saved study."""
    dataset = parse_study(name, data)
    try:
        return in_order(dataset)
    except ValueError as error:
        raise ValueError(f"{name} was changed, and cannot be shown: {error}") from None
