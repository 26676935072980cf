"""Against the real Sionna RT, which `make test-sionna` installs. Others use a stored trace."""

import numpy as np
import pytest
from sionna import rt

import pixelsim as ps

from .. import oracle
from .support import oracle_channel, small

OFFSETS = oracle.subcarrier_offsets(20e6, 8)


def single(pattern="iso", polarization="VH"):
    return rt.PlanarArray(num_rows=1, num_cols=1, pattern=pattern, polarization=polarization)


def trace(tx_array, rx_array, receivers=([25, 1, 1.5],), **options):
    scene = rt.load_scene(rt.scene.simple_street_canyon)
    scene.frequency, scene.tx_array, scene.rx_array = 2.4e9, tx_array, rx_array
    scene.add(rt.Transmitter("tx", [-30, 4, 12]))
    for number, position in enumerate(receivers):
        scene.add(rt.Receiver(f"rx{number}", position))
    return rt.PathSolver()(scene, max_depth=3, samples_per_src=10**5, **options)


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
