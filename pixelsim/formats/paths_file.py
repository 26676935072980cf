"""Paths as a NumPy or MATLAB file: our own, or the arrays that a user saved."""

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
from .sources import PathLike, read_file, suffix, write_atomically
from .text import FormatError

VERSION = 1
MARK = "pixelsim_paths"
_DEGREES = 180 / np.pi
# Names that state another unit, with the factor to ours.
_UNITS = {
    "departure_deg": {"departure_rad": _DEGREES},
    "arrival_deg": {"arrival_rad": _DEGREES},
    "delays_s": {"delays_us": 1e-6, "delays_ns": 1e-9},
}


def _plain_names(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """In lower case, and without the name of a struct that holds them."""
    named: dict[str, np.ndarray] = {}
    for name, array in arrays.items():
        plain = name.rpartition(".")[2].lower()
        plain = "frequency_hz" if plain == "frequency" else plain  # as in Sionna's scene
        if plain in named and plain in (*ARRAYS, *sionna.NAMES):
            raise ValueError(f"has {plain} more than once; save one set of paths a file")
        named[plain] = array
    return named


def holds_paths(name: str, data: bytes) -> bool:
    """Whether a file is meant as paths, and not as an antenna."""
    if suffix(name) not in (".npz", ".mat"):
        return False
    try:
        names = {each.rpartition(".")[2].lower() for each in read_workspace(name, data)}
    except ValueError:
        return False
    return bool(names & {MARK, *ARRAYS[1:], *sionna.ANGLES, *_UNITS["departure_deg"]})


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


def parse_paths(
    name: str, data: bytes, receiver: int | None = None, transmitter: int | None = None
) -> Paths:
    """The paths in a file's bytes."""
    workspace = read_workspace(name, data)
    try:
        arrays = _plain_names(workspace)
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
    except (ValueError, TypeError, IndexError) as error:
        raise FormatError(name, str(error)) from None


def load_paths(
    path: PathLike, receiver: int | None = None, transmitter: int | None = None
) -> Paths:
    """Read a .npz or .mat file with the four arrays of `Paths`, or with those of Sionna RT.

    Args:
        receiver, transmitter: Which of several in a trace of Sionna's, counted from 0.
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
    if (kind := suffix(str(path))) not in (".npz", ".mat"):
        raise ValueError(f"paths are saved as a .npz or a .mat file, got {path}")
    write_atomically(path, paths_bytes(paths, kind))
