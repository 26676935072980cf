"""What every layer uses: the limits, the checks of input, and BLAS on one thread."""

from .checks import MAX_ANTENNAS, MAX_PAGE_SEED, MAX_SWITCHES, SNR_RANGE_DB, parse_whole, seed_text
from .colors import COLORS, SPARE
from .notices import quietly
from .setting import FLAGS, Setting

__all__ = [
    "COLORS",
    "FLAGS",
    "MAX_ANTENNAS",
    "MAX_PAGE_SEED",
    "MAX_SWITCHES",
    "SNR_RANGE_DB",
    "SPARE",
    "Setting",
    "parse_whole",
    "quietly",
    "seed_text",
]

__version__ = "0.4.0"
