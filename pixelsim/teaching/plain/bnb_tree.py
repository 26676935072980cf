"""Branch and bound for (P1-B): the best b_all at a fixed Q.

Steps: "dive" and "incumbent" for the warm start, and "bound" for the root. Then each node is
either "enumerate"d, with a "try" of each of its states, or gets a "branch" and a "bound" for each
child. "prune" cuts a node, and a "local search" now and then polishes the incumbent.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from itertools import count, product

import numpy as np

from ...solvers.plain.ao import optimize_bits
from ...solvers.plain.events import FREE, Event, Node, State, Steps
from ...solvers.run import is_better
from .bnb_bound import Bound

_PERIOD = 64  # nodes between local searches


class Tree:
    """One search. `best` is the incumbent, and `best_rate` the paper's R_best."""

    def __init__(self, bound: Bound, covariance: np.ndarray, start: State) -> None:
        self.bound, self.covariance = bound, covariance
        self.best, self.best_rate = start, start.value_at(covariance)
        self.queue: list[Node] = []
        # Ψ: the summed loss of bound from fixing each bit to 0 and to 1, and how often.
        self.losses, self.branchings = np.zeros((len(start.bits), 2)), np.zeros(len(start.bits))

    def search(self, dives: Sequence[State], leaf_bits: int) -> Steps:
        for start in dives:  # initialization, by the diving heuristic
            yield from self.refine(start, "dive")
        yield from self.add(np.full(len(self.best.bits), FREE), parent=None)
        polished = self.best
        for visited in count(1):
            if not self.queue:
                break
            node = max(reversed(self.queue), key=lambda node: node.bound)
            self.queue.remove(node)
            if np.count_nonzero(node.fixed == FREE) <= leaf_bits:
                yield from self.enumerate(node)
            else:
                yield from self.branch(node)
            if visited % _PERIOD == 0 and polished is not self.best:  # the primal heuristic
                yield from self.refine(self.best, "local search")
                polished = self.best
        return self.best

    def add(self, fixed: np.ndarray, parent: Node | None) -> Generator[Event, None, Node]:
        """Bounding, and standard pruning."""
        bound = self.bound(fixed, self.covariance)
        node = Node(fixed, min(bound, parent.bound) if parent else bound, parent)
        kept = is_better(node.bound, self.best_rate)
        yield Event("bound", self.best, self.best_rate, kept, node=node)
        if kept:
            self.queue.append(node)
        else:
            yield self.pruned(node, "its bound is no higher than the best rate")
        return node

    def branch(self, node: Node) -> Iterator[Event]:
        """Branching on n* = argmax Ψₙ,₀ + Ψₙ,₁. A bit that was never tried comes first."""
        mean_loss = self.losses.sum(axis=1) / np.maximum(self.branchings, 1)
        promise = np.where(self.branchings > 0, mean_loss, np.inf)
        position = int(np.argmax(np.where(node.fixed == FREE, promise, -1)))
        yield Event("branch", self.best, self.best_rate, flipped=(position,), node=node)
        self.branchings[position] += 1
        for bit in (0, 1):
            fixed = node.fixed.copy()
            fixed[position] = bit
            child = yield from self.add(fixed, node)
            self.losses[position, bit] += node.bound - child.bound

    def enumerate(self, node: Node) -> Iterator[Event]:
        """Try all states of a node. With few free bits, that takes the place of a bound."""
        yield Event("enumerate", self.best, self.best_rate, node=node)
        free = node.fixed == FREE
        for values in product((0, 1), repeat=int(free.sum())):
            bits = node.fixed.copy()
            bits[free] = values
            yield from self.offer("try", State(self.best.link, bits), node)

    def refine(self, state: State, step: str) -> Iterator[Event]:
        """Flip greedily until no flip helps."""
        while (improved := (yield from optimize_bits(state, self.covariance, step))) is not state:
            state = improved
        yield from self.offer("incumbent", state)

    def offer(self, step: str, state: State, node: Node | None = None) -> Iterator[Event]:
        """A better state becomes the incumbent, and dynamic pruning goes through the queue."""
        rate = state.value_at(self.covariance)
        kept = is_better(rate, self.best_rate)
        yield Event(step, state, rate, kept, node=node, against=self.best_rate)
        if kept:
            self.best, self.best_rate = state, rate
            for beaten in [each for each in self.queue if not is_better(each.bound, rate)]:
                self.queue.remove(beaten)
                yield self.pruned(beaten, "a new best rate has reached its bound")

    def pruned(self, node: Node, reason: str) -> Event:
        return Event("prune", self.best, self.best_rate, kept=False, node=node, reason=reason)
