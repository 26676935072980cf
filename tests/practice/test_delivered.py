"""One rate with every cost, and a receiver that moves."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.special import j0

import pixelsim as ps
from pixelsim.fields.row import driven
from pixelsim.fields.wired import wired_row
from pixelsim.links.motion import doppler_turns

from .. import oracle
from ..own.mine import keyhole

PLAIN = ps.Scenario(
    antenna="ring", switch_type="pin", channel="cdl-c", bandwidth_hz=40e6, subcarriers=4
)
WAVELENGTH = 299_792_458 / 2.4e9


def rate_at(channels, covariance):
    gram = channels @ covariance @ channels.conj().swapaxes(1, 2)
    return np.mean(np.log2(np.linalg.det(np.eye(gram.shape[1]) + gram).real))


def moving_rate(paths, channels_of, power, meters):
    """With the covariance of the start, over 200 places on the way."""
    covariance = ps.water_fill(channels_of(paths.gains), power).covariance
    ahead = oracle.directions(paths.arrival_deg)[:, 0, None, None]
    places = meters / WAVELENGTH * (np.arange(200) + 0.5) / 200
    moved = (paths.gains * np.exp(2j * np.pi * ahead * place) for place in places)
    return np.mean([rate_at(channels_of(gains), covariance) for gains in moved])


def test_the_channel_decorrelates_as_clarke_and_jakes_found():
    """Paths from the whole sphere give a sinc, and those near its horizon give Jakes's J₀."""
    places = np.linspace(0, 1.5, 13)
    drawn = [ps.Scenario(channel="sphere").scene(seed, 1).draw(seed) for seed in range(100)]
    turns = np.vstack([doppler_turns(paths, places) for paths in drawn])
    powers = np.concatenate([np.abs(paths.gains[:, 0, 0]) ** 2 for paths in drawn])
    low = np.concatenate([np.abs(paths.arrival_deg[:, 0] - 90) < 10 for paths in drawn])
    assert np.average(turns, 0, powers) == pytest.approx(np.sinc(2 * places), abs=0.02)
    assert np.average(turns[low], 0, powers[low]) == pytest.approx(j0(2 * np.pi * places), abs=0.04)


@pytest.mark.parametrize("solver", ["exact", "conventional"])
@pytest.mark.parametrize(("speed", "hold"), [(2, 10), (30, 8)])
def test_a_moving_receiver_holds_its_coders_and_its_covariance(solver, speed, hold):
    result = ps.solve_scenario(replace(PLAIN, speed_m_s=speed, hold_ms=hold), solver, 3)
    link, paths = PLAIN.link(3), PLAIN.link(3).channel
    tx, rx = [[oracle.dipole] * 2] * 2
    if result.coders:
        tx, rx = ([partial(link.antenna.far_field, x) for x in end.T] for end in result.coders)
    tx, rx = oracle.sampled(tx, paths.departure_deg, 1), oracle.sampled(rx, paths.arrival_deg, 1)
    turns = np.exp(-2j * np.pi * np.outer(link.offsets_hz, paths.delays_s))

    def channels_of(gains):
        return np.tensordot(turns, rx.swapaxes(1, 2) @ gains @ tx, 1)

    right = moving_rate(paths, channels_of, link.power, speed * hold / 1000)
    assert result.delivered_rate == pytest.approx(right, rel=2e-3)
    assert result.rate == ps.solve(link, solver).rate
    assert result.extra_rates == {"delivered_rate": result.delivered_rate}


@pytest.mark.parametrize(
    ("cost", "name"),
    [
        ({}, "rate"),
        ({"book_size": 2, "pilots": 8}, "rate"),
        ({"speed_m_s": 9, "hold_ms": 0}, "rate"),
        ({"pilots": 8, "coherence": 100}, "net_rate"),
        ({"coupling": True}, "coupled_rate"),
        ({"drift": True}, "drifted_rate"),
    ],
)
@pytest.mark.parametrize("solver", ["codebook", "conventional"])
def test_one_cost_gives_that_cost_s_own_rate(cost, name, solver):
    result = ps.solve_scenario(replace(PLAIN, **cost), solver, 1)
    assert result.delivered_rate == getattr(result, name) == result.to_dict()["delivered_rate"]


def test_all_costs_at_once_against_the_whole_row_solved_on_each_subcarrier():
    costs = {"book_size": 4, "pilots": 18, "coherence": 200, "coupling": True, "drift": True}
    result = ps.solve_scenario(replace(PLAIN, **costs, speed_m_s=5), "codebook", 2)
    link = PLAIN.link(2)
    paths, antenna, fields = link.channel, link.antenna, []
    for offset in link.offsets_hz:
        row = wired_row(antenna.wires, 3, 2, 1.0, 1 + offset / 2.4e9)
        diodes = replace(antenna, frequency_hz=2.4e9 + offset).with_pin_diodes()
        states = diodes.on_impedance, diodes.off_impedance
        tx, rx = (driven(row.impedance, end.T == 0, *states) for end in result.coders)
        heard = row.far_fields(rx, paths.arrival_deg)
        turns = np.exp(-2j * np.pi * offset * paths.delays_s)[:, None, None]
        fields.append((turns * heard.swapaxes(1, 2), row.far_fields(tx, paths.departure_deg)))

    def channels_of(gains):
        return np.array([np.sum(rx @ gains @ tx, axis=0) for rx, tx in fields])

    right = 0.9 * moving_rate(paths, channels_of, link.power, 0.05)
    assert result.delivered_rate == pytest.approx(right, rel=5e-3)
    assert result.costs == ("coherence", "coupling", "drift", "motion")


@pytest.mark.parametrize(("antenna", "solver"), [("ring", "conventional"), ("dipole", "exact")])
def test_the_baseline_sends_no_pilots_that_it_has_no_use_for(antenna, solver):
    scenario = ps.Scenario(antenna=antenna, channel="cdl-c", pilots=72, coherence=200)
    result = ps.solve_scenario(scenario, solver)
    assert result.delivered_rate == pytest.approx(0.99 * result.rate)


def test_motion_that_cannot_count_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="speed_m_s=3 has no effect on this channel"):
        ps.Scenario(speed_m_s=3)
    with pytest.warns(UserWarning, match="stands still; set speed_m_s"):
        ps.Scenario(channel="sphere", hold_ms=5)
    with pytest.warns(UserWarning, match="does not hold the scenario's speed_m_s"):
        replace(PLAIN, speed_m_s=3).link()
    with pytest.warns(UserWarning, match="no rate with motion, since a matrix has no paths"):
        ps.solve_scenario(ps.Scenario(channel=keyhole, speed_m_s=3), "ao")
