"""What a real link has to do: sound the channel, choose on an estimate, and pay for the pilots."""

from .realization import Realization
from .tradeoffs import BookRates, Mean, PilotRates, book_rates, pilot_rates

__all__ = ["BookRates", "Mean", "PilotRates", "Realization", "book_rates", "pilot_rates"]
