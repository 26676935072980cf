"""The schemes that choose coders, `plain` and `tuned`, and `solve` in front of them."""

from .first_use import STOOD_IN, can_stand_in, only
from .forms import uses_pool
from .planning import check_size, rough_seconds
from .registry import STYLES, label_of
from .result import COSTS, MEASURES
from .results_file import results_document, setting_of
from .solve import CORES
from .training import DEFAULT_SIZE, default_books
from .transmitting import reordered, transmission
from .tuned.exact.driver import table_bytes
from .warmup import FIRST_START, on_disk, warm_up_in_background

__all__ = [
    "CORES",
    "COSTS",
    "DEFAULT_SIZE",
    "FIRST_START",
    "MEASURES",
    "STOOD_IN",
    "STYLES",
    "can_stand_in",
    "check_size",
    "default_books",
    "label_of",
    "on_disk",
    "only",
    "reordered",
    "results_document",
    "rough_seconds",
    "setting_of",
    "table_bytes",
    "transmission",
    "uses_pool",
    "warm_up_in_background",
]
