"""The queue of open nodes in branch and bound: a binary heap over a fixed pool."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import inline, inner

FREE = 2  # a node's value for a bit that is not fixed
_URGENT = 1e200


class Queue(NamedTuple):
    """Highest bound first. Near its capacity it turns depth-first, which needs little room."""

    size: np.ndarray  # (1,)
    slots: np.ndarray  # (capacity,) pool slots: the heap, then the unused ones
    keys: np.ndarray  # (capacity,) by slot
    bounds: np.ndarray  # (capacity,) by slot
    nodes: np.ndarray  # (capacity, bits) by slot


@inline
def _sink(queue: Queue, start: int) -> None:
    slots, keys, at = queue.slots, queue.keys, start
    while 2 * at + 1 < queue.size[0]:
        child = 2 * at + 1
        if child + 1 < queue.size[0] and keys[slots[child + 1]] > keys[slots[child]]:
            child += 1
        if keys[slots[child]] <= keys[slots[at]]:
            break
        slots[at], slots[child], at = slots[child], slots[at], child


@inner
def push(queue: Queue, node: np.ndarray, bound: float, depth: int) -> None:
    """Add a copy of `node`, which has `depth` fixed bits."""
    slots, at = queue.slots, queue.size[0]
    slot = slots[at]
    crowded = at + len(node) + 2 >= len(slots)
    queue.keys[slot] = (
        _URGENT * (depth + 1) if crowded else min(bound * (1 + 1e-13 * depth), _URGENT / 2)
    )
    queue.bounds[slot] = bound
    for position in range(len(node)):
        queue.nodes[slot, position] = node[position]
    queue.size[0] += 1
    while at and queue.keys[slots[(at - 1) // 2]] < queue.keys[slot]:
        slots[at], at = slots[(at - 1) // 2], (at - 1) // 2
    slots[at] = slot


@inner
def pop(queue: Queue, node: np.ndarray) -> float:
    """Move the first node into `node` and return its bound."""
    slots, slot = queue.slots, queue.slots[0]
    for position in range(len(node)):
        node[position] = queue.nodes[slot, position]
    queue.size[0] -= 1
    slots[0], slots[queue.size[0]] = slots[queue.size[0]], slot
    _sink(queue, 0)
    return queue.bounds[slot]


@inner
def prune(queue: Queue, floor: float) -> int:
    """Drop every node whose bound is at most `floor`; returns how many."""
    slots, before, kept = queue.slots, queue.size[0], 0
    for at in range(before):
        if queue.bounds[slots[at]] > floor:
            slots[kept], slots[at] = slots[at], slots[kept]
            kept += 1
    queue.size[0] = kept
    for at in range(kept // 2 - 1, -1, -1):
        _sink(queue, at)
    return before - kept


@inner
def highest(queue: Queue) -> float:
    """The highest bound of an open node."""
    top = 0.0
    for at in range(queue.size[0]):
        top = max(top, queue.bounds[queue.slots[at]])
    return top
