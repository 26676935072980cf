"""`fast` at large S: improve whole states, one antenna at a time.

With the other end's beams V and the rest of this end held, the rate grows with ‖W·ē‖², where ē is
the moving antenna's pattern. Capacity is the same in both directions, so either end is treated as
the receiver when it moves. Its rows of H·V are yₙ = ēₙᴴ·A, with A the beams as they arrive, and

    det(I + Σ yₙᴴyₙ) = det(UᴴU)·(1 + ‖ēᴴ·A·U⁻¹‖²),  UᴴU = I + Σ over the others.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernels.draws import draw
from ...kernels.gains import (
    Scratch,
    abs2,
    diagonalize,
    divide_right,
    factor,
    fill_beams,
    fill_gram,
    gram_gain,
)
from ...kernels.jit import inline, inner, kernel
from ...kernels.live_link import LiveLink, dot, move, offer, propagate
from ...kernels.log import Log, count_states, expired, target
from ...pool.pool_kernel import Members, best_member, score_of, take
from ...pool.walk_kernel import CLEARLY, Walker, walk

_OWN_WALKS = 50  # percent that start from the antenna's own coder; the rest start from the pool
# A state whose antennas all suit each other can rise only if one of them first takes a loss.
_TOLERATED = 0.98  # of an antenna's score; a walk's result is taken from there up
_DOUBT = 1.002  # how far shortened patterns may understate a gain


class End(NamedTuple):
    """One end of the link: N antennas with r directions, facing N' with r'."""

    members: Members
    walker: Walker
    cores: np.ndarray  # (kinds, kinds', r, r') the channel between each two distinct positions
    coders: np.ndarray  # (states + 1, N, S); the last keeps the best of the state at hand
    patterns: np.ndarray  # (states + 1, N, r)
    arrivals: np.ndarray  # (kinds, N', r) the other end's patterns as they arrive
    beamed: np.ndarray  # (kinds, r, 8) A
    whitened: np.ndarray  # (r, 8) A·U⁻¹


class Field(NamedTuple):
    """The states that compete, and room for the one at hand."""

    power: float
    streams: np.ndarray  # (states,) how many streams each has
    gains: np.ndarray  # (states,) by the shortened patterns
    channel: np.ndarray  # (8, 8) one row for each antenna of the moving end
    beams: np.ndarray  # (8, 8) V
    rows: np.ndarray  # (8, 8) H·V


class Round(NamedTuple):
    """What each of some states gets."""

    states: np.ndarray  # their numbers
    fresh: bool  # whether they start here, at random, and keep to their number of streams
    sweeps: int
    stride: int  # an antenna looks at one in so many of the pool's members
    steps: int  # of the walk from the best of those; 0 for no walk


@inner
def _receive(end: End, facing: np.ndarray, state: int, channel: np.ndarray) -> None:
    """Fill the arrivals of the (N', r') patterns `facing`, and the channel that they make."""
    kinds, other_kinds = end.cores.shape[:2]
    for k in range(len(facing)):
        for kind in range(kinds):
            propagate(end.cores[kind, k % other_kinds], facing[k], end.arrivals[kind, k])
        for n in range(end.patterns.shape[1]):
            channel[n, k] = dot(end.patterns[state, n], end.arrivals[n % kinds, k])


@inner
def _strongest_beams(
    beams: np.ndarray, order: int, count: int, power: float, scratch: Scratch
) -> None:
    """Share the power equally among the `count` strongest eigenvectors of the Gram matrix."""
    diagonalize(scratch, order, order)
    for d in range(count):
        best = 0
        for i in range(order):
            best = i if scratch.values[i] > scratch.values[best] else best
        scratch.values[best] = -1e300
        for k in range(order):
            beams[k, d] = scratch.vectors[k, best] * math.sqrt(power / count)


@inline
def _fill_row(end: End, state: int, antenna: int, streams: int, rows: np.ndarray) -> None:
    beamed, pattern = end.beamed[antenna % len(end.beamed)], end.patterns[state, antenna]
    for d in range(streams):
        total = 0j
        for k in range(len(pattern)):
            total += pattern[k].conjugate() * beamed[k, d]
        rows[antenna, d] = total


@inline
def _fill_weights(end: End, antenna: int, streams: int, rows: np.ndarray, scratch: Scratch) -> None:
    """W = (A·U⁻¹)ᴴ, scaled to about 1 for single precision."""
    beamed, whitened, rank = end.beamed[antenna % len(end.beamed)], end.whitened, len(end.whitened)
    for d in range(streams):
        rows[antenna, d] = 0
        for k in range(rank):
            whitened[k, d] = beamed[k, d]
    fill_gram(scratch.gram, rows, end.patterns.shape[1], streams)
    factor(scratch.gram, streams, 1.0)
    divide_right(whitened, rank, scratch.gram, streams)
    total = 1e-300
    for k in range(rank):
        for d in range(streams):
            total += abs2(whitened[k, d])
    for k in range(rank):
        for d in range(streams):
            end.walker.weights[d, k] = whitened[k, d].conjugate() * (1 / math.sqrt(total))


@inline
def _adopt(end: End, state: int, antenna: int, coder: np.ndarray, pattern: np.ndarray) -> None:
    for switch in range(len(coder)):
        end.coders[state, antenna, switch] = coder[switch]
    for k in range(len(pattern)):
        end.patterns[state, antenna, k] = pattern[k]


@inline
def _improve(end: End, state: int, antenna: int, streams: int, plan: Round, log: Log) -> None:
    """Give an antenna the best of its own coder, its neighbors', and a walk's or the pool's."""
    members, walker, weights = end.members, end.walker, end.walker.weights[:streams]
    best = score_of(weights, end.patterns[state, antenna])
    for peer in range(end.patterns.shape[1]):
        score = score_of(weights, end.patterns[state, peer])
        if score > best * CLEARLY:
            _adopt(end, state, antenna, end.coders[state, peer], end.patterns[state, peer])
            best = score
    stride = min(plan.stride, 1 + members.size[0] // 64)
    take(members, best_member(members, weights, draw(walker.rng, stride), stride), walker)
    count_states(log, members.size[0] // stride + plan.steps * len(walker.bits))
    if plan.steps:
        if draw(walker.rng, 100) < _OWN_WALKS:
            for switch in range(len(walker.coder)):
                walker.coder[switch] = end.coders[state, antenna, switch]
        score = walk(walker, streams, plan.steps)
    else:
        score = score_of(weights, walker.pattern)
    if score > best * (_TOLERATED if plan.steps else CLEARLY):
        _adopt(end, state, antenna, walker.coder, walker.pattern)


@inline
def _sweep(
    end: End, facing: np.ndarray, field: Field, state: int, plan: Round, scratch: Scratch, log: Log
) -> None:
    """Fix the other end's beams, and improve each antenna of this end."""
    count, others = end.patterns.shape[1], len(facing)
    _receive(end, facing, state, field.channel)
    fill_gram(scratch.gram, field.channel, count, others)
    if plan.fresh:
        streams = field.streams[state]
        _strongest_beams(field.beams, others, streams, field.power, scratch)
    else:
        streams = fill_beams(field.beams, others, field.power, scratch)
        field.streams[state] = min(streams, count)
    for kind in range(len(end.beamed)):
        for i in range(end.beamed.shape[1]):
            for d in range(streams):
                total = 0j
                for k in range(others):
                    total += end.arrivals[kind, k, i] * field.beams[k, d]
                end.beamed[kind, i, d] = total
    for antenna in range(count):
        _fill_row(end, state, antenna, streams, field.rows)
    for antenna in range(count):
        if plan.steps and expired(log):
            return
        _fill_weights(end, antenna, streams, field.rows, scratch)
        _improve(end, state, antenna, streams, plan, log)
        _fill_row(end, state, antenna, streams, field.rows)


@inner
def _copy(ends: tuple[End, End], source: int, place: int) -> None:
    """Copy one state's coders and patterns over another's."""
    for end in ends:
        for antenna in range(end.patterns.shape[1]):
            _adopt(end, place, antenna, end.coders[source, antenna], end.patterns[source, antenna])


@inner
def _gain(ends: tuple[End, End], field: Field, state: int, scratch: Scratch) -> float:
    """A state's water-filled gain, by the shortened patterns."""
    n_tx, n_rx = ends[0].patterns.shape[1], ends[1].patterns.shape[1]
    side = int(n_rx >= n_tx)  # the smaller Gram matrix
    _receive(ends[side], ends[1 - side].patterns[state], state, field.channel)
    fill_gram(scratch.gram, field.channel, max(n_tx, n_rx), min(n_tx, n_rx))
    return gram_gain(scratch, min(n_tx, n_rx), field.power)


@kernel
def sweep_kernel(
    link: LiveLink, ends: tuple[End, End], field: Field, plan: Round, scratch: Scratch, log: Log
) -> None:
    """Play one round. Each state ends as the best that it was, and one that leads is recorded."""
    (tx, rx), spare = ends, len(field.gains)
    n_tx, n_rx = tx.patterns.shape[1], rx.patterns.shape[1]
    for state in plan.states:
        if state != plan.states[0] and expired(log):  # even a late search gives one state
            return
        for side in range(2 if plan.fresh else 0):
            end = ends[side]
            for antenna in range(end.patterns.shape[1]):
                take(end.members, draw(end.walker.rng, end.members.size[0]), end.walker)
                _adopt(end, state, antenna, end.walker.coder, end.walker.pattern)
        _copy(ends, state, spare)
        for turn in range(2 * plan.sweeps):
            if plan.steps and log.cut[0]:
                break
            side = (state + turn) % 2
            _sweep(ends[side], ends[1 - side].patterns[state], field, state, plan, scratch, log)
            if plan.steps or turn + 1 == 2 * plan.sweeps:
                gain = _gain(ends, field, state, scratch)
                count_states(log, 1)
                if gain >= field.gains[state]:
                    field.gains[state] = gain
                    _copy(ends, state, spare)
        _copy(ends, spare, state)

        if field.gains[state] * _DOUBT > target(log):
            for antenna in range(n_tx + n_rx):
                move(
                    link,
                    antenna,
                    tx.coders[state, antenna]
                    if antenna < n_tx
                    else rx.coders[state, antenna - n_tx],
                )
            offer(link, scratch, log)
