"""Boards on a substrate, and with two layers of pixels, against theory and openEMS."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import j0

import pixelsim as ps
from pixelsim.antennas import LAMINATES
from pixelsim.fields.sheet import ETA
from pixelsim.fields.simulation import solve_fields
from pixelsim.fields.slab import Slab

from ..support import correlation, even_angles
from .test_steerable_openems import FullWave, agreement

OPENEMS = Path(__file__).parent / "openems"
FR4 = LAMINATES["FR-4"]
SMALL = ps.Board(2, 2, 0.4, substrate=FR4)
DOUBLE = ps.Board(2, 1, 0.4, dipole=ps.Dipole(0.15), pixel_layers=2, substrate=FR4)


def apart(ours, theirs):
    """As `agreement`, for two antennas."""
    ours, theirs, angles, rows = (
        ours.with_pin_diodes(),
        theirs.with_pin_diodes(),
        even_angles(300),
        [],
    )
    for b in np.ndindex(*[2] * ours.n_switches):
        alike = correlation(ours.far_field(b, angles), theirs.far_field(b, angles))
        error = abs(ours.reflection(b) - theirs.reflection(b))
        rows.append([error, alike, ours.efficiency(b) - theirs.efficiency(b)])
    return np.transpose(rows)


@pytest.mark.parametrize("permittivity", [1.5, 4.3, 10.2])
@pytest.mark.parametrize("offset", [0.3, 1, 5])
def test_the_images_give_the_potential_of_a_charge_on_a_slab(permittivity, offset):
    def beyond_a_half_space(wavenumber):
        """For each wave along the face, the slab is a line that ends in air."""
        tanh = np.tanh(wavenumber)
        below = permittivity * (1 + permittivity * tanh) / (permittivity + tanh)
        return (2 / (1 + below) - 2 / (1 + permittivity)) * j0(wavenumber * offset)

    wanted = 2 / (1 + permittivity) / offset + quad(beyond_a_half_space, 0, 20, limit=200)[0]
    found = 1 / offset + 4 * np.pi * Slab(complex(permittivity), 1).potential(np.array([offset]))
    assert found == pytest.approx(wanted, rel=1e-4)


@pytest.mark.long
def test_steerable_on_fr4_matches_openems():
    board = replace(ps.builtin_board("steerable"), substrate=FR4)
    errors, alike, excess = agreement(FullWave(OPENEMS / "steerable-on-fr4.npz"), board)
    assert (np.median(errors) < 0.06, errors.max() < 0.09) == (True, True)
    assert (np.median(alike) > 0.99, alike.min() > 0.985) == (True, True)
    assert np.abs(excess).max() < 0.05


def test_another_board_on_another_laminate_matches_openems():
    board, theirs = ps.builtin_board("3x3").with_switches(3), ps.load_antenna(OPENEMS / "ptfe.zip")
    errors, alike, _ = apart(
        ps.simulate(replace(board, substrate=ps.Substrate(2.2, 3.175, 0.001))), theirs
    )
    assert np.median(errors) < 0.06 < 0.2 < np.median(apart(ps.simulate(board), theirs)[0])
    assert alike.min() > 0.985


@pytest.mark.sampled(1)
@pytest.mark.parametrize("layers", [{}, {"ground_depth": 0.2, "dipole": ps.Dipole(0.12)}])
def test_a_slab_of_air_agrees_with_a_fine_mesh_without_one(layers):
    bare = ps.Board(2, 2, 0.4, **layers)
    printed = ps.simulate(replace(bare, substrate=ps.Substrate(1, 1.6)))
    errors, alike, _ = apart(printed, ps.simulate(bare, cells_per_gap=3))
    assert (errors.max() < 0.03, alike.min() > 0.99) == (True, True)
    assert not printed.loss_ohms.any()


@pytest.mark.parametrize("board", [SMALL, DOUBLE, replace(SMALL, ground_depth=0.2)])
@pytest.mark.sampled(1)
def test_the_slab_s_loss_is_heat(board):
    """The loss of the slab's own part of the moment matrix, against what is not radiated."""
    antenna, fields = ps.simulate(board), solve_fields(board)
    lossless = replace(board, substrate=replace(FR4, loss_tangent=0))
    heating = (fields.stack.impedance() - solve_fields(lossless).stack.impedance()).real
    currents = fields.currents @ fields.wiring(board)
    wanted = currents.conj().T @ heating @ currents
    assert antenna.loss_ohms == pytest.approx(wanted, abs=1e-3 * np.abs(wanted).max())
    clear = ps.simulate(lossless)
    radiated = 4 * np.pi / ETA * clear.sphere.root.conj().T @ clear.sphere.root
    assert clear.impedance.real == pytest.approx(radiated, abs=1e-3)
    coder = np.zeros(antenna.n_switches, int)
    assert antenna.efficiency(coder) < 0.999 * (1 - abs(antenna.reflection(coder)) ** 2)
    assert antenna.is_reciprocal()


@pytest.mark.thorough
def test_across_the_band_the_slab_keeps_its_millimeters_and_its_loss():
    swept = ps.frequency_response(SMALL, [2.4e9, 2.64e9]).at(2.64e9)
    direct = ps.simulate(replace(SMALL, aperture=0.44, frequency_hz=2.64e9))
    assert swept.impedance == pytest.approx(direct.impedance, rel=1e-3)
    assert swept.loss_ohms == pytest.approx(
        direct.loss_ohms, abs=0.01 * abs(direct.loss_ohms).max()
    )


def test_coupling_counts_the_slab_and_fades_with_distance():
    def rates(board, spacing):
        link = ps.Link(ps.simulate(board), ps.cdl_paths("C", 1), spacing=spacing)
        coders = np.array([[0, 1], [1, 0]]), np.array([[1, 1], [0, 1]])
        return link.rate(*coders), ps.rate_with_coupling(link, *coders)

    (alone, coupled), in_air = rates(DOUBLE, 10), rates(replace(DOUBLE, substrate=None), 10)
    assert coupled == pytest.approx(alone, rel=0.01)
    assert coupled != pytest.approx(in_air[1], rel=0.02)


def test_the_lower_layer_is_the_mirror_image_of_the_upper():
    antenna, angles = ps.simulate(DOUBLE, tilt_deg=0), even_angles(60)
    upper, lower = (
        antenna.far_field([0, 1], angles),
        antenna.far_field([1, 0], [180, 0] - angles * [1, -1]),
    )
    assert np.abs(upper) == pytest.approx(np.abs(lower), abs=1e-5)
    assert correlation(upper, antenna.far_field([1, 0], angles)) < 0.9


def test_a_layer_comes_and_goes_with_its_gaps():
    board = ps.Board(2, 2, dipole=ps.Dipole(), pixel_layers=2, switches=[5, 1], shorted=[2, 7])
    assert board.with_pixel_layers(1) == ps.Board(
        2, 2, dipole=ps.Dipole(), switches=[1], shorted=[2]
    )
    assert (board.with_dipole(None).n_gaps, board.n_gaps) == (4, 8)
    assert list(board.levels.values()) == [0, -0.15, -0.3]


@pytest.mark.parametrize(
    ("keywords", "text"),
    [
        ({"substrate": ps.Substrate(4.3, 3.2)}, "too thick.*at most 2.4"),
        ({"substrate": FR4, "frequency_hz": 5.8e9}, "too thick.*at most 1.0"),
        ({"substrate": ps.Substrate(1.1, 10)}, "too thick"),
        ({"substrate": ps.Substrate(2, 5), "dipole": ps.Dipole(0.1)}, "thickness"),
        ({"substrate": {"permittivity": 13, "thickness_mm": 0.1}}, "permittivity must be"),
        ({"substrate": {"permittivity": 4}}, "must be a Substrate"),
        ({"substrate": "FR-4"}, "must be a Substrate"),
        ({"pixel_layers": 2}, "needs a dipole"),
    ],
)
def test_what_the_method_cannot_do_is_refused(keywords, text):
    with pytest.raises(ValueError, match=text):
        ps.simulate(ps.Board(2, 2, 0.4, **keywords))


def test_a_band_that_makes_the_slab_too_thick_is_refused():
    with pytest.raises(ValueError, match="narrower band"):
        ps.frequency_response(replace(SMALL, substrate=ps.Substrate(4.3, 2.4)), [3.5e9])


def test_the_stored_files_with_a_substrate_open(tmp_path):
    stored = Path(__file__).parents[1] / "stored"
    assert ps.load_board(stored / "board-4.toml") == DOUBLE
    antenna = ps.load_antenna(stored / "antenna-6.mat")
    assert (antenna.board, antenna.loss_ohms.any()) == (DOUBLE, True)
    ps.save_board(DOUBLE, tmp_path / "a.toml")
    assert "version = 4" in (tmp_path / "a.toml").read_text()
    assert ps.load_antenna(tmp_path / "a.toml").loss_ohms == pytest.approx(
        antenna.loss_ohms, rel=1e-4
    )
