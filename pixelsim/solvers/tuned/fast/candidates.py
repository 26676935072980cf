"""The gain of every candidate pattern for one antenna, with the others held, in vector loops.

Capacity is the same in both directions, so the antenna that moves is treated as a receiver: it
owns one row of the channel. With at most two streams the gain is the water-filled one, from the
trace and the determinant. With more, it is the gain at the present covariance, a lower bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.gains import (
    Scratch,
    abs2,
    combined,
    divide_right,
    factor,
    fill_beams,
    fill_gram,
    two_stream_gain,
)
from ...kernels.jit import inline, inner
from ...kernels.live_link import Waves, ends


class Candidates(NamedTuple):
    """M candidates for each antenna: its whole table."""

    sources: np.ndarray  # (N,) which set of candidates; antennas with one table share it
    counts: np.ndarray  # (N,) how many of the M are real
    patterns: np.ndarray  # (sets, 2, r, M)
    lines: np.ndarray  # (sets, 8, 2, M) channel entries toward each antenna of the other end
    fresh: np.ndarray  # (sets, 8) whether those are up to date
    gains: np.ndarray  # (M,) the answer
    sums: np.ndarray  # (4, M) scratch
    rows: np.ndarray  # (8, 8) scratch
    weights: np.ndarray  # (8, 8) scratch


@inline
def outdate(waves: Waves, candidates: Candidates, antenna: int) -> None:
    """Mark the other end's lines toward an antenna that has moved."""
    first, _, other, count = ends(waves, antenna)
    for k in range(other, other + count):
        candidates.fresh[candidates.sources[k], antenna - first] = False


@inline
def _draw_line(patterns: np.ndarray, arrival: np.ndarray, line: np.ndarray) -> None:
    for s in range(line.shape[1]):
        line[0, s] = line[1, s] = 0.0
    for k in range(len(arrival)):
        x, y = arrival[k].real, arrival[k].imag
        for s in range(line.shape[1]):
            a, b = patterns[0, k, s], patterns[1, k, s]
            line[0, s] += x * a + y * b
            line[1, s] += x * b - y * a


@inner
def _project(candidates: Candidates, lines: np.ndarray, count: int, columns: int) -> None:
    """sums[0] = ‖l‖² and sums[1] = ‖l·weights‖² for each candidate's row l."""
    norm, projected, re, im = (
        candidates.sums[0],
        candidates.sums[1],
        candidates.sums[2],
        candidates.sums[3],
    )
    for s in range(len(norm)):
        norm[s] = projected[s] = re[s] = im[s] = 0.0
    for k in range(count):
        for s in range(len(norm)):
            norm[s] += lines[k, 0, s] ** 2 + lines[k, 1, s] ** 2
    for d in range(columns):
        for k in range(count):
            x, y = candidates.weights[k, d].real, candidates.weights[k, d].imag
            for s in range(len(norm)):
                re[s] += lines[k, 0, s] * x - lines[k, 1, s] * y
                im[s] += lines[k, 0, s] * y + lines[k, 1, s] * x
        for s in range(len(norm)):
            projected[s] += re[s] ** 2 + im[s] ** 2
            re[s] = im[s] = 0.0


@inline
def score(
    waves: Waves, candidates: Candidates, antenna: int, power: float, scratch: Scratch
) -> None:
    """Fill `candidates.gains` for one antenna's candidates."""
    first, own, other, count = ends(waves, antenna)
    source, rows, weights, gains = (
        candidates.sources[antenna],
        candidates.rows,
        candidates.weights,
        candidates.gains,
    )
    for k in range(count):
        if not candidates.fresh[source, k]:
            _draw_line(
                candidates.patterns[source], waves.arrivals[other + k], candidates.lines[source, k]
            )
            candidates.fresh[source, k] = True
    for b in range(own):  # the moving antenna's row goes last
        peer = (antenna - first + 1 + b) % own
        for k in range(count):
            rows[b, k] = (
                waves.channel[k, peer] if first == 0 else waves.channel[peer, k].conjugate()
            )
    norm, projected = candidates.sums[0], candidates.sums[1]

    if min(own, count) <= 2:
        fill_gram(scratch.gram, rows, own - 1, count)
        trace = pairs = 0.0
        for i in range(count):
            pairs += trace * scratch.gram[i, i].real
            trace += scratch.gram[i, i].real
            for j in range(i):
                pairs -= abs2(scratch.gram[j, i])
            for b in range(own - 1):
                weights[i, b] = rows[b, i].conjugate()
        _project(candidates, candidates.lines[source], count, own - 1)
        for s in range(len(gains)):
            determinant = pairs + trace * norm[s] - projected[s]
            gains[s] = two_stream_gain(trace + norm[s], determinant, power)
        return

    fill_gram(scratch.gram, rows, own, count)
    streams = fill_beams(weights, count, power, scratch)
    for b in range(own - 1):
        for d in range(streams):
            total = 0j
            for k in range(count):
                total += rows[b, k] * weights[k, d]
            scratch.vectors[b, d] = total
    fill_gram(scratch.gram, scratch.vectors, own - 1, streams)
    rest = factor(scratch.gram, streams, 1.0)[1]
    divide_right(weights, count, scratch.gram, streams)
    _project(candidates, candidates.lines[source], count, streams)
    for s in range(len(gains)):
        gains[s] = combined(rest, projected[s])
