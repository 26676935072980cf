"""Seeded round trips and damage, for each parser."""

import io
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import pixelsim as ps
from pixelsim.formats.antenna_file import antenna_bytes
from pixelsim.formats.board_file import board_text, parse_board
from pixelsim.formats.far_fields import read_far_fields
from pixelsim.formats.matrices import read_workspace
from pixelsim.formats.touchstone import read_touchstone

from ..support import normal, random_antenna
from . import writers

pytestmark = pytest.mark.filterwarnings("ignore::pixelsim.AntennaWarning")
WRITERS = {
    "a.ffd": (writers.ffd, 1),
    "a.ffs": (writers.ffs, 0.5),
    "a.ffe": (writers.ffe, 1),
    "a.txt": (writers.cst_text, 0.5),
    "a.csv": (writers.hfss_csv, 1),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", WRITERS)
def test_far_fields_survive_a_round_trip(name, seed):
    rng, (writer, power) = np.random.default_rng(seed), WRITERS[name]
    field = normal(rng, 19, 36, 2) * 10 ** rng.uniform(-6, 3)
    (samples,) = read_far_fields({name: writer(field)})
    expected = [[writers.sample(field, int(t), int(p)) for p in samples.phi] for t in samples.theta]
    assert samples.values == pytest.approx(np.array(expected) * power**0.5, rel=1e-5)


@pytest.mark.parametrize("ports", range(1, 7))
def test_touchstone_survives_a_round_trip(ports):
    scattering = normal(np.random.default_rng(ports), ports, ports) / 9
    stored = scattering.T.reshape(1, 4) if ports == 2 else scattering  # two ports go by columns
    network = read_touchstone(f"a.s{ports}p", writers.touchstone(stored, frequencies=(1, 2.5)))
    assert network.frequencies.tolist() == [1e9, 2.5e9]
    assert network.parameters[1] == pytest.approx(scattering)


@pytest.mark.parametrize("seed", range(20))
def test_boards_survive_a_round_trip(seed):
    rng = np.random.default_rng(seed)
    board = ps.Board(
        *rng.integers(2, 8, 2).tolist(), rng.uniform(0.1, 1), tilt_deg=rng.uniform(0, 90)
    )
    for gap in rng.integers(board.n_gaps, size=30).tolist():
        role = (
            "feed"
            if gap == board.feed
            else rng.choice(["feed", "switch", "open", "shorted"]).item()
        )
        board = board.with_role(gap, role, int(rng.integers(5)))
        assert board.role(gap) == role
    assert parse_board("a.toml", board_text(board).encode("utf-16")) == board


def damaged(data, rng):
    at, kind = int(rng.integers(len(data)) * rng.choice([1, 0.02])), rng.integers(4)
    junk = rng.choice([b"nan", b"1e999", b"-", b"\n", b",", b"\0\xff", b"#", b"[", b"9" * 12])
    return [
        data[:at],
        data[:at] + data[at + rng.integers(1, 99) :],
        data[:at] + junk + data[at:],
        data[:at] + junk + data[at + len(junk) :],
    ][kind]


def saved(save, **arrays):
    save(output := io.BytesIO(), **arrays)
    return output.getvalue()


OCTAVE = Path(__file__).parent / "octave"
ANTENNA = random_antenna(np.random.default_rng(0), 2)
ARRAYS = {"Z": ANTENNA.impedance, "E": ANTENNA.patterns}
DAMAGED = {kind: (files, list(files)[1]) for kind, files in writers.FORMATS.items()} | {
    "touchstone": (writers.EXPORT, "pixel.s4p"),
    **{
        name: ({name: data}, name)
        for name, data in {
            "a.zip": writers.zipped(writers.EXPORT),
            "a.npz": saved(np.savez, **ARRAYS),
            "a.mat": saved(lambda file: scipy.io.savemat(file, ARRAYS, do_compression=True)),
            **{path.name: path.read_bytes() for path in sorted(OCTAVE.glob("*.mat"))},
            "saved.mat": antenna_bytes(ANTENNA),
            "a.toml": board_text(ps.Board(2, 1, 0.3)).encode(),
        }.items()
    },
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", DAMAGED)
@pytest.mark.long
@pytest.mark.sampled(6)
def test_a_damaged_file_is_read_or_refused_with_a_message(kind):
    (files, name), rng, messages = DAMAGED[kind], np.random.default_rng(0), []
    for _ in range(50):
        try:
            str(ps.check_antenna(files | {name: damaged(files[name], rng)}))
        except ValueError as error:
            messages.append(str(error))
    assert len(messages) > 15
    assert [text for text in messages if name not in text and "port 1 has no" not in text] == []


@pytest.mark.parametrize("kind", writers.FORMATS)
def test_no_truncated_far_field_is_accepted(kind):
    (files, name), rng = DAMAGED[kind], np.random.default_rng(1)
    data = files[name]
    for size in rng.integers(len(data) - 200, size=15):
        with pytest.raises(
            ValueError, match=r"truncated|differs|expected|no far-field|column|grid"
        ):
            ps.load_antenna(files | {name: data[: data.rfind(b"\n", 0, size) + 1]})


def test_changed_bytes_in_a_mat_file_never_crash_the_process():
    data, rng, refused = antenna_bytes(ANTENNA), np.random.default_rng(0), 0
    for _ in range(500):
        changed = np.frombuffer(data, np.uint8).copy()
        changed[rng.integers(len(data), size=3)] = rng.integers(256, size=3)
        try:
            ps.load_antenna({"a.mat": changed.tobytes()})
        except ps.FormatError:
            refused += 1
    assert refused > 100


def matlab_files(kind):
    """SciPy installs files from several releases of MATLAB, in both byte orders."""
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    paths = sorted(folder.glob(f"test{kind}_[67].*.mat"))
    if not paths:
        pytest.skip("this SciPy comes without its test data")
    return paths


@pytest.mark.parametrize("kind", ["complex", "matrix", "3dmatrix", "minus", "struct", "multi"])
def test_mat_files_from_matlab_read_as_in_scipy(kind):
    for path in matlab_files(kind):
        ours, theirs = read_workspace(path.name, path.read_bytes()), scipy.io.loadmat(path)
        assert ours
        for key, array in ours.items():
            name, _, field = key.partition(".")
            expected = theirs[name][field].item() if field else theirs[name]
            assert np.array_equal(array, expected[0] if array.dtype.kind == "U" else expected)


@pytest.mark.parametrize("kind", ["sparse", "sparsecomplex"])
def test_sparse_matrices_from_matlab_read_as_in_scipy(kind):
    for path in matlab_files(kind):
        ours = read_workspace(path.name, path.read_bytes())[f"test{kind}"]
        assert np.array_equal(ours, scipy.io.loadmat(path)[f"test{kind}"].toarray())
