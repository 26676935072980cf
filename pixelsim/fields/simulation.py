"""From a board to an antenna, through the field solver."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna, short_ports
from ..antennas.board import Board
from ..antennas.directions import SPHERE, Mount, on_horizon
from ..antennas.sphere import Sphere
from ..common import blas, checks
from .meshing import bare, mesh_cells, stack_of
from .sheet import ETA, WAVENUMBER
from .stack import Stack


def rings_for(radius: float) -> int:
    """How many rings of samples give eight digits of the field of currents within a radius."""
    size = WAVENUMBER * radius
    return math.ceil(size + 6 * size ** (1 / 3) + 3)


@dataclass(frozen=True, eq=False)
class Fields:
    """A solved board with a port in every gap, before the gaps are given roles.

    There are G ports: the gaps, and then a dipole's feed.

    Attributes:
        impedance: (G, G), in ohms.
        currents: (unknowns, G) on `stack`, for one ampere in a port with the others open.
    """

    stack: Stack
    impedance: np.ndarray
    currents: np.ndarray

    def horizon(self, mount: Mount, n_angles: int) -> np.ndarray:
        """(2K, G) open-circuit patterns on the horizon of a board that is mounted so."""
        return on_horizon(partial(self.stack.far_field, self.currents), mount, n_angles)

    @cached_property
    def sphere(self) -> Sphere:
        """The G open-circuit patterns in all directions."""
        return self.sampled(self.currents)

    @cached_property
    def vectors(self) -> np.ndarray:
        """(directions, 3, G) the same on the 5° grid of maps and checks."""
        return self.stack.far_field(self.currents, SPHERE)

    def sampled(self, currents: np.ndarray, rows: int | None = None) -> Sphere:
        """The fields of (unknowns, n) currents; by default on the grid that their size needs."""
        far_field = partial(self.stack.far_field, currents, behind=True)
        return Sphere.of(
            far_field, rows or rings_for(self.stack.radius), grounded=self.stack.ground is not None
        )

    def wiring(self, board: Board) -> np.ndarray:
        """(G, S + 1) currents for one ampere in each of a board's ports, with its shorts."""
        return short_ports(self.impedance, board.ports, list(board.shorted))


def is_lossy(board: Board) -> bool:
    return board.substrate is not None and board.substrate.loss_tangent > 0


def heat(impedance: np.ndarray, sphere: Sphere) -> np.ndarray:
    """(P, P) as `Antenna.loss_ohms`: what the ports accept and do not radiate."""
    radiated = 4 * np.pi / ETA * sphere.root.conj().T @ sphere.root
    ohms, drives = np.linalg.eigh((impedance + impedance.conj().T) / 2 - radiated)
    return drives * np.maximum(ohms, 0) @ drives.conj().T


def as_board(board: object) -> Board:
    if not isinstance(board, Board):
        raise ValueError(f"board must be a pixelsim.Board, got {type(board).__name__}")
    return board


def solve_fields(board: Board, cells_per_gap: int | None = None) -> Fields:
    """The fields of `board`'s layers. Boards that differ only in gap roles share one solve."""
    cells = mesh_cells(as_board(board), cells_per_gap)
    return _solve_bare(bare(board), cells)


@blas.one_thread()
def solve_scaled(board: Board, cells: int, scale: float = 1.0) -> Fields:
    """The fields at `scale` times the board's frequency."""
    stack, sources = stack_of(board, cells, scale)
    return Fields(stack, *stack.solve(sources))


_solve_bare = lru_cache(maxsize=8)(solve_scaled)


@blas.one_thread()
def simulate(
    board: Board,
    tilt_deg: float | None = None,
    n_angles: int = 72,
    *,
    cells_per_gap: int | None = None,
    roll_deg: float | None = None,
) -> Antenna:
    """Solve the fields of `board`, and return it as an antenna.

    Args:
        tilt_deg: The tilt about x, in place of the board's own (45 by default). A flat board (0)
            sends only horizontal polarization to the horizon.
        n_angles: K, the number of equally spaced azimuths.
        cells_per_gap: Mesh cells across a gap. The default aims for λ/40 where that is quick.
        roll_deg: The turn about its normal, in place of the board's own.

    Example:
        >>> ps.simulate(ps.Board(2, 2, aperture=0.5)).is_passive()
        True
    """
    n_angles = checks.integer("n_angles", n_angles, 1, checks.MAX_ANGLES)
    if tilt_deg is not None:
        board = replace(as_board(board), tilt_deg=tilt_deg)
    if roll_deg is not None:
        board = replace(as_board(board), roll_deg=roll_deg)
    fields = solve_fields(board, cells_per_gap)
    wiring = fields.wiring(board)
    impedance = fields.impedance[board.ports] @ wiring
    patterns = fields.horizon(board.mount, n_angles) @ wiring
    sphere = replace(fields.sphere.mixed(wiring), mount=board.mount)
    known: dict[str, Any] = {"board": board, "frequency_hz": board.frequency_hz, "sphere": sphere}
    loss = heat(impedance, sphere) if is_lossy(board) else None
    return Antenna(impedance, patterns, loss_ohms=loss, **known)


def same_numbers(first: np.ndarray, second: np.ndarray) -> bool:
    return first.shape == second.shape and np.abs(first - second).max() <= 1e-6 * abs(first).max()


def cells_of(antenna: Antenna) -> int:
    """The `cells_per_gap` with which an antenna came from its board."""
    board = as_board(antenna.board)
    for asked in (None, *range(1, 9)):
        with suppress(ValueError):  # a mesh that this board cannot have
            fields = solve_fields(board, asked)
            if same_numbers(
                antenna.impedance, fields.impedance[board.ports] @ fields.wiring(board)
            ):
                return mesh_cells(board, asked)
    raise ValueError("this antenna's impedance is not its board's; simulate the board again")


def board_sphere(board: Board) -> np.ndarray:
    """(directions, 3, S + 1) open-circuit patterns of a board's ports on the sphere's grid."""
    fields = solve_fields(board)
    return fields.vectors @ fields.wiring(board)


def surface_current(antenna: Antenna, coder: ArrayLike) -> np.ndarray:
    """(ny, nx) size of the current density over a board's pixels, for one ampere at the feed.

    It is in amperes per wavelength, on equal cells that tile the board from its lower left corner,
    and NaN where there is no metal. A second layer follows to the right of the first.
    """
    if antenna.board is None:
        raise ValueError("this antenna has no board, so its surface currents are unknown")
    fields, pictures = solve_fields(antenna.board), []
    currents = fields.currents @ (fields.wiring(antenna.board) @ antenna.currents(coder))
    mesh = fields.stack.sheets[0]
    widths = (np.diff(line.edges) for line in mesh.lines)
    x, y = (np.rint(each / each.min()).astype(int) for each in widths)
    for part in fields.stack.parts[: antenna.board.pixel_layers]:
        density = np.linalg.norm(mesh.density(currents[part, None])[..., 0], axis=-1)
        pictures.append(np.where(mesh.metal, density, np.nan).repeat(x, 0).repeat(y, 1).T)
    return np.hstack(pictures)
