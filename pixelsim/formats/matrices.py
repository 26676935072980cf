"""An impedance matrix and open-circuit patterns in a .mat or .npz file, under any names."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Mapping

import h5py
import numpy as np

from .mat5 import read_mat5
from .sources import check_size, reading
from .text import FormatError

_IMPEDANCE = re.compile(r"z(mat(rix)?|ant|all|total|full|params?)?|.*impedance.*")
_PATTERNS = re.compile(r"e(oc|open|mat(rix)?|all|total|fields?)?|.*(pattern|farfield).*")
_VERTICAL = re.compile(r"r?e(oc)?(theta|th|v|vertical)")
_HORIZONTAL = re.compile(r"r?e(oc)?(phi|ph|h|horizontal)")


def _read_npz(name: str, data: bytes) -> dict[str, np.ndarray]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(name, sum(member.file_size for member in archive.infolist()))
    arrays = {}
    with np.load(io.BytesIO(data), allow_pickle=False) as file:
        for key in file.files:
            try:
                arrays[key] = np.asarray(file[key])
            except ValueError as error:
                if "pickle" not in str(error):
                    raise
                raise FormatError(name, f"{key} is a pickled object, which is never read") from None
    return arrays


def _read_hdf5(name: str, data: bytes) -> dict[str, np.ndarray]:
    with h5py.File(io.BytesIO(data)) as file:
        nodes: dict[str, h5py.Dataset] = {}
        # `visititems` follows no link, and a dataset may point at other files of this machine.
        file.visititems(
            lambda key, node: nodes.update({key: node} if _is_stored(key, node) else {})
        )
        check_size(name, sum(node.size * node.dtype.itemsize for node in nodes.values()))
        arrays = {}
        for key, node in nodes.items():
            array = np.asarray(node[()]).T  # MATLAB stores columns first
            if node.attrs.get("MATLAB_class") == b"char":
                array = np.array("".join(map(chr, array.ravel())))
            arrays[key.replace("/", ".")] = (
                array["real"] + 1j * array["imag"] if array.dtype.names else array
            )
        return arrays


def _is_stored(key: str, node: h5py.HLObject) -> bool:
    if (
        not isinstance(node, h5py.Dataset)
        or key.startswith("#")
        or node.external
        or node.is_virtual
    ):
        return False
    return node.dtype.kind in "iufc" or node.dtype.names == ("real", "imag")


def read_variables(name: str, data: bytes) -> dict[str, np.ndarray]:
    """The arrays in a .npz or a .mat file of any version; a struct's fields as "struct.field"."""
    is_hdf5 = b"\x89HDF" in (data[:4], data[512:516])
    reader = _read_npz if data.startswith(b"PK") else _read_hdf5 if is_hdf5 else read_mat5
    with reading(name, "a .mat or .npz file"):
        return reader(name, data)


def _named(arrays: Mapping[str, np.ndarray], pattern: re.Pattern[str]) -> list[str]:
    return [key for key in arrays if pattern.fullmatch(re.sub(r".*\.|[\W_]", "", key.lower()))]


def _only(name: str, keys: list[str], what: str, arrays: Mapping[str, np.ndarray]) -> str:
    if len(keys) == 1:
        return keys[0]
    found = ", ".join(f"{key} {array.shape}" for key, array in arrays.items()) or "no arrays"
    problem = f"{' and '.join(keys)} could each be {what}" if keys else f"nothing fits {what}"
    raise FormatError(name, f"{problem}. It holds {found}; name them impedance and patterns")


def _ports_last(name: str, key: str, array: np.ndarray, ports: int, notes: list[str]) -> np.ndarray:
    """(samples, ports) from two axes in either order, or from three with two polarizations."""
    shape = list(array.shape)
    if ports == 1 and shape.count(1) == 0:
        shape.append(1)
    while len(shape) > 2 and shape.count(1) > (ports == 1):
        shape.remove(1)
    axes = [axis for axis, size in enumerate(shape) if size == ports]
    if axes and len(shape) in (2, 3):
        moved = np.moveaxis(array.reshape(shape), axes[-1], -1)
        if len(shape) == 2:
            notes += [f"{key} is square; its columns are taken as the ports"] * (len(axes) > 1)
            return moved
        if len(axes) == 1 and moved.shape[:2].count(2) == 1:
            return (moved if len(moved) == 2 else moved.swapaxes(0, 1)).reshape(-1, ports)
    raise FormatError(
        name,
        f"{key} has shape {array.shape}, which does not tell its axes apart for {ports} ports; "
        f"save it as (2K, {ports})",
    )


def find_matrices(
    name: str, variables: Mapping[str, np.ndarray]
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The (P, P) impedance, the (2K, P) patterns, and notes on what was taken for what."""
    arrays = {key: value for key, value in variables.items() if value.dtype.kind in "iufc"}
    square = [
        key
        for key, array in arrays.items()
        if array.size > 1 and np.squeeze(array).shape == (math.isqrt(array.size),) * 2
    ]
    key = _only(name, _named(arrays, _IMPEDANCE) or square, "the impedance matrix", arrays)
    impedance = np.atleast_2d(np.squeeze(arrays[key]))
    if impedance.shape != (len(impedance),) * 2:
        raise FormatError(
            name, f"{key} has shape {arrays[key].shape}; it must be one square matrix"
        )
    ports, rest = len(impedance), {other: array for other, array in arrays.items() if other != key}

    keys = _named(rest, _VERTICAL) + _named(rest, _HORIZONTAL)
    if len(keys) != 2 or _named(rest, _PATTERNS):
        fitting = [
            other
            for other, array in rest.items()
            if ports in array.shape and array.size >= 2 * ports
        ]
        keys = [
            _only(
                name, _named(rest, _PATTERNS) or fitting, f"the patterns of {ports} ports", arrays
            )
        ]
    notes = [f"{key} is the impedance in ohms, and {' with '.join(keys)} the open-circuit patterns"]
    parts = [_ports_last(name, other, rest[other], ports, notes) for other in keys]
    if parts[0].shape != parts[-1].shape:
        raise FormatError(name, f"{keys[0]} and {keys[1]} have unequal shapes")
    notes.append("the patterns are K equally spaced azimuths from 0, vertical polarization first")
    return impedance, np.vstack(parts), notes
