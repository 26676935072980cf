"""Workspaces in HDF5: MATLAB 7.3, and Octave's `save -hdf5`. Both store columns first."""

from __future__ import annotations

import io
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np

from .containers import MAX_DEPTH, Arrays, Budget, by_columns, cell, within
from .octave import range_of

_NODE_BYTES = 2000  # what a visit counts for, so that links in a circle come to an end
_NO_NUMBERS = (b"logical", b"function_handle", b"string", b"table")


def _members(group: h5py.Group) -> dict[str, Any]:
    """A link may point at other files of this machine, so only what is stored here is taken."""
    return {
        key: group[key]
        for key in group
        if not key.startswith("#") and isinstance(group.get(key, getlink=True), h5py.HardLink)
    }


@dataclass(frozen=True)
class _Reader:
    file: h5py.File
    budget: Budget

    def stored(self, node: h5py.Dataset) -> np.ndarray:
        if node.external or node.is_virtual or not node.size:
            return np.empty(0)
        self.budget.spend(node.size * node.dtype.itemsize)
        array = np.asarray(node[()]).T
        return (
            array["real"] + 1j * array["imag"] if array.dtype.names == ("real", "imag") else array
        )

    def variable(self, node: Any, depth: int = 0) -> Arrays:
        self.budget.spend(_NODE_BYTES)
        attributes = node.attrs
        empty = "MATLAB_empty" in attributes or "OCTAVE_EMPTY_MATRIX" in attributes
        is_object = "MATLAB_object_decode" in attributes
        if depth > MAX_DEPTH or empty or is_object or attributes.get("MATLAB_class") in _NO_NUMBERS:
            return {}
        if isinstance(node, h5py.Dataset):
            return self.dataset(node, depth)
        members = _members(node) if isinstance(node, h5py.Group) else {}
        if "OCTAVE_NEW_FORMAT" in attributes:
            return self.octave(
                self.stored(members["type"]).item().decode(), members["value"], depth
            )
        if "MATLAB_sparse" in attributes:
            starts = self.stored(members["jc"])
            rows, values = (
                self.stored(members[k]) if k in members else starts[:0] for k in ("ir", "data")
            )
            shape = int(attributes["MATLAB_sparse"]), len(starts) - 1
            return by_columns(shape, rows, starts, values, self.budget)
        arrays: Arrays = {}
        for key, member in members.items():
            arrays |= within(f".{key}", self.variable(member, depth + 1))
        return arrays

    def dataset(self, node: h5py.Dataset, depth: int) -> Arrays:
        array = self.stored(node)
        if h5py.check_ref_dtype(node.dtype):
            items = [self.variable(self.file[ref], depth + 1) for ref in array.ravel("F")]
            return cell(array.shape, items)
        if node.attrs.get("MATLAB_class") == b"char":
            return {"": np.array("".join(map(chr, array.ravel())))}
        return {"": array} if array.dtype.kind in "iufc" else {}

    def octave(self, kind: str, value: Any, depth: int) -> Arrays:
        if "string" in kind:
            return {"": np.array(self.stored(value).astype(np.uint8).tobytes().decode("latin-1"))}
        if "bool" in kind or "function" in kind or "OCTAVE_EMPTY_MATRIX" in value.attrs:
            return {}
        if "range" in kind:
            return range_of(self.stored(value).item(), self.budget)
        if "sparse" in kind:
            parts = {key: self.stored(node).ravel() for key, node in _members(value).items()}
            shape = parts["nr"].item(), parts["nc"].item()
            return by_columns(shape, parts["ridx"], parts["cidx"], parts["data"], self.budget)
        if kind == "cell":
            members = _members(value)
            dims = self.stored(members.pop("dims"))[::-1].tolist()
            keys = sorted(members, key=lambda key: int(key[1:]))
            return cell(dims, [self.variable(members[key], depth + 1) for key in keys])
        return self.variable(value, depth + 1)


def read_hdf5(data: bytes, budget: Budget) -> Arrays:
    with h5py.File(io.BytesIO(data)) as file:
        arrays = _Reader(file, budget).variable(file["/"])
    return {key.removeprefix("."): array for key, array in arrays.items()}
