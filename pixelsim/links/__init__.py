"""Two ends and a channel: the link, its water-filling, and the scenario that sets it up."""

from .alignment import align_ends, differences
from .band import BandRates, held_rates, link_responses
from .channels import GIVEN, IN_SPACE, ROOM
from .downlink import FOR_USERS
from .scenario import SETTINGS, SINGLE_ONLY, idle_settings, in_group
from .second_order import check_coupling
from .size import subcarrier_bytes

__all__ = [
    "FOR_USERS",
    "GIVEN",
    "IN_SPACE",
    "ROOM",
    "SETTINGS",
    "SINGLE_ONLY",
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
