"""Read by each Python that `make` starts. Collecting garbage takes a sixth of an import's time."""

import gc

gc.set_threshold(100_000)
