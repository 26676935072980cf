"""The paper's branch and bound over all switches at a fixed covariance."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.block_search import Trial, rate_present, search_block, sweep
from ...kernels.gains import Scratch, capacity_gain, fixed_gain
from ...kernels.jit import inline, inner, kernel, now
from ...kernels.live_link import LiveLink, move_all, offer
from ...kernels.log import (
    MAX_SWEEPS,
    Log,
    above,
    count_bounds,
    count_states,
    expired,
    last_entry,
    settle,
)
from .queue import FREE, Queue, highest, pop, prune, push
from .subtree import Reach, enumerate_listed, list_coders, spectral_bound, table_bound

COUNTS = ("nodes", "pruned", "pruned_from_queue", "enumerated", "local_searches", "bounds_logged")
_NODES, _PRUNED, _FROM_QUEUE, _ENUMERATED, _SEARCHES, _LOGGED = range(len(COUNTS))


class Tree(NamedTuple):
    """The settings and the memory of one search."""

    streams: int  # the covariance's rank
    leaf_bits: int  # a node with this many free bits or fewer is enumerated
    period: int  # nodes between local searches
    printed: np.ndarray  # (bits + 1,) the paper's bound by free bits; empty for the valid one
    best: np.ndarray  # (1,) the incumbent's gain
    incumbent: np.ndarray  # (N, S)
    state: np.ndarray  # (N, S) scratch
    node: np.ndarray  # (bits,)
    free: np.ndarray  # (bits,) scratch
    pseudocosts: np.ndarray  # (bits, 3): summed losses of bound for 0 and for 1, and their count
    counts: np.ndarray  # by COUNTS
    history: np.ndarray  # (n, 2) time in ns and highest open bound


class Search(NamedTuple):
    """All that one search at a fixed covariance works with."""

    trial: Trial
    reach: Reach
    tree: Tree
    queue: Queue
    dives: np.ndarray  # (n, N, S) the starts of the warm start


@inner
def _accept(link: LiveLink, trial: Trial, tree: Tree, scratch: Scratch, log: Log) -> bool:
    """Make the link's state the incumbent if it is better."""
    gain = fixed_gain(link.waves.channel, trial.beams, tree.streams, scratch)
    if gain <= above(tree.best[0]):
        return False
    tree.best[0] = gain
    for position in range(len(tree.node)):
        antenna, switch = trial.owners[position], trial.switches[position]
        tree.incumbent[antenna, switch] = link.tableaux.bits[antenna, switch]
    offer(link, scratch, log)
    return True


@inner
def _climb(
    link: LiveLink, trial: Trial, tree: Tree, start: np.ndarray, scratch: Scratch, log: Log
) -> bool:
    """Fix each bit greedily, refine until no flip helps, and offer the state as the incumbent."""
    if not move_all(link, start, log):
        return False
    count_states(log, 1)
    for _ in range(MAX_SWEEPS):
        if not sweep(link, trial, 1, tree.streams, scratch, log):
            break
    return _accept(link, trial, tree, scratch, log)


@inner
def _go_to_node(link: LiveLink, trial: Trial, tree: Tree, log: Log) -> bool:
    """Give the link the node's fixed bits; free ones stay as they are."""
    for position in range(len(tree.node)):
        antenna, switch, bit = trial.owners[position], trial.switches[position], tree.node[position]
        tree.state[antenna, switch] = link.tableaux.bits[antenna, switch] if bit == FREE else bit
    return move_all(link, tree.state, log)


@inline
def _bound(link: LiveLink, trial: Trial, reach: Reach, tree: Tree, free: int, log: Log) -> float:
    count_bounds(log, 1)
    streams = min(tree.streams, len(link.waves.channel))
    if len(tree.printed):
        return tree.printed[free]
    if len(reach.entries):
        list_coders(reach, trial, tree.node)
        return table_bound(reach, streams)
    _go_to_node(link, trial, tree, log)
    return spectral_bound(reach, link.waves, trial, tree.node, streams)


@inline
def _enumerate(
    link: LiveLink, trial: Trial, reach: Reach, tree: Tree, scratch: Scratch, log: Log
) -> bool:
    """Search the node's subtree state by state. Returns whether the incumbent improved."""
    if len(reach.entries):
        list_coders(reach, trial, tree.node)
        states = 1
        for antenna in range(len(reach.counts)):
            states *= reach.counts[antenna]
        count_states(log, states)
        if enumerate_listed(reach, trial, tree.streams, scratch) <= above(tree.best[0]):
            return False
        for antenna in range(len(tree.state)):
            index = reach.coders[antenna, reach.at[1, antenna]] - reach.offsets[antenna]
            for switch in range(link.tableaux.sizes[antenna]):
                tree.state[antenna, switch] = index >> switch & 1
        return move_all(link, tree.state, log) and _accept(link, trial, tree, scratch, log)
    if not _go_to_node(link, trial, tree, log):
        return False
    count = 0
    for position in range(len(tree.node)):
        if tree.node[position] == FREE:
            tree.free[count] = position
            count += 1
    count_states(log, 1)
    rate_present(link.waves, trial, tree.streams, scratch)
    search_block(link, trial, tree.free[:count], tree.streams, scratch, log)
    return _accept(link, trial, tree, scratch, log)


@inline
def _branching_bit(tree: Tree) -> int:
    """The free bit with the highest pseudocost; one that was never tried comes first."""
    best, chosen = -1.0, -1
    for position in range(len(tree.node)):
        if tree.node[position] == FREE:
            zero, one, count = tree.pseudocosts[position]
            if count == 0:
                return position
            if (zero + one) / count > best:
                best, chosen = (zero + one) / count, position
    return chosen


@inner
def _log_bound(tree: Tree, bound: float) -> None:
    entry = min(tree.counts[_LOGGED], len(tree.history) - 1)
    tree.history[entry, 0], tree.history[entry, 1] = now(), max(bound, tree.best[0])
    tree.counts[_LOGGED] = entry + 1


@kernel
def bnb_kernel(link: LiveLink, search: Search, scratch: Scratch, log: Log) -> None:
    """Leave in `tree.incumbent` the best state for the covariance in `trial.beams`."""
    trial, reach, tree, queue, dives = search
    node, counts, bits, since = tree.node, tree.counts, len(tree.node), last_entry(log)
    for dive in range(len(dives)):
        _climb(link, trial, tree, dives[dive], scratch, log)
    if log.cut[0]:
        return
    for position in range(bits):
        node[position] = FREE
    push(queue, node, _bound(link, trial, reach, tree, bits, log), 0)
    polished, next_log = True, 0

    while queue.size[0] and not expired(log):
        if counts[_NODES] >= next_log:
            _log_bound(tree, highest(queue))
            next_log = counts[_NODES] * 5 // 4 + 1
        bound, improved = pop(queue, node), False
        counts[_NODES] += 1
        free = 0
        for position in range(bits):
            free += node[position] == FREE
        if bound <= above(tree.best[0]):
            counts[_PRUNED] += 1
        elif free <= tree.leaf_bits:
            counts[_ENUMERATED] += 1
            improved = _enumerate(link, trial, reach, tree, scratch, log)
            polished &= not improved
        else:
            position = _branching_bit(tree)
            tree.pseudocosts[position, 2] += 1
            for bit in range(2):
                node[position] = bit
                child = min(bound, _bound(link, trial, reach, tree, free - 1, log))
                tree.pseudocosts[position, bit] += np.log1p((bound - child) / (1 + child))
                if child > above(tree.best[0]):
                    push(queue, node, child, bits - free + 1)
                else:
                    counts[_PRUNED] += 1
        if counts[_NODES] % tree.period == 0 and not polished:
            counts[_SEARCHES] += 1
            improved |= _climb(link, trial, tree, tree.incumbent, scratch, log)
            polished = True
        if improved:
            dropped = prune(queue, above(tree.best[0]))
            counts[_PRUNED] += dropped
            counts[_FROM_QUEUE] += dropped

    if not log.cut[0] and move_all(link, tree.incumbent, log):
        _log_bound(tree, 0.0)
        settle(
            log,
            since,
            capacity_gain(link.waves.channel, link.waves.power, scratch),
            link.tableaux.bits,
        )
