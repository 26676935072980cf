"""Our heuristic: `driver` chooses between `replace_kernel` and `tabu_kernel`."""

from .driver import ENTRIES

__all__ = ["ENTRIES"]
