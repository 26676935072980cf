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

from .enumeration import Grid, add_row, advance, restart
from .gains import Scratch, abs2, divide_right, factor, gram_gain, least_received
from .jit import inline, inner, kernel, now
from .log import Log, expired, record_picks, target

SLACK = 1 - 1e-12  # keeps rounding in a bound from discarding a winner


class Sieve(NamedTuple):
    """The rows still in play. Each range of rows is a group, packed at the range's start."""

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


@inner
def _largest(values: np.ndarray) -> float:
    """The largest of values ≥ 0. Their bits order like integers, whose maximum LLVM vectorizes."""
    top = np.int64(0)
    for i in range(len(values)):
        bits = np.float64(values[i]).view(np.int64)
        top = bits if bits > top else top
    return np.int64(top).view(np.float64)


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
        return _largest(out)
    for i in range(len(out)):
        out[i] = 0.0
    for k in range(grid.short):
        ar, ai = grid.entries[picks[k], 0, start:stop], grid.entries[picks[k], 1, start:stop]
        for i in range(len(out)):
            out[i] += ar[i] * ar[i] + ai[i] * ai[i]
    return _largest(out)


@inner
def _scores(
    s: Sieve, values: np.ndarray, picks: np.ndarray, n: int, start: int, stop: int
) -> float:
    """scores = ‖gW‖² for a range of the rows values[picks]; returns the largest."""
    w, out = s.whitening, s.scores[start:stop]
    if n == 2:
        ar, ai = values[picks[0], 0, start:stop], values[picks[0], 1, start:stop]
        br, bi = values[picks[1], 0, start:stop], values[picks[1], 1, start:stop]
        first, cross, second = abs2(w[0, 0]), w[0, 1], w[1, 1].real
        for i in range(len(out)):
            a = complex(ar[i], ai[i])
            out[i] = first * abs2(a) + abs2(a * cross + complex(second * br[i], second * bi[i]))
        return _largest(out)
    re, im = s.partial[0, start:stop], s.partial[1, start:stop]
    for i in range(len(out)):
        out[i] = re[i] = im[i] = 0.0
    for j in range(n):
        for k in range(j + 1):
            ar, ai = values[picks[k], 0, start:stop], values[picks[k], 1, start:stop]
            x, y = w[k, j].real, w[k, j].imag
            for i in range(len(out)):
                re[i] += ar[i] * x - ai[i] * y
                im[i] += ar[i] * y + ai[i] * x
        for i in range(len(out)):
            out[i] += re[i] * re[i] + im[i] * im[i]
            re[i] = im[i] = 0.0
    return _largest(out)


@inner
def _least_determinant(gain: float, trace: float, power: float, n: int) -> tuple[float, float]:
    """ρ and d such that beating `gain` with tr M ≤ `trace` takes det(ρI + M) > d."""
    if n == 2:  # the closed form, solved for the determinant; void if one stream could win
        spare = gain - power * trace
        root = (math.sqrt(1 + gain) + math.sqrt(1 + max(spare, 0.0))) / power
        return 0.0, root * root if spare >= 0 else 0.0
    # For any level ν, duality gives nats ≤ P/ν + ln det(I + νM/e). Take a winner's likely ν.
    level = power / n / (1 - (1 + max(gain, 0.0)) ** (-1 / n) + 1e-6)
    ridge = math.e / level
    return ridge, (1 + gain) * math.exp(-power / level) * ridge**n


@inner
def _whiten(s: Sieve, n: int, scale: float, ridge: float, least: float, work: Scratch) -> float:
    """Whiten `scale` times the last Gram matrix; returns the sum of scores that a winner needs."""
    trace = 0.0
    for i in range(n):
        trace += s.grams[-1, i, i].real * scale
        for j in range(n):
            work.gram[i, j] = s.grams[-1, i, j] * scale
            s.whitening[i, j] = 1.0 if i == j else 0.0
    # The extra ridge must stay under 1/SNR, or the bound would not see that a channel has rank one.
    determinant = factor(work.gram, n, ridge + 1e-11 * trace + 1e-30)[0]
    divide_right(s.whitening, n, work.gram, n)
    weight = 0.0
    for i in range(n):
        for j in range(i, n):
            weight += abs2(s.whitening[i, j])
    ratio = least / determinant
    return n * (math.sqrt(ratio) if n == 2 else ratio ** (1 / n)) * SLACK - ridge * weight


@inline
def _total(s: Sieve, which: int, slots: int) -> float:
    """The largest sum of norms (0) or scores (1) over the last `slots` rows of a state."""
    groups = len(s.starts)
    if groups == 1:
        return slots * s.tops[which, 0]
    total = 0.0
    for group in range(groups - slots, groups):
        total += s.tops[which, group]
    return total


@inner
def _keep(
    s: Sieve,
    values: np.ndarray,
    picks: np.ndarray,
    n: int,
    packed: bool,
    spare_norm: float,
    spare_score: float,
) -> int:
    """Pack the rows within the spares of their group's best; returns the smallest group's size."""
    smallest = len(s.rows)
    for group in range(len(s.starts)):
        norm, score = s.tops[0, group] - spare_norm, s.tops[1, group] - spare_score
        start, stop, count = s.starts[group], s.stops[group], 0
        norms, scores, kept = s.norms[start:stop], s.scores[start:stop], s.kept
        for i in range(len(norms)):  # without a branch, which would be mispredicted
            kept[count] = start + i
            count += (scores[i] >= score) & (norms[i] >= norm)
        for to in range(start, start + count):
            i = kept[to - start]
            s.rows[to] = s.rows[i] if packed else i
            s.norms[to], s.scores[to] = s.norms[i], s.scores[i]
            for k in range(n):
                s.values[k, 0, to] = values[picks[k], 0, i]
                s.values[k, 1, to] = values[picks[k], 1, i]
        s.stops[group], smallest = start + count, min(smallest, count)
        s.tops[0, group], s.tops[1, group] = _largest(norms[:count]), _largest(scores[:count])
    return smallest


@inner
def _sift(
    grid: Grid,
    picks: np.ndarray,
    order: np.ndarray,
    s: Sieve,
    trace: float,
    work: Scratch,
    log: Log,
) -> float:
    """Discard rows; returns the sum of scores that a winner needs, or 1e300 if none can win."""
    n, slots, columns = grid.short, len(picks) - grid.short, len(grid.entries)
    groups = len(s.starts)
    for group in range(groups):
        start, stop = grid.low[n + group] - columns, grid.high[n + group] - columns
        s.starts[group], s.stops[group] = start, stop
        s.tops[0, group] = s.tops[1, group] = _norms(grid, picks, start, stop, s.norms[start:stop])
    if _total(s, 0, slots) < trace:
        return 1e300

    values, chosen, packed, needed = grid.entries, picks, False, 0.0
    for count in range(1, 4 * slots + 1):
        group = count % groups
        ranking = s.norms if count == 1 else s.scores
        at = s.starts[group] + _find(ranking[s.starts[group] : s.stops[group]], s.tops[1, group])
        before = s.grams[0] if count == 1 else s.grams[-1]
        add_row(grid, picks, s.rows[at] if packed else at, before, s.grams[-1])
        ridge, least = _least_determinant(target(log), _total(s, 0, slots), grid.power, n)
        needed = _whiten(s, n, slots / count, ridge, least, work)
        for group in range(groups):
            s.tops[1, group] = _scores(s, values, chosen, n, s.starts[group], s.stops[group])
        spare = _total(s, 1, slots) - needed
        if spare < 0:
            return 1e300
        if count >= n:
            left = _keep(s, values, chosen, n, packed, _total(s, 0, slots) - trace, spare)
            values, chosen, packed = s.values, order, True
            if left == 0 or _total(s, 0, slots) < trace:
                return 1e300
            if left <= 2:
                break
    return needed


@inner
def _sort(s: Sieve) -> None:
    """Shell-sort each group by falling score."""
    for group in range(len(s.starts)):
        start, stop = s.starts[group], s.stops[group]
        gap = stop - start
        while gap > 1:
            gap = max(gap * 2 // 5, 1)
            for i in range(start + gap, stop):
                row, norm, score, j = s.rows[i], s.norms[i], s.scores[i], i
                while j - gap >= start and s.scores[j - gap] < score:
                    s.rows[j], s.norms[j] = s.rows[j - gap], s.norms[j - gap]
                    s.scores[j] = s.scores[j - gap]
                    j -= gap
                s.rows[j], s.norms[j], s.scores[j] = row, norm, score


@inner
def _combine(
    grid: Grid, picks: np.ndarray, s: Sieve, trace: float, needed: float, work: Scratch, log: Log
) -> int:
    """Depth-first search over the rows left; returns how many states it water-filled."""
    n, slots, shared = grid.short, len(picks) - grid.short, len(s.starts) == 1
    depth, filled, steps = 0, 0, 0
    ridge, least = _least_determinant(target(log), _total(s, 0, slots), grid.power, n)
    s.at[0] = s.starts[0] - 1
    while depth >= 0:
        steps += 1
        if steps % 256 == 0 and expired(log):
            break
        s.at[depth] += 1
        at, later = s.at[depth], slots - depth - 1
        if at >= s.stops[0 if shared else depth]:
            depth -= 1
            continue
        norm, score = s.sums[0, depth] + s.norms[at], s.sums[1, depth] + s.scores[at]
        if score + (later * s.scores[at] if shared else _total(s, 1, later)) < needed:
            depth -= 1
            continue
        if norm + _total(s, 0, later) < trace:
            continue
        picks[n + depth] = len(grid.entries) + s.rows[at]
        if later:
            add_row(grid, picks, s.rows[at], s.grams[depth], s.grams[depth + 1])
            depth += 1
            s.sums[0, depth], s.sums[1, depth] = norm, score
            s.at[depth] = (at if shared else s.starts[depth]) - 1
            continue
        add_row(grid, picks, s.rows[at], s.grams[depth], work.gram)
        if n > 2:
            if factor(work.gram, n, ridge)[0] < least * SLACK:
                continue
            add_row(grid, picks, s.rows[at], s.grams[depth], work.gram)
        filled += 1
        gain = gram_gain(work, n, grid.power)
        if gain > target(log):
            record_picks(log, gain, grid.coders, picks, grid.first)
            trace = least_received(target(log), n) / grid.power * SLACK
            ridge, least = _least_determinant(target(log), _total(s, 0, slots), grid.power, n)
    return filled


@kernel
def prove(
    grid: Grid,
    peaks: np.ndarray,
    leads: np.ndarray,
    finished: np.ndarray,
    picks: np.ndarray,
    order: np.ndarray,
    s: Sieve,
    work: Scratch,
    log: Log,
) -> int:
    """Find the best state whose first pick is in `leads`; returns how many were water-filled.

    Args:
        peaks: (columns,) the most power that each column can add to a channel.
        finished: (columns,) gets the time at which each lead was done.
        order: 0, 1, …, 7.
    """
    n, filled, steps = grid.short, 0, 0
    for lead in leads:
        picks[0] = lead
        restart(grid, picks, 1, n)
        trace = least_received(target(log), n) / grid.power * SLACK
        while True:
            if log.cut[0] or (steps % 16 == 0 and expired(log)):
                return filled
            steps += 1
            reach = 0.0
            for k in range(n):
                reach += peaks[picks[k]]
            if reach >= trace:
                needed = _sift(grid, picks, order, s, trace, work, log)
                if needed < 1e300:
                    _sort(s)
                    filled += _combine(grid, picks, s, trace, needed, work, log)
                    trace = least_received(target(log), n) / grid.power * SLACK
            elif n > 1:
                picks[n - 1] = grid.high[n - 1] - 1  # peaks fall, so the rest reach less still
            if not advance(grid, picks, 1, n):
                break
        if not log.cut[0]:
            finished[lead] = now()
    return filled
