"""The schemes that choose coders, one module or folder each, and `solve` in front of them."""

from .compiling import uses_pool
from .registry import STYLES
from .result import COSTS, MEASURES
from .results_file import results_document, setting_of
from .solve import CORES, check_size, reordered, rough_seconds
from .training import DEFAULT_SIZE, default_books
from .tuned.exact.driver import table_bytes
from .warmup import FIRST_START, on_disk, warm_up_in_background

__all__ = [
    "CORES",
    "COSTS",
    "DEFAULT_SIZE",
    "FIRST_START",
    "MEASURES",
    "STYLES",
    "check_size",
    "default_books",
    "on_disk",
    "reordered",
    "results_document",
    "rough_seconds",
    "setting_of",
    "table_bytes",
    "uses_pool",
    "warm_up_in_background",
]
