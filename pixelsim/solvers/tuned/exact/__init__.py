"""The proven optimum: `driver` sorts a table of channel entries, `screen` and `kernel` sift it."""

from .driver import ENTRIES

__all__ = ["ENTRIES"]
