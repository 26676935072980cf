"""The search of `exact`: for each choice of columns, discard the rows that cannot win.

A winning Gram matrix M = Σ gᴴg needs a large enough trace and a large enough determinant. The
trace is a sum over rows. So is a bound on the determinant: for any whitening W,
det(ρI + M)·|det W|² ≤ (tr Wᴴ(ρI + M)W / n)ⁿ. The bound is tight when W whitens the winner, so W
comes from the rows that look best so far, and is refined while rows remain.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.gains import Scratch, abs2, divide_right, factor, gram_gain, largest, least_received
from ...kernels.grid import Grid, add_row, advance, restart
from ...kernels.jit import inline, inner, kernel, now
from ...kernels.log import Log, count_bounds, count_states, expired, record_picks, target
from .bound import SLACK, least_determinant
from .screen import Screen, screen_pairs


class Sieve(NamedTuple):
    """The rows that no bound has ruled out yet. Those of one range lie together at its start."""

    rows: np.ndarray  # (rows,) their numbers in the table
    kept: np.ndarray  # (rows,) scratch
    values: np.ndarray  # (n, 2, rows) their entries in the picked columns
    norms: np.ndarray  # (rows,) ‖g‖²
    scores: np.ndarray  # (rows,) ‖gW‖²
    partial: np.ndarray  # (2, rows) scratch
    starts: np.ndarray  # (groups,)
    stops: np.ndarray  # (groups,)
    tops: np.ndarray  # (2, groups) each group's largest norm and score
    whitening: np.ndarray  # (8, 8)
    grams: np.ndarray  # (10, 8, 8): zero, a sum for each depth, and the sum that W whitens
    sums: np.ndarray  # (2, 9) norm and score at each depth
    at: np.ndarray  # (8,) the position at each depth


class Share(NamedTuple):
    """The part of the states that one task searches."""

    leads: np.ndarray  # the first picks
    peaks: np.ndarray  # (columns,) the most power that each column can add to a channel
    finished: np.ndarray  # (columns,) gets the time at which each lead was done
    picks: np.ndarray  # (N,) the state at hand
    in_order: np.ndarray  # 0, 1, …, 7: the picks of the packed rows


@inner
def _find(values: np.ndarray, top: float) -> int:
    """The last place that holds at least `top`."""
    at = 0
    for i in range(len(values)):
        at = max(at, i if values[i] >= top else 0)
    return at


@inner
def _norms(grid: Grid, picks: np.ndarray, start: int, stop: int, out: np.ndarray) -> float:
    """out = ‖g‖² for a range of rows; returns the largest."""
    ar, ai = grid.entries[picks[0], 0, start:stop], grid.entries[picks[0], 1, start:stop]
    if grid.short == 2:
        br, bi = grid.entries[picks[1], 0, start:stop], grid.entries[picks[1], 1, start:stop]
        for i in range(len(out)):
            out[i] = ar[i] * ar[i] + ai[i] * ai[i] + br[i] * br[i] + bi[i] * bi[i]
        return largest(out)
    for i in range(len(out)):
        out[i] = 0.0
    for k in range(grid.short):
        ar, ai = grid.entries[picks[k], 0, start:stop], grid.entries[picks[k], 1, start:stop]
        for i in range(len(out)):
            out[i] += ar[i] * ar[i] + ai[i] * ai[i]
    return largest(out)


@inner
def _scores(
    sieve: Sieve, values: np.ndarray, picks: np.ndarray, streams: int, start: int, stop: int
) -> float:
    """scores = ‖gW‖² for a range of the rows values[picks]; returns the largest."""
    w, out = sieve.whitening, sieve.scores[start:stop]
    if streams == 2:
        ar, ai = values[picks[0], 0, start:stop], values[picks[0], 1, start:stop]
        br, bi = values[picks[1], 0, start:stop], values[picks[1], 1, start:stop]
        first, cross, second = abs2(w[0, 0]), w[0, 1], w[1, 1].real
        for i in range(len(out)):
            a = complex(ar[i], ai[i])
            out[i] = first * abs2(a) + abs2(a * cross + complex(second * br[i], second * bi[i]))
        return largest(out)
    re, im = sieve.partial[0, start:stop], sieve.partial[1, start:stop]
    for i in range(len(out)):
        out[i] = re[i] = im[i] = 0.0
    for j in range(streams):
        for k in range(j + 1):
            ar, ai = values[picks[k], 0, start:stop], values[picks[k], 1, start:stop]
            x, y = w[k, j].real, w[k, j].imag
            for i in range(len(out)):
                re[i] += ar[i] * x - ai[i] * y
                im[i] += ar[i] * y + ai[i] * x
        for i in range(len(out)):
            out[i] += re[i] * re[i] + im[i] * im[i]
            re[i] = im[i] = 0.0
    return largest(out)


@inner
def _whiten(
    sieve: Sieve, streams: int, scale: float, ridge: float, least: float, scratch: Scratch
) -> float:
    """Whiten `scale` times the last Gram matrix; returns the sum of scores that a winner needs."""
    trace = 0.0
    for i in range(streams):
        trace += sieve.grams[-1, i, i].real * scale
        for j in range(streams):
            scratch.gram[i, j] = sieve.grams[-1, i, j] * scale
            sieve.whitening[i, j] = 1.0 if i == j else 0.0
    # The extra ridge must stay under 1/SNR, or the bound would not see that a channel has rank one.
    determinant = factor(scratch.gram, streams, ridge + 1e-11 * trace + 1e-30)[0]
    divide_right(sieve.whitening, streams, scratch.gram, streams)
    weight = 0.0
    for i in range(streams):
        for j in range(i, streams):
            weight += abs2(sieve.whitening[i, j])
    ratio = least / determinant
    return (
        streams * (math.sqrt(ratio) if streams == 2 else ratio ** (1 / streams)) * SLACK
        - ridge * weight
    )


@inline
def _total(sieve: Sieve, which: int, slots: int) -> float:
    """The largest sum of norms (0) or scores (1) over the last `slots` rows of a state."""
    groups = len(sieve.starts)
    if groups == 1:
        return slots * sieve.tops[which, 0]
    total = 0.0
    for group in range(groups - slots, groups):
        total += sieve.tops[which, group]
    return total


@inline
def _keep(
    sieve: Sieve,
    values: np.ndarray,
    picks: np.ndarray,
    streams: int,
    packed: bool,
    spares: tuple[float, float],
) -> int:
    """Pack the rows within the spare norm and score of their group's best.

    Returns the smallest group's size.
    """
    smallest = len(sieve.rows)
    for group in range(len(sieve.starts)):
        norm, score = sieve.tops[0, group] - spares[0], sieve.tops[1, group] - spares[1]
        start, stop, count = sieve.starts[group], sieve.stops[group], 0
        norms, scores, kept = sieve.norms[start:stop], sieve.scores[start:stop], sieve.kept
        for i in range(len(norms)):  # without a branch, which would be mispredicted
            kept[count] = start + i
            count += (scores[i] >= score) & (norms[i] >= norm)
        for to in range(start, start + count):
            i = kept[to - start]
            sieve.rows[to] = sieve.rows[i] if packed else i
            sieve.norms[to], sieve.scores[to] = sieve.norms[i], sieve.scores[i]
            for k in range(streams):
                sieve.values[k, 0, to] = values[picks[k], 0, i]
                sieve.values[k, 1, to] = values[picks[k], 1, i]
        sieve.stops[group], smallest = start + count, min(smallest, count)
        sieve.tops[0, group], sieve.tops[1, group] = (
            largest(norms[:count]),
            largest(scores[:count]),
        )
    return smallest


@inline
def _sift(
    grid: Grid, share: Share, sieve: Sieve, trace: float, scratch: Scratch, log: Log
) -> float:
    """Discard rows; returns the sum of scores that a winner needs, or 1e300 if none can win."""
    picks = share.picks
    n, slots, columns = grid.short, len(picks) - grid.short, len(grid.entries)
    groups = len(sieve.starts)
    for group in range(groups):
        start, stop = grid.low[n + group] - columns, grid.high[n + group] - columns
        sieve.starts[group], sieve.stops[group] = start, stop
        count_bounds(log, stop - start)
        sieve.tops[0, group] = sieve.tops[1, group] = _norms(
            grid, picks, start, stop, sieve.norms[start:stop]
        )
    if _total(sieve, 0, slots) < trace:
        return 1e300

    values, chosen, packed, needed = grid.entries, picks, False, 0.0
    for count in range(1, 4 * slots + 1):
        group = count % groups
        ranking = sieve.norms if count == 1 else sieve.scores
        at = sieve.starts[group] + _find(
            ranking[sieve.starts[group] : sieve.stops[group]], sieve.tops[1, group]
        )
        before = sieve.grams[0] if count == 1 else sieve.grams[-1]
        add_row(grid, picks, sieve.rows[at] if packed else at, before, sieve.grams[-1])
        ridge, least = least_determinant(target(log), _total(sieve, 0, slots), grid.power, n)
        needed = _whiten(sieve, n, slots / count, ridge, least, scratch)
        for group in range(groups):
            count_bounds(log, sieve.stops[group] - sieve.starts[group])
            sieve.tops[1, group] = _scores(
                sieve, values, chosen, n, sieve.starts[group], sieve.stops[group]
            )
        spare = _total(sieve, 1, slots) - needed
        if spare < 0:
            return 1e300
        if count >= n:
            left = _keep(sieve, values, chosen, n, packed, (_total(sieve, 0, slots) - trace, spare))
            values, chosen, packed = sieve.values, share.in_order, True
            if left == 0 or _total(sieve, 0, slots) < trace:
                return 1e300
            if left <= 2:
                break
    return needed


@inner
def _sort(sieve: Sieve) -> None:
    """Shell-sort each group by falling score."""
    for group in range(len(sieve.starts)):
        start, stop = sieve.starts[group], sieve.stops[group]
        gap = stop - start
        while gap > 1:
            gap = max(gap * 2 // 5, 1)
            for i in range(start + gap, stop):
                row, norm, score, j = sieve.rows[i], sieve.norms[i], sieve.scores[i], i
                while j - gap >= start and sieve.scores[j - gap] < score:
                    sieve.rows[j], sieve.norms[j] = sieve.rows[j - gap], sieve.norms[j - gap]
                    sieve.scores[j] = sieve.scores[j - gap]
                    j -= gap
                sieve.rows[j], sieve.norms[j], sieve.scores[j] = row, norm, score


@inner
def _combine(
    grid: Grid,
    picks: np.ndarray,
    sieve: Sieve,
    trace: float,
    needed: float,
    scratch: Scratch,
    log: Log,
) -> None:
    """Depth-first search over the rows left."""
    n, slots, shared = grid.short, len(picks) - grid.short, len(sieve.starts) == 1
    depth, steps = 0, 0
    ridge, least = least_determinant(target(log), _total(sieve, 0, slots), grid.power, n)
    sieve.at[0] = sieve.starts[0] - 1
    while depth >= 0:
        steps += 1
        if steps % 256 == 0 and expired(log):
            break
        sieve.at[depth] += 1
        at, later = sieve.at[depth], slots - depth - 1
        if at >= sieve.stops[0 if shared else depth]:
            depth -= 1
            continue
        count_bounds(log, 1)
        norm, score = (
            sieve.sums[0, depth] + sieve.norms[at],
            sieve.sums[1, depth] + sieve.scores[at],
        )
        if score + (later * sieve.scores[at] if shared else _total(sieve, 1, later)) < needed:
            depth -= 1
            continue
        if norm + _total(sieve, 0, later) < trace:
            continue
        picks[n + depth] = len(grid.entries) + sieve.rows[at]
        if later:
            add_row(grid, picks, sieve.rows[at], sieve.grams[depth], sieve.grams[depth + 1])
            depth += 1
            sieve.sums[0, depth], sieve.sums[1, depth] = norm, score
            sieve.at[depth] = (at if shared else sieve.starts[depth]) - 1
            continue
        add_row(grid, picks, sieve.rows[at], sieve.grams[depth], scratch.gram)
        if n > 2:
            if factor(scratch.gram, n, ridge)[0] < least * SLACK:
                continue
            add_row(grid, picks, sieve.rows[at], sieve.grams[depth], scratch.gram)
        count_states(log, 1)
        gain = gram_gain(scratch, n, grid.power)
        if gain > target(log):
            record_picks(log, gain, grid.coders, picks, grid.first)
            trace = least_received(target(log), n) / grid.power * SLACK
            ridge, least = least_determinant(target(log), _total(sieve, 0, slots), grid.power, n)


@kernel
def exact_kernel(
    grid: Grid, share: Share, screen: Screen, sieve: Sieve, scratch: Scratch, log: Log
) -> None:
    """Find the best state whose first pick is one of the share's leads."""
    leads, peaks, finished, picks, _ = share
    n, steps = grid.short, 0
    screened = len(screen.ruled_out) > 0
    if screened:
        screen_pairs(grid, leads, peaks, screen, log)
    for place, lead in enumerate(leads):
        picks[0] = lead
        restart(grid, picks, 1, n)
        trace = least_received(target(log), n) / grid.power * SLACK
        while True:
            if log.cut[0] or (steps % 16 == 0 and expired(log)):
                return
            steps += 1
            count_bounds(log, 1)
            reach = 0.0
            for k in range(n):
                reach += peaks[picks[k]]
            if reach >= trace and screened and screen.ruled_out[place, picks[1]]:
                pass
            elif reach >= trace:
                needed = _sift(grid, share, sieve, trace, scratch, log)
                if needed < 1e300:
                    _sort(sieve)
                    _combine(grid, picks, sieve, trace, needed, scratch, log)
                    trace = least_received(target(log), n) / grid.power * SLACK
            elif n > 1:
                picks[n - 1] = grid.high[n - 1] - 1  # peaks fall, so the rest reach less still
            if not advance(grid, picks, 1, n):
                break
        if not log.cut[0]:
            finished[lead] = now()
