"""From a board to an antenna, through the field solver."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna, short_ports
from ..antennas.board import PITCH, PIXEL, Board
from ..antennas.directions import SPHERE, on_horizon
from ..common import blas, checks
from .moments import Mesh

MAX_UNKNOWNS = 6000  # a 0.6 GB matrix
QUICK_UNKNOWNS = 2000  # the default mesh is refined only up to here: about a second
FINE_CELL = 1 / 40  # wavelengths; what the default mesh aims for
COARSEST_CELL = 1 / 10
SMALLEST_APERTURE = 0.01  # below this, radiation drowns in the rounding of the reactance


@dataclass(frozen=True, eq=False)
class Fields:
    """A solved grid of pixels with a port in every gap, before the gaps are given roles.

    Attributes:
        impedance: (n_gaps, n_gaps), in ohms.
        currents: (unknowns, n_gaps) on `mesh`, for one ampere in a gap with the others open.
    """

    mesh: Mesh
    impedance: np.ndarray
    currents: np.ndarray

    def horizon(self, tilt_deg: float, n_angles: int) -> np.ndarray:
        """(2K, n_gaps) open-circuit patterns on the horizon of a board tilted about x."""
        return on_horizon(partial(self.mesh.far_field, self.currents), tilt_deg, n_angles)

    @cached_property
    def sphere(self) -> np.ndarray:
        """(directions, 3, n_gaps) open-circuit patterns on the sphere's grid."""
        return self.mesh.far_field(self.currents, SPHERE)

    def wiring(self, board: Board) -> np.ndarray:
        """(n_gaps, S + 1) gap currents for one ampere in each port, with the shorts in place."""
        return short_ports(self.impedance, [board.feed, *board.switches], list(board.shorted))


def mesh_cells(board: Board, asked: int | None = None) -> int:
    """The cells across a gap, or a ValueError if the board is too large or too coarse."""

    def unknowns(cells: int) -> int:
        side = PIXEL * cells
        return board.columns * board.rows * 2 * side * (side - 1) + board.n_gaps * 2 * cells**2

    if board.aperture < SMALLEST_APERTURE:
        raise ValueError(
            f"aperture must be at least {SMALLEST_APERTURE} wavelengths, got {board.aperture:g}"
        )
    if asked is None:
        cells = min(math.ceil(board.gap_width / FINE_CELL), 8)
        while (
            cells > math.ceil(board.gap_width / COARSEST_CELL) and unknowns(cells) > QUICK_UNKNOWNS
        ):
            cells -= 1
    else:
        cells = checks.integer("cells_per_gap", asked, 1)
    if unknowns(cells) > MAX_UNKNOWNS:
        raise ValueError(
            f"a {board.columns}×{board.rows} board {board.aperture:g} wavelengths wide needs "
            f"{unknowns(cells)} unknowns at {cells} cells a gap; the limit is {MAX_UNKNOWNS}. "
            "Use fewer pixels or a smaller aperture"
        )
    if board.gap_width / cells > COARSEST_CELL:
        raise ValueError(
            f"aperture {board.aperture:g} gives cells of {board.gap_width / cells:.2g} "
            f"wavelengths; the field solver needs {COARSEST_CELL} or less"
        )
    return cells


def solve_fields(board: Board, cells_per_gap: int | None = None) -> Fields:
    """The fields of `board`'s pixels. Boards that differ only in gap roles share one solve."""
    if not isinstance(board, Board):
        raise ValueError(f"board must be a pixelsim.Board, got {type(board).__name__}")
    cells = mesh_cells(board, cells_per_gap)
    return _solve_grid(Board(board.columns, board.rows, board.aperture, switches=()), cells)


@lru_cache(maxsize=8)
def _solve_grid(board: Board, cells: int) -> Fields:
    x, y = ((np.arange(PITCH * count - 1) % PITCH) for count in (board.columns, board.rows))
    x, y = x[:, None], y[None, :]
    metal = ((x < PIXEL) & (y < PIXEL)) | (x == PIXEL // 2) | (y == PIXEL // 2)
    mesh = Mesh(metal.repeat(cells, axis=0).repeat(cells, axis=1), board.gap_width / cells)
    sources = [
        mesh.gap_source(center, axis, board.gap_width)
        for center, axis in zip(board.gap_centers, board.gap_axes, strict=True)
    ]
    with blas.one_thread():
        return Fields(mesh, *mesh.solve(np.column_stack(sources)))


@blas.one_thread()
def simulate(
    board: Board,
    tilt_deg: float | None = None,
    n_angles: int = 72,
    *,
    cells_per_gap: int | None = None,
) -> Antenna:
    """Solve the fields of `board` in free space and return it as an antenna.

    Args:
        tilt_deg: The tilt about x, in place of the board's own (45 by default). A flat board (0)
            sends only horizontal polarization to the horizon.
        n_angles: K, the number of equally spaced azimuths.
        cells_per_gap: Mesh cells across a gap. The default aims for λ/40 where that is quick.
    """
    n_angles = checks.integer("n_angles", n_angles, 1, checks.MAX_ANGLES)
    fields = solve_fields(board, cells_per_gap)
    if tilt_deg is not None:
        board = replace(board, tilt_deg=tilt_deg)
    wiring = fields.wiring(board)
    impedance = fields.impedance[[board.feed, *board.switches]] @ wiring
    patterns = fields.horizon(board.tilt_deg, n_angles) @ wiring
    return Antenna(impedance, patterns, board=board, frequency_hz=board.frequency_hz)


def board_sphere(board: Board) -> np.ndarray:
    """(directions, 3, S + 1) open-circuit patterns of a board's ports on the sphere's grid."""
    fields = solve_fields(board)
    return fields.sphere @ fields.wiring(board)


def surface_current(antenna: Antenna, coder: ArrayLike) -> np.ndarray:
    """(ny, nx) size of the current density over a simulated board, for one ampere at the feed.

    It is in amperes per wavelength, on cells that tile the board from its lower left corner, and
    NaN where there is no metal.
    """
    if antenna.board is None:
        raise ValueError("this antenna has no board, so its surface currents are unknown")
    fields = solve_fields(antenna.board)
    currents = fields.currents @ (fields.wiring(antenna.board) @ antenna.currents(coder))
    density = np.linalg.norm(fields.mesh.density(currents[:, None])[..., 0], axis=-1)
    return np.where(fields.mesh.metal, density, np.nan).T
