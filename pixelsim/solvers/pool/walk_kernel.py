"""One antenna's best coder for given weights: maximize ‖W·ē(b)‖² by a tabu search over flips.

The tableau is that of `kernels.tableau`, cut for speed: single precision, the few directions of
the field that matter, and rows for W·e below all others. It only steers the search. Every rate
that is reported comes from the full tableau.

Column j of a tableau is lane j % LANES of block j // LANES. Real and imaginary parts lie apart.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..kernels.draws import draw
from ..kernels.gains import abs2
from ..kernels.jit import inline, inner
from ..kernels.lanes import (
    LANES,
    PLACES,
    Lanes,
    best_place,
    if_above,
    larger,
    read,
    repeat,
    top,
    write,
)

CLEARLY = 1.0001  # a score must rise by this factor, which is well above its rounding
_SAFE_PIVOT = 1e-9  # squared; a smaller one would leave few digits
_FAINT = 1e-9  # of a typical ‖e‖²; a weaker field is mostly rounding, and scores less
_TENURE = 6
_NEVER = 1e9
# What each switch has: its pivot and its output (Re, Im), its loss once flipped, the end of its ban
_PIVOT, _OUTPUT, _LOSS, _BANNED = 0, 2, 4, 5


class Walker(NamedTuple):
    """The memory of one end's walks, with r directions and D ≤ 8 rows of weights."""

    base: np.ndarray  # (blocks, rows, 2, LANES) the tableau with every switch off
    losses: np.ndarray  # (2, S), as in `Tableaux`
    realized: bool
    lossy: bool  # whether any of `losses` counts
    weights: np.ndarray  # (8, r) W
    table: np.ndarray  # (blocks, rows + 8, 2, LANES)
    bits: np.ndarray  # (S,) the tableau's coder
    column: np.ndarray  # (rows + 8,) scratch
    switches: np.ndarray  # (blocks, 6, LANES) see _PIVOT to _BANNED
    coder: np.ndarray  # (S,) the start of a walk, and then its best coder
    pattern: np.ndarray  # (r,) that coder's
    rng: np.ndarray  # (1,) the state of `draw`


@inline
def _entry(table: np.ndarray, row: int, column: int) -> complex:
    block, lane = column // LANES, column % LANES
    return complex(table[block, row, 0, lane], table[block, row, 1, lane])


@inner
def _pivot(table: np.ndarray, column: np.ndarray, rows: int, switch: int) -> bool:
    """Flip a switch in the first `rows` rows. False if single precision cannot."""
    pivot = _entry(table, switch, switch)
    if not abs2(pivot) > _SAFE_PIVOT:
        return False
    inverse = pivot.conjugate() * (1 / abs2(pivot))
    home, lane = switch // LANES, switch % LANES
    for i in range(rows):
        column[i] = _entry(table, i, switch)
    column[switch] = 1
    for block in range(len(table)):
        part = table[block]
        # The pivot's own column is replaced, not added to.
        distance = read(PLACES) - (lane if block == home else -1)
        kept = if_above(distance * distance, 0, 1, 0)
        re, im = if_above(kept, 0, read(part[switch, 0]), -1), kept * read(part[switch, 1])
        re, im = im * inverse.imag - re * inverse.real, 0 - re * inverse.imag - im * inverse.real
        write(part[switch, 0], repeat(0))
        write(part[switch, 1], repeat(0))
        for i in range(rows):
            x, y = column[i].real, column[i].imag
            write(part[i, 0], if_above(kept, 0, read(part[i, 0]), 0) + x * re - y * im)
            write(part[i, 1], if_above(kept, 0, read(part[i, 1]), 0) + x * im + y * re)
    return True


@inline
def _load(walker: Walker, streams: int) -> bool:
    """Build the tableau of `walker.coder`."""
    table, rows, size = walker.table, walker.base.shape[1], len(walker.bits)
    for block in range(len(table)):
        for i in range(rows):
            write(table[block, i, 0], read(walker.base[block, i, 0]))
            write(table[block, i, 1], read(walker.base[block, i, 1]))
    for switch in range(size):
        walker.bits[switch] = walker.coder[switch]
        if walker.coder[switch] == 0 and not _pivot(table, walker.column, rows, switch):
            return False
    for block in range(len(table)):
        for d in range(streams):
            re, im = weigh(walker.weights[d], table[block, size + 1 :])
            write(table[block, rows + d, 0], re)
            write(table[block, rows + d, 1], im)
    return True


@inline
def weigh(weights: np.ndarray, fields: np.ndarray) -> tuple[Lanes, Lanes]:
    """Re and Im of w·e, for (r,) weights and a block of (r, 2, LANES) fields."""
    rr = ii = ri = ir = repeat(0)  # four sums, so that no product waits for another
    for k in range(len(weights)):
        re, im = read(fields[k, 0]), read(fields[k, 1])
        rr += weights[k].real * re
        ii += weights[k].imag * im
        ri += weights[k].real * im
        ir += weights[k].imag * re
    return rr - ii, ri + ir


@inline
def _flipped(table: np.ndarray, block: int, row: int, feed: int, x: Lanes, y: Lanes) -> Lanes:
    """Re and Im of a row's output after each flip, which puts x + jy into the switch's input."""
    own, re, im = _entry(table, row, feed), read(table[block, row, 0]), read(table[block, row, 1])
    return own.real + re * x - im * y, own.imag + re * y + im * x


@inline
def _power(table: np.ndarray, block: int, rows: range, feed: int, x: Lanes, y: Lanes) -> Lanes:
    real = imaginary = repeat(0)
    for row in rows:
        re, im = _flipped(table, block, row, feed, x, y)
        real += re * re
        imaginary += im * im
    return real + imaginary


@inline
def _scores(walker: Walker, block: int, streams: int) -> tuple[Lanes, Lanes]:
    """‖W·ē‖² after each flip of a block, and ‖ē‖²/‖e‖². The feed's lane is the present coder."""
    table, switches, feed, rows = (
        walker.table,
        walker.switches[block],
        len(walker.bits),
        walker.base.shape[1],
    )
    a, b = read(switches[_PIVOT]), read(switches[_PIVOT + 1])
    c, d = read(switches[_OUTPUT]), read(switches[_OUTPUT + 1])
    size = a * a + b * b
    inverse = if_above(size, _SAFE_PIVOT, -1 / size, 0)
    x, y = (c * a + d * b) * inverse, (d * a - c * b) * inverse
    heat = feed + 1 + len(walker.pattern)  # the first row of the antenna's own loss
    scale = 1 / (_power(table, block, range(feed + 1, heat), feed, x, y) + _FAINT)
    if walker.realized:
        lost = read(switches[_LOSS]) * (x * x + y * y)
        lost += _power(table, block, range(heat, rows), feed, x, y)
        for switch in range(feed if walker.lossy else 0):
            re, im = _flipped(table, block, switch, feed, x, y)
            lost += walker.losses[walker.bits[switch], switch] * (re * re + im * im)
        re, im = _flipped(table, block, feed, feed, x, y)
        scale *= if_above(re, lost, 4 * (re - lost) / ((re + 1) * (re + 1) + im * im), 0)
    scores = scale * _power(table, block, range(rows, rows + streams), feed, x, y)
    return if_above(size, _SAFE_PIVOT, scores, 0), scale


@inner
def walk(walker: Walker, streams: int, steps: int) -> float:
    """Take the best flip that is not banned, `steps` times, even where it loses.

    A flipped switch is banned for a few steps, unless flipping it back sets a record. Returns the
    best score on the way from `walker.coder`, or 0 if that coder has no pattern.
    """
    table, switches, bits, feed = walker.table, walker.switches, walker.bits, len(walker.bits)
    if not _load(walker, streams):
        return 0.0
    for block in range(len(table)):
        write(switches[block, _BANNED], if_above(feed - block * LANES, read(PLACES), -1, _NEVER))
    switches[feed // LANES, _PIVOT, feed % LANES] = 1
    best, tenure = 0.0, min(feed // 4, _TENURE)
    for step in range(steps + 1):
        for switch in range(feed):
            block, lane = switch // LANES, switch % LANES
            for part in range(2):
                switches[block, _PIVOT + part, lane] = table[block, switch, part, lane]
                switches[block, _OUTPUT + part, lane] = table[
                    feed // LANES, switch, part, feed % LANES
                ]
        for switch in range(feed if walker.lossy else 0):
            switches[switch // LANES, _LOSS, switch % LANES] = walker.losses[
                1 - bits[switch], switch
            ]

        leaders = places = repeat(0)
        for block in range(len(table) - 1, -1, -1):
            scores, scale = _scores(walker, block, streams)
            if block == feed // LANES:
                here = read(PLACES) - feed % LANES
                score = top(if_above(here * here, 0, 0, larger(scores, repeat(0))))
                if score > best * CLEARLY:
                    best, length = score, math.sqrt(top(if_above(here * here, 0, 0, scale)))
                    for switch in range(feed):
                        walker.coder[switch] = bits[switch]
                    for k in range(len(walker.pattern)):
                        walker.pattern[k] = _entry(table, feed + 1 + k, feed) * length
            needed = if_above(read(switches[block, _BANNED]), step, best * CLEARLY, 0)
            scores = if_above(scores, needed, scores, 0)
            places = if_above(scores, leaders, read(PLACES) + block * LANES, places)
            leaders = larger(scores, leaders)
        chosen = best_place(leaders, places)
        if step == steps or top(leaders) == 0 or chosen >= feed:
            break
        _pivot(table, walker.column, walker.base.shape[1] + streams, chosen)
        bits[chosen] ^= 1
        switches[chosen // LANES, _BANNED, chosen % LANES] = (
            step + tenure + draw(walker.rng, tenure + 1)
        )
    return best
