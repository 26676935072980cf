"""One antenna: its ports, its coders, its board, its band and the directions around it."""

from .board import MAX_SIDE, ROLES
from .coders import Pair, bit_string
from .directions import Mount, angles, directivity_db, horizon, mounting, unit_vectors
from .doubts import UNKNOWN_LOSS
from .response import MATCHED_DB, Band
from .sketches import Sketch, board_sketch, sketch
from .substrate import LAMINATES

__all__ = [
    "LAMINATES",
    "MATCHED_DB",
    "MAX_SIDE",
    "ROLES",
    "UNKNOWN_LOSS",
    "Band",
    "Mount",
    "Pair",
    "Sketch",
    "angles",
    "bit_string",
    "board_sketch",
    "directivity_db",
    "horizon",
    "mounting",
    "sketch",
    "unit_vectors",
]
