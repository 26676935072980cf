"""What a real link has to do: sound the channel, choose on an estimate, and pay for the pilots."""

from .episode import Episode
from .tradeoffs import BookRates, Mean, PilotRates, book_rates, pilot_rates

__all__ = ["BookRates", "Episode", "Mean", "PilotRates", "book_rates", "pilot_rates"]
