"""What explains a result: the paper's algorithms step by step, flips, and fading."""

from ..solvers.plain.events import FREE, Event
from .algorithms import ALGORITHMS
from .fading import Moment, Tracker
from .insight import amplitude_db, offered_power, pattern_db, sample_coders, side_by_side
from .outlines import (
    FLOOR_DB,
    STREAM_WIDTH,
    TOP_DB,
    across_band,
    in_a_row,
    lakes,
    staircase,
    water_ceiling,
    wedges,
)
from .pseudocode import PSEUDOCODE
from .rays import Rays, rays_at
from .recording import MAX_EVENTS, Recording, Twig, is_about_a_node, is_improvement
from .signal import Signal, antenna_names, drawn_antennas, follow_signal, locate
from .users import FloorPlan, floor_plan, hearing

__all__ = [
    "ALGORITHMS",
    "FLOOR_DB",
    "FREE",
    "MAX_EVENTS",
    "PSEUDOCODE",
    "STREAM_WIDTH",
    "TOP_DB",
    "Event",
    "FloorPlan",
    "Moment",
    "Rays",
    "Recording",
    "Signal",
    "Tracker",
    "Twig",
    "across_band",
    "amplitude_db",
    "antenna_names",
    "drawn_antennas",
    "floor_plan",
    "follow_signal",
    "hearing",
    "in_a_row",
    "is_about_a_node",
    "is_improvement",
    "lakes",
    "locate",
    "offered_power",
    "pattern_db",
    "rays_at",
    "sample_coders",
    "side_by_side",
    "staircase",
    "water_ceiling",
    "wedges",
]
