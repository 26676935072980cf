"""The coders from which codebooks and pilots are picked: all, or those of `fast`'s pool."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.codebook import MAX_BOOK
from ..antennas.coders import counted
from ..common import blas
from ..links.terminal import Terminal
from .pool.pool import TABLE_SWITCHES, Content, content_of, pool_of
from .ports import ports_of
from .tuned.compiling import POOL
from .warmup import make_ready


@dataclass(frozen=True, eq=False)
class CoderTable:
    """Distinct (M, S) coders, and their (M, r) patterns in a (2K, r) orthonormal basis."""

    coders: np.ndarray
    patterns: np.ndarray
    basis: np.ndarray


def _solved(end: Terminal, coders: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coders that have a pattern, and those patterns."""
    patterns = np.full((len(coders), len(basis)), np.nan, complex)
    for coder, pattern in zip(coders, patterns, strict=True):
        with suppress(ValueError):
            pattern[:] = end.patterns(coder[:, None])[:, 0]
    usable = np.isfinite(patterns[:, 0])
    return coders[usable], patterns[usable] @ basis.conj()


@lru_cache(maxsize=16)
@blas.one_thread()
def _kept(content: Content, realized: bool) -> CoderTable:
    antenna = content.antenna
    end, size = Terminal(antenna, 1, 0.0, realized), antenna.n_switches
    if size <= TABLE_SWITCHES:
        basis = ports_of(end).basis
        coders, patterns = _solved(end, counted(size, size), basis)
    else:
        make_ready([POOL], "Fast")
        pool = pool_of(end)
        for _ in pool.growth():
            pass
        (coders, patterns), basis = pool.listed(), pool.basis
        if len(np.unique(coders, axis=0)) < MAX_BOOK:  # too few for the largest book
            drawn = np.random.default_rng(0).integers(0, 2, (2 * MAX_BOOK, size))
            more = _solved(end, drawn, basis)
            coders, patterns = np.vstack([coders, more[0]]), np.vstack([patterns, more[1]])
        coders, first = np.unique(coders, axis=0, return_index=True)
        patterns = patterns[first]
    if not len(coders):
        raise ValueError("no coder of this antenna has a pattern")
    return CoderTable(coders.astype(np.uint8), patterns.astype(complex), basis)


def coder_table(antenna: Antenna, realized: bool) -> CoderTable:
    """An antenna's table. With `realized`, each pattern's power is its coder's efficiency."""
    return _kept(content_of(antenna), realized)
