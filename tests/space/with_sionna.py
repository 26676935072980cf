"""Against the real Sionna RT, which `make test-sionna` installs. Others use a stored trace."""

import numpy as np
import pytest
from sionna import rt

import pixelsim as ps

from .. import oracle
from .support import oracle_channel, small

OFFSETS = oracle.subcarrier_offsets(20e6, 8)


def single(pattern="iso", polarization="VH", columns=1):
    return rt.PlanarArray(num_rows=1, num_cols=columns, pattern=pattern, polarization=polarization)


def trace(
    tx_array,
    rx_array,
    receivers=([25, 1, 1.5],),
    sender=(-30, 4, 12),
    turn=(0, 0, 0),
    hertz=2.4e9,
    **options,
):
    scene = rt.load_scene(rt.scene.simple_street_canyon)
    scene.frequency, scene.tx_array, scene.rx_array = hertz, tx_array, rx_array
    scene.add(rt.Transmitter("tx", list(sender), orientation=list(turn)))
    for number, position in enumerate(receivers):
        scene.add(rt.Receiver(f"rx{number}", position))
    return rt.PathSolver()(scene, max_depth=3, samples_per_src=10**5, **options)


def through_a_file(paths, folder, **more):
    a, tau = paths.cir(normalize_delays=False, out_type="numpy")
    angles = {x: getattr(paths, x).numpy() for x in ("theta_t", "phi_t", "theta_r", "phi_r")}
    np.savez(folder / "a.npz", a=a, tau=tau, **angles, **more)
    return ps.load_paths(folder / "a.npz")


@pytest.mark.parametrize("synthetic", [True, False])
def test_sionna_s_channel_with_our_patterns_is_ours(synthetic):
    places = [25, 1, 1.5], [10, -3, 2]
    paths = ps.Paths.from_sionna(trace(single(), single(), places, synthetic_array=synthetic), 1)
    link = ps.Link(small(3), paths, 2, 2, spacing=0.7, rx_antenna=small(2, tilt_deg=-40))
    tx, rx = [0, 1, 1], [1, 0]
    patterns = (
        ps.sionna_pattern(link.tx.antenna, tx, receive=False),
        ps.sionna_pattern(link.rx.antenna, rx, receive=True),
    )
    row = rt.antenna_array.mi.Point3f([-0.35, 0.35], [0, 0], [0, 0])
    theirs = trace(*(rt.AntennaArray(pattern, row) for pattern in patterns), places[1:])
    right = theirs.cfr(OFFSETS, normalize_delays=False, out_type="numpy")[0, :, 0, :, 0]
    state = np.transpose([tx, tx]), np.transpose([rx, rx])
    ours = oracle_channel(link, *state, OFFSETS)
    print(
        len(paths), "paths, error", abs(ours - np.moveaxis(right, -1, 0)).max() / abs(right).max()
    )
    assert ours == pytest.approx(np.moveaxis(right, -1, 0), abs=1e-4 * float(abs(right).max()))
    carrier = theirs.cfr([0.0], normalize_delays=False, out_type="numpy")[0, :, 0, :, 0, 0]
    assert link.effective_channel(*state) == pytest.approx(
        carrier, abs=1e-4 * float(abs(right).max())
    )


@pytest.mark.parametrize("array", [("dipole", "VH"), ("iso", "V"), ("iso", "cross")])
def test_a_trace_with_other_antennas_is_refused(array):
    with pytest.raises(ValueError, match='pattern="iso", polarization="VH"'):
        ps.Paths.from_sionna(trace(single(*array), single()))


def test_a_trace_without_paths_is_refused():
    with pytest.raises(ValueError, match="nothing reaches"):
        ps.Paths.from_sionna(
            trace(single(), single(), los=False, specular_reflection=False, refraction=False)
        )


def test_sionna_s_private_frequency_is_still_the_carrier():
    paths = ps.Paths.from_sionna(trace(single(), single(), hertz=3.5e9))
    assert paths.frequency_hz == 3.5e9
    with pytest.warns(UserWarning, match="traced at 3.5 GHz"):
        ps.Link(small(), paths)


RIGHT = {
    "a line of sight": {},
    "at 28 GHz": {"hertz": 28e9},
    "no synthetic array": {"synthetic_array": False},
    "no line of sight": {"los": False, "diffraction": True},
    "turned about the vertical": {"turn": (1, 0, 0)},
    "straight down": {"sender": (25, 1, 30)},
    "almost straight down": {"sender": (25.001, 1.002, 30)},
    "through a building": {"sender": (0, 0, 15), "receivers": [[-25, 20, 1.5]]},
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("case", RIGHT)
def test_a_right_trace_loads_in_silence(case, tmp_path):
    paths = trace(single(), single(), **RIGHT[case])
    loaded = ps.Paths.from_sionna(paths)
    assert np.array_equal(through_a_file(paths, tmp_path).gains, loaded.gains)
    assert through_a_file(paths, tmp_path, frequency_hz=loaded.frequency_hz) == loaded


@pytest.mark.parametrize("turn", [(0, 0, 0.05), (0, 0, np.pi / 2), (0, 0.2, 0)])
@pytest.mark.parametrize("los", [True, False])
def test_a_rolled_or_pitched_device_is_refused(turn, los, tmp_path):
    paths = trace(single(), single(), turn=turn, los=los)
    with pytest.raises(ValueError, match="a device was turned"):
        ps.Paths.from_sionna(paths)
    with pytest.raises(ValueError, match="a device was turned"):
        through_a_file(paths, tmp_path, interactions=paths.interactions.numpy())


@pytest.mark.parametrize(
    ("tx", "rx", "options"),
    [
        (("iso", "VH"), ("iso", "VH"), {"turn": (0, 0, 0.5)}),
        (("iso", "cross"), ("iso", "cross"), {}),
        (("tr38901", "cross"), ("iso", "VH"), {}),
        (("iso", "V", 2), ("iso", "V", 2), {"synthetic_array": False}),
        (("iso", "V", 2), ("iso", "VH"), {"synthetic_array": False, "los": False}),
    ],
)
def test_a_file_with_the_wrong_polarization_is_refused(tx, rx, options, tmp_path):
    with pytest.raises(ps.FormatError, match='pattern="iso", polarization="VH"'):
        through_a_file(trace(single(*tx), single(*rx), **options), tmp_path)


@pytest.mark.parametrize("pattern", ["tr38901", "dipole"])
@pytest.mark.parametrize("more", [{}, {"frequency_hz": 2.4e9}])
def test_a_file_that_holds_a_pattern_is_warned_of(pattern, more, tmp_path):
    with pytest.warns(UserWarning, match="an antenna's pattern"):
        through_a_file(trace(single(pattern), single()), tmp_path, **more)
