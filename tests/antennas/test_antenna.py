import numpy as np
import pytest

import pixelsim as ps

from .. import literal
from ..support import builtin_link, random_antenna


@pytest.mark.parametrize("seed", range(10))
def test_pattern_equals_the_literal_equation(seed):
    rng = np.random.default_rng(seed)
    antenna, coder = random_antenna(rng, seed), rng.integers(0, 2, seed)
    expected = literal.pattern(antenna.impedance, antenna.patterns, coder)
    assert antenna.pattern(coder) == pytest.approx(expected, abs=1e-8)


def test_currents_obey_each_switch_s_impedance():
    rng = np.random.default_rng(1)
    antenna = random_antenna(rng, 5, on_impedance=2 + 7j, off_impedance=30 - 400j)
    coder = np.array([0, 1, 1, 0, 1])
    currents = antenna.currents(coder)
    loads = np.where(coder, 30 - 400j, 2 + 7j)
    assert currents[0] == 1
    assert (antenna.impedance @ currents)[1:] == pytest.approx(-loads * currents[1:])
    accepted = 1 - abs(antenna.reflection(coder)) ** 2
    lost = np.sum(loads.real * abs(currents[1:]) ** 2) / antenna.input_impedance(coder).real
    assert antenna.efficiency(coder) == pytest.approx(accepted * (1 - lost))


def test_reflection_of_a_two_port():
    antenna = ps.Antenna([[100, 50], [50, 50]], np.eye(2))
    assert antenna.reflection([0]) == pytest.approx(0)
    assert antenna.reflection([1]) == pytest.approx(1 / 3)


def test_an_antenna_keeps_its_own_read_only_copy():
    impedance = np.eye(2, dtype=complex)
    antenna = ps.Antenna(impedance, np.eye(2))
    impedance[0, 0] = 5
    assert antenna.impedance[0, 0] == 1
    assert not antenna.impedance.flags.writeable


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.Antenna(np.ones((2, 3)), np.ones((4, 3))), "square"),
        (lambda: ps.Antenna(np.eye(2), np.ones((3, 2))), "even number of rows"),
        (lambda: ps.Antenna(np.eye(2), np.ones((4, 3))), r"\(2K, 2\)"),
        (lambda: ps.Antenna([[1, np.nan], [0, 1]], np.eye(2)), r"impedance\[0, 1\] is NaN"),
        (lambda: ps.Antenna("text", np.eye(2)), "matrix of numbers"),
        (lambda: ps.Antenna(np.eye(2), np.zeros((2, 2))), "zero everywhere"),
        (lambda: ps.Antenna(np.eye(130), np.ones((2, 130))), "128"),
        (lambda: ps.Antenna(np.eye(2), np.ones((1442, 2))), "720"),
        (lambda: ps.Antenna(np.eye(2), np.eye(2), off_impedance=0), "off_impedance"),
        (lambda: ps.builtin_antenna(3).pattern([0, 2, 1]), "holds 2"),
        (lambda: ps.builtin_antenna(3).pattern([0, 0.5, 1]), "holds 0.5"),
        (lambda: ps.builtin_antenna(3).pattern([0, 1]), r"shape \(3,\)"),
        (lambda: ps.builtin_antenna(3).pattern("011"), "bits 0"),
        (lambda: ps.builtin_antenna(40), "from 0 to 39"),
        (lambda: ps.builtin_antenna(2.5), "integer"),
        (lambda: ps.Antenna(np.ones((3, 3)), np.ones((2, 3))).pattern([0, 0]), "singular.*b00"),
        (lambda: ps.Antenna(np.ones((2, 2)), np.ones((2, 2))).pattern([0]), "b0 is zero"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.thorough
@pytest.mark.long
@pytest.mark.parametrize("switches", [7, 39])
def test_the_built_in_layout_is_what_the_search_finds(switches):
    found = ps.search_layout(ps.Board(5, 5, 0.5), switches, seed=0)
    assert found == ps.builtin_board().with_switches(switches)


def test_the_built_in_antenna_is_matched_without_switches():
    assert abs(ps.builtin_antenna(0).reflection([])) <= 10 ** (-10 / 20)


def test_each_size_contains_the_states_of_the_one_before():
    rng, board = np.random.default_rng(0), ps.builtin_board()
    for size in range(39):
        coder = rng.integers(0, 2, size)
        parked = int(board.switches[size] not in board.parked_on)
        larger = ps.builtin_antenna(size + 1).pattern([*coder, parked])
        assert larger == pytest.approx(ps.builtin_antenna(size).pattern(coder), abs=1e-9)


@pytest.mark.long
def test_mean_capacity_at_six_switches():
    rates = [ps.solve(builtin_link(6, seed=seed), "exact").rate for seed in range(300)]
    assert np.mean(rates) - 2 * np.std(rates) / np.sqrt(300) > 4.6
