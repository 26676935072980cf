"""Cells, structs and sparse matrices as plain arrays, the same from every kind of file."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .. import sources

# A variable's arrays by their path within it: "" for itself, ".field", "{2}". Text is 0-d.
Arrays = dict[str, np.ndarray]

SHARED = "#shared"  # after the path of an array that all items of a cell repeat
MAX_DEPTH = 20
_MAX_DENSE = 10**7  # entries; a larger sparse matrix is no antenna
_MAX_LOOSE = 200  # the items of a larger cell are of use only if they stack


class Budget:
    """Counts what a file unpacks to, against the import's limit."""

    def __init__(self, name: str) -> None:
        self.name, self._spent = name, 0

    def spend(self, size: int) -> None:
        self._spent += size
        sources.check_size(self.name, self._spent)


def within(path: str, arrays: Arrays) -> Arrays:
    return {path + key: array for key, array in arrays.items()}


def cell(shape: Sequence[int], items: Sequence[Arrays]) -> Arrays:
    """A cell or struct array, with its items in column order.

    What all items have in one shape becomes one array, with the cell's axes last. A real
    array that they all repeat, such as the angles in each port's struct, stands once.
    """
    if len(items) == 1:
        return items[0]
    arrays = Arrays()
    for key, first in items[0].items() if items else ():
        parts = [item.get(key, np.array("")) for item in items]
        if any(part.dtype.kind == "U" or part.shape != first.shape for part in parts):
            continue
        is_setting = not np.iscomplexobj(first) and first.any()
        if is_setting and all(np.array_equal(part, first) for part in parts):
            arrays |= {key: first, key + SHARED: np.array("")}
        else:
            arrays[key] = np.stack(parts, axis=-1).reshape((*first.shape, *shape), order="F")
    stacked = set(arrays)
    for number, item in enumerate(items if len(items) <= _MAX_LOOSE else (), 1):
        arrays |= {f"{{{number}}}{key}": item[key] for key in item if key not in stacked}
    return arrays


def sparse(
    shape: Sequence[int], rows: np.ndarray, columns: np.ndarray, values: np.ndarray, budget: Budget
) -> Arrays:
    """A sparse matrix, made dense."""
    if (size := int(shape[0]) * int(shape[1])) > _MAX_DENSE:
        return {}
    budget.spend(16 * size)
    dense = np.zeros(shape, np.result_type(values, float))
    dense[rows.astype(int), columns.astype(int)] = values
    return {"": dense}


def by_columns(
    shape: Sequence[int], rows: np.ndarray, starts: np.ndarray, values: np.ndarray, budget: Budget
) -> Arrays:
    """`sparse` for compressed columns: `starts` tells where each column's entries begin."""
    count = min(int(starts[-1]), len(rows))
    columns = np.searchsorted(starts, np.arange(count), side="right") - 1
    return sparse(shape, rows[:count], columns, values[:count], budget)
