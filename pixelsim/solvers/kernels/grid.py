"""Stepping through the table of channel entries that `exhaustive` and `exact` search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .jit import inline, inner


class Grid(NamedTuple):
    """Every channel as a submatrix of one table.

    Capacity is the same in both directions, so the end with fewer antennas picks the table's
    columns and the other picks its rows. A state is N picks that never descend, columns first:
    co-located antennas share a range and so skip reorderings, and others have a range each.
    """

    power: float
    entries: np.ndarray  # (columns, 2, rows): real and imaginary parts
    coders: np.ndarray  # (columns + rows, S); row i is pick `columns` + i
    low: np.ndarray  # (N,) each pick's range
    high: np.ndarray
    short: int  # how many picks are columns
    first: int  # the antenna of pick 0


@inline
def entry(grid: Grid, column: int, row: int) -> complex:
    return complex(grid.entries[column, 0, row], grid.entries[column, 1, row])


@inline
def restart(grid: Grid, picks: np.ndarray, start: int, stop: int) -> None:
    """Set picks[start:stop] as low as their ranges and the pick before allow."""
    for k in range(start, stop):
        picks[k] = max(grid.low[k], picks[k - 1])


@inline
def advance(grid: Grid, picks: np.ndarray, start: int, stop: int) -> bool:
    """Step picks[start:stop] to their next setting; False after the last."""
    for k in range(stop - 1, start - 1, -1):
        if picks[k] + 1 < grid.high[k]:
            picks[k] += 1
            restart(grid, picks, k + 1, stop)
            return True
    return False


@inner
def add_row(grid: Grid, picks: np.ndarray, row: int, before: np.ndarray, after: np.ndarray) -> None:
    """after = before + gᴴg, for the table's row g within the picked columns."""
    for i in range(grid.short):
        left = entry(grid, picks[i], row).conjugate()
        for j in range(i, grid.short):
            after[i, j] = before[i, j] + left * entry(grid, picks[j], row)
