"""A study's results as CSV."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ..antennas.coders import bit_string
from ..common import seed_text
from ..solvers.result import EXTRA_RATES
from .labels import CODER_DIMS, INNER_DIMS, LABELS, require
from .results import with_evaluations
from .work import FAILED

_RESULTS = ("rate", *EXTRA_RATES, "seconds", "interrupted", "optimal")
_OF_AN_OBJECTIVE = ("value", "compiled")
_LATER = ("evaluations", "delivered_rate", "user_rates")
_FORMS = {"interrupted": bool, "optimal": bool, "compiled": bool, "evaluations": int}


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running a message as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _cell(name: str, value: Any) -> Any:
    """Masking leaves NaN, and turns flags and counts into floats."""
    if name in CODER_DIMS:
        return " ".join(bit_string(b[b >= 0].astype(int)) for b in value.T if (b >= 0).any())
    if name == "user_rates":
        return " ".join(map(str, value[~np.isnan(value)].tolist()))
    if value != value:
        return ""
    if name == "channel_seed":
        return seed_text(int(value))
    return _FORMS[name](value) if name in _FORMS else value


def _rows(dataset: xr.Dataset) -> Iterator[list[Any]]:
    require(dataset, ["rate", "realization"])
    dataset, rate = with_evaluations(dataset), dataset["rate"].variable
    places = {name: place for place, name in enumerate(LABELS)}
    dims = sorted(rate.dims, key=lambda dim: places.get(str(dim), len(places)))
    sizes = {dim: rate.sizes[dim] for dim in dims}

    def column(name: str) -> Any:
        inner = {dim: dataset.sizes.get(dim, 1) for dim in INNER_DIMS.get(name, ())}
        if inner.keys() & sizes.keys() or not set(dataset[name].dims) <= {*sizes, *inner}:
            raise ValueError(f"the dataset's {name} does not have one entry for each rate")
        values = dataset[name].variable.set_dims({**sizes, **inner}).values
        return values.reshape(rate.size, *inner.values()) if inner else values.ravel().tolist()

    # A dimension of the user's own, as from joining two studies, tells their rows apart.
    labels = [*LABELS, "channel_seed", *(str(dim) for dim in dims if dim not in LABELS)]
    labels = [name for name in dict.fromkeys(labels) if name in dataset.variables]
    own = _OF_AN_OBJECTIVE if "objective" in dataset.coords else ()
    results = [name for name in (*own, *_RESULTS, *CODER_DIMS) if name in dataset.variables]
    # Later columns go last, so that a program which counts columns keeps working.
    last = [name for name in _LATER if name in dataset.variables]
    yield [*map(_as_text, labels), *results, "error", *last]
    known = [name for name in ("status", "error") if name in dataset.variables]
    columns = {name: column(name) for name in (*labels, *results, *known, *last)}
    messages = dict(enumerate(json.loads(dataset.attrs.get("errors", "[]"))))
    for at, value in enumerate(columns["rate"]):
        row = [_cell(name, columns[name][at]) for name in labels]
        row = [_as_text(cell) if isinstance(cell, str) else cell for cell in row]
        if not np.isnan(value):
            found, more = ([_cell(x, columns[x][at]) for x in names] for names in (results, last))
            yield [*row, *found, "", *more]
        elif len(known) == 2 and columns["status"][at] == FAILED:
            message = messages.get(columns["error"][at], "failed")
            yield [*row, *[""] * len(results), _as_text(message), *[""] * len(last)]


def to_csv(dataset: xr.Dataset) -> str:
    """One row for each finished solve. A failed one has its message and no rate."""
    output = io.StringIO()
    csv.writer(output).writerows(_rows(dataset))
    return output.getvalue()
