"""Our heuristic: `driver` chooses between `replace_kernel` and a `tournament` over a pool."""
