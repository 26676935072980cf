"""What a real link has to do and to pay, and how an antenna then stands against its rivals."""

from .contest import Gain, growing
from .realization import Realization
from .rivals import entries_of, switches_of
from .tradeoffs import BookRates, Mean, PilotRates, book_rates, pilot_rates
from .waterfall import steps_of

__all__ = [
    "BookRates",
    "Gain",
    "Mean",
    "PilotRates",
    "Realization",
    "book_rates",
    "entries_of",
    "growing",
    "pilot_rates",
    "steps_of",
    "switches_of",
]
