"""From a board to the sheets that the field solver works on, or to the reason why it cannot."""

from __future__ import annotations

import math

import numpy as np
import scipy.linalg

from ..antennas.board import PITCH, PIXEL, Board
from ..common import checks
from .mesh import Mesh
from .sheet import Sheet
from .stack import Stack
from .strip import Strip

MAX_UNKNOWNS = 6000  # on the pixels; a 0.6 GB matrix
QUICK_UNKNOWNS = 2000  # the default mesh is refined only up to here: about a second
FINE_CELL = 1 / 40  # wavelengths; what the default mesh aims for
COARSEST_CELL = 1 / 10
SMALLEST_APERTURE = 0.01  # below this, radiation drowns in the rounding of the reactance
SMALLEST_DEPTH = 0.01
CLEARANCE = 2  # cells between the pixels and the next layer; fewer cannot follow its charge


def _depths(board: Board) -> dict[str, float]:
    """The distances between neighboring layers by name, from the top."""
    depths = {"the dipole's depth": board.dipole.depth} if board.dipole else {}
    return depths | ({"ground_depth": board.ground_depth} if board.ground_depth else {})


def _unknowns(board: Board, cells: int) -> int:
    side = PIXEL * cells
    return board.columns * board.rows * 2 * side * (side - 1) + board.n_gaps * 2 * cells**2


def _default_cells(board: Board) -> int:
    wanted = FINE_CELL
    if depths := list(_depths(board).values()):  # near layers make the edges' charge count more
        wanted = min(wanted, depths[0] / (2 * CLEARANCE), board.gap_width / 2)
    cells = min(math.ceil(board.gap_width / wanted), 8)
    fewest = math.ceil(board.gap_width / COARSEST_CELL)
    while cells > fewest and _unknowns(board, cells) > QUICK_UNKNOWNS:
        cells -= 1
    return cells


def _check_layers(board: Board, cell: float) -> None:
    for place, (name, depth) in enumerate(_depths(board).items()):
        least = max(SMALLEST_DEPTH, 0 if place else CLEARANCE * cell)
        if depth < least * (1 - 1e-9):
            raise ValueError(
                f"{name} of {depth:g} wavelengths puts two layers too close for the mesh, which "
                f"could not follow the charge between them; this board needs at least "
                f"{math.ceil(least * 1e3 - 1e-6) / 1e3:g}"
            )


def _check_tilt(board: Board) -> None:
    if board.ground_depth and abs(math.sin(math.radians(board.tilt_deg))) < 1e-6:
        raise ValueError(
            f"tilt_deg of {board.tilt_deg:g} lays the ground plane along the horizon, where the "
            "board and its image cancel; tilt it, or stand it upright with 90"
        )


def mesh_cells(board: Board, asked: int | None = None) -> int:
    """The cells across a gap, or a ValueError if the field solver could not get the board right."""
    if board.aperture < SMALLEST_APERTURE:
        raise ValueError(
            f"aperture must be at least {SMALLEST_APERTURE} wavelengths, got {board.aperture:g}"
        )
    cells = _default_cells(board) if asked is None else checks.integer("cells_per_gap", asked, 1)
    if _unknowns(board, cells) > MAX_UNKNOWNS:
        raise ValueError(
            f"a {board.columns}×{board.rows} board {board.aperture:g} wavelengths wide needs "
            f"{_unknowns(board, cells)} unknowns at {cells} cells a gap; the limit is "
            f"{MAX_UNKNOWNS}. Use fewer pixels or a smaller aperture"
        )
    if board.gap_width / cells > COARSEST_CELL:
        raise ValueError(
            f"aperture {board.aperture:g} gives cells of {board.gap_width / cells:.2g} "
            f"wavelengths; the field solver needs {COARSEST_CELL} or less"
        )
    _check_layers(board, board.gap_width / cells)
    _check_tilt(board)
    return cells


def bare(board: Board) -> Board:
    """The board without what its fields do not depend on: the gaps' roles and the mounting."""
    size = board.columns, board.rows, board.aperture
    return Board(*size, switches=(), dipole=board.dipole, ground_depth=board.ground_depth)


def pixel_mesh(board: Board, cells: int, scale: float = 1.0) -> Mesh:
    """The pixels with a bridge across every gap."""
    x, y = ((np.arange(PITCH * count - 1) % PITCH) for count in (board.columns, board.rows))
    x, y = x[:, None], y[None, :]
    metal = ((x < PIXEL) & (y < PIXEL)) | (x == PIXEL // 2) | (y == PIXEL // 2)
    return Mesh(metal.repeat(cells, axis=0).repeat(cells, axis=1), scale * board.gap_width / cells)


def stack_of(board: Board, cells: int, scale: float = 1.0) -> tuple[Stack, np.ndarray]:
    """The layers, and the (unknowns, ports) sources of every gap and then of a dipole's feed.

    Args:
        scale: The frequency over the board's own. The cells stay the same parts of the board.
    """
    mesh = pixel_mesh(board, cells, scale)
    sheets: list[Sheet] = [mesh]
    gaps = zip(scale * board.gap_centers, board.gap_axes, strict=True)
    sources = np.column_stack([mesh.gap_source(*gap, scale * board.gap_width) for gap in gaps])
    if dipole := board.dipole:
        along = Strip.cells_along(dipole.length, min(FINE_CELL, 1.5 * min(_depths(board).values())))
        sheets.append(strip := Strip(scale * dipole.length, scale * dipole.width, along))
        sources = scipy.linalg.block_diag(sources, strip.gap_source()[:, None])
    levels = {name: scale * z for name, z in board.levels.items()}
    ground = levels.pop("ground", None)
    return Stack(sheets, list(levels.values()), ground), sources
