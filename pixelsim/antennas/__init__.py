"""One antenna: its ports, its coders, its board and the directions around it."""

from .board import MAX_SIDE, ROLES
from .coders import Pair, bit_string
from .directions import angles, directivity_db, horizon

__all__ = ["MAX_SIDE", "ROLES", "Pair", "angles", "bit_string", "directivity_db", "horizon"]
