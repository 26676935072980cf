"""Traces in Sionna's form, made here from geometry, and the antennas that they give away."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.constants import speed_of_light
from scipy.spatial.transform import Rotation

import pixelsim as ps

from .support import small

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HERTZ = 3.5e9
ANGLES = ("theta_t", "phi_t", "theta_r", "phi_r")
VH, CROSS = np.eye(2), np.array([[1, -1], [1, 1]]) / np.sqrt(2)
SIDE, GROUND = np.array([0, 1, 0]), np.array([0, 0, 1])  # the normals of planes through the origin


def angles_of(direction):
    return np.arctan2(np.hypot(*direction[:2]), direction[2]), np.arctan2(*direction[1::-1])


def ports(direction, roll=0.0, pitch=0.0, mix=VH):
    """(2, 3): the fields of a device's two ports in a direction."""
    turn = Rotation.from_euler("xy", [roll, pitch]).as_matrix()
    theta, phi = angles_of(turn.T @ direction)
    own = Rotation.from_euler("yz", [theta, phi]).as_matrix()[:, :2]
    return mix @ (turn @ own).T


def meeting(normal, before, after, te, tm):
    """(3, 3): what a plane does to a field that meets it."""
    across = np.cross(before, normal) / np.linalg.norm(np.cross(before, normal))
    within = np.outer(np.cross(across, after), np.cross(across, before))
    return te * np.outer(across, across) + tm * within


def trace(tx=(-30, 4, 12), rx=(25, 9, 1.5), direct="clear", receiver=VH, **sender):
    """A direct path that is "clear", passes a "wall" or is None, and two reflections."""
    rows = []
    for normal in (None, SIDE, GROUND):
        image = np.array(rx, float) if normal is None else rx - 2 * (normal @ rx) * normal
        length = np.linalg.norm(image - tx)
        leaving = ending = (image - tx) / length
        if normal is None:
            if direct is None:
                continue
            change = np.eye(3)
            if direct == "wall":
                change = meeting([0.6, 0.8, 0], leaving, leaving, 0.3 - 0.4j, 0.5 - 0.45j)
        elif np.linalg.norm(np.cross(leaving, normal)) < 0.1:
            continue
        else:
            ending = leaving - 2 * (normal @ leaving) * normal
            change = meeting(normal, leaving, ending, -0.7 + 0.1j, 0.3j)
        phase = 2 * np.pi * HERTZ * length / speed_of_light
        gain = ports(0 - ending, mix=receiver) @ change @ ports(leaving, **sender).T
        gain = gain * np.exp(-1j * phase) / (2 * phase)
        bounces = 1 if normal is not None else 4 if direct == "wall" else 0
        directions = *angles_of(leaving), *angles_of(0 - ending)
        rows.append((gain, bounces, length / speed_of_light, *directions))
    gains, codes, *rest = map(np.array, zip(*rows, strict=True))
    arrays = dict(zip(("tau", *ANGLES), np.float32(rest)[:, None, None], strict=True))
    a = np.complex64(np.moveaxis(gains, 0, -1))[None, :, None, :, :, None]
    return arrays | {"a": a}, codes[None, None, None]


def as_result(arrays, codes):
    pair = arrays["a"], arrays["tau"]
    parts = {name: arrays[name] for name in ANGLES}
    return SimpleNamespace(cir=lambda **how: pair, interactions=codes, _frequency=[HERTZ], **parts)


@pytest.fixture
def load(tmp_path):
    def load(arrays, **more):
        np.savez(tmp_path / "a.npz", **arrays | more)
        return ps.load_paths(tmp_path / "a.npz")

    return load


def test_the_carrier_comes_along_and_meets_the_antenna_s():
    paths = ps.Paths.from_sionna(as_result(*trace()))
    with pytest.warns(UserWarning, match="traced at 3.5 GHz"):
        ps.Link(small(), paths)


@pytest.mark.parametrize(
    "scene",
    [
        {},
        {"direct": None},
        {"direct": "wall"},
        {"tx": (25, 9, 30)},
        {"tx": (25.001, 9.002, 30)},
        {"tx": (-3000, 4, 12)},
    ],
)
def test_a_right_trace_loads_in_silence(scene, load):
    arrays, codes = trace(**scene)
    right = np.moveaxis(arrays["a"][0, :, 0, :, :, 0], -1, 0)
    assert np.array_equal(load(arrays).gains, right)
    paths = ps.Paths.from_sionna(as_result(arrays, codes))
    assert paths == load(arrays, frequency_hz=HERTZ, interactions=codes)


@pytest.mark.parametrize(
    "antennas",
    [
        {"roll": 0.05},
        {"roll": np.pi / 2},
        {"mix": CROSS},
        {"mix": CROSS, "receiver": CROSS},
        {"mix": VH[::-1]},
    ],
)
def test_the_line_of_sight_shows_turned_or_slanted_antennas(antennas, load):
    with pytest.raises(ps.FormatError, match='pattern="iso", polarization="VH"'):
        load(trace(**antennas)[0])


@pytest.mark.parametrize("scene", [{"roll": 0.3, "direct": None}, {"pitch": 0.2, "direct": None}])
def test_without_one_the_reflections_do(scene, load):
    arrays, codes = trace(**scene)
    with pytest.raises(ValueError, match="reflections mix"):
        ps.Paths.from_sionna(as_result(arrays, codes))
    with pytest.raises(ps.FormatError, match="reflections mix"):
        load(arrays, interactions=codes)


@pytest.mark.parametrize("scene", [{"roll": 0.4, "direct": "wall"}, {"mix": np.diag([1, 0.3])}])
def test_a_direct_path_that_no_wall_explains_is_warned_of(scene, load):
    with pytest.warns(UserWarning, match="no multiple of diag"):
        load(trace(**scene)[0])


def test_a_pattern_shows_in_the_strength_of_the_line_of_sight(load):
    arrays, _ = trace(mix=10 ** (8 / 20) * VH)
    with pytest.warns(UserWarning, match=r"\+8.0 dB off"):
        load(arrays, frequency_hz=HERTZ)
    with pytest.warns(UserWarning, match="not that of free space"):
        load(arrays)


def test_two_antennas_without_a_synthetic_array_have_delays_of_their_own(load):
    one, other = trace(direct=None)[0], trace(tx=(-30, 4.04, 12), direct=None)[0]
    arrays = {"a": np.stack([one["a"][:, :, :, 0], other["a"][:, :, :, 0]], axis=3)}
    for name in ("tau", *ANGLES):
        arrays[name] = np.stack([one[name], other[name]], axis=2)[:, None].repeat(2, axis=1)
    with pytest.raises(ps.FormatError, match="two antennas of one polarization"):
        load(arrays)


@pytest.mark.parametrize("synthetic", [True, False])
def test_the_batch_axis_of_an_older_sionna(synthetic, load):
    arrays, _ = trace()
    if not synthetic:
        arrays |= {x: np.broadcast_to(arrays[x], (1, 2, 1, 2, 3)) for x in ("tau", *ANGLES)}
    right, batched = load(arrays), {name: array[None] for name, array in arrays.items()}
    with pytest.warns(UserWarning, match="batch axis"):
        assert load(batched) == right
    with pytest.warns(UserWarning, match="batch axis"):
        assert load(arrays, a=batched["a"], tau=batched["tau"]) == right
    with pytest.warns(UserWarning, match="no axis of time"):  # MATLAB drops a last axis of 1
        assert load(batched, a=batched["a"][..., 0]) == right
    with pytest.raises(ps.FormatError, match="batch axis of 2"):
        load({name: array.repeat(2, axis=0) for name, array in batched.items()})
