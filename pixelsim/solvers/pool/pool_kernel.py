"""An antenna's pool of coders: finding its best member for given weights, and adding members."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.draws import draw
from ..kernels.jit import inner, kernel
from ..kernels.lanes import LANES, PLACES, best_place, if_above, larger, read, repeat
from .walk_kernel import CLEARLY, Walker, walk, weigh

SEEDS = 64  # the first walks start from random coders


class Members(NamedTuple):
    """M coders, in the order in which they were found."""

    size: np.ndarray  # (1,) M
    coders: np.ndarray  # (room, S)
    patterns: np.ndarray  # (room / LANES, r, 2, LANES); zero past M


@inner
def best_member(members: Members, weights: np.ndarray, first: int, stride: int) -> int:
    """The member with the largest ‖W·ē‖² in every `stride`-th block, for (D, r) weights."""
    leaders = places = repeat(0)
    for block in range(first, (members.size[0] + LANES - 1) // LANES, stride):
        scores = repeat(0)
        for d in range(len(weights)):
            re, im = weigh(weights[d], members.patterns[block])
            scores += re * re + im * im
        places = if_above(scores, leaders, read(PLACES) + block * LANES, places)
        leaders = larger(scores, leaders)
    return min(best_place(leaders, places), members.size[0] - 1)


@inner
def take(members: Members, member: int, walker: Walker) -> None:
    """Make a member the walker's coder and pattern."""
    for switch in range(len(walker.coder)):
        walker.coder[switch] = members.coders[member, switch]
    block, lane = members.patterns[member // LANES], member % LANES
    for k in range(len(walker.pattern)):
        walker.pattern[k] = complex(block[k, 0, lane], block[k, 1, lane])


@inner
def score_of(weights: np.ndarray, pattern: np.ndarray) -> float:
    """‖W·ē‖² for (D, r) weights."""
    score = 0.0
    for d in range(len(weights)):
        total = 0j
        for k in range(weights.shape[1]):
            total += weights[d, k] * pattern[k]
        score += total.real**2 + total.imag**2
    return score


@kernel
def grow_kernel(members: Members, walker: Walker, targets: np.ndarray, steps: int) -> None:
    """For each of (n, r) targets, walk from the nearest member and keep what beats it."""
    weights = walker.weights[:1]
    for target in targets:
        count, known = members.size[0], 0.0
        for k in range(len(target)):
            weights[0, k] = target[k]
        if count < SEEDS:
            for switch in range(len(walker.coder)):
                walker.coder[switch] = draw(walker.rng, 2)
        else:
            take(members, best_member(members, weights, 0, 1), walker)
            known = score_of(weights, walker.pattern)
        if walk(walker, 1, steps) > known * CLEARLY:
            for switch in range(len(walker.coder)):
                members.coders[count, switch] = walker.coder[switch]
            block, lane = members.patterns[count // LANES], count % LANES
            for k in range(len(target)):
                block[k, 0, lane], block[k, 1, lane] = (
                    walker.pattern[k].real,
                    walker.pattern[k].imag,
                )
            members.size[0] += 1


@kernel
def walk_kernel(walker: Walker, streams: int, steps: int) -> float:
    """`walk` as a kernel of its own, so that Python can call it."""
    return walk(walker, streams, steps)
