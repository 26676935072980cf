import pickle
from dataclasses import asdict, replace
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.formats.presets import PRESETS
from pixelsim.studies import Study
from pixelsim.studies.definition import from_json, to_json

from ..support import random_antenna
from .writers import EXPORT, mat_73

ANTENNA = random_antenna(np.random.default_rng(0), 3, angles=10)
Z, E = ANTENNA.impedance, ANTENNA.patterns
STORED = Path(__file__).parents[1] / "stored"
SAVERS = {
    "a.npz": np.savez,
    "a.MAT": lambda path, **arrays: scipy.io.savemat(path, arrays, appendmat=False),
    "a 7.3.mat": mat_73,
}
SMALL = "version = 2\ncolumns = 2\nrows = 2\n"
LAYERED = ps.Board(
    2, 2, 0.4, switches=[3, 0], shorted=[1], dipole=ps.Dipole(0.15, 0.44, 0.03), ground_depth=0.2
)


@pytest.mark.filterwarnings("ignore:.* alone")
@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize(
    "arrays",
    [
        {"impedance": Z, "patterns": E},
        {"Z_total": Z, "E_oc": E.T, "S": Z / 99},
        {"foo": Z, "bar": E, "f": np.array([[2.4e9]])},
        {"Z": Z[:, :, None], "E": E.reshape(2, 10, 4).transpose(2, 1, 0)},
        {"Z": Z, "E_phi": E[10:].T, "E_theta": E[:10].T},
    ],
)
def test_matrices_under_any_name_and_axis_order(name, arrays, tmp_path):
    SAVERS[name](tmp_path / name, **arrays)
    antenna = ps.load_antenna(tmp_path / name)
    assert np.array_equal(antenna.impedance, Z)
    assert np.array_equal(antenna.patterns, E)


def test_a_struct_another_feed_and_another_k(tmp_path):
    smooth = ps.simulate(ps.Board(2, 2), n_angles=36)
    scipy.io.savemat(tmp_path / "a.mat", {"antenna": {"Z": smooth.impedance, "E": smooth.patterns}})
    antenna = ps.load_antenna(tmp_path / "a.mat", n_angles=50, feed_port=3)
    expected = ps.simulate(ps.Board(2, 2, feed=2), n_angles=50)
    assert antenna.pattern([0, 1, 0]) == pytest.approx(expected.pattern([0, 1, 0]), abs=1e-4)


@pytest.mark.parametrize(
    ("arrays", "options", "message"),
    [
        ({"a": Z, "b": Z, "c": E}, {}, "a and b could each be the impedance"),
        ({"Z": Z}, {}, "nothing fits the patterns"),
        ({"Z": Z, "E": E[:, :3]}, {}, r"E has shape \(20, 3\)"),
        ({"Z": Z * np.nan, "E": E}, {}, r"a.npz: impedance\[0, 0\] is NaN"),
        ({"Z": Z, "E": E}, {"tilt_deg": 20}, "horizon only"),
        ({"Z": Z, "E": E}, {"feed_port": 5}, "from 1 to 4"),
    ],
)
def test_unclear_matrices_are_refused(arrays, options, message, tmp_path):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(ValueError, match=message):
        ps.load_antenna(tmp_path / "a.npz", **options)


class Toucher:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    payload = Toucher(tmp_path / "touched")
    np.savez(tmp_path / "a.npz", Z=np.array([payload]), E=E)
    for source in (
        tmp_path / "a.npz",
        *({name: pickle.dumps(payload)} for name in ("a.s2p", "a.npz")),
    ):
        with pytest.raises(ValueError, match=r"a\.(npz|s2p)"):
            ps.load_antenna(source)
    assert not payload.path.exists()


def test_an_hdf5_file_cannot_pull_in_another_file(tmp_path):
    (tmp_path / "private").write_bytes(np.ones(16).tobytes())
    with h5py.File(tmp_path / "a.mat", "w") as file:
        file.create_dataset("Z", (4, 4), float, external=str(tmp_path / "private"))
        file["E"] = E
    with pytest.raises(ValueError, match="nothing fits the impedance"):
        ps.load_antenna(tmp_path / "a.mat")


@pytest.mark.parametrize(
    "antenna",
    [
        ps.builtin_antenna(0),
        ps.builtin_antenna(7).with_pin_diodes(),
        replace(ps.load_antenna(EXPORT, n_angles=2), port_names=("=µ", "<b>", "a b", "'")),
    ],
)
def test_a_saved_antenna_reloads_exactly_and_is_plain_matlab(antenna, tmp_path):
    ps.save_antenna(antenna, tmp_path / "a.mat")
    loaded = ps.load_antenna(tmp_path / "a.mat")
    np.testing.assert_equal(asdict(loaded), asdict(antenna))
    assert np.array_equal(scipy.io.loadmat(tmp_path / "a.mat")["impedance"], antenna.impedance)


def test_files_of_version_1_still_open():
    board = ps.load_board(STORED / "board-1.toml")
    assert board == ps.Board(
        3, 2, 0.6, tilt_deg=30, feed=1, switches=[4, 0], shorted=[2], parked_on=[4]
    )
    antenna = ps.load_antenna(STORED / "antenna-1.mat")
    assert antenna.board == board
    assert antenna.patterns == pytest.approx(ps.simulate(board, n_angles=8).patterns, abs=1e-6)


def test_files_of_version_2_still_open():
    board = ps.load_board(STORED / "board-2.toml")
    assert board == LAYERED
    antenna = ps.load_antenna(STORED / "antenna-2.mat")
    assert antenna.board == board
    assert antenna.patterns == pytest.approx(ps.simulate(board, n_angles=8).patterns, abs=1e-6)


def test_layers_survive_every_file_and_a_flat_board_stays_at_version_1(tmp_path):
    for board, version in (
        (LAYERED, 2),
        (ps.Board(2, 2, ground_depth=0.1), 2),
        (ps.Board(2, 2), 1),
        (ps.Board(2, 2, roll_deg=30), 3),
    ):
        ps.save_board(board, tmp_path / "a.toml")
        assert f"version = {version}" in (tmp_path / "a.toml").read_text()
        ps.save_antenna(ps.load_antenna(tmp_path / "a.toml"), tmp_path / "a.mat")
        assert scipy.io.loadmat(tmp_path / "a.mat")["pixelsim_format"] == 4  # it has a sphere
        assert ps.load_antenna(tmp_path / "a.mat").board == board
        study = Study(["ao"], scenario=ps.Scenario(antenna=board, switches=2))
        assert from_json(to_json(study)).scenario == study.scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("columns = 2\nrows = 2", "needs version"),
        ("version = 5\ncolumns = 2\nrows = 2", "line 1: has version 5"),
        (SMALL + "feed = 0\ndipole = {}", "line 4: has both a feed gap and a dipole"),
        (SMALL + "switches = [0, 1, 2]", "line 4: names no feed.*gap 0, is in switches"),
        (SMALL + "switches = [1]\nshorted = [0]", "line 5: names no feed.*in shorted"),
        (SMALL + "feed = 0\nswitches = [0]", "gap 0 is listed twice: it is the feed"),
        (SMALL + "feed = 1.5", "line 4: feed must be an integer"),
        (SMALL + "[dipole]\nground_depth = 0.2", "line 5: ground_depth stands below"),
        (SMALL + "[dipole]\ndepth = 0", "line 4: the dipole's depth must be positive"),
        (SMALL + "dipole.depth = 0.02", "line 4: the dipole's depth of 0.02.*too close"),
        (SMALL + "dipole = {dept = 0.1}", "line 4: dipole must be"),
        (SMALL + "ground_depth = 0.1\ntilt_deg = 0", "line 5: tilt_deg of 0 lays the ground"),
        ("version = 1\ncolumns = 2\nrows = 2\nfead = 1", "line 4: unknown key 'fead'"),
        (
            "version = 1\ncolumns = 2\nrows = 2\nfeed = 9",
            "line 4: feed must be an integer from 0 to 3",
        ),
        ("version = 1\ncolumns = 2\nrows = 2\naperture = 0,5", "not valid TOML.*line 4"),
        ("version = 1\ncolumns = 2\nrows = 2\naperture = 20", "cells of|unknowns"),
        ("version = 1\ncolumns = 15\nrows = 15\nswitches = []", "unknowns.*limit"),
    ],
)
def test_bad_board_files_are_named(text, message):
    with pytest.raises(ValueError, match=f"a.toml.*({message})"):
        ps.load_antenna({"a.toml": text.encode()})


def test_a_board_file_may_write_whole_numbers_as_floats(tmp_path):
    text = "version = 1.0\ncolumns = 3.0\nrows = 2e0\nfeed = 1.0\nswitches = [0.0, 4.0]"
    (tmp_path / "a.toml").write_text(text)
    board = ps.load_board(tmp_path / "a.toml")
    assert repr(board) == repr(ps.Board(3, 2, feed=1, switches=[0, 4]))


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.long
@pytest.mark.sampled(3)
def test_each_preset_is_a_usable_antenna(name):
    board = ps.builtin_board(name)
    antenna = ps.simulate(board.with_switches(3))
    assert antenna.is_passive()
    assert antenna.is_reciprocal()
    assert min(abs(antenna.reflection(coder)) for coder in np.ndindex(2, 2, 2)) < 10 ** (-10 / 20)
    links = [ps.Scenario(antenna=board, switches=3).link(seed) for seed in range(100)]
    assert np.mean([ps.solve(link, "exact").rate for link in links]) > 2.09 + 0.3  # conventional


def test_fewer_switches_equal_the_board_that_has_fewer():
    whole = ps.simulate(ps.builtin_board())
    assert whole.with_switches(4).impedance == pytest.approx(ps.builtin_antenna(4).impedance)
    assert ANTENNA.with_switches(1).pattern([0]) == pytest.approx(ANTENNA.pattern([0, 1, 1]))


def test_the_command_line_checks_saves_and_solves(tmp_path, capsys):
    assert main(["check", "example", "--tilt-deg", "30", "--save", str(tmp_path / "a.mat")]) == 0
    assert capsys.readouterr().out.strip() == str(ps.check_antenna(EXPORT, 30))
    assert main(["solve", "--antenna", str(tmp_path / "a.mat"), "--solvers", "exact"]) == 0
    link = ps.Link(ps.load_antenna(EXPORT, 30), ps.rayleigh_channel(72, 0))
    assert f"{ps.solve(link, 'exact').rate:.4f}" in capsys.readouterr().out
    for command in ("check", "solve", "serve"):
        assert main([command, "--antenna", str(tmp_path / "gone")]) == 2
        assert "no such file" in capsys.readouterr().err
