"""A row of equal boards, solved together, so that each scatters its neighbors' field.

A neighbor's field is smooth across a board, so it is a sum of few shapes. Each board is solved once
for those shapes and for its gaps. The row is then a small system in their weights.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy.linalg

from ..antennas.antenna import Antenna, short_ports
from ..antennas.board import Board
from ..antennas.directions import Mount, mounting, unit_vectors
from ..antennas.sphere import Sphere
from ..antennas.wires import WIRE_RADIUS
from ..common import blas
from .meshing import CLEARANCE, bare, mesh_cells, stack_of
from .sheet import ETA
from .simulation import Fields, as_board, cells_of
from .stack import Stack
from .wired import check_wires, wired_row

REFERENCE = 50.0  # ohms
# A source of so many volts behind the reference makes the squared field the realized gain.
UNIT_VOLTS = math.sqrt(16 * math.pi * REFERENCE / ETA)
_PROBES = 96
_FAINTEST = 1e-7  # of the strongest shape


@dataclass(frozen=True, eq=False)
class Row:
    """N copies along the world's x, with a port in each of a copy's G gaps, copy by copy.

    Attributes:
        impedance: (N·G, N·G), in ohms.
        weights: (N, B, N·G) of each copy's B shapes, for one ampere in a port with the others open.
        sphere: The fields of the B shapes, about a copy's own center.
        positions: (N,) in wavelengths.
    """

    impedance: np.ndarray
    weights: np.ndarray
    sphere: Sphere
    positions: np.ndarray

    def numbers(self, gaps: list[int]) -> list[int]:
        """The ports that these gaps are, in every copy."""
        size = len(self.impedance) // len(self.positions)
        return [copy * size + gap for copy in range(len(self.positions)) for gap in gaps]

    def far_fields(self, currents: np.ndarray, mount: Mount, angles_deg: np.ndarray) -> np.ndarray:
        """(P, 2, n) r·E in volts toward (P, 2) angles, for (N·G, n) currents in the ports."""
        sphere = replace(self.sphere.mixed(np.hstack(list(self.weights @ currents))), mount=mount)
        each = sphere.at(angles_deg).reshape(len(angles_deg), 2, len(self.positions), -1)
        cosines = unit_vectors(*angles_deg.T)[0, :, 0]
        return np.einsum(
            "pn,pcnk->pck", np.exp(2j * np.pi * np.outer(cosines, self.positions)), each
        )


def driven(network: np.ndarray, closed: np.ndarray, on: complex, off: complex) -> np.ndarray:
    """(…, N·(S + 1), N) port currents, with `UNIT_VOLTS` behind one feed and 50 Ω in all of them.

    Args:
        network: The impedance of each copy's feed and switches, copy by copy.
        closed: (…, N, S) which switches are on.
        on, off: A switch's impedance in each state.
    """
    flags = np.insert(closed.astype(bool), 0, True, axis=-1).reshape(*closed.shape[:-2], -1, 1)
    unit, feeds = np.eye(len(network)), np.arange(0, len(network), closed.shape[-1] + 1)
    loaded = network + on * unit
    loaded[feeds, feeds] += REFERENCE - on
    systems = np.where(flags, loaded, unit + (0 if math.isinf(abs(off)) else 1 / off) * network)
    volts = np.broadcast_to(UNIT_VOLTS * unit[:, feeds], (*systems.shape[:-1], len(feeds)))
    return np.linalg.solve(systems, volts)


def _shapes(blocks: list[np.ndarray]) -> np.ndarray:
    """(n, r) real, orthonormal columns that span the (n, n) blocks' rows and columns."""
    rng, size, probes = np.random.default_rng(0), len(blocks[0]), _PROBES
    while True:
        sides = [side for block in blocks for side in (block, block.T)]
        sums = sum(side @ rng.standard_normal((size, probes)) for side in sides)
        left, singular, _ = np.linalg.svd(np.hstack([sums.real, sums.imag]), full_matrices=False)
        rank = int(np.sum(singular > _FAINTEST * singular[0]))
        if rank < 1.5 * probes:
            return left[:, :rank]
        probes *= 2


def solve_row(stack: Stack, sources: np.ndarray, step: np.ndarray, count: int) -> Row:
    """`count` copies of a stack with (n, G) sources, each moved by (2,) wavelengths more."""
    blocks = [stack.mutual(tuple(apart * step)) for apart in range(1, count)]
    shapes, gaps = _shapes(blocks) if blocks else sources[:, :0], sources.shape[1]
    drives, rank = np.hstack([sources, shapes]), shapes.shape[1]
    currents = scipy.linalg.solve(stack.impedance(), drives, assume_a="gen", overwrite_a=True)
    seen, each = drives.T @ currents, np.eye(count)

    mutual = np.zeros((count * rank,) * 2, complex)
    for apart, block in enumerate(blocks, 1):
        mutual += np.kron(np.eye(count, k=apart), shapes.T @ block @ shapes)
    mutual += mutual.T.copy()
    # The weights of the shapes that arrive at each copy, for a volt on each port.
    system = np.eye(count * rank) + mutual @ np.kron(each, seen[gaps:, gaps:])
    arriving = -np.linalg.solve(system, mutual @ np.kron(each, seen[gaps:, :gaps]))
    volts = np.eye(count * gaps).reshape(count, gaps, -1)
    weights = np.hstack([volts, arriving.reshape(count, rank, count * gaps)])
    impedance = np.linalg.inv((seen[:gaps] @ weights).reshape(count * gaps, -1))
    positions = np.hypot(*step) * (np.arange(count) - (count - 1) / 2)
    sphere = Fields(stack, impedance, currents).sphere
    return Row(impedance, weights @ impedance, sphere, positions)


@lru_cache(maxsize=8)
@blas.one_thread()
def _solve_bare(board: Board, cells: int, step: tuple[float, float], count: int) -> Row:
    return solve_row(*stack_of(board, cells), np.array(step), count)


def _check_spacing(board: Board, count: int, spacing: float, cells: int) -> None:
    least = board.width + CLEARANCE * board.gap_width / cells
    if count > 1 and spacing < least * (1 - 1e-9):
        raise ValueError(
            f"at a spacing of {spacing:g} the boards are too close for the mesh, which could not "
            f"follow the charge between them; coupling needs {math.ceil(least * 100) / 100} or more"
        )


def check_row(antenna: Antenna, count: int, spacing: float) -> None:
    """Raise a ValueError if a row of an antenna with a geometry cannot be solved. This is quick."""
    if antenna.board:
        _check_spacing(antenna.board, count, spacing, cells_of(antenna))
        return
    least = check_wires(antenna).width + 2 * WIRE_RADIUS
    if count > 1 and spacing < least:
        raise ValueError(
            f"at a spacing of {spacing:g} the wires of two neighbors could touch; coupling needs "
            f"{math.ceil(least * 100) / 100} or more"
        )


def row_of(board: Board, count: int, spacing: float, cells: int | None = None) -> Row:
    """A row of boards as they are mounted. Those that differ only in gap roles share one solve."""
    cells, (x, y) = mesh_cells(board, cells), mounting(*board.mount)[0, :2].round(12).tolist()
    _check_spacing(board, count, spacing, cells)
    step = (spacing * x, spacing * y) if count > 1 else (0.0, 0.0)
    return _solve_bare(bare(board), cells, step, count)


@lru_cache(maxsize=8)
def _with_roles(antenna: Antenna, count: int, spacing: float) -> tuple[Row, np.ndarray, np.ndarray]:
    """The row, and the currents in its gaps and the impedance, both by its feeds and switches."""
    board = as_board(antenna.board)
    row = row_of(board, count, spacing, cells_of(antenna))
    ports = row.numbers(board.ports)
    wiring = short_ports(row.impedance, ports, row.numbers(list(board.shorted)))
    return row, wiring, row.impedance[ports] @ wiring


def embedded_fields(
    antenna: Antenna, coders: np.ndarray, spacing: float, angles_deg: np.ndarray
) -> np.ndarray:
    """(P, 2, N) what the whole row radiates for each feed, with (S, N) coders, as realized gain."""
    count, states = coders.shape[1], (coders.T == 0, antenna.on_impedance, antenna.off_impedance)
    if antenna.wires:
        wired = wired_row(antenna.wires, antenna.n_switches, count, float(spacing))
        return wired.far_fields(driven(wired.impedance, *states), angles_deg)
    row, wiring, network = _with_roles(antenna, count, float(spacing))
    return row.far_fields(wiring @ driven(network, *states), antenna.whole_sphere.mount, angles_deg)
