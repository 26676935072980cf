"""Two ends and a channel: the link, its water-filling, and the scenario that sets it up."""

from .alignment import align_ends, differences
from .band import BandRates, held_rates, link_responses
from .link import MAX_SPACING
from .scenario import CHANNELS, PRACTICE, SWITCH_TYPES, Source, idle_settings, most_switches

__all__ = [
    "CHANNELS",
    "MAX_SPACING",
    "PRACTICE",
    "SWITCH_TYPES",
    "BandRates",
    "Source",
    "align_ends",
    "differences",
    "held_rates",
    "idle_settings",
    "link_responses",
    "most_switches",
]
