"""The options that lift the paper's idealizations, against theory."""

from itertools import islice

import numpy as np
import pytest
from scipy.special import j0

import pixelsim as ps
from pixelsim.links.channels import Scene

from ..support import brute_force, builtin_link


@pytest.mark.parametrize("spacing", [0.1, 0.38, 0.5])
def test_spaced_omnidirectional_antennas_correlate_as_bessel_s_j0(spacing):
    omni = ps.Antenna([[50]], np.repeat([[1], [0]], 72, axis=0))
    link = ps.Link(omni, ps.rayleigh_channel(72, 0), spacing=spacing)
    result = ps.solve(link, "all-on")
    assert np.vdot(*result.tx_patterns.T) == pytest.approx(j0(2 * np.pi * spacing))
    assert result.singular_values[1] > 0


def test_antenna_order_matters_only_when_spaced():
    tx, rx = np.array([[0, 1], [0, 1], [1, 0]]), np.array([[1, 0], [0, 0], [1, 1]])
    for spacing, same in ((0, True), (0.5, False)):
        link = builtin_link(snr_db=10, spacing=spacing)
        assert np.isclose(link.rate(tx, rx), link.rate(tx[:, ::-1], rx)) == same


def test_a_realized_pattern_of_a_lossless_antenna_carries_what_is_not_reflected():
    result = ps.solve(builtin_link(5, realized=True), "exact")
    reflections = [ps.builtin_antenna(5).reflection(coder) for coder in result.tx_coders.T]
    assert np.sum(abs(result.tx_patterns) ** 2, axis=0) == pytest.approx(
        1 - np.abs(reflections) ** 2
    )
    assert result.rate < ps.solve(builtin_link(5), "exact").rate


def test_pin_diodes_have_the_stated_impedances_and_lose_power():
    antenna = ps.builtin_antenna(3).with_pin_diodes()
    assert antenna.on_impedance == pytest.approx(1.5 + 10.56j, abs=0.01)
    assert antenna.off_impedance == pytest.approx(38.8 - 428.1j, abs=0.1)
    assert antenna.efficiency([0, 1, 0]) < 1 - abs(antenna.reflection([0, 1, 0])) ** 2


@pytest.mark.parametrize("draw", [ps.clustered_channel, ps.rician_channel])
def test_every_channel_has_unit_mean_power(draw):
    assert np.mean([np.mean(abs(draw(24, seed)) ** 2) for seed in range(400)]) == pytest.approx(
        1, abs=0.02
    )


def test_a_cluster_has_its_spread_and_cross_polarization():
    scene = ps.Scenario(channel="clustered", clusters=1, spread_deg=15, xpr_db=6).scene(seed=1)
    power = scene.deviation**2
    assert power[:72, :72].sum() / power[:72, 72:].sum() == pytest.approx(10**0.6)
    resultant = abs(
        np.average(np.exp(2j * np.pi * np.arange(72) / 72), weights=power[:72].sum(axis=1))
    )
    assert np.degrees(np.sqrt(-2 * np.log(resultant))) == pytest.approx(15)


def test_the_line_of_sight_has_the_rician_factor():
    power = np.sort(abs(ps.rician_channel(72, 0, k_factor_db=10)).ravel() ** 2)
    assert power[-2:].sum() / power[:-2].sum() == pytest.approx(10, rel=0.05)


def test_fading_keeps_its_power_and_has_its_correlation():
    first, second, *_, tenth = islice(Scene(100).fade(0.8, seed=0), 10)
    assert np.array_equal(first, ps.rayleigh_channel(100, 0))
    assert np.mean(first.conj() * second) == pytest.approx(0.8, abs=0.02)
    assert np.mean(first.conj() * tenth) == pytest.approx(0.8**9, abs=0.02)
    assert np.mean(abs(tenth) ** 2) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("channel", ["clustered", "rician"])
@pytest.mark.parametrize("receiver", [{"rx_switches": 0}, {"rx_antenna": ps.Board(2, 2)}])
def test_exact_equals_brute_force_with_every_option_on(channel, receiver):
    options = {"spacing": 0.3, "realized": True, "switch_type": "pin", "channel": channel}
    link = ps.Scenario(snr_db=12, **options, **receiver).link(1)
    assert ps.solve(link, "exact").rate == pytest.approx(brute_force(link), abs=1e-8)
