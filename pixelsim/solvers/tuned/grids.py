"""The table of channel entries that `exhaustive` and `exact` search."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...links.link import Link
from ...links.terminal import Terminal
from ..kernels.grid import Grid
from .problem import Problem

Table = tuple[np.ndarray, np.ndarray]  # (M, S) coders and (M, r) patterns


def settings(end: Terminal, coders: int | None = None) -> int:
    """How many ways there are to set one end's coders, up to antenna order where it is moot.

    Args:
        coders: How many each antenna chooses from; by default, all.
    """
    coders = coders or 2**end.antenna.n_switches
    return (
        math.comb(coders + end.count - 1, end.count) if end.interchangeable else coders**end.count
    )


def short_end_receives(link: Link) -> bool:
    """Whether the receiver, not the transmitter, picks the columns of a grid."""
    return (link.n_rx, settings(link.rx)) < (link.n_tx, settings(link.tx))


def sides(problem: Problem) -> tuple[range, range]:
    """The antennas that pick columns, and those that pick rows."""
    receives = short_end_receives(problem.link)
    return problem.antennas(receives), problem.antennas(not receives)


def arrivals(problem: Problem, patterns: np.ndarray) -> np.ndarray:
    """(M, r): the short end's (M, r) patterns as the other end sees them."""
    return patterns @ (problem.core.conj() if short_end_receives(problem.link) else problem.core.T)


def planes(patterns: np.ndarray) -> np.ndarray:
    """(2r, 2M) real matrix that takes arrivals, viewed as reals, to [Re | Im] of the entries."""
    turned = np.vstack([patterns, 1j * patterns])
    return turned.view(float).T


def build_grid(
    problem: Problem, tables: Sequence[Table], entries: np.ndarray | None = None
) -> Grid:
    """The grid for one table a pick, columns first. Neighbors may share a table.

    Args:
        entries: The (columns, 2, rows) entries, where the caller has computed them.
    """
    short = len(sides(problem)[0])
    parts: list[Table] = []
    low, high, end = [], [], 0
    for pick, table in enumerate(tables):
        if pick in (0, short) or table is not tables[pick - 1]:
            parts.append(table)
            end += len(table[0])
        low.append(end - len(table[0]))
        high.append(end)
    coders, patterns = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    if entries is None:
        columns = low[short]
        product = arrivals(problem, patterns[:columns]).view(float) @ planes(patterns[columns:])
        entries = product.reshape(columns, 2, -1)
    first = sides(problem)[0].start
    return Grid(problem.power, entries, coders, np.array(low), np.array(high), short, first)


def block_choices(counts: list[int], kinds: list[int]) -> Iterator[tuple[int, ...]]:
    """Every choice of a block for each pick; antennas of one kind never descend."""
    if not counts:
        yield ()
        return
    for head in block_choices(counts[:-1], kinds[:-1]):
        start = head[-1] if head and kinds[-1] == kinds[-2] else 0
        yield from ((*head, block) for block in range(start, counts[-1]))
