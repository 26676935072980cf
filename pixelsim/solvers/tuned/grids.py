"""The table of channel entries that `exhaustive` and `exact` search."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...links.link import Link
from ..kernels.grid import Grid
from ..problem import Table, settings
from .problem import TunedProblem


def short_end_receives(link: Link) -> bool:
    """Whether the receiver, not the transmitter, picks the columns of a grid."""
    return (link.n_rx, settings(link, link.rx)) < (link.n_tx, settings(link, link.tx))


def sides(problem: TunedProblem) -> tuple[range, range]:
    """The antennas that pick columns, and those that pick rows."""
    receives = short_end_receives(problem.link)
    return problem.antennas(receives), problem.antennas(not receives)


def arrivals(problem: TunedProblem, patterns: np.ndarray) -> np.ndarray:
    """(M, r): the short end's (M, r) patterns as the other end sees them."""
    return patterns @ (problem.core.conj() if short_end_receives(problem.link) else problem.core.T)


def planes(patterns: np.ndarray) -> np.ndarray:
    """(2r, 2M) real matrix that takes arrivals, viewed as reals, to [Re | Im] of the entries."""
    turned = np.vstack([patterns, 1j * patterns])
    return turned.view(float).T


def build_grid(
    problem: TunedProblem, tables: Sequence[Table], entries: np.ndarray | None = None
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
