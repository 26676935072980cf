"""The parts in which the kernels are compiled: each scheme's, the pool's, and those for users."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..antennas.antenna import Antenna
from ..common.functions import Own
from ..links.channels import rayleigh_channel
from ..links.link import Link
from .bounds import general_bound
from .fast import POOL_KERNELS, search_pool
from .kernels.jit import is_cached
from .kernels.tableau import tabulate
from .own import OWN_KERNELS, try_kernels
from .problem import Problem
from .registry import ENTRIES, entry_of, full_options
from .run import Run

POOL, OWN = "pool", "own"
_loaded: set[str] = set()


def uses_pool(link: Link, solver: str) -> bool:
    """Whether the scheme searches this link from pools of coders, which have to be prepared."""
    applies = entry_of(solver).uses_pool
    return applies is not None and applies(link)


def parts_of(solver: str, link: Link | None = None) -> list[str]:
    """What a scheme needs for a link, or for any link."""
    if isinstance(solver, Own):
        return [OWN]
    entry = entry_of(solver)
    if link is not None and uses_pool(link, solver):
        return [POOL]
    own = [*entry.borrows, solver] if entry.search is not None else []
    return own + [POOL] * (link is None and entry.uses_pool is not None)


def is_loaded(part: str) -> bool:
    """Whether this process has the part's kernels."""
    return part in _loaded


def is_on_disk(part: str) -> bool:
    """Whether a part only has to be loaded, which takes a fraction of a second."""
    kernels = {POOL: POOL_KERNELS, OWN: OWN_KERNELS}.get(part) or ENTRIES[part].kernels
    return part in _loaded or all(map(is_cached, (tabulate, *kernels)))


@cache
def _tiny_link() -> Link:
    antenna = Antenna(np.eye(2), np.ones((2, 2)))
    return Link(antenna, rayleigh_channel(1, seed=0), n_tx=1, n_rx=1)


def load(part: str) -> None:
    """Compile a part's kernels or read them from disk, by running them on a tiny link."""
    if part in _loaded:
        return
    run = Run(Problem(_tiny_link()), 0, None, None, 1)
    general_bound(run.problem)
    if part == POOL:
        search_pool(run, effort=1.0)
    elif part == OWN:
        try_kernels(run)
    elif search := ENTRIES[part].trial or ENTRIES[part].search:
        search(run, **full_options(part, {}))
    _loaded.add(part)
