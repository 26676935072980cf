"""Our heuristic: `driver` chooses between `replace_kernel` and a `tournament` over a `pool`."""

from ...pool.pool import growth
from .driver import ENTRIES, POOL_KERNELS, search_pool, tries_one_beam
from .tournament import pool_seconds

__all__ = ["ENTRIES", "POOL_KERNELS", "growth", "pool_seconds", "search_pool", "tries_one_beam"]
