"""The rivals by name: they are antennas like any other."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.cli import main

from .. import oracle
from ..support import ROOT

RIVALS = ["ring", "selection", "dipole", "sector"]
ANGLES = np.random.default_rng(0).uniform((20, -180), (160, 180), (500, 2))


def named(name, switches=2):
    return ps.builtin_antenna(switches if name in ("ring", "selection") else 0, name)


def test_a_preset_s_name_gives_its_board():
    board = ps.builtin_board("3x3")
    assert ps.builtin_antenna(4, name="3x3").board == board.with_switches(4)
    assert ps.Scenario(antenna="3x3", switches=4) == ps.Scenario(antenna=board, switches=4)


def test_the_dipole_is_that_of_conventional_mimo():
    dipole = ps.builtin_antenna(name="dipole")
    assert dipole.far_field([], ANGLES) == pytest.approx(oracle.dipole(ANGLES), abs=2e-5)
    link = ps.Link(dipole, ps.cdl_paths("B", 0), 3, 2)
    assert ps.solve(link).rate == pytest.approx(ps.solve(link, "conventional").rate, rel=1e-4)


def test_the_sector_follows_3gpp_s_table():
    sector, (theta, phi) = ps.builtin_antenna(name="sector"), ANGLES.T
    vertical = -np.minimum(12 * ((theta - 90) / 65) ** 2, 30)
    horizontal = -np.minimum(12 * (((phi - 90 + 180) % 360 - 180) / 65) ** 2, 30)
    right = 8 - np.minimum(-(vertical + horizontal), 30)
    fields = sector.far_field([], ANGLES)
    errors = np.abs(20 * np.log10(np.abs(fields[:, 0])) - right)
    assert errors[right > -5].max() < 0.1
    assert errors.max() < 0.9
    assert np.abs(fields[:, 1]).max() < 1e-9


@pytest.mark.parametrize("name", ["ring", "selection"])
@pytest.mark.parametrize("channel", ["rayleigh", "cdl-a"])
@pytest.mark.parametrize("switch_type", ["ideal", "pin"])
def test_every_scheme_runs_and_exact_agrees_with_brute_force(name, channel, switch_type):
    setting = {"antenna": name, "channel": channel, "switch_type": switch_type}
    link = ps.Scenario(**setting, switches=2, n_rx=1).link(1)
    states = np.reshape(list(itertools.product((0, 1), repeat=6)), (-1, 2, 3))
    best = max(link.rate(state[:, :2], state[:, 2:]) for state in states)
    rates = {solver: ps.solve(link, solver).rate for solver in (*ps.SOLVERS, *ps.BOOK_SOLVERS)}
    del rates["conventional"]
    assert rates["exact"] == pytest.approx(best) == max(rates.values())


@pytest.mark.parametrize("model", ["a", "c", "d"])
def test_the_ring_leads_steerable_by_a_tenth(model):
    setting = {"channel": f"cdl-{model}", "switches": 6, "switch_type": "pin"}
    ring, board = (
        np.mean([ps.solve(scenario.link(seed)).rate for seed in range(12)])
        for scenario in (
            ps.Scenario(antenna=name, **setting, bandwidth_hz=20e6, subcarriers=4)
            for name in ("ring", "steerable")
        )
    )
    assert ring > 1.1 * board


@pytest.mark.parametrize("name", RIVALS)
def test_a_saved_rival_keeps_its_coupling_and_its_drift(name, tmp_path):
    ps.save_antenna(antenna := named(name), tmp_path / "a.mat")
    effects = {"coupling": True, "drift": True, "bandwidth_hz": 4e7, "subcarriers": 3}
    scenario = ps.Scenario(antenna=antenna, switches=antenna.n_switches, channel="cdl-a", **effects)
    before, after = (
        ps.solve_scenario(replace(scenario, antenna=each), "exact").extra_rates
        for each in (antenna, ps.load_antenna(tmp_path / "a.mat"))
    )
    assert after == pytest.approx(before)
    assert len(after) == 3


def test_the_stored_ring_of_version_5_opens_with_its_wires():
    antenna = ps.load_antenna(ROOT / "tests" / "stored" / "antenna-5.mat")
    link = ps.Link(antenna, ps.cdl_paths("A", 0), spacing=5.0)
    found = ps.solve(link)
    assert len(antenna.wires.lengths) == 3
    assert ps.rate_with_coupling(link, *found.coders) == pytest.approx(found.rate, rel=0.05)


def test_a_tilted_ring_gives_up_its_wires(tmp_path):
    ps.save_antenna(named("ring"), tmp_path / "a.mat")
    assert ps.load_antenna(tmp_path / "a.mat", tilt_deg=30).wires is None


@pytest.mark.parametrize("name", RIVALS)
def test_the_commands_take_its_name(name, capsys):
    assert main(["solve", "--json", "--antenna", name, "--channel", "cdl-c", "--solver", "ao"]) == 0
    output = capsys.readouterr()
    link = ps.Scenario(antenna=name, channel="cdl-c").link()
    assert json.loads(output.out)["results"][0]["rate"] == ps.solve(link, "ao").rate
    assert main(["check", name]) == 0
    assert "WARNING" not in capsys.readouterr().out + output.err.upper()


def test_switches_that_there_are_not_are_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="switches=6 has no effect, since dipole"):
        assert ps.builtin_antenna(6, "dipole").n_switches == 0
    with pytest.warns(UserWarning, match="neither end has any"):
        ps.Scenario(antenna="sector", switches=6).link()
    with pytest.raises(ValueError, match="from 0 to 40"):
        ps.builtin_antenna(41, "ring")
    with pytest.raises(ValueError, match="write name='ring'"):
        ps.builtin_antenna("ring")
    with pytest.raises(ValueError, match=r"unknown antenna 'rign'.*ring"):
        ps.Scenario(antenna="rign")
