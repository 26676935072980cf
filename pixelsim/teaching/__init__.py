"""What explains a result: the paper's algorithms step by step, flips, and fading."""

from .fading import Moment, Tracker
from .insight import amplitude_db, offered_power, pattern_db, sample_coders

__all__ = ["Moment", "Tracker", "amplitude_db", "offered_power", "pattern_db", "sample_coders"]
