"""Boards across frequency, against direct solves and a resonant circuit."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.antennas.sweep import Sweep
from pixelsim.fields import mesh_cells
from pixelsim.fields.strip import Strip

STACKED = ps.Board(2, 2, 0.5, dipole=ps.Dipole(0.1))


def scaled(board, factor):
    """The same metal at another frequency, solved there on the same pixel mesh."""
    dipole = board.dipole and ps.Dipole(*(factor * each for each in vars(board.dipole).values()))
    other = replace(
        board,
        aperture=factor * board.aperture,
        frequency_hz=factor * board.frequency_hz,
        dipole=dipole,
        ground_depth=board.ground_depth and factor * board.ground_depth,
    )
    return ps.simulate(other, cells_per_gap=mesh_cells(board))


@pytest.mark.parametrize(
    "board",
    [
        ps.builtin_board("2x2"),
        replace(STACKED, ground_depth=0.2),
        pytest.param(ps.Board(2, 1, 0.8, ground_depth=0.2), marks=pytest.mark.long),
        pytest.param(ps.Board(4, 2, 0.6, dipole=ps.Dipole(0.15, 0.44)), marks=pytest.mark.long),
    ],
)
@pytest.mark.sampled(1)
def test_interpolation_equals_a_direct_solve(board, monkeypatch):
    monkeypatch.setattr(Strip, "cells_along", lambda *sizes: 15)  # its own, at any frequency
    response = ps.frequency_response(board)
    coders = np.random.default_rng(0).integers(0, 2, (20, len(board.switches)))
    for place in (11, 80, 131):
        hertz = response.frequencies_hz[place]
        direct, ours = scaled(board, hertz / board.frequency_hz), response.at(hertz)
        for coder in coders:
            assert ours.reflection(coder) == pytest.approx(direct.reflection(coder), abs=5e-4)
            assert abs(np.vdot(ours.pattern(coder), direct.pattern(coder))) > 0.9999


def test_a_coder_s_curves_are_those_of_the_antenna_at_each_frequency():
    antenna, coder = ps.simulate(ps.Board(2, 2, 0.27)).with_pin_diodes(), [0, 1, 0]
    response = ps.frequency_response(antenna, [3.3e9, 1.5e9, 2.4e9])
    assert response.frequencies_hz.tolist() == [1.5e9, 2.4e9, 3.3e9]
    direct = [scaled(antenna.board, f / 2.4e9).with_pin_diodes() for f in response.frequencies_hz]
    drift = [1 - abs(np.vdot(each.pattern(coder), antenna.pattern(coder))) ** 2 for each in direct]
    assert response.drift(coder) == pytest.approx(drift, abs=1e-3)
    assert min(drift[0], drift[2]) > 0.02
    for name in ("reflection", "efficiency"):
        expected = [getattr(each, name)(coder) for each in direct]
        assert getattr(response, name)(coder) == pytest.approx(expected, abs=2e-3)


def resonator(quality, center=2.4e9, span=0.1):
    hertz = 2.4e9 * np.linspace(1 - span, 1 + span, 201)
    impedance = {f: np.array([[50 + 50j * quality * (f / center - center / f)]]) for f in hertz}
    antenna = ps.Antenna(impedance[hertz[100]], np.ones((2, 1)), frequency_hz=hertz[100])
    sweep = Sweep.of(impedance, {hertz[100]: antenna.patterns})
    return ps.frequency_response(replace(antenna, sweep=sweep))


def test_a_resonant_circuit_has_the_textbook_band():
    band = resonator(10).band([])
    assert band.high_hz - band.low_hz == pytest.approx(2.4e9 * 2 / 3 / 10, rel=1e-3)
    assert (band.fraction, band.cut) == (pytest.approx(2 / 30, rel=2e-3), False)
    assert resonator(10, span=0.02).band([]) == (pytest.approx(2.352e9), 2.448e9, True)
    detuned = resonator(20, center=2.55e9)
    assert detuned.band([]) is None
    assert np.sqrt(np.prod(detuned.bands([])[0][:2])) == pytest.approx(2.55e9, rel=1e-4)


@pytest.mark.thorough
@pytest.mark.parametrize("realized", [False, True])
def test_the_rate_across_the_band_is_that_of_a_link_built_at_each_frequency(realized):
    other = ps.builtin_board("2x2").with_switches(2)
    setting = {"realized": realized, "snr_db": 10, "n_rx": 3, "spacing": 0.4}
    link = ps.Scenario(antenna=STACKED, rx_antenna=other, **setting).link(3)
    result = ps.solve(link, "ao")
    hertz, rates = ps.rate_across_band(link, *result.coders)
    assert (hertz[80], rates[80]) == (2.4e9, pytest.approx(result.rate))
    tx, rx = (scaled(end.antenna.board, 1.1) for end in (link.tx, link.rx))
    direct = replace(link, antenna=tx, rx_antenna=rx, spacing=0.44).rate(*result.coders)
    assert (hertz[120], rates[120]) == pytest.approx((2.64e9, direct), rel=1e-3)


def stopped():
    (stop := threading.Event()).set()
    return ps.frequency_response(STACKED, stop=stop)


def two_bands():
    link = ps.Scenario(antenna=STACKED, rx_antenna=replace(STACKED, frequency_hz=5e9)).link()
    return ps.rate_across_band(link, *np.zeros((2, 3, 2), int))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.frequency_response("stacked"), "Antenna or a Board"),
        (lambda: ps.frequency_response(STACKED, [2.3, 2.5]), "within 50% of the antenna's 2.4e"),
        (lambda: ps.frequency_response(STACKED, []), "number of frequencies"),
        (lambda: ps.frequency_response(STACKED, [np.nan]), "each of frequencies_hz"),
        (lambda: ps.frequency_response(STACKED).at(2.401e9), "nearest are at 2.4e"),
        (lambda: ps.frequency_response(ps.simulate(STACKED), cells_per_gap=1), "cells_per_gap"),
        (lambda: ps.frequency_response(ps.Board(2, 1, 1.1), [3.5e9], cells_per_gap=1), "coarse"),
        (lambda: ps.frequency_response(ps.Antenna(np.eye(1), np.ones((2, 1)))), "one frequency"),
        (stopped, "stopped"),
        (two_bands, "share no band"),
    ],
)
def test_what_has_no_response_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
