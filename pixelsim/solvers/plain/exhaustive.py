"""Exhaustive search: rate every state, and keep the best.

Each antenna's coders are split into blocks. One block for each antenna gives a grid of states,
whose channels all come from a few small tables of entries.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial, reduce

import numpy as np

from ...common.checks import MAX_ANTENNAS
from ...links.link import Link
from ..problem import Table, state_count
from ..run import Run, is_better
from ..scheme import Entry, Form, PlotStyle, searching

_GRID_BITS = 16  # a grid has up to 2^16 states
_TABLE_BITS = 20  # and a table up to 2^20 entries on all subcarriers
_LEVELS = 257


def cost(link: Link, prunes: bool, coders: tuple[int | None, int | None] = (None, None)) -> float:
    """log₁₀ of a rough run time in seconds, by default with all coders at each end."""
    streams = min(link.n_tx, link.n_rx)
    seconds = 5e-7 * len(link.offsets_hz) * (streams**2 if streams > 2 else 1)
    seconds *= max(link.n_tx, link.n_rx, MAX_ANTENNAS) / MAX_ANTENNAS  # a long row of fixed ones
    if link.goal.serving:
        seconds = link.goal.serving.seconds * len(link.offsets_hz) * link.n_rx**2
    if link.goal.ceiling is None:
        seconds *= 4  # nothing is known of how quick it is
    elif prunes:
        seconds /= 50
    return math.log10(state_count(link, coders)) + math.log10(seconds)


def _too_weak(run: Run, most: float) -> float:
    """A mean ‖H‖²_F of at most `most` with which no channel beats the best state; or −1."""
    levels = np.linspace(0, most, _LEVELS)
    return levels[~is_better(run.problem.ceiling(levels), run.best)].max(initial=-1)


def _visit(run: Run, tables: Sequence[Table], prunes: bool) -> None:
    """Rate the states that give each antenna a coder of its table.

    Neighbors with the very same table can trade places, so only one order of theirs is rated.
    """
    stacks, n_tx, switched = run.problem.stacks, run.link.n_tx, run.problem.switched
    sizes = [len(tables[antenna][0]) for antenna in switched]

    def by_antenna(indices: Sequence[np.ndarray]) -> list[np.ndarray]:
        """The grid has no axis for an antenna without switches, whose only coder is the first."""
        own, first = dict(zip(switched, indices, strict=True)), np.zeros_like(indices[0])
        return [own.get(antenna, first) for antenna in range(len(tables))]

    entries = {
        (m, n): stacks.entries(m, n, tables[n_tx + m][1], tables[n][1])
        for m, n in np.ndindex(stacks.shape[1:])
    }
    places, wanted = by_antenna(np.indices(sizes, sparse=True)), np.ones(sizes, bool)
    for antenna in range(1, len(tables)):
        if tables[antenna] is tables[antenna - 1]:
            wanted &= places[antenna - 1] <= places[antenna]
    if prunes:
        powers = {pair: np.mean(np.abs(each) ** 2, axis=2) for pair, each in entries.items()}
        total = reduce(np.add, (powers[m, n][places[n_tx + m], places[n]] for m, n in powers))
        wanted &= total > _too_weak(run, total.max())
    picks = by_antenna(np.unravel_index(np.flatnonzero(wanted), sizes))

    def channels(part: slice) -> np.ndarray:
        stack = np.empty((len(picks[0][part]), *stacks.shape), complex)
        for (m, n), each in entries.items():
            stack[..., m, n] = each[picks[n_tx + m][part], picks[n][part]]
        return stack

    def state(place: int) -> np.ndarray:
        return np.array([table[0][own[place]] for table, own in zip(tables, picks, strict=True)])

    run.rate_channels(len(picks[0]), channels, state)


def visit_all(run: Run, prunes: bool, books: Sequence[Table] | None = None) -> None:
    """Rate every state or, with `prunes`, those that the objective's ceiling does not rule out.

    Args:
        books: The coders that each antenna may take; by default, all.
    """
    link, problem, before = run.link, run.problem, run.evaluations
    carriers = len(link.offsets_hz)
    grid_bits = _GRID_BITS // len(problem.switched)
    bits = max(min(grid_bits, (_TABLE_BITS - carriers.bit_length()) // 2), 1)
    kinds = [
        side[0] if link.order_is_free(end) else antenna
        for side, end in ((problem.antennas(False), link.tx), (problem.antennas(True), link.rx))
        for antenna in side
    ]
    for tables in problem.blocks(bits, kinds, books):
        if run.expired():
            break
        _visit(run, tables, prunes and bool(link.goal.ceiling))
    run.stats["states"] = run.evaluations - before
    run.proven = None if run.interrupted else True


ENTRIES = {
    "exhaustive": Entry(
        searching("Exhaustive", "Rates every state. Optimal, and exponential in S."),
        PlotStyle("#0072B2", "circle", "o"),
        Form(partial(visit_all, prunes=False), cost=partial(cost, prunes=False)),
        forms_agree=True,
    )
}
