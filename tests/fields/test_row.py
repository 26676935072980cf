"""Boards in a row, against the induced-EMF method, one large matrix and the power that they get."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg

import pixelsim as ps
from pixelsim.antennas.directions import SOLID_ANGLES, cell_centers
from pixelsim.fields.meshing import mesh_cells, stack_of
from pixelsim.fields.row import embedded_fields, row_of, solve_row
from pixelsim.fields.stack import Stack

from ..space.support import small
from .test_stacks import THIN, induced_emf, ports, sinusoid

ALL_ROUND = cell_centers(36).T
PICKS = np.array([[0, 1, 1], [1, 0, 1]])


@pytest.mark.sampled(2)
@pytest.mark.parametrize("distance", [0.3, 0.1, 1.0, 4.0])
def test_two_dipoles_follow_the_induced_emf_curves(distance):
    stack, current = Stack([THIN], [0]), sinusoid(THIN)
    block = stack.mutual((0, distance))
    assert current @ block @ current == pytest.approx(induced_emf(distance), abs=0.2)
    # With their true currents: side by side is the same pair as one above the other.
    row = solve_row(stack, THIN.gap_source()[:, None], np.array([0, distance]), 2)
    assert row.impedance == pytest.approx(ports(Stack([THIN, THIN], [0, -distance]))[0], abs=0.05)
    share = row.impedance[0, 1] / row.impedance[0, 0].real
    assert share == pytest.approx(induced_emf(distance) / 73.1, abs=0.12)


def test_three_boards_over_a_ground_equal_one_large_matrix():
    board = ps.Board(2, 1, 0.4, tilt_deg=60, roll_deg=30, ground_depth=0.2)
    stack, sources = stack_of(board, mesh_cells(board))
    step = 0.6 * np.array([np.cos(np.pi / 6), np.sin(np.pi / 6)])
    own = stack.impedance()
    blocks = [[stack.mutual((b - a) * step) if a != b else own for b in range(3)] for a in range(3)]
    drives = scipy.linalg.block_diag(*[sources] * 3)
    right = np.linalg.inv(drives.T @ np.linalg.solve(np.block(blocks), drives))
    assert row_of(board, 3, 0.6).impedance == pytest.approx(right, abs=1e-3)


@pytest.mark.parametrize("diodes", [False, True])
def test_a_row_radiates_what_it_does_not_send_back(diodes):
    antenna = small() if diodes else ps.simulate(small().board)
    fields = embedded_fields(antenna, PICKS, 0.7, ALL_ROUND)
    radiated = np.einsum("d,dcm,dcn->mn", SOLID_ANGLES / 4 / np.pi, fields.conj(), fields)
    assert np.linalg.eigvalsh(radiated)[-1] <= 1
    if not diodes:  # lossless, so the rest comes back to the feeds: I − SᴴS
        row, board = row_of(antenna.board, 3, 0.7), antenna.board
        loads = np.full((3, board.n_gaps), 1e12)
        loads[:, board.feed], loads[:, list(board.switches)] = 50, 1e12 * PICKS.T
        feeds = np.ix_(*[row.numbers([board.feed])] * 2)
        back = np.eye(3) - 100 * np.linalg.inv(row.impedance + np.diag(loads.ravel()))[feeds]
        assert radiated == pytest.approx(np.eye(3) - back.conj().T @ back, abs=2e-3)


def test_coupling_fades_with_the_spacing_and_one_board_has_none():
    def change(spacing, count=2):
        paths, picks = ps.cdl_paths("B", 0), PICKS[:, :count]
        link = ps.Link(small(), paths, count, count, 10, spacing=spacing, bandwidth_hz=2e7)
        return abs(ps.rate_with_coupling(link, picks, 1 - picks) / link.rate(picks, 1 - picks) - 1)

    assert change(0.7) > 5 * change(10)
    assert change(10) < 0.005
    assert change(1, count=1) < 1e-3


def test_what_has_no_coupled_rate_says_why():
    paths, picks = ps.cdl_paths("B", 0), PICKS[:, :2]
    imported = replace(small(), board=None)
    for link, reason in (
        (ps.Link(imported, paths), "has no geometry"),
        (ps.Link(small(), paths, spacing=small().board.width), "too close for the mesh"),
        (ps.Link(small(), ps.rayleigh_channel(72, 0), spacing=1), "paths in space"),
    ):
        with pytest.raises(ValueError, match=reason):
            ps.rate_with_coupling(link, picks, picks)
