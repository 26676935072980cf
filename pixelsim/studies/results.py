"""A study's results in memory, as an xarray Dataset, and as NetCDF and CSV files."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..antennas.coders import bit_string
from ..antennas.doubts import warn_about
from ..common import __version__
from ..formats.sources import PathLike, reading
from ..formats.text import FormatError
from .definition import from_json, to_json
from .study import AXES, MAX_RESULT_BYTES, Study
from .work import DONE, FAILED, PENDING, Batch, blank_records, record_type

VERSION = 3
_CODER_DIMS = {"tx_coders": ("tx_switch", "tx"), "rx_coders": ("rx_switch", "rx")}
_MAX_MESSAGES = 1000
_ATTRIBUTES: dict[str, dict[str, Any]] = {
    "rate": {"units": "bit/s/Hz"},
    "believed_rate": {"units": "bit/s/Hz", "description": "on the estimated channel"},
    "net_rate": {"units": "bit/s/Hz", "description": "after the pilots' share of the time"},
    "seconds": {"units": "s"},
    "evaluations": {"description": "states whose rate the search computed"},
    "status": {"description": "0 pending, 1 done, 2 failed"},
    "interrupted": {"description": "a time limit cut the search"},
    "optimal": {"description": "the rate is proven to be the capacity"},
    "error": {"description": "a failure's place in the errors attribute; otherwise -1"},
    **{name: {"description": "0 on, 1 off, -1 no such switch"} for name in _CODER_DIMS},
}


def _batch(records: np.ndarray, codes: np.ndarray, messages: list[str]) -> Batch:
    errors = [
        (unit, place, messages[codes[unit, place]])
        for unit, place in np.argwhere(codes >= 0).tolist()
    ]
    units = np.flatnonzero((records["status"] != PENDING).any(axis=1))
    return Batch(units.tolist(), records[units], errors)


class Results:
    """The units that are finished so far.

    Attributes:
        done: How many units have all their solves.
        version: Of the format, which also tells what algorithm `fast` was.
        note: What the user should know of how the study is resumed.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.done, self.version, self.note = study, 0, VERSION, ""
        self._records = blank_records(study, study.size)
        self._error = np.full(self._records.shape, -1, np.int16)
        self._messages: dict[str, int] = {}
        self._seeds: np.ndarray | None = None

    def add(self, batch: Batch) -> None:
        units, places = np.nonzero(batch.records["status"] != PENDING)
        self.done += int(self.missing(batch.units).any(axis=1).sum())
        self._records[np.array(batch.units, int)[units], places] = batch.records[units, places]
        self.done -= int(self.missing(batch.units).any(axis=1).sum())
        for unit, place, message in batch.errors:
            if message not in self._messages and len(self._messages) >= _MAX_MESSAGES:
                message = "other errors"
            self._error[unit, place] = self._messages.setdefault(message, len(self._messages))

    def pending(self) -> np.ndarray:
        """The units still to do, in order."""
        return np.flatnonzero((self._records["status"] == PENDING).any(axis=1))

    def missing(self, units: ArrayLike) -> np.ndarray:
        """(units, solvers): which solves are still to do."""
        return self._records["status"][np.asarray(units, int)] == PENDING

    def drop(self, solves: np.ndarray) -> bool:
        """Make the (units, solvers) marked solves pending. Returns whether any was not."""
        solves = solves & (self._records["status"] != PENDING)
        self._records[solves], self._error[solves] = blank_records(self.study, 1)[0, 0], -1
        self.done = self.study.size - len(self.pending())
        return bool(solves.any())

    def finished(self) -> Batch:
        """All that is done, as one batch."""
        return _batch(self._records, self._error, list(self._messages))

    def dataset(self) -> xr.Dataset:
        """A view of the results, which later batches go on filling."""
        study = self.study
        if self._seeds is None:
            self._seeds = np.array([study.seeds(k) for k in range(study.realizations)], np.int64)
        arrays = {name: self._records[name] for name in self._records.dtype.names or ()}
        variables = {}
        for name, array in (arrays | {"error": self._error}).items():
            shaped = array.reshape(study.realizations, *study.shape, *array.shape[1:])
            dims = ("realization", *study.sweep, "solver", *_CODER_DIMS.get(name, ()))
            variables[name] = dims, shaped, _ATTRIBUTES[name]
        coordinates = {
            "solver": list(study.solvers),
            **{
                axis: list(study.sweep[axis])
                if axis in study.sweep
                else getattr(study.scenario, axis)
                for axis in study.axes
            },
            "realization": np.arange(study.realizations),
            "channel_seed": ("realization", self._seeds[:, 0]),
            "solver_seed": ("realization", self._seeds[:, 1]),
        }
        attributes = {
            "format_version": self.version,
            "pixelsim_version": __version__,
            "study": to_json(study),
            "errors": json.dumps(list(self._messages)),
        }
        dataset = xr.Dataset(variables, coordinates, attributes)
        return dataset.transpose("solver", *study.sweep, "realization", ...)


def with_evaluations(dataset: xr.Dataset) -> xr.Dataset:
    """A dataset of any version with `evaluations`, which are NaN where version 1 has none."""
    if "evaluations" in dataset:
        return dataset
    unknown = (
        dataset["rate"].dims,
        np.full(dataset["rate"].shape, np.nan),
        _ATTRIBUTES["evaluations"],
    )
    return dataset.assign(evaluations=unknown)


def study_of(dataset: xr.Dataset) -> Study:
    """The study that made a dataset, ready for `run_study`."""
    return from_json(dataset.attrs["study"])


def finished_batch(dataset: xr.Dataset) -> Batch:
    """The finished units of a dataset, to go on from."""
    study = study_of(dataset)
    ordered = dataset.transpose("realization", *study.sweep, "solver", ...)
    records = blank_records(study, study.size)
    for name in records.dtype.names or ():
        records[name] = ordered[name].values.reshape(records[name].shape)
    codes, messages = (
        ordered["error"].values.reshape(records.shape),
        json.loads(dataset.attrs["errors"]),
    )
    return _batch(records, codes, messages)


def failures(dataset: xr.Dataset) -> list[str]:
    """One line for each scheme and cause of failure."""
    messages, lines = json.loads(dataset.attrs["errors"]), []
    for solver in dataset["solver"].values:
        codes = dataset["error"].sel(solver=solver).values
        for code, count in zip(*np.unique(codes[codes >= 0], return_counts=True), strict=True):
            lines.append(f"{solver} failed {count} of {codes.size} times: {messages[code]}")
    return lines


def netcdf_bytes(dataset: xr.Dataset) -> bytes:
    """A study file's content."""
    return bytes(dataset.to_netcdf(engine="h5netcdf"))


def parse_study(name: str, data: bytes) -> xr.Dataset:
    """The dataset in a study file's bytes."""
    with reading(name, "a pixelsim study"):
        with h5py.File(io.BytesIO(data)) as file:
            version = file.attrs.get("format_version")
            if version is None or "study" not in file.attrs:
                raise FormatError(name, "is not a pixelsim study")
            if version not in range(1, VERSION + 1):
                raise FormatError(
                    name,
                    f"has version {np.ravel(version)[0]}; this pixelsim reads up to {VERSION}",
                )
            for key in file:  # HDF5 can point at other files, and compress without limit
                stored = isinstance(file.get(key, getlink=True), h5py.HardLink)
                if not stored or file[key].external or file[key].is_virtual:
                    raise FormatError(name, f"its variable {key} refers to another file")
            if sum(file[key].nbytes for key in file) > 2 * MAX_RESULT_BYTES:
                raise FormatError(name, "is larger than any study")
        dataset = xr.load_dataset(io.BytesIO(data), engine="h5netcdf", decode_timedelta=False)
        dataset, study = with_evaluations(dataset), study_of(dataset)
        names = {"error", *(record_type(study).names or ())}
        if names - set(dataset) or tuple(dataset["solver"].values) != study.solvers:
            raise FormatError(name, "does not hold the results that its study describes")
        return dataset


def load_study(path: PathLike) -> xr.Dataset:
    """Read a study file into memory."""
    if not Path(path).is_file():
        raise FormatError(str(path), "no such file")
    dataset = parse_study(Path(path).name, Path(path).read_bytes())
    warn_about(study_of(dataset).scenario.warnings)
    return dataset


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running a message as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _rows(dataset: xr.Dataset) -> Iterator[list[Any]]:
    coordinates = (
        "solver",
        *(axis for axis in AXES if axis in dataset.coords),
        "realization",
        "channel_seed",
    )
    rates = [name for name in _ATTRIBUTES if name.endswith("rate") and name in dataset]
    scalars = (*coordinates, *rates, "seconds", "interrupted", "optimal")
    yield [*scalars, *_CODER_DIMS, "error", "evaluations"]
    status, messages = dataset["status"], json.loads(dataset.attrs["errors"])
    columns = [
        dataset[name].broadcast_like(status).transpose(*status.dims).values for name in scalars
    ]
    ends, codes = [dataset[name].values for name in _CODER_DIMS], dataset["error"].values
    counts = with_evaluations(dataset)["evaluations"].transpose(*status.dims).values
    for at, state in np.ndenumerate(status.values):
        row = [np.asarray(column[at]).item() for column in columns]
        if state == DONE:
            coders = [
                " ".join(bit_string(b[b >= 0]) for b in end[at].T if (b >= 0).any()) for end in ends
            ]
            yield [*row, *coders, "", "" if np.isnan(counts[at]) else int(counts[at])]
        elif state == FAILED:
            yield [
                *row[: len(coordinates)],
                *[""] * (5 + len(rates)),
                _as_text(messages[codes[at]]),
                "",
            ]


def to_csv(dataset: xr.Dataset) -> str:
    """One row for each finished solve. A failed one has its message and no rate."""
    output = io.StringIO()
    csv.writer(output).writerows(_rows(dataset))
    return output.getvalue()
