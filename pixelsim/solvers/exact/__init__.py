"""The proven optimum: `driver` sorts a table of channel entries, and `kernel` sifts it."""

from .driver import ENTRIES

__all__ = ["ENTRIES"]
