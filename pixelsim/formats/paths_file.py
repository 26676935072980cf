"""Paths as a file: our own, a user's arrays, or a ray tracer's table."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from ..common.notices import quietly
from ..propagation import sionna
from ..propagation.paths import ARRAYS, Paths
from .matrices import read_workspace
from .paths_axes import by_rows
from .paths_columns import ADVICE, paths_from
from .paths_names import names_paths
from .paths_table import has_table, read_table, records_of, table_of
from .sources import PathLike, read_file, suffix, write_atomically
from .text import FormatError

VERSION = 1
MARK = "pixelsim_paths"
_WORKSPACES = (".npz", ".mat")
_TABLES = (".csv", ".tsv", ".txt", ".json", ".jsonl", ".dat")
_WORKBOOKS = (".xlsx", ".xls", ".ods")
_DEGREES = 180 / np.pi
# Names that state another unit, with the factor to ours.
_UNITS = {
    "departure_deg": {"departure_rad": _DEGREES},
    "arrival_deg": {"arrival_rad": _DEGREES},
    "delays_s": {"delays_us": 1e-6, "delays_ns": 1e-9},
}


def _plain_names(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The variables by lower-case names, without the name of a struct that holds them."""
    named: dict[str, np.ndarray] = {}
    for name, array in arrays.items():
        plain = name.rpartition(".")[2].lower()
        plain = "frequency_hz" if plain == "frequency" else plain  # as in Sionna's scene
        if plain in named and plain in (*ARRAYS, *sionna.NAMES):
            raise ValueError(f"has {plain} more than once; save one set of paths a file")
        named[plain] = array
    return named


def _is_table(arrays: Mapping[str, np.ndarray]) -> bool:
    """Whether a workspace has a vector for each column of a ray tracer's table."""
    ours = {MARK, *sionna.ANGLES, *ARRAYS[1:3], *_UNITS["departure_deg"]}
    return names_paths(arrays) and not ours & arrays.keys()


def holds_paths(name: str, data: bytes) -> bool:
    """Whether a file is meant as paths, and not as an antenna."""
    try:
        if suffix(name) in _TABLES:
            return has_table(name, data)
        if suffix(name) not in _WORKSPACES:
            return False
        names = {each.rpartition(".")[2].lower() for each in read_workspace(name, data)}
    except ValueError:
        return False
    ours = {MARK, *ARRAYS[1:], *sionna.ANGLES, *_UNITS["departure_deg"]}
    return bool(names & ours) or names_paths(names)


def _own_arrays(arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    if MARK in arrays and (version := np.ravel(arrays[MARK])[0]) not in range(1, VERSION + 1):
        raise ValueError(f"has version {version}; this pixelsim reads up to {VERSION}")
    for name, others in _UNITS.items():
        for other in others.keys() & arrays.keys() if name not in arrays else ():
            arrays[name] = arrays[other] * others[other]
    if missing := [name for name in ARRAYS if name not in arrays]:
        raise ValueError(
            f"has no {' or '.join(missing)}. Paths are {', '.join(ARRAYS)}, or Sionna's "
            f"{', '.join(sionna.NAMES)}"
        )
    hertz = np.ravel(arrays["frequency_hz"])[0] if "frequency_hz" in arrays else None
    return by_rows(arrays, ours=MARK in arrays) | {"frequency_hz": hertz}


def _from_arrays(
    name: str, workspace: Mapping[str, np.ndarray], receiver: int | None, transmitter: int | None
) -> Paths:
    arrays = _plain_names(workspace)
    if _is_table(arrays):
        columns = {key: np.squeeze(array).tolist() for key, array in arrays.items()}
        return paths_from(table_of(name, records_of(columns)), receiver, transmitter)
    for key in arrays.keys() & {*ARRAYS, *sionna.NAMES}:
        if arrays[key].dtype.kind == "U":
            raise ValueError(f"{key} is not an array of numbers, but {str(arrays[key])[:60]}")
    if "gains" in arrays or not arrays.keys() & {*sionna.ANGLES, "tau"}:
        if receiver or transmitter:
            raise ValueError("holds one link, so there is no receiver or transmitter to choose")
        return Paths(**_own_arrays(arrays))
    if missing := [key for key in sionna.NAMES if key not in arrays]:
        raise ValueError(f"has Sionna's arrays without {' and '.join(missing)}")
    arguments = sionna.one_link(arrays, receiver, transmitter)
    with quietly():  # Sionna's units and order of angles are known
        return Paths(**arguments)


def _workspace(name: str, data: bytes) -> Mapping[str, np.ndarray]:
    """A file's arrays, whatever its name; none if it is no workspace and does not claim to be."""
    try:
        return read_workspace(name, data)
    except FormatError:
        if suffix(name) in _WORKSPACES:
            raise
        return {}


def parse_paths(
    name: str, data: bytes, receiver: int | None = None, transmitter: int | None = None
) -> Paths:
    """The paths in a file's bytes."""
    if suffix(name) in _WORKBOOKS:
        raise FormatError(name, "is a workbook; save it as CSV")
    try:
        if workspace := _workspace(name, data):
            return _from_arrays(name, workspace, receiver, transmitter)
        if (table := read_table(name, data)) is None:
            raise ValueError(f"names no paths. {ADVICE}")
        return paths_from(table, receiver, transmitter)
    except FormatError:
        raise
    except (ValueError, TypeError, IndexError) as error:
        raise FormatError(name, str(error)) from None


def load_paths(
    path: PathLike, receiver: int | None = None, transmitter: int | None = None
) -> Paths:
    """Read the arrays of `Paths` or of Sionna RT (.npz, .mat), or a tracer's table (CSV, JSON).

    A table has one path a row, under names that state the units, such as gain_db, phase_deg,
    delay_ns, zod_deg, aod_deg, zoa_deg and aoa_deg.

    Args:
        receiver, transmitter: Which of several, counted from 0. A table that numbers them in a
            column goes by those numbers.
    """
    return parse_paths(Path(path).name, read_file(path), receiver, transmitter)


def paths_bytes(paths: Paths, kind: str = ".npz") -> bytes:
    """The file's content."""
    variables: dict[str, Any] = {MARK: VERSION, **{name: getattr(paths, name) for name in ARRAYS}}
    variables |= {"frequency_hz": paths.frequency_hz} if paths.frequency_hz else {}
    output = io.BytesIO()
    if kind == ".mat":
        scipy.io.savemat(output, variables)
    else:
        np.savez(output, **variables)
    return output.getvalue()


def save_paths(paths: Paths, path: PathLike) -> None:
    """Write a .npz or a .mat file that `load_paths` reads back exactly."""
    if not isinstance(paths, Paths):
        raise ValueError(f"paths must be a pixelsim.Paths, got {type(paths).__name__}")
    if (kind := suffix(str(path))) not in _WORKSPACES:
        raise ValueError(f"paths are saved as a .npz or a .mat file, got {path}")
    write_atomically(path, paths_bytes(paths, kind))
