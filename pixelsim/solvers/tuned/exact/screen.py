"""A first pass of `exact` over pairs of columns, with the sieve's two bounds in single precision.

Nearly all pairs are far from winning, and reading their columns from memory costs more than the
bounds do. So several leads are held in the cache, and each other column passes by all of them.
The bounds get a margin for their rounding; a pair that they cannot rule out goes to the sieve.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.gains import abs2, least_received
from ...kernels.grid import Grid, entry
from ...kernels.jit import inline, inner
from ...kernels.lanes import LANES, PLACES, best_place, if_above, larger, read, repeat, top, write
from ...kernels.log import Log, count_bounds, expired, target
from .bound import least_determinant

_ROUNDING = 1e-5  # single precision loses under 10⁻⁶ in these sums
_UNDERFLOW = 1e-30
_PASSES = 4
# Rows whose numbers differ by a multiple of this share their first switches, which matter most.
FAMILIES = 512


class Screen(NamedTuple):
    """One task's pairs of a lead and a second column. With no leads, nothing is screened."""

    strongest: np.ndarray  # (columns,) the row with each column's largest entry
    columns: np.ndarray  # (leads + 1, rows / LANES, 2, LANES): the leads, then the second column
    peaks: np.ndarray  # (leads + 1, FAMILIES / LANES, LANES) the largest power in each family
    ruled_out: np.ndarray  # (leads, columns) the answer


@inner
def _hold(entries: np.ndarray, column: np.ndarray, peaks: np.ndarray) -> None:
    """Copy (2, rows) entries into blocks of lanes, and find each family's peak."""
    whole = entries.shape[1] // LANES
    for part in range(2):
        for block in range(whole):
            write(column[block, part], read(entries[part, block * LANES :]))
        for row in range(whole * LANES, entries.shape[1]):
            column[whole, part, row % LANES] = entries[part, row]
    for family in range(len(peaks)):
        peak = repeat(0)
        for block in range(family, len(column), len(peaks)):
            re, im = read(column[block, 0]), read(column[block, 1])
            peak = larger(re * re + im * im, peak)
        write(peaks[family], peak)


@inline
def _tops(
    first: np.ndarray, second: np.ndarray, aa: float, bb: float, ab: complex
) -> tuple[float, float, int]:
    """Over rows g = (a, b): the largest ‖g‖², the largest g·adj(M)·gᴴ, and the latter's row."""
    norms = scores = blocks = repeat(0)
    for block in range(len(first)):
        ar, ai = read(first[block, 0]), read(first[block, 1])
        br, bi = read(second[block, 0]), read(second[block, 1])
        a, b = ar * ar + ai * ai, br * br + bi * bi
        cross = -2 * ab.real * (ar * br + ai * bi) + -2 * ab.imag * (ar * bi - ai * br)
        score = cross + bb * a + aa * b
        norms = larger(a + b, norms)
        blocks = if_above(score, scores, np.int32(block), blocks)
        scores = larger(score, scores)
    return top(norms), top(scores), best_place(scores, blocks * LANES + read(PLACES))


@inline
def _cannot_win(
    grid: Grid, screen: Screen, place: int, lead: int, other: int, trace: float, log: Log
) -> bool:
    """Whether two columns lose with any rows. M sums gᴴg over the rows that look best."""
    slots, aa, bb, ab = len(grid.low) - 2, 0.0, 0.0, 0j
    reach = repeat(0)
    for family in range(screen.peaks.shape[1]):
        reach = larger(read(screen.peaks[place, family]) + read(screen.peaks[-1, family]), reach)
    count_bounds(log, FAMILIES)
    if slots * (top(reach) + _UNDERFLOW) < trace:
        return True
    row = screen.strongest[lead]
    for count in range(_PASSES + 1):
        a, b = entry(grid, lead, row), entry(grid, other, row)
        aa, bb, ab = aa + abs2(a), bb + abs2(b), ab + a.conjugate() * b
        if count == 0:
            row = screen.strongest[other]
            continue
        unit = 1 / (aa + bb + 1e-300)
        x, y, z = aa * unit + _ROUNDING, bb * unit + _ROUNDING, ab * unit
        norm, score, row = _tops(screen.columns[place], screen.columns[-1], x, y, z)
        row = min(row, grid.entries.shape[2] - 1)
        count_bounds(log, grid.entries.shape[2])
        norm = norm * (1 + _ROUNDING) + _UNDERFLOW
        if slots * norm < trace:
            return True
        # For any M, det G ≤ (tr G·adj M)² / (4·det M).
        least = least_determinant(target(log), slots * norm, grid.power, 2)[1]
        if slots * (score + _ROUNDING * norm) < 2 * math.sqrt(least * (x * y - abs2(z))):
            return True
    return False


@inner
def screen_pairs(
    grid: Grid, leads: np.ndarray, peaks: np.ndarray, screen: Screen, log: Log
) -> None:
    """Fill `screen.ruled_out`, for a grid of two columns and one range of rows."""
    trace = least_received(target(log), 2) / grid.power * (1 - _ROUNDING)
    for other in range(max(grid.low[1], leads[0]), grid.high[1]):
        if peaks[leads[0]] + peaks[other] < trace or expired(log):
            return  # peaks fall, so the rest reach less still
        for place in range(len(leads) if other == max(grid.low[1], leads[0]) else 0):
            _hold(grid.entries[leads[place]], screen.columns[place], screen.peaks[place])
        _hold(grid.entries[other], screen.columns[-1], screen.peaks[-1])
        for place in range(len(leads)):
            lead = leads[place]
            if lead <= other and peaks[lead] + peaks[other] >= trace:
                screen.ruled_out[place, other] = _cannot_win(
                    grid, screen, place, lead, other, trace, log
                )
