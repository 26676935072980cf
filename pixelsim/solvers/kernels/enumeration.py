"""Water-filling of every state over a table of channel entries."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .gains import Scratch, abs2, gram_gain, two_stream_gain
from .jit import inline, inner, kernel
from .log import Log, expired, record_picks, target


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


@inner
def _two_streams(
    grid: Grid, picks: np.ndarray, gram: np.ndarray, start: int, stop: int, gains: np.ndarray
) -> None:
    """The gains of adding each row from `start` to `stop` to a 2×2 Gram matrix."""
    ar, ai = grid.entries[picks[0], 0, start:stop], grid.entries[picks[0], 1, start:stop]
    br, bi = grid.entries[picks[1], 0, start:stop], grid.entries[picks[1], 1, start:stop]
    first, second, cross, power = gram[0, 0].real, gram[1, 1].real, gram[0, 1], grid.power
    for i in range(len(ar)):
        a, b = complex(ar[i], ai[i]), complex(br[i], bi[i])
        p, q = first + abs2(a), second + abs2(b)
        gains[i] = two_stream_gain(p + q, p * q - abs2(cross + a.conjugate() * b), power)


@kernel
def enumerate_states(
    grid: Grid,
    leads: np.ndarray,
    picks: np.ndarray,
    grams: np.ndarray,
    gains: np.ndarray,
    work: Scratch,
    log: Log,
) -> int:
    """Water-fill every state whose first pick is in `leads`, and return how many there were."""
    n, last, columns = grid.short, len(picks) - 1, len(grid.entries)
    visited, next_check = 0, 0
    for lead in leads:
        picks[0] = lead
        restart(grid, picks, 1, last)
        while True:
            if visited >= next_check:
                if expired(log):
                    return visited
                next_check = visited + 256
            for k in range(n, last):
                add_row(grid, picks, picks[k] - columns, grams[k - n], grams[k - n + 1])
            start, stop = max(grid.low[last], picks[last - 1]) - columns, grid.high[last] - columns
            if n == 2:
                _two_streams(grid, picks, grams[last - n], start, stop, gains)
            else:
                for row in range(start, stop):
                    add_row(grid, picks, row, grams[last - n], work.gram)
                    gains[row - start] = gram_gain(work, n, grid.power)
            needed = target(log)
            for i in range(stop - start):
                if gains[i] > needed:
                    picks[last] = columns + start + i
                    record_picks(log, gains[i], grid.coders, picks, grid.first)
                    needed = target(log)
            visited += stop - start
            if not advance(grid, picks, 1, last):
                break
    return visited
