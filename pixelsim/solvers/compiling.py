"""The parts in which the kernels are compiled: each scheme's, the pool's, users' and a band's."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.sphere import Sphere
from ..common.functions import Own
from ..links.channels import rayleigh_channel
from ..links.link import Link
from ..propagation.paths import Paths
from .kernels.jit import is_cached
from .kernels.tableau import tabulate
from .own import OWN_KERNELS, try_kernels
from .pool.pool import pool_of
from .pool.pool_kernel import walk_kernel
from .registry import ENTRIES, entry_of, full_options
from .run import Run
from .tuned.band.problem import BandProblem
from .tuned.band.schemes import BAND_KERNELS, exact
from .tuned.bounds import general_bound
from .tuned.fast import POOL_KERNELS, search_pool
from .tuned.problem import Problem

POOL, OWN, BAND = "pool", "own", "band"
_KERNELS = {POOL: (*POOL_KERNELS, walk_kernel), OWN: OWN_KERNELS, BAND: BAND_KERNELS}
_loaded: set[str] = set()


def uses_pool(link: Link, solver: str) -> bool:
    """Whether the scheme searches this link from pools of coders, which have to be prepared."""
    applies = entry_of(solver, link).uses_pool
    return applies is not None and applies(link)


def parts_of(solver: str, link: Link | None = None) -> list[str]:
    """What a scheme needs for a link, or for any link."""
    entry = entry_of(solver)
    if entry.search is None:
        return []
    if link is not None and link.wideband:
        return [BAND, POOL] if uses_pool(link, solver) else [BAND]
    if isinstance(solver, Own):
        return [OWN]
    if link is not None and uses_pool(link, solver):
        return [POOL]
    parts = [*entry.borrows, solver]
    return [*parts, POOL] if link is None and entry.uses_pool is not None else parts


def is_loaded(part: str) -> bool:
    """Whether this process has the part's kernels."""
    return part in _loaded


def is_on_disk(part: str) -> bool:
    """Whether a part only has to be loaded, which takes a fraction of a second."""
    kernels = _KERNELS.get(part) or ENTRIES[part].kernels
    return part in _loaded or all(map(is_cached, (tabulate, *kernels)))


@cache
def _tiny_link() -> Link:
    antenna = Antenna(np.eye(2), np.ones((2, 2)))
    return Link(antenna, rayleigh_channel(1, seed=0), n_tx=1, n_rx=1)


def _tiny_band() -> Link:
    sphere = Sphere(np.ones((2, 4, 2, 2)))
    antenna = Antenna(np.eye(2), sphere.on_horizon(1), sphere=sphere)
    angles = np.full((2, 2), 90)
    paths = Paths(np.ones((2, 2, 2)), angles, angles, np.arange(2) * 1e-7)
    return Link(antenna, paths, n_tx=1, n_rx=1, bandwidth_hz=1e6, subcarriers=2)


def load(part: str) -> None:
    """Compile a part's kernels or read them from disk, by running them on a tiny link."""
    if part in _loaded:
        return
    run = Run(Problem(_tiny_link()), 0, None, None, 1)
    general_bound(run.problem)
    if part == POOL:
        search_pool(run, effort=1.0)
        walk_kernel(pool_of(run.problem.link.tx).walker(run.rng), 1, 1)
    elif part == BAND:
        exact(Run(BandProblem(_tiny_band()), 0, None, None, 1))
    elif part == OWN:
        try_kernels(run)
    elif search := ENTRIES[part].trial or ENTRIES[part].search:
        search(run, **full_options(part, {}))
    _loaded.add(part)
