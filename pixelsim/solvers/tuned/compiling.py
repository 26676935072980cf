"""The parts in which the kernels are compiled. Running a part on a tiny link compiles it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ...antennas.antenna import Antenna
from ...antennas.sphere import Sphere
from ...links.channels import rayleigh_channel
from ...links.link import Link
from ...propagation.paths import Paths
from ..kernels.jit import is_cached
from ..kernels.rating import lookup_kernel, rating_kernel
from ..kernels.tableau import tabulate
from ..pool.pool import pool_of
from ..pool.pool_kernel import grow_kernel, walk_kernel
from .ao import ao, ao_kernel
from .band import schemes as band
from .band.climb_kernel import climb_kernel
from .band.run import BandRun
from .band.table_kernels import scan_kernel, tree_kernel
from .bnb.driver import bnb
from .bnb.kernel import bnb_kernel
from .exact.driver import prove
from .exact.kernel import exact_kernel
from .exhaustive import exhaustive, exhaustive_kernel
from .fast.driver import replace_coders, search_pool
from .fast.replace_kernel import replace_kernel
from .fast.sweep_kernel import sweep_kernel
from .run import FEWEST_LOOKED_UP, TunedRun
from .sebo import sebo, sebo_kernel

POOL, RATING, BAND = "pool", "rating", "band"
_loaded: set[str] = set()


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


def _try_pool(run: TunedRun) -> None:
    search_pool(run, effort=1.0)
    walk_kernel(pool_of(run.link.tx).walker(run.rng), 1, 1)


def _try_rating(run: TunedRun) -> None:
    for count in (1, FEWEST_LOOKED_UP):
        run.rate(np.zeros((count, *run.problem.shape), np.uint8))


# Each part's kernels, and a search that calls them all. The longest to compile come first.
PARTS: dict[str, tuple[tuple[Any, ...], Callable[[TunedRun], None]]] = {
    BAND: ((climb_kernel, scan_kernel, tree_kernel), lambda run: band.exact(BandRun(_tiny_band()))),
    POOL: ((grow_kernel, sweep_kernel, walk_kernel), _try_pool),
    "bnb": ((ao_kernel, bnb_kernel), lambda run: bnb(run, "valid", 0.5, 0.5, 8, 8)),
    "exact": ((exact_kernel,), prove),
    "fast": ((replace_kernel,), lambda run: replace_coders(run, effort=1.0)),
    "sebo": ((sebo_kernel,), lambda run: sebo(run, block=3, rounds=3)),
    "ao": ((ao_kernel,), lambda run: ao(run, starts=1)),
    "exhaustive": ((exhaustive_kernel,), exhaustive),
    RATING: ((lookup_kernel, rating_kernel), _try_rating),
}


def is_loaded(part: str) -> bool:
    """Whether this process has the part's kernels."""
    return part in _loaded


def is_on_disk(part: str) -> bool:
    """Whether a part only has to be loaded, which takes a fraction of a second."""
    return part in _loaded or all(map(is_cached, (tabulate, *PARTS[part][0])))


def load(part: str) -> None:
    """Compile a part's kernels, or read them from disk."""
    if part not in _loaded:
        run = TunedRun(_tiny_link())
        run.problem.table(0)  # every run's bound needs `tabulate`
        PARTS[part][1](run)
        _loaded.add(part)
