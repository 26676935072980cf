"""The field solver, which makes an antenna of a board, and the search for a layout."""

from .layout import starter_board
from .meshing import bare, mesh_cells
from .simulation import board_sphere, surface_current

__all__ = ["bare", "board_sphere", "mesh_cells", "starter_board", "surface_current"]
