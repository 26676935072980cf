"""A study's results in memory, as an xarray Dataset, and as a NetCDF file."""

from __future__ import annotations

import io
import json
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..antennas.doubts import warn_about
from ..common import __version__
from ..formats.sources import PathLike, reading, user_path
from ..formats.text import FormatError
from .definition import to_json, version_of
from .labels import CODER_DIMS, INNER_DIMS, along, on_grid, study_of
from .study import ENDS, MAX_RESULT_BYTES, Study
from .work import DONE, PENDING, Batch, blank_records, record_type

VERSION = 8  # the latest
_MAX_MESSAGES = 1000
_HDF5 = b"\x89HDF"  # how a NetCDF-4 file begins
_ATTRIBUTES: dict[str, dict[str, Any]] = {
    "rate": {"units": "bit/s/Hz"},
    "believed_rate": {"units": "bit/s/Hz", "description": "on the estimated channel"},
    "net_rate": {"units": "bit/s/Hz", "description": "after the pilots' share of the time"},
    "coupled_rate": {"units": "bit/s/Hz", "description": "with coupling between the boards"},
    "drifted_rate": {"units": "bit/s/Hz", "description": "with the antennas' change in the band"},
    "delivered_rate": {"units": "bit/s/Hz", "description": "with all costs at once"},
    "user_rates": {"units": "bit/s/Hz", "description": "NaN where there is no such user"},
    "value": {"description": "of the objective"},
    "compiled": {"description": "false where the time is that of plain Python"},
    "seconds": {"units": "s"},
    "evaluations": {"description": "states whose rate the search computed"},
    "status": {"description": "0 pending, 1 done, 2 failed"},
    "interrupted": {"description": "a limit cut the search"},
    "optimal": {"description": "no state is better for the objective, as proven"},
    "error": {"description": "a failure's place in the errors attribute; otherwise -1"},
    "trace_rate": {"units": "bit/s/Hz", "description": "of each better state that a search found"},
    "trace_value": {"description": "the objective there"},
    "trace_evaluations": {"description": "states rated by then"},
    "trace_seconds": {"units": "s", "description": "time by then"},
    **{name: {"description": "0 on, 1 off, -1 no such switch"} for name in CODER_DIMS},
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
        self.study, self.done, self.version, self.note = study, 0, version_of(study), ""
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
            dims = ("realization", *study.sweep, "solver", *INNER_DIMS.get(name, ()))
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
        for end in study.sweep.keys() & ENDS:
            dataset[end].attrs["long_name"] = ENDS[end]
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


def finished_batch(dataset: xr.Dataset) -> Batch:
    """The finished solves of a dataset, each put in its place by its labels."""
    study = study_of(dataset)
    dataset, records = on_grid(dataset, study), blank_records(study, study.size)
    codes = np.full(records.shape, -1, np.int16)
    messages = json.loads(dataset.attrs["errors"])
    arrays = {name: records[name] for name in records.dtype.names or ()} | {"error": codes}
    for name, array in arrays.items():
        dims = ("realization", *study.sweep, "solver", *INNER_DIMS.get(name, ()))
        if set(dataset[name].dims) != set(dims) or dataset[name].size != array.size:
            raise ValueError(f"its {name} does not have the shape that its study describes")
        values = dataset[name].transpose(*dims).values.reshape(array.shape)
        np.copyto(array, values, "unsafe", where=~np.isnan(values))
    # A rate that was masked is still to do.
    kept = np.where(codes < 0, (records["status"] == DONE) & ~np.isnan(records["rate"]), True)
    records[~kept] = blank_records(study, 1)[0, 0]
    if (codes >= len(messages)).any():
        raise ValueError("it has failures that its attribute errors does not list")
    return _batch(records, codes, messages)


def in_order(dataset: xr.Dataset) -> xr.Dataset:
    """A dataset as `run_study` would return it; what it lacks is pending."""
    results = Results(study_of(dataset))
    results.add(finished_batch(dataset))
    results.version = dataset.attrs["format_version"]
    return results.dataset()


def failures(dataset: xr.Dataset) -> list[str]:
    """One line for each scheme and cause of failure."""
    dataset = along(dataset, "solver")
    messages, lines = json.loads(dataset.attrs["errors"]), []
    for solver in dataset["solver"].values:
        codes = dataset["error"].sel(solver=solver).values
        for code, count in zip(*np.unique(codes[codes >= 0], return_counts=True), strict=True):
            lines.append(f"{solver} failed {count} of {codes.size} times: {messages[int(code)]}")
    return lines


def netcdf_bytes(dataset: xr.Dataset) -> bytes:
    """A study file's content."""
    return bytes(dataset.to_netcdf(engine="h5netcdf"))


def _opened(name: str, data: bytes) -> h5py.File:
    try:
        return h5py.File(io.BytesIO(data))
    except OSError:  # h5py speaks of signatures and superblocks
        cause = "it is cut off or damaged" if data.startswith(_HDF5) else "it is no NetCDF-4 file"
        raise FormatError(name, f"cannot be read as a pixelsim study: {cause}") from None


def parse_study(name: str, data: bytes) -> xr.Dataset:
    """The dataset in a study file's bytes."""
    with reading(name, "a pixelsim study"):
        with _opened(name, data) as file:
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
        if names - set(dataset.variables):
            raise FormatError(name, "does not hold the results that its study describes")
        return dataset


def load_study(path: PathLike) -> xr.Dataset:
    """Read a study file into memory."""
    if not (path := user_path(path)).is_file():
        raise FormatError(str(path), "no such file")
    dataset = parse_study(path.name, path.read_bytes())
    warn_about(study_of(dataset).scenario.warnings)
    return dataset
