"""Two ends and a channel: the link, its water-filling, and the scenario that sets it up."""

from .alignment import align_ends, differences
from .band import BandRates, held_rates, link_responses
from .channels import GIVEN, IN_SPACE
from .scenario import SETTINGS, idle_settings, in_group
from .second_order import check_coupling
from .size import subcarrier_bytes

__all__ = [
    "GIVEN",
    "IN_SPACE",
    "SETTINGS",
    "BandRates",
    "align_ends",
    "check_coupling",
    "differences",
    "held_rates",
    "idle_settings",
    "in_group",
    "link_responses",
    "subcarrier_bytes",
]
