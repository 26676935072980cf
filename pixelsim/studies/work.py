"""The work of a study, as one function that any process or machine can run."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from ..common import blas
from ..links.link import Link
from ..links.scenario import channel_settings
from ..practice.realization import Realization
from ..solvers.first_use import compile_solver, only, prepare
from ..solvers.result import Result
from .study import Study
from .traces import KEPT_STEPS, TRACES, thinned

PENDING, DONE, FAILED = 0, 1, 2
_KEPT = ("rate", "seconds", "evaluations", "interrupted", "optimal")


class Batch(NamedTuple):
    """Finished units.

    Attributes:
        records: (units, solvers) of `record_type`.
        errors: Each failure's unit, solver's place and message.
        seconds: How long the units took, without start-up.
    """

    units: list[int]
    records: np.ndarray
    errors: list[tuple[int, int, str]]
    seconds: float = 0.0


def record_type(study: Study, counted: bool = True) -> np.dtype:
    """One solve's result. Format version 1 did not count evaluations."""
    tx, rx = study.coder_shapes
    scalars = [
        ("rate", "<f8"),
        ("seconds", "<f8"),
        ("status", "i1"),
        ("interrupted", "?"),
        ("optimal", "?"),
    ]
    coders = [("tx_coders", "i1", tx), ("rx_coders", "i1", rx)]
    later = ["evaluations", *study.extra_rates] if counted else study.extra_rates
    traces = [(name, "<f4", (KEPT_STEPS,)) for name in study.trace_names]
    values = [("value", "<f8"), ("compiled", "?")] if study.has_objective else []
    users = [("user_rates", "<f8", rx[1:])] if study.scenario.users else []
    rates = ((name, "<f8") for name in later)
    return np.dtype([*scalars, *coders, *rates, *traces, *values, *users])


def blank_records(study: Study, units: int) -> np.ndarray:
    """(units, solvers) records with no result."""
    records = np.zeros((units, len(study.solvers)), record_type(study))
    for name in records.dtype.names or ():
        if records[name].dtype.kind == "f":
            records[name] = np.nan
    records["tx_coders"] = records["rx_coders"] = -1
    return records


def _store(result: Result, record: np.void, study: Study) -> None:
    record["status"] = DONE
    for key in (
        *_KEPT,
        *study.extra_rates,
        *(("value", "compiled") if study.has_objective else ()),
    ):
        record[key] = getattr(result, key)
    for key, coders in zip(("tx_coders", "rx_coders"), result.coders or (), strict=False):
        record[key][: coders.shape[0], : coders.shape[1]] = coders
    if result.user_rates is not None:
        record["user_rates"][: len(result.user_rates)] = result.user_rates
    steps = thinned(result.trace) if study.traces else ()
    for key in study.trace_names:
        record[key][: len(steps)] = [getattr(step, TRACES[key]) for step in steps]


def run_units(study: Study, units: list[int], wanted: np.ndarray | None = None) -> Batch:
    """Solve each unit with every scheme on one thread, so that times compare and bits repeat.

    Args:
        wanted: (units, solvers) which solves to do; by default, all.
    """
    for own in study.functions.values():
        own.require_code()  # this stops the study, where each solve would be stored as failed
    with blas.one_thread(), only("compiled"):
        for name in study.solvers:
            compile_solver(name)
        records, errors, started = blank_records(study, len(units)), [], time.perf_counter()
        drawn: dict[object, Link] = {}
        for at, (unit, row) in enumerate(zip(units, records, strict=True)):
            scenario, channel_seed, seed = study.unit(unit)
            model = scenario.channel, scenario.users, *channel_settings(scenario).values()
            draw = channel_seed, *model
            realization, channel = None, drawn[draw].channel if draw in drawn else None
            for place, (name, record) in enumerate(zip(study.solvers, row, strict=True)):
                if wanted is not None and not wanted[at, place]:
                    continue
                try:
                    realization = realization or Realization.of(scenario, channel_seed, channel)
                    drawn = {draw: realization.link}  # its channel is dear, and most axes keep it
                    keywords = study.keywords(unit, name)
                    if keywords["time_limit"] is not None:
                        prepare(realization.link, name)
                    result = realization.solve(name, seed=seed, threads=1, **keywords)
                except Exception as error:  # one bad point must not cost the others
                    record["status"] = FAILED
                    errors.append((unit, place, str(error) or type(error).__name__))
                    continue
                _store(result, record, study)
    return Batch(units, records, errors, time.perf_counter() - started)
