"""From a board to the sheets that the field solver works on, or to the reason why it cannot."""

from __future__ import annotations

import math

import numpy as np
import scipy.linalg

from ..antennas.board import PITCH, PIXEL, Board
from ..antennas.substrate import Substrate
from ..common import checks
from ..common.notices import quietly
from .mesh import Mesh
from .sheet import Sheet
from .slab import Printed, Slab
from .stack import Stack
from .strip import Strip

MAX_UNKNOWNS = 6000  # on the pixels; a 0.6 GB matrix
QUICK_UNKNOWNS = 2000  # the default mesh is refined only up to here: about a second
FINE_CELL = 1 / 40  # wavelengths; what the default mesh aims for
COARSEST_CELL = 1 / 10
SMALLEST_APERTURE = 0.01  # below this, radiation drowns in the rounding of the reactance
SMALLEST_DEPTH = 0.01
# The thickness in wavelengths, and that times εr − 1. docs/printing.md has the errors beyond.
_THICKEST_SLAB, _HEAVIEST_SLAB = 0.055, 0.065
_SLABS_OF_AIR = 4  # the next layer must be far from the slab, since it is solved as if in air
_FINER = 3  # how many times narrower the cells at a printed pixel's edge are
CLEARANCE = 2  # cells between the pixels and the next layer; fewer cannot follow its charge


def _depths(board: Board) -> dict[str, float]:
    """The distances between neighboring layers by name, from the top."""
    depths = {"the dipole's depth": board.dipole.depth} if board.dipole else {}
    return depths | ({"ground_depth": board.ground_depth} if board.ground_depth else {})


def _unknowns(board: Board, cells: int) -> int:
    side = PIXEL * cells
    pixels = board.pixel_layers * board.columns * board.rows
    return pixels * 2 * side * (side - 1) + board.n_gaps * 2 * cells**2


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


def thickest_slab(substrate: Substrate) -> float:
    """In wavelengths. Beyond it, the slab's own currents count, which the solver leaves out."""
    return min(_THICKEST_SLAB, _HEAVIEST_SLAB / max(substrate.permittivity - 1, 1e-9))


def _check_substrate(board: Board) -> None:
    if board.substrate is None:
        return
    if board.slab_thickness > (most := thickest_slab(board.substrate)):
        raise ValueError(
            f"the substrate of {board.substrate.thickness_mm:g} mm is too thick for the field "
            f"solver at εr = {board.substrate.permittivity:g} and this frequency; "
            f"it can be at most {math.floor(100 * most * board.wavelength_mm) / 100:g} mm"
        )
    for name, depth in list(_depths(board).items())[:1]:
        if depth < (least := _SLABS_OF_AIR * board.slab_thickness):
            raise ValueError(
                f"{name} must be {_SLABS_OF_AIR} times the substrate's thickness, so at least "
                f"{math.ceil(least * 1e3) / 1e3:g} wavelengths; got {depth:g}"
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
    _check_substrate(board)
    _check_tilt(board)
    return cells


def bare(board: Board) -> Board:
    """The board without what its fields do not depend on: the gaps' roles and the mounting."""
    size = board.columns, board.rows, board.aperture
    names = ["dipole", "ground_depth", "substrate", "pixel_layers"]
    names += ["frequency_hz"] if board.substrate else []  # its thickness is in millimeters
    with quietly():
        return Board(*size, switches=(), **{name: getattr(board, name) for name in names})


def _narrow_at_edges(count: int, cells: int) -> np.ndarray:
    """(count + 1,) borders of cells, in fine cells. A cell at a pixel's edge is one wide."""
    borders, pitch = _FINER * np.arange(count + 1), PITCH * cells
    borders[1::pitch] -= _FINER - 1
    borders[PIXEL * cells - 1 :: pitch] += _FINER - 1
    return borders


def pixel_mesh(board: Board, cells: int, scale: float = 1.0) -> Mesh | Printed:
    """The pixels with a bridge across every gap."""
    x, y = ((np.arange(PITCH * count - 1) % PITCH) for count in (board.columns, board.rows))
    x, y = x[:, None], y[None, :]
    metal = ((x < PIXEL) & (y < PIXEL)) | (x == PIXEL // 2) | (y == PIXEL // 2)
    metal, cell = metal.repeat(cells, axis=0).repeat(cells, axis=1), scale * board.gap_width / cells
    if (substrate := board.substrate) is None:
        return Mesh(metal, cell)
    permittivity = substrate.permittivity * (1 - 1j * substrate.loss_tangent)
    borders = _narrow_at_edges(len(metal), cells), _narrow_at_edges(len(metal.T), cells)
    return Printed(metal, borders, cell / _FINER, Slab(permittivity, scale * board.slab_thickness))


def stack_of(board: Board, cells: int, scale: float = 1.0) -> tuple[Stack, np.ndarray]:
    """The layers, and the (unknowns, ports) sources of every gap and then of a dipole's feed.

    Args:
        scale: The frequency over the board's own. The cells stay the same parts of the board.
    """
    mesh = pixel_mesh(board, cells, scale)
    sheets: list[Sheet] = [mesh for _ in board.pixel_levels]
    levels, upper = list(board.pixel_levels), board.gap_layers == 0
    gaps = zip(scale * board.gap_centers[upper], board.gap_axes[upper], strict=True)
    sources = np.column_stack([mesh.gap_source(*gap, scale * board.gap_width) for gap in gaps])
    sources = np.kron(np.eye(len(sheets)), sources)
    if dipole := board.dipole:
        along = Strip.cells_along(dipole.length, min(FINE_CELL, 1.5 * min(_depths(board).values())))
        sheets.append(strip := Strip(scale * dipole.length, scale * dipole.width, along))
        sources = scipy.linalg.block_diag(sources, strip.gap_source()[:, None])
        levels.append(-dipole.depth)
    ground = scale * board.levels["ground"] if board.ground_depth else None
    return Stack(sheets, [scale * z for z in levels], ground), sources
