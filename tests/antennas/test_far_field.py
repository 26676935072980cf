"""True gain in every direction: against the field solver's volts, the files, and theory."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.antennas import mounting, unit_vectors
from pixelsim.fields.simulation import solve_fields
from pixelsim.resources import EXAMPLE

from ..support import ROOT, correlation, even_angles, random_antenna

SMALL = ps.Board(2, 2, 0.4, tilt_deg=70, roll_deg=25)
BOARDS = [
    SMALL,
    replace(SMALL, feed=None, dipole=ps.Dipole(0.1), ground_depth=0.2, tilt_deg=-100),
    ps.Board(2, 1, 0.9, dipole=ps.Dipole(2), ground_depth=2, roll_deg=-90),
]
ANGLES = np.vstack([even_angles(300), [[0, 0], [180, 40], [90, 0], [20, -400]]])


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.sampled(2)
def test_it_is_the_solver_s_field_for_a_50_ohm_source(board):
    antenna, fields = ps.simulate(board).with_pin_diodes(), solve_fields(board)
    coder = np.arange(antenna.n_switches) % 2
    frame = unit_vectors(*ANGLES.T) @ mounting(board.tilt_deg, board.roll_deg)
    currents = fields.currents @ fields.wiring(board) @ antenna.currents(coder)
    volts = np.einsum(
        "ndc,dc->dn", frame[1:], fields.stack.far_field(currents[:, None], frame[0])[..., 0]
    )
    right = volts * np.sqrt(16 * np.pi * 50 / 376.7303) / abs(antenna.input_impedance(coder) + 50)
    assert antenna.far_field(coder, ANGLES) == pytest.approx(right, abs=1e-5 * abs(right).max())


@pytest.mark.parametrize("source", [BOARDS[1], EXAMPLE])
def test_its_mean_is_the_efficiency_and_its_horizon_is_the_pattern(source):
    board = isinstance(source, ps.Board)
    antenna = (
        ps.simulate(source) if board else ps.load_antenna(source, 30, roll_deg=50, feed_port=2)
    )
    antenna = antenna.with_switches(2)
    gains = np.sum(abs(antenna.far_field([0, 1], even_angles(4000))) ** 2, axis=1)
    assert gains.mean() == pytest.approx(antenna.efficiency([0, 1]), rel=2e-3)
    ring = np.column_stack([np.full(72, 90), antenna.azimuths_deg])
    cut = antenna.far_field([0, 1], ring).T.ravel()
    assert correlation(cut, antenna.pattern([0, 1])) > 0.9999


def test_a_roll_stands_the_dipole_of_an_upright_board_up():
    board = ps.Board(2, 1, 0.05, tilt_deg=90, dipole=ps.Dipole(0.3, 0.46, 0.01))
    lying, standing = (ps.simulate(board, roll_deg=roll) for roll in (0, 90))
    share = standing.efficiency([1])
    assert abs(lying.far_field([1], [[90, 0], [90, 90]])) ** 2 / share == pytest.approx(
        np.array([[0, 0], [0, 1.63]]), abs=0.03
    )
    assert abs(standing.far_field([1], [[90, 0], [90, 90], [0, 0]])) ** 2 / share == pytest.approx(
        np.array([[1.63, 0], [1.63, 0], [0, 0]]), abs=0.03
    )
    assert (lying.board.width, standing.board.width) == pytest.approx((0.46, 0.05 * 5 / 11))


@pytest.mark.parametrize("source", [BOARDS[1].with_switches(0), EXAMPLE])
def test_the_sphere_survives_saving_and_a_saved_antenna_can_be_turned(source, tmp_path):
    def made(**mount):
        board = isinstance(source, ps.Board)
        return ps.simulate(source, **mount) if board else ps.load_antenna(source, **mount)

    ps.save_antenna(antenna := made(), tmp_path / "a.mat")
    coder, turn = [0] * antenna.n_switches, {"tilt_deg": 60, "roll_deg": -20}
    for loaded, right in (
        (ps.load_antenna(tmp_path / "a.mat"), antenna),
        (pickle.loads(pickle.dumps(antenna)), antenna),
        (ps.load_antenna(tmp_path / "a.mat", **turn), made(**turn)),
    ):
        assert loaded.far_field(coder, ANGLES) == pytest.approx(right.far_field(coder, ANGLES))
        assert correlation(loaded.pattern(coder), right.pattern(coder)) > 0.9999
        assert loaded.board == right.board


def test_stored_files_with_a_roll_and_a_sphere_open():
    board = ps.load_board(ROOT / "tests" / "stored" / "board-3.toml")
    antenna = ps.load_antenna(ROOT / "tests" / "stored" / "antenna-4.mat")
    assert antenna.board == board == ps.Board(2, 1, 0.3, roll_deg=90, dipole=ps.Dipole(0.1))
    right = ps.simulate(board).far_field([1], ANGLES)
    assert antenna.far_field([1], ANGLES) == pytest.approx(right, abs=1e-6)


def test_what_has_no_sphere_or_no_angles_is_refused_with_the_cause():
    antenna, stored = ps.simulate(SMALL), ROOT / "tests" / "stored"
    for bad, cause in (
        (random_antenna(np.random.default_rng(0), 1), "horizon only.*whole sphere"),
        (
            ps.load_antenna(stored / "antenna-layers-2.mat"),
            r"horizon only.*simulate\(antenna.board",
        ),
        (replace(antenna, patterns=antenna.patterns[:, ::-1] * [1, 1j, -1, 3]), "do not fit"),
    ):
        with pytest.raises(ValueError, match=cause):
            bad.far_field([0] * bad.n_switches, ANGLES)
    for angles in ([90, 0], [[1j, 0]], [[np.nan, 0]], "north"):
        with pytest.raises(ValueError, match="angles_deg"):
            antenna.far_field([0, 0, 0], angles)
    with pytest.raises(ps.FormatError, match="cannot be rolled by 10°"):
        ps.load_antenna(stored / "antenna-1.mat", roll_deg=10)
