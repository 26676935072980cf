"""Links across a band, against the oracle, brute force and the plain algorithms."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.fields import mesh_cells
from pixelsim.solvers.tuned.band import tree
from pixelsim.studies import Study, load_study, run_study, study_of, to_csv
from pixelsim.teaching import ALGORITHMS

from .. import oracle
from .support import STREET, brute_force, oracle_channel, small, street

BAND = {"bandwidth_hz": 20e6, "subcarriers": 5}
OFFSETS = oracle.subcarrier_offsets(20e6, 5)


def banded(n_tx=2, n_rx=2, snr_db=5, switches=2, model="B", **more):
    return ps.Link(small(switches), ps.cdl_paths(model, 1), n_tx, n_rx, snr_db, **BAND | more)


def coders(link, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.integers(2, size=end.shape) for end in (link.tx, link.rx)]


@pytest.mark.parametrize("channel", ["cdl-c", "sphere"])
def test_the_channel_and_its_rate_are_the_oracle_s(channel):
    link = ps.Scenario(antenna=small(), switches=2, n_rx=3, channel=channel, **BAND).link(3)
    result = ps.evaluate(link, *coders(link))
    right = oracle_channel(link, *result.coders, OFFSETS)
    assert result.effective_channel == pytest.approx(right)
    assert result.rate == pytest.approx(oracle.rate(right, link.power))
    assert link.rate(*result.coders, result.covariance) == pytest.approx(result.rate)
    assert link.rate(*result.coders, np.eye(2) / 2) < result.rate
    wet = result.powers > 0
    assert (result.powers + result.noise_floors)[wet] == pytest.approx(result.water_level)
    assert result.powers.sum(axis=1).mean() == pytest.approx(link.power)


def test_dipoles_have_sionna_s_channel_on_every_subcarrier():
    offsets = STREET["offsets_hz"]
    band = {"bandwidth_hz": len(offsets) * (offsets[1] - offsets[0]), "subcarriers": len(offsets)}
    link = ps.Link(small(), street(), spacing=float(STREET["spacing"]), **band)
    assert link.offsets_hz == pytest.approx(offsets)
    right = STREET["channel_dipoles"]
    found = ps.solve(link, "conventional").effective_channel
    assert np.abs(found - right).max() < 3e-3 * np.abs(right).max()


@pytest.mark.parametrize(
    "case",
    [
        {"snr_db": 0},
        {"snr_db": 25, "model": "D"},
        {"n_tx": 1, "n_rx": 3, "snr_db": -40},
        {"n_tx": 3, "n_rx": 2, "switches": 1, "rx_antenna": small(2, roll_deg=70)},
        {"n_tx": 3, "n_rx": 3, "switches": 1, "snr_db": 12},
        {"switches": 0},
    ],
)
def test_exact_and_exhaustive_find_what_brute_force_finds(case):
    right = brute_force(link := banded(**case), OFFSETS)
    for name in ("exact", "exhaustive", "bnb", "codebook"):
        result = ps.solve(link, name)
        assert (result.rate, result.optimal) == (pytest.approx(right, rel=1e-9), True)
    assert "exact ran in its place" in ps.solve(link, "bnb").note
    for name in {*ps.SOLVERS, "strongest"} - {"conventional"}:
        result = ps.solve(link, name)
        assert 0 < result.rate <= right * (1 + 1e-9) <= result.upper_bound * (1 + 2e-9)
    assert ps.solve(link, "fast").rate > 0.99 * right


@pytest.mark.parametrize("snr_db", [-15, 0, 20])
@pytest.mark.parametrize("channel", ["sphere", "cdl-a"])
def test_the_bounds_skip_most_states_and_never_the_best(channel, snr_db):
    scenario = ps.Scenario(switches=4, channel=channel, snr_db=snr_db, bandwidth_hz=40e6)
    link = scenario.link(snr_db + 20)
    every, exact = (ps.solve(link, name) for name in ("exhaustive", "exact"))
    assert (exact.rate, every.evaluations) == (pytest.approx(every.rate), 2**16)
    assert exact.stats["states"] < 2**16 / 50
    with pytest.MonkeyPatch.context() as patch:  # from nothing, and in small blocks
        patch.setattr("pixelsim.solvers.tuned.band.schemes.fast", lambda *given, **more: None)
        patch.setattr(tree, "_MOST_BITS", 3)
        assert ps.solve(link, "exact").rate == pytest.approx(every.rate)


@pytest.mark.parametrize("name", ["ao", "sebo"])
@pytest.mark.parametrize("sizes", [(2, 2), (3, 2)])
def test_the_compiled_searches_take_the_plain_ones_steps(name, sizes):
    link, options = banded(*sizes, switches=3), {"ao": {"starts": 2}, "sebo": {"block": 2}}[name]
    events = list(ALGORITHMS[name](link, 4, **options))
    result = ps.solve(link, name, seed=4, **options)
    assert result.rate == pytest.approx(events[-1].value)
    tries = sum(event.step in ("try", "initialize", "perturb") for event in events)
    assert result.evaluations == tries


def test_a_user_s_solver_rates_the_whole_band():
    link, seen = banded(), []

    def mine(search):
        tx, rx = np.swapaxes([coders(link, seed) for seed in range(5)], 0, 1)
        seen.extend([search.rates(tx, rx), list(map(link.rate, tx, rx))])
        return tx[0], rx[0]

    assert ps.solve(link, mine).rate == pytest.approx(seen[1][0])
    assert seen[0] == pytest.approx(seen[1])


@pytest.mark.long
def test_fast_leads_on_a_large_board_and_heeds_a_stop():
    link = ps.Scenario(switches=14, channel="cdl-c", **BAND).link(0)
    found = ps.solve(link, "fast")
    assert found.rate > 0.995 * ps.solve(link, "sebo", rounds=60).rate
    assert found.rate == ps.solve(link, "fast", threads=1).rate
    assert found.trace[-2].rate == pytest.approx(
        link.rate(found.trace[-2].tx_coders, found.trace[-2].rx_coders)
    )
    (stop := threading.Event()).set()
    for name in ("exact", "exhaustive", "fast", "bnb", "ao"):
        assert ps.solve(link, name, stop=stop, time_limit=600).interrupted


def test_thousands_of_subcarriers_change_little():
    few, many = (ps.solve(banded(subcarriers=count), "exact") for count in (200, 3300))
    assert many.rate == pytest.approx(few.rate, rel=1e-3)
    assert many.powers.shape == (3300, 2)


def test_one_subcarrier_or_one_delay_is_the_flat_link():
    flat = ps.solve(banded(bandwidth_hz=0, subcarriers=32), "exact").rate
    assert ps.solve(banded(subcarriers=1), "exact").rate == pytest.approx(flat)
    with pytest.warns(UserWarning, match="the same delay"):
        link = ps.Link(small(), ps.cdl_paths("B", 1, delay_spread_ns=0), snr_db=5, **BAND)
    assert ps.solve(link, "exact").rate == pytest.approx(flat)


def test_pilots_estimate_every_subcarrier():
    scenario = ps.Scenario(antenna=small(), switches=2, channel="cdl-c", snr_db=10, **BAND)
    known = ps.solve_scenario(scenario, "exact").rate
    guessed = ps.solve_scenario(replace(scenario, pilots=10**6), "exact")
    assert [guessed.rate, guessed.believed_rate] == pytest.approx([known] * 2, rel=0.01)
    for name, pilots in (("fast", 0), ("strongest", 9)):
        assert 0 < ps.solve_scenario(replace(scenario, pilots=pilots), name).rate <= known


def test_what_a_band_warns_of_and_refuses():
    with pytest.warns(UserWarning, match="no delays, so a band does not apply"):
        link = ps.Link(small(), ps.rayleigh_channel(72, 0), bandwidth_hz=20e6)
    assert ps.solve(link).powers.shape == (2,)
    with pytest.warns(UserWarning, match="no delays, so a band does not apply"):
        ps.Scenario(bandwidth_hz=20e6)
    for hertz, text in (
        (20, "multiply by 1e6"),
        (2e8, "8.3% of the carrier"),
        (0, "set bandwidth"),
    ):
        with pytest.warns(UserWarning, match=text):
            banded(bandwidth_hz=hertz)
    with pytest.raises(ValueError, match=r"subcarriers must be .* 4096"):
        banded(subcarriers=4097)
    with pytest.raises(ValueError, match="fits in memory for"):
        ps.Link(ps.builtin_antenna(39), street(), 8, 8, bandwidth_hz=2e7, subcarriers=3300)
    with pytest.raises(ValueError, match="exact runs instead"):
        next(ALGORITHMS["bnb"](banded()))


def test_a_study_sweeps_the_band_and_keeps_the_other_rates(tmp_path):
    setting = {"channel": "cdl-a", "subcarriers": 3, "coupling": True, "drift": True}
    scenario = ps.Scenario(antenna=small().board, switches=2, **setting)
    study = Study(["exact", "conventional"], {"bandwidth_hz": [0, 3e7]}, scenario, realizations=1)
    run_study(study, tmp_path / "a.nc", workers=1)
    dataset = load_study(tmp_path / "a.nc")
    assert (study_of(dataset).scenario, dataset.attrs["format_version"]) == (scenario, 8)
    cell = dataset.sel(solver="exact", bandwidth_hz=3e7, realization=0)
    paths = ps.cdl_paths("A", cell.channel_seed)
    link = ps.Link(ps.simulate(small().board), paths, bandwidth_hz=3e7, subcarriers=3)
    found = ps.solve(link, "exact")
    effects = (rate(link, *found.coders) for rate in (ps.rate_with_coupling, ps.rate_with_drift))
    assert [cell.rate, cell.coupled_rate, cell.drifted_rate] == pytest.approx(
        [found.rate, *effects]
    )
    assert "coupled_rate,drifted_rate" in to_csv(dataset)


def test_drift_is_the_board_simulated_at_each_subcarrier():
    with pytest.warns(UserWarning, match="of the carrier"):
        link = banded(bandwidth_hz=3e8, subcarriers=3)
    picks, board, channels = coders(link), link.antenna.board, []
    for offset in link.offsets_hz:
        scale = 1 + offset / 2.4e9
        there = replace(board, aperture=board.aperture * scale, frequency_hz=2.4e9 * scale)
        antenna = ps.simulate(there, cells_per_gap=mesh_cells(board)).with_pin_diodes()
        flat = ps.Link(antenna, link.channel, spacing=scale)
        channels.append(oracle_channel(flat, *picks, [offset])[0])
    right = oracle.rate(np.array(channels), link.power)
    assert ps.rate_with_drift(link, *picks) == pytest.approx(right, rel=1e-4)
    assert link.rate(*picks) != pytest.approx(right, rel=5e-3)
    with pytest.raises(ValueError, match="one frequency only"):
        ps.rate_with_drift(replace(banded(), antenna=replace(small(), board=None)), *picks)
