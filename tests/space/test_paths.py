"""Paths, the models that draw them, and their files."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.io

import pixelsim as ps

from ..support import ROOT
from .support import ARRAYS, HERE, STREET, street

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SIONNA = dict(np.load(HERE / "street-as-sionna.npz"))
OURS = {name: STREET[name] for name in ARRAYS}
ANGLES = ("theta_t", "phi_t", "theta_r", "phi_r")


def spread(values, powers):
    return np.sqrt(np.cov(values, aweights=powers, bias=True))


@pytest.mark.parametrize(
    ("model", "clusters", "xpr_db", "k_db"),
    [
        ("A", 23, 10, None),
        ("B", 23, 8, None),
        ("C", 24, 7, None),
        ("D", 13, 11, 13.3),
        ("E", 14, 8, 22),
    ],
)
def test_a_cdl_draw_has_what_the_standard_says(model, clusters, xpr_db, k_db):
    paths = ps.cdl_paths(model, 4, delay_spread_ns=300)
    powers, direct = abs(paths.gains) ** 2, int(k_db is not None)
    assert len(paths) == 20 * clusters + direct
    assert powers[:, 0, 0].sum() == pytest.approx(1) == powers[:, 1, 1].sum()
    assert spread(paths.delays_s, powers[:, 0, 0]) == pytest.approx(300e-9, rel=0.01)
    assert powers[direct:, 0, 1] == pytest.approx(powers[direct:, 0, 0] * 10 ** (-xpr_db / 10))
    if direct:
        assert 10 * np.log10(powers[0, 0, 0] / powers[1:21, 0, 0].sum()) == pytest.approx(k_db)
        assert (powers[0, 0, 1], paths.gains[0, 1, 1]) == (0, -paths.gains[0, 0, 0])
    assert paths == ps.Scenario(channel=f"cdl-{model.lower()}", delay_spread_ns=300).link(4).channel


@pytest.mark.parametrize("model", "ABCDE")
def test_its_clusters_are_those_of_another_listing_of_the_tables(model):
    """TR 38.901's tables 7.7.1-1 to 5, with the numbers that Sionna 2.2 lists."""
    table = json.loads((HERE / "cdl-tables.json").read_bytes())[model]
    paths, first = (
        ps.cdl_paths(model, 1, tx_heading_deg=0, rx_heading_deg=0),
        int(table["line_of_sight"]),
    )
    angles = np.hstack([paths.departure_deg, paths.arrival_deg])[first:].T.reshape(4, -1, 20)
    for name, rays in zip(("zod", "aod", "zoa", "aoa"), angles, strict=True):
        offsets = (rays - np.array(table[name][first:])[:, None] + 180) % 360 - 180
        assert offsets.mean(axis=1) == pytest.approx(0, abs=1e-9)
        assert offsets.std(axis=1) == pytest.approx(table["spreads_deg"][name], rel=1e-3)


def test_rays_are_paired_at_random_and_a_heading_only_turns_its_own_end():
    fixed, turned = (ps.cdl_paths("c", 1, tx_heading_deg=x, rx_heading_deg=0) for x in (0, 30))
    assert (fixed.departure_deg - turned.departure_deg) % 360 == pytest.approx(
        np.tile([0, 30], (480, 1))
    )
    assert fixed.arrival_deg % 360 == pytest.approx(turned.arrival_deg % 360)
    assert np.array_equal(fixed.gains, ps.cdl_paths("CDL-C", 1).gains)
    rays = np.hstack([fixed.departure_deg, fixed.arrival_deg]).reshape(24, 20, 4)[:5]
    offsets = (rays - rays.mean(axis=1, keepdims=True)).reshape(-1, 4)
    assert np.corrcoef(offsets.T) == pytest.approx(np.eye(4), abs=0.3)
    sights = np.radians([ps.cdl_paths("D", seed).departure_deg[0, 1] for seed in range(100)])
    assert abs(np.exp(1j * sights).mean()) < 0.25
    with pytest.raises(ValueError, match="choose one of A, B, C, D, E"):
        ps.cdl_paths("F")


def test_normalizing_takes_out_the_path_loss_alone():
    paths, plain = street(), street().normalized()
    assert np.sum(abs(plain.gains[:, [0, 1], [0, 1]]) ** 2) / 2 == pytest.approx(1)
    assert plain.gains * 10 ** (paths.gain_db / 20) == pytest.approx(paths.gains)


def loaded(tmp_path, arrays, kind=".npz", **choice):
    path = tmp_path / f"a{kind}"
    np.savez(path, **arrays) if kind == ".npz" else scipy.io.savemat(path, arrays)
    return ps.load_paths(path, **choice)


def assert_street(paths):
    for name in ARRAYS:
        assert getattr(paths, name) == pytest.approx(STREET[name], rel=5e-4), name


def padded(name, array):
    widths = [(0, 3 * (axis == (4 if name == "a" else 2))) for axis in range(array.ndim)]
    return np.pad(array, widths, constant_values=-1 if name == "tau" else 0)


BARE = SIONNA["a"][..., 0] * np.exp(2j * np.pi * 2.4e9 * SIONNA["tau"].astype(float))
WAYS = {
    "ours": OURS,
    "with more": STREET,
    "units in the names": {
        "gains": OURS["gains"],
        "departure_rad": np.radians(OURS["departure_deg"]),
        "Arrival_deg": OURS["arrival_deg"],
        "delays_ns": 1e9 * OURS["delays_s"],
    },
    "path last": {name: np.moveaxis(array, 0, -1) for name, array in OURS.items()},
    "padded": {
        x: np.concatenate([y, y[:2] * (0 if x == "gains" else np.nan)]) for x, y in OURS.items()
    },
    "sionna": SIONNA,
    "sionna padded": {name: padded(name, array) for name, array in SIONNA.items()},
    "sionna's pair": SIONNA | {"a": [BARE.real, BARE.imag], "frequency": 2.4e9},
    "no synthetic array": {
        x: y if x == "a" else np.broadcast_to(y, (1, 2, 1, 2, 13)) for x, y in SIONNA.items()
    },
}


@pytest.mark.parametrize("kind", [".npz", ".mat"])
@pytest.mark.parametrize("way", WAYS)
def test_each_way_to_save_the_street(way, kind, tmp_path):
    assert_street(loaded(tmp_path, WAYS[way], kind))


def test_a_struct_one_path_and_our_own_files(tmp_path):
    assert_street(loaded(tmp_path, {"trace": OURS}, ".mat"))
    one = ps.Paths(*(STREET[name][:1] for name in ARRAYS), frequency_hz=3e9)
    for paths, name in ((street(), "a.npz"), (street(), "a.mat"), (one, "b.mat")):
        ps.save_paths(paths, tmp_path / name)
        assert ps.load_paths(tmp_path / name) == paths
    assert ps.load_paths(ROOT / "tests" / "stored" / "paths-1.npz") == one
    with pytest.raises(ValueError, match=r"\.npz or a \.mat"):
        ps.save_paths(one, tmp_path / "a.csv")


def test_one_of_several_receivers_is_chosen_and_never_guessed(tmp_path):
    arrays = {name: np.concatenate([0 * array, array]) for name, array in SIONNA.items()}
    assert_street(loaded(tmp_path, arrays, receiver=1))
    trace = SimpleNamespace(
        cir=lambda **how: (arrays["a"], arrays["tau"]), **{x: arrays[x] for x in ANGLES}
    )
    assert_street(ps.Paths.from_sionna(trace, receiver=1))
    for choice, cause in ((None, "2 receivers.*receiver=0 to 1"), (0, "empty"), (2, "from 0 to 1")):
        with pytest.raises(ps.FormatError, match=cause):
            loaded(tmp_path, arrays, receiver=choice)


def changed(change, *names):
    return OURS | {name: change(OURS[name]) for name in names}


ENDS = "departure_deg", "arrival_deg"
WRONG = {
    "radians": changed(np.radians, *ENDS),
    "90 − elevation": changed(lambda angles: [90, 0] + angles * [-1, 1], *ENDS),
    "θ first": changed(lambda angles: angles[:, ::-1], "arrival_deg"),
    "nanoseconds": changed(lambda delays: 1e9 * delays, "delays_s"),
    "both polarizations": changed(lambda gains: gains[:, 0, 0], "gains"),
    r"arrival_deg must have shape \(13, 2\)": changed(lambda angles: angles[1:], "arrival_deg"),
    "no paths": changed(lambda array: array[:0], *ARRAYS),
    "every path is empty": changed(np.zeros_like, "gains"),
    r"delays_s\[0\] is NaN": changed(lambda delays: np.r_[np.nan, delays[1:]], "delays_s"),
    "several receivers": changed(lambda array: np.array([array] * 3), *ARRAYS),
    "limit is 100,000": changed(lambda array: array[:1].repeat(100_001, axis=0), *ARRAYS),
    "has no gains": {name: OURS[name] for name in ARRAYS[1:]},
    "version 2": OURS | {"pixelsim_paths": 2},
    "lacks a polarization": SIONNA | {"a": SIONNA["a"][:, :1]},
    "two antennas of one polarization": SIONNA | {"a": SIONNA["a"][:, [0, 0]]},
    "whole arrays": SIONNA | {"a": SIONNA["a"][:, [0, 1, 0, 1]]},
    "lacks the carrier's phase": SIONNA | {"a": [BARE.real, BARE.imag]},
    "exceed 2π": SIONNA | {name: np.degrees(SIONNA[name]) for name in ANGLES},
    "without tau": {name: array for name, array in SIONNA.items() if name != "tau"},
}


@pytest.mark.parametrize("cause", WRONG)
def test_each_mistake_is_named(cause, tmp_path):
    with pytest.raises(ps.FormatError, match=cause):
        loaded(tmp_path, WRONG[cause])


@pytest.mark.parametrize(
    ("doubt", "arrays"),
    [
        ("radians", changed(np.radians, "arrival_deg")),
        ("as elevations would", changed(lambda angles: abs([90, 0] - angles), *ENDS)),
        ("no axis of time", SIONNA | {"a": SIONNA["a"][..., 0]}),
        ("only the first", SIONNA | {"a": SIONNA["a"].repeat(2, axis=5)}),
    ],
)
def test_what_could_mean_two_things_says_so(doubt, arrays, tmp_path):
    with pytest.warns(UserWarning, match=doubt):
        loaded(tmp_path, arrays)


LEVELS = np.array([-80, -92.5, -101])
SPREAD = np.array([[90, 20], [100, 65], [80, -120]])


def three(gains=None, departure=SPREAD, arrival=SPREAD):
    gains = np.full((3, 2, 2), 1e-4) if gains is None else gains
    return ps.Paths(gains, departure, arrival, [0, 3e-8, 9e-8])


@pytest.mark.parametrize("entries", [np.eye(2), np.diag([1, -1]), np.diag([1, 0]), np.ones((2, 2))])
@pytest.mark.parametrize(
    "levels", [LEVELS, -LEVELS, LEVELS + 80, LEVELS * np.exp([1j, 2j, 3j]), LEVELS + 20j]
)
def test_decibels_of_gain_or_loss_are_warned_of(levels, entries):
    with pytest.warns(UserWarning, match="as decibels would"):
        three(np.multiply.outer(levels, entries))


def test_amplitudes_of_any_ordinary_size_pass():
    rng = np.random.default_rng(0)
    real = rng.standard_normal((3000, 2, 2))
    for gains in (real, real * (1 + 1j), np.ones((3000, 2, 2)), np.full((3000, 2, 2), 1e6)):
        angles = np.resize(SPREAD, (3000, 2))
        assert np.array_equal(ps.Paths(gains, angles, angles, np.zeros(3000)).gains, gains)


@pytest.mark.parametrize(
    ("departure", "arrival"),
    [
        ([[20, 5], [65, -3], [120, 10]], [[160, -5], [110, 3], [40, -8]]),
        ([[20, 0], [65, 0], [120, 0]], [[160, 0], [110, 0], [40, 0]]),
        ([[20, 5], [35, 3], [50, 10]], [[10, -5], [30, 3], [40, -8]]),
        ([[20, 95], [65, 93], [120, 80]], [[160, 85], [110, 93], [40, 98]]),
    ],
)
def test_an_azimuth_that_comes_first_is_warned_of(departure, arrival):
    with pytest.warns(UserWarning, match=r"\(azimuth, elevation\) as"):
        three(None, departure, arrival)


@pytest.mark.parametrize("azimuth", [-40, -160, 200])
def test_an_azimuth_that_is_no_zenith_angle_is_refused(azimuth):
    with pytest.raises(ValueError, match=r"\(azimuth, elevation\) as"):
        three(None, [[20, 5], [65, -3], [azimuth, 10]])


@pytest.mark.parametrize(
    ("departure", "arrival"),
    [
        ([[90, 0], [40, 0], [140, 0]], [[90, 180], [40, 180], [140, 180]]),  # floor and ceiling
        ([[95, 0], [100, 0], [97, 3]], [[85, 0], [100, 0], [88, -4]]),  # ends that face each other
        ([[115, 10], [100, 65], [97, -50]], [[65, 0], [80, -70], [88, 40]]),
    ],
)
def test_right_angles_in_a_narrow_range_pass(departure, arrival):
    assert three(None, departure, arrival).departure_deg.tolist() == departure


@pytest.mark.parametrize("entries", [[[np.nan, 0], [0, 0]], [[np.nan, 0], [0, np.nan]]])
@pytest.mark.parametrize(("angle", "delay"), [(np.nan, np.nan), (0, -1), (0, 0), (np.nan, 0)])
def test_padding_may_have_nan_in_some_polarizations(entries, angle, delay):
    padding = [entries], [[angle, angle]], [[angle, angle]], [delay]
    arrays = [np.concatenate(pair) for pair in zip(OURS.values(), padding, strict=True)]
    assert ps.Paths(*arrays) == street()


def test_a_polarization_of_nothing_but_nan_has_no_gain():
    with pytest.warns(UserWarning, match=r"NaN in gains\[:, 0, 1\] and gains\[:, 1, 0\]"):
        paths = three(np.tile([[0.5, np.nan], [np.nan, 0.2]], (3, 1, 1)))
    assert paths.gains.tolist() == [[[0.5, 0], [0, 0.2]]] * 3


@pytest.mark.parametrize("lost", [[np.nan, 0], [np.nan, 1], [-80, -np.inf]])
def test_a_real_path_with_a_lost_gain_is_refused(lost):
    with pytest.raises(ValueError, match=r"gains\[1\] is NaN or infinite.*not decibels"):
        three([np.eye(2), np.diag(lost), np.eye(2)])


TWO = {
    "gains": np.array([[[1, 0.1j], [0.2, -1]], [[0.5j, 0], [0.05, 0.4]]]),
    "departure_deg": np.array([[90, 20], [100, 65]]),
    "arrival_deg": np.array([[85, 160], [95, 110]]),
    "delays_s": np.array([0, 3e-8]),
}
BEHIND = {"arrival_deg": np.array([[85, -160], [95, 110]])}
DIAGONAL = {"gains": TWO["gains"] * np.eye(2)}
SYMMETRIC = {"gains": np.ones((2, 2, 2))} | {end: np.array([[90, 80], [80, 5]]) for end in ENDS}


def last(arrays, names=ARRAYS):
    return arrays | {name: np.moveaxis(arrays[name], 0, -1) for name in names}


@pytest.mark.parametrize("kind", [".npz", ".mat"])
def test_two_paths_that_do_not_show_their_axis_say_so(kind, tmp_path):
    with pytest.warns(UserWarning, match="order is open.*first axis"):
        assert loaded(tmp_path, TWO, kind) == ps.Paths(**TWO)
    with pytest.warns(UserWarning, match="order is open|azimuth came first") as caught:
        loaded(tmp_path, last(TWO), kind)
    assert "gains, departure_deg, arrival_deg have length 2" in str(caught[0].message)
    with pytest.warns(UserWarning, match="axes of departure_deg, arrival_deg have|came first"):
        loaded(tmp_path, last(TWO | DIAGONAL, ["gains"]), kind)
    with pytest.warns(UserWarning, match="axes of gains have length 2"):
        loaded(tmp_path, last(TWO | BEHIND, ["gains"]), kind)
    padded = {name: np.concatenate([array, 0 * array[:1]]) for name, array in TWO.items()}
    assert loaded(tmp_path, last(padded), kind) == ps.Paths(**TWO)
    ps.save_paths(ps.Paths(**TWO), tmp_path / f"ours{kind}")
    assert ps.load_paths(tmp_path / f"ours{kind}") == ps.Paths(**TWO)


@pytest.mark.parametrize("kind", [".npz", ".mat"])
@pytest.mark.parametrize(
    ("arrays", "turned"),
    [
        (TWO | BEHIND, ()),
        (TWO | BEHIND, ARRAYS),
        (TWO | DIAGONAL, ()),
        (TWO | DIAGONAL, ARRAYS),
        (TWO | DIAGONAL | BEHIND, ["gains"]),
        (TWO | SYMMETRIC, ARRAYS),
    ],
)
def test_two_paths_whose_numbers_settle_the_axis_just_load(arrays, turned, kind, tmp_path):
    assert loaded(tmp_path, last(arrays, turned), kind) == ps.Paths(**arrays)


def test_a_negative_elevation_in_two_paths_is_not_taken_for_another_order(tmp_path):
    with pytest.raises(ps.FormatError, match="90 − elevation"):
        loaded(tmp_path, TWO | DIAGONAL | {"departure_deg": [[5, 20], [-3, 65]]})
