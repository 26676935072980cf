"""Two different ends: a long row without switches, and a spacing for each."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import pixelsim as ps

from .. import oracle
from .support import small

DIPOLE, SECTOR = (ps.builtin_antenna(name=name) for name in ("dipole", "sector"))
RING, PATHS = ps.builtin_antenna(3, "ring").with_pin_diodes(), ps.cdl_paths("C", 2)
BAND = {"bandwidth_hz": 20e6, "subcarriers": 3}


def oracle_rate(link, tx_fields, rx_fields):
    tx = oracle.sampled(tx_fields, PATHS.departure_deg, link.tx.spacing)
    rx = oracle.sampled(rx_fields, PATHS.arrival_deg, link.rx.spacing)
    turns = np.exp(-2j * np.pi * np.outer(link.offsets_hz, PATHS.delays_s))
    channels = np.einsum("fp,pir,pit->frt", turns, rx, PATHS.gains @ tx, optimize=True)
    return oracle.rate(channels, link.power)


def fields_of(antenna):
    coders = itertools.product((0, 1), repeat=antenna.n_switches)
    return [partial(antenna.far_field, coder) for coder in coders]


@pytest.mark.parametrize(("count", "n_rx"), [(8, 1), (16, 2), (64, 1)])
def test_every_scheme_runs_and_the_proofs_agree_with_brute_force(count, n_rx):
    link = ps.Link(
        DIPOLE, PATHS, count, n_rx, 0, rx_antenna=RING, spacing=0.5, rx_spacing=0.8, **BAND
    )
    states = itertools.product(fields_of(RING), repeat=n_rx)
    best = max(oracle_rate(link, [oracle.dipole] * count, state) for state in states)
    for solver in (*ps.SOLVERS, *ps.BOOK_SOLVERS):
        result = ps.solve(link, solver)
        if solver in ("exact", "exhaustive", "bnb"):
            assert result.optimal
            assert result.rate == pytest.approx(best, rel=1e-4)
        assert solver == "conventional" or result.rate < best * (1 + 1e-4)


def test_the_base_station_may_receive():
    link = ps.Link(RING, PATHS, 1, 24, 5, rx_antenna=SECTOR, rx_spacing=0.5)
    best = max(oracle_rate(link, [own], fields_of(SECTOR) * 24) for own in fields_of(RING))
    assert ps.solve(link, "exact").rate == pytest.approx(best)


@pytest.mark.parametrize("sends", [True, False])
def test_conventional_replaces_only_the_end_with_switches(sends):
    ends = [(SECTOR, fields_of(SECTOR) * 2), (RING, [oracle.dipole] * 2)]
    (tx, sent), (rx, heard) = ends if sends else ends[::-1]
    link = ps.Link(tx, PATHS, rx_antenna=rx)
    assert ps.solve(link, "conventional").rate == pytest.approx(oracle_rate(link, sent, heard))


@pytest.mark.parametrize("antenna", [SECTOR, RING])
def test_it_replaces_both_ends_where_both_or_neither_have_switches(antenna):
    link, dipoles = ps.Link(antenna, PATHS), [oracle.dipole] * 2
    assert ps.solve(link, "conventional").rate == pytest.approx(oracle_rate(link, dipoles, dipoles))


def test_each_end_has_its_own_spacing_on_the_horizon_too():
    link = ps.Scenario(switches=2, spacing=0.5, rx_spacing=0).link(1)
    coders = np.array([[0, 1], [1, 1]])
    tx, rx = link.patterns(coders, coders)
    assert tx == pytest.approx(replace(link, rx_spacing=None).patterns(coders, coders)[0])
    assert rx == pytest.approx(ps.Scenario(switches=2).link(1).patterns(coders, coders)[1])
    states = np.reshape(list(itertools.product((0, 1), repeat=8)), (-1, 2, 2, 2))
    best = max(link.rate(*state) for state in states)
    for solver in ("exact", "exhaustive", "bnb"):
        assert ps.solve(link, solver).rate == pytest.approx(best)


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: ps.Link(RING, PATHS, 9), "n_tx must be an integer from 1 to 8.*may have 64"),
        (lambda: ps.Link(DIPOLE, PATHS, 2, 65), "n_rx must be an integer from 1 to 64"),
        (lambda: ps.Scenario(n_rx=9), "n_rx must be an integer from 1 to 8"),
        (lambda: ps.Link(DIPOLE, PATHS, rx_antenna=RING, spacing=0.5), "width in rx_spacing"),
        (lambda: ps.Link(RING, PATHS, rx_spacing=0.5), r"rx_spacing is 0\.5"),
        (lambda: ps.Link(RING, PATHS, rx_spacing=11), "rx_spacing must be"),
    ],
)
def test_what_cannot_be_is_refused_at_once(make, text):
    with pytest.raises(ValueError, match=text):
        make()


def test_s_goes_to_the_receiver_if_the_transmitter_has_no_switches():
    scenario = ps.Scenario(antenna="sector", rx_antenna="ring", switches=5, n_tx=12)
    assert (scenario.link().tx.shape, scenario.link().rx.shape) == ((0, 12), (5, 2))


@pytest.mark.parametrize("other", [DIPOLE, replace(small(), board=None).with_switches(0)])
def test_coupling_counts_at_the_end_with_a_geometry_and_says_so(other):
    setting = {"antenna": other, "rx_antenna": "ring", "rx_spacing": 0.7, "switches": 0}
    scenario = ps.Scenario(**setting, rx_switches=3, channel="cdl-c", coupling=True)
    result = ps.solve_scenario(scenario, "exact")
    assert result.coupled_ends == ("rx",)
    assert "at the receiver only" in result.note
    assert abs(result.coupled_rate / result.rate - 1) > 0.01
    apart = ps.solve_scenario(replace(scenario, rx_spacing=10), "exact")
    assert apart.coupled_rate == pytest.approx(apart.rate, rel=0.02)
    plain = ps.solve_scenario(scenario, "conventional")
    assert (plain.coupled_ends, plain.coupled_rate) == ((), plain.rate)


def test_conventional_pays_for_the_coupling_of_the_end_that_it_keeps():
    setting = {"antenna": "ring", "switches": 0, "rx_switches": 2, "spacing": 0.1, "rx_spacing": 1}
    result = ps.solve_scenario(
        ps.Scenario(**setting, channel="cdl-a", coupling=True), "conventional"
    )
    assert result.coupled_ends == ("tx",)
    assert result.coupled_rate < 0.9 * result.rate
