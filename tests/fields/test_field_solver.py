import csv

import numpy as np
import pytest
import skrf
from scipy.special import sici

import pixelsim as ps
from pixelsim.fields import green
from pixelsim.fields.mesh import Mesh
from pixelsim.fields.sheet import ETA
from pixelsim.fields.simulation import solve_fields
from pixelsim.fields.stack import Stack

from ..support import OPENEMS, correlation


def dipole(length, cells=50):
    mesh = Mesh(np.ones((cells, 1), bool), length / cells)
    source = (mesh.edges[0][:, :1] == cells // 2 - 1).astype(float)
    stack = Stack([mesh], [0])
    return stack, *stack.solve(source)


def test_self_term_matches_the_closed_form():
    static = green.averages(2, 1e-7, degree=1)[0, 0].real * 4 * np.pi * 1e-7
    assert static == pytest.approx(4 * np.arcsinh(1) - 4 / 3 * (np.sqrt(2) - 1), rel=1e-9)


def test_strip_dipole_resonates_near_72_ohms():
    impedance = dipole(0.47)[1].item()
    assert impedance.real == pytest.approx(72, abs=2)
    assert abs(impedance.imag) < 6


def test_thin_half_wave_dipole_has_the_textbook_pattern_and_resistance():
    stack, impedance, currents = dipole(0.5, cells=200)
    theta = np.linspace(0.1, np.pi - 0.1, 30)
    directions = np.column_stack([np.cos(theta), np.sin(theta), 0 * theta])
    field = np.linalg.norm(stack.far_field(currents, directions)[..., 0], axis=1)
    assert correlation(field, np.cos(np.pi / 2 * np.cos(theta)) / np.sin(theta)) > 0.9999
    resistance = ETA / (4 * np.pi) * (np.euler_gamma + np.log(2 * np.pi) - sici(2 * np.pi)[1])
    # The ideal 73 ohms assume a sinusoidal current; any real width adds a little.
    assert resistance < impedance.item().real < 1.2 * resistance


@pytest.mark.parametrize("board", [ps.Board(2, 2), ps.Board(3, 2, 0.8), ps.Board(5, 5)])
def test_accepted_power_equals_radiated_power(board):
    fields = solve_fields(board)
    cos, weights = np.polynomial.legendre.leggauss(16)
    phi, z = (grid.ravel() for grid in np.meshgrid(np.arange(32) * np.pi / 16, cos))
    directions = np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(phi), np.sqrt(1 - z**2) * np.sin(phi), z]
    )
    field = fields.stack.far_field(fields.currents, directions)
    solid_angle = np.repeat(weights, 32) * np.pi / 16
    radiated = np.einsum("d,dcp,dcq->pq", solid_angle, field.conj(), field) / ETA
    resistance = fields.impedance.real
    assert np.abs(radiated - resistance).max() < 1e-6 * resistance.max()


def test_ports_are_reciprocal_passive_and_share_the_board_s_symmetry():
    antenna = ps.simulate(ps.Board(2, 2))
    assert antenna.is_reciprocal(1e-9)
    assert antenna.is_passive(1e-9)
    assert np.diag(antenna.impedance) == pytest.approx(antenna.impedance[0, 0], rel=1e-8)


def test_scattering_matrix_matches_openems():
    ours = skrf.network.z2s(ps.simulate(ps.Board(2, 2)).impedance[None].copy(), 50)[0]
    theirs = skrf.Network(str(OPENEMS / "antenna" / "pixel.s4p")).s[0]
    assert np.abs(ours - theirs).max() < 0.04


@pytest.mark.parametrize("name", ["b000", "b010", "b101", "b110", "b111"])
def test_patterns_and_reflections_match_openems(name):
    table = (
        np.loadtxt(OPENEMS / "wired" / f"{name}.ffd", skiprows=4).view(complex).reshape(19, 36, 2)
    )
    coder = [int(bit) for bit in name[1:]]
    flat = ps.simulate(ps.Board(2, 2), tilt_deg=0, n_angles=36)
    assert correlation(flat.pattern(coder), table[9].T.ravel()) > 0.99

    # Upright, the horizon is the board's xz plane: azimuth 90° − θ on the side where φ = 0.
    upright = ps.simulate(ps.Board(2, 2), tilt_deg=90, n_angles=36).pattern(coder).reshape(2, 36)
    ours = upright[:, (9 - np.arange(19)) % 36]
    assert correlation(ours.ravel(), np.r_[table[:, 0, 1], -table[:, 0, 0]]) > 0.99

    with (OPENEMS / "wired" / "s11.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["coder"] == name)
    assert (
        abs(flat.reflection(coder) - complex(float(row["s11_real"]), float(row["s11_imag"]))) < 0.06
    )


def test_a_flat_board_sends_only_horizontal_polarization():
    patterns = ps.simulate(ps.Board(2, 2), tilt_deg=0, n_angles=12).patterns
    assert np.abs(patterns[:12]).max() < 1e-12 * np.abs(patterns[12:]).max()


def test_gaps_are_numbered_x_neighbors_first():
    board = ps.Board(3, 2, aperture=1.7)
    expected = [(-3, -3), (3, -3), (-3, 3), (3, 3), (-6, 0), (0, 0), (6, 0)]
    assert board.gap_centers / board.gap_width == pytest.approx(np.array(expected))
    assert board.gap_axes.tolist() == [0, 0, 0, 0, 1, 1, 1]
    assert (board.feed, board.switches) == (0, (1, 2, 3, 4, 5, 6))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.Board(1, 1), "no gap"),
        (lambda: ps.Board(0, 2), "columns"),
        (lambda: ps.Board(2, 2, aperture=float("nan")), "aperture"),
        (lambda: ps.Board(2, 2, feed=4), "feed"),
        (lambda: ps.Board(2, 2, switches=[0, 1]), "gap 0 is listed twice"),
        (lambda: ps.Board(2, 2, switches=[1], parked_on=[2]), "not a switch"),
        (lambda: ps.Board(9, 9), "limit is 128"),
        (lambda: ps.simulate(ps.Board(16, 16, switches=())), "unknowns"),
        (lambda: ps.simulate(ps.Board(5, 5, aperture=9)), "unknowns"),
        (lambda: ps.simulate(ps.Board(5, 5, aperture=9), cells_per_gap=1), "cells of"),
        (lambda: ps.simulate(ps.Board(2, 2), n_angles=721), "n_angles"),
        (lambda: ps.simulate("board"), "pixelsim.Board"),
    ],
)
def test_bad_boards_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
