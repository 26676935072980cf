"""What the Studies tab does off the server's thread. A job yields datasets, or words of status."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache
from importlib import import_module

import xarray as xr

import pixelsim as ps
from pixelsim.explorer import View, html_bytes
from pixelsim.resources import ASSETS
from pixelsim.solvers import CORES
from pixelsim.studies import (
    Study,
    differences,
    in_order,
    load_study,
    measure_names,
    on_grid,
    parse_study,
    processes,
    stand_by,
    stream_study,
    study_of,
)

from ..state.link import OWN, OWN_OBJECTIVES
from .memory import check_fits
from .solving import is_ready, wait_until_ready
from .worker import turn

_REDRAW_SECONDS = 1.0
_AT_ONCE = 2  # studies; each has its own processes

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
    same = stopped is not None and not differences(study, study_of(stopped))
    yield from run(study, stopped if same else None, stop)


def resumable(dataset: xr.Dataset) -> Study:
    """A dataset's study, with those of this server's own functions whose code it was begun with."""
    study = study_of(dataset)
    solvers = [own if (own := OWN.get(str(name))) == name else name for name in study.solvers]
    scenario, objective = study.scenario, study.scenario.objective
    if (known := OWN_OBJECTIVES.get(str(objective))) == objective:
        scenario = replace(scenario, objective=known)
    return replace(study, solvers=solvers, scenario=scenario)


@cache
def example() -> xr.Dataset:
    """A finished study that comes with the package; `make example` runs it again."""
    return load_study(ASSETS / "example-study.nc").assign_attrs(example=1)


def prepare_workers(stop: threading.Event) -> None:
    """So that a visitor's first study starts at once."""
    if all(map(is_ready, ps.SOLVERS)):
        stand_by(CORES)


def read(name: str, data: bytes) -> xr.Dataset:
    """A saved study, with any columns that its user has added."""
    dataset = parse_study(name, data)
    try:
        ordered = in_order(dataset)
    except ValueError as error:
        raise ValueError(f"{name} was changed, and cannot be shown: {error}") from None
    grid = on_grid(dataset, study_of(dataset)).reset_coords(drop=True)
    own = {
        x: grid[x] for x in measure_names(dataset) if set(grid[x].dims) <= set(ordered["rate"].dims)
    }
    kept = {key: dataset.attrs[key] for key in dataset.attrs.keys() & {"file"}}
    return ordered.assign({x: own[x] for x in own if x not in ordered}).assign_attrs(kept)


def origin(dataset: xr.Dataset) -> str:
    """Where the study on show is from, in plain text."""
    if "example" in dataset.attrs:
        return "A stored example, timed on another machine."
    return f"From {dataset.attrs['file']}." if "file" in dataset.attrs else "Your study."


def without_origin(dataset: xr.Dataset) -> xr.Dataset:
    """The study as it is downloaded."""
    attributes = {key: x for key, x in dataset.attrs.items() if key not in ("example", "file")}
    return dataset.drop_attrs(deep=False).assign_attrs(attributes)


def html(view: View, caption: str) -> bytes:
    """The explorer's file. It takes seconds, for which no visitor should have to wait."""
    in_line = turn("explorer files", threading.Event(), patience=math.inf)
    made: list[bytes] = []
    with in_line, processes(CORES, finished=lambda: bool(made)) as (pool, _):
        made.append(pool.submit(html_bytes, view, caption).result())
    return made[0]
