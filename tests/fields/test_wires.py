"""The thin-wire solver against textbook values, and the wires as antennas."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import sici

import pixelsim as ps
from pixelsim.antennas.directions import SOLID_ANGLES, cell_centers
from pixelsim.antennas.wires import Wires, ring, selection
from pixelsim.fields.row import embedded_fields
from pixelsim.fields.sheet import ETA
from pixelsim.fields.thin_wire import solve_wires
from pixelsim.fields.wired import wired_antenna

K = 2 * np.pi
ALL_ROUND = cell_centers(36).T


def half_waves(*xs):
    """One sinusoid a wire is the induced-EMF method of the textbooks."""
    places = np.column_stack([xs, np.zeros(len(xs))])
    return solve_wires(places, np.full(len(xs), 0.5), radius=1e-6, sinusoids=1)


def test_a_thin_half_wave_dipole_has_73_and_42_ohms():
    sine, cosine = sici(2 * np.pi)
    right = ETA / (4 * np.pi) * (np.euler_gamma + np.log(2 * np.pi) - cosine + 1j * sine)
    assert half_waves(0).impedance[0, 0] == pytest.approx(right, abs=0.01)
    assert right == pytest.approx(73.1 + 42.5j, abs=0.05)


@pytest.mark.parametrize("apart", [0.05, 0.3, 0.5, 1.7])
def test_two_of_them_have_carter_s_mutual_impedance(apart):
    tips = np.hypot(apart, 0.5)
    sines, cosines = sici(K * np.array([apart, tips + 0.5, tips - 0.5]))
    right = ETA / (4 * np.pi) * (cosines - 1j * sines) @ [2, -1, -1]
    assert half_waves(0, apart).impedance[0, 1] == pytest.approx(right, abs=1e-6)


def test_unequal_wires_have_the_reaction_of_one_s_field_on_the_other():
    apart, (first, second) = 0.2, (0.19, 0.28)  # half lengths

    def reaction(z):
        waves = [np.exp(-1j * K * r) / r for r in np.hypot(apart, z - np.array([-1, 0, 1]) * first)]
        field = np.dot(waves, [1, -2 * np.cos(K * first), 1]) / np.sin(K * first)
        return 1j * ETA / (4 * np.pi) * field * np.sin(K * (second - abs(z))) / np.sin(K * second)

    places, lengths = np.array([[0, 0], [0, apart]]), 2 * np.array([first, second])
    found = solve_wires(places, lengths, sinusoids=1).impedance[0, 1]
    assert found == pytest.approx(2 * quad(reaction, 0, second, complex_func=True)[0])


def test_a_real_wire_resonates_a_little_below_half_a_wavelength():
    short, long = (
        solve_wires(np.zeros((1, 2)), np.array([x])).impedance[0, 0] for x in (0.46, 0.48)
    )
    assert short.imag < 0 < long.imag
    assert 65 < short.real < long.real < 80


def test_its_field_is_that_of_a_sinusoid():
    theta = np.radians(ALL_ROUND[:, 0])
    fields = half_waves(0).far_fields(np.ones((1, 1)), ALL_ROUND)[..., 0]
    right = 1j * ETA / (2 * np.pi) * np.cos(np.pi / 2 * np.cos(theta)) / np.sin(theta)
    assert fields == pytest.approx(np.column_stack([right, 0 * right]))


@pytest.mark.parametrize("name", ["ring", "selection"])
@pytest.mark.parametrize("count", [0, 1, 6, 40])
def test_every_drive_radiates_what_it_does_not_turn_into_heat(name, count):
    antenna = ps.builtin_antenna(count, name)
    fields = antenna.sphere.at(ALL_ROUND)[:, 0]
    radiation = fields.conj().T @ (SOLID_ANGLES[:, None] * fields) / ETA
    assert radiation == pytest.approx(antenna.impedance.real - antenna.loss_ohms, abs=0.1)
    assert antenna.is_reciprocal()
    assert antenna.is_passive()
    assert antenna.wires.width <= ps.builtin_board("steerable").width + 1e-9


def test_a_closed_wire_reflects():
    antenna = wired_antenna(ring(1, 0.46, 0.2, 0.2, 0.49, 0.49, 0))
    away, toward = np.abs(antenna.far_field([0], [[90, 180], [90, 0]])[:, 0]) ** 2
    assert 10 * np.log10(away) > 5
    assert away > 8 * toward


def test_a_selector_is_its_circuit():
    """Branches of a switch, a resistor and a dipole, all across the feed, solved by their nodes."""
    wires, coder = selection(3, 0.25, 0.47, 0.2), np.array([0, 1, 0])
    antenna = wired_antenna(wires).with_pin_diodes()
    switches = np.where(coder, antenna.off_impedance, antenna.on_impedance)
    solved = solve_wires(np.array(wires.places), np.array(wires.lengths))
    branches = np.linalg.solve(solved.impedance + np.diag([0, *(switches + 6.5)]), np.ones(4))
    assert antenna.input_impedance(coder) == pytest.approx(1 / branches.sum())
    volts = 1 / abs(1 + 50 * branches.sum())  # across the feed, of one behind 50 Ω
    radiated = (branches.conj() @ solved.impedance @ branches).real * volts**2
    assert antenna.efficiency(coder) == pytest.approx(200 * radiated)


def test_a_row_s_fields_are_those_of_all_its_wires_at_once():
    antenna, coders = ps.builtin_antenna(2, "ring"), np.array([[0, 1], [0, 0]])
    places = np.vstack([np.add(antenna.wires.places, (x, 0)) for x in (-0.35, 0.35)])
    solved = solve_wires(places, np.tile(antenna.wires.lengths, 2))
    loads = np.diag([50, 0, 0, 50, 1e12, 0])
    currents = np.linalg.solve(solved.impedance + loads, np.eye(6)[:, [0, 3]])
    right = solved.far_fields(currents * np.sqrt(16 * np.pi * 50 / ETA), ALL_ROUND)
    assert embedded_fields(antenna, coders, 0.7, ALL_ROUND) == pytest.approx(right, abs=1e-7)


def test_the_tuned_ring_does_not_rest_on_the_coarse_currents():
    antenna, coder = ps.builtin_antenna(6, "ring").with_pin_diodes(), np.array([0, 0, 0, 0, 1, 1])
    solved = solve_wires(
        np.array(antenna.wires.places), np.array(antenna.wires.lengths), sinusoids=15
    )
    finer = ps.antenna_from_fields(solved.impedance, lambda x: solved.far_fields(np.eye(7), x))
    horizon = np.column_stack([np.full(72, 90), antenna.azimuths_deg])
    ours, theirs = (
        np.abs(each.far_field(coder, horizon)).max() ** 2
        for each in (antenna, finer.with_pin_diodes())
    )
    assert 10 * np.log10(ours / theirs) == pytest.approx(0, abs=0.3)


def test_another_frequency_is_larger_wires():
    antenna = ps.builtin_antenna(2, "ring")
    wires, there = antenna.wires, ps.frequency_response(antenna, [2.64e9]).at(2.64e9)
    solved = solve_wires(1.1 * np.array(wires.places), 1.1 * np.array(wires.lengths), 0.0044)
    assert there.impedance == pytest.approx(solved.impedance)
    with pytest.raises(ValueError, match="not that of its wires"):
        ps.frequency_response(replace(antenna, impedance=2 * antenna.impedance))


def test_wires_that_touch_are_refused():
    with pytest.raises(ValueError, match=r"only 0\.001 wavelengths apart"):
        Wires(((0, 0), (0.001, 0)), (0.5, 0.5))
