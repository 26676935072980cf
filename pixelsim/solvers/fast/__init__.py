"""Our heuristic: `driver` chooses between `replace_kernel` and a `tournament` over a `pool`."""

from .driver import ENTRIES, search_pool
from .pool import growth
from .tournament import pool_seconds

__all__ = ["ENTRIES", "growth", "pool_seconds", "search_pool"]
