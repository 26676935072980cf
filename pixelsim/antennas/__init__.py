"""One antenna: its ports, its coders, its board, its band and the directions around it."""

from .board import MAX_SIDE, ROLES
from .coders import Pair, bit_string
from .directions import Mount, angles, directivity_db, horizon, mounting, unit_vectors
from .doubts import UNKNOWN_LOSS
from .response import MATCHED_DB, Band

__all__ = [
    "MATCHED_DB",
    "MAX_SIDE",
    "ROLES",
    "UNKNOWN_LOSS",
    "Band",
    "Mount",
    "Pair",
    "angles",
    "bit_string",
    "directivity_db",
    "horizon",
    "mounting",
    "unit_vectors",
]
