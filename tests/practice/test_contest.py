"""The waterfall and the rivals: each a multiple of its own fair baseline."""

import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import bootstrap

import pixelsim as ps
from pixelsim.links.scenario import switch_counts
from pixelsim.practice import Gain, entries_of, growing, steps_of, switches_of
from pixelsim.practice.contest import measure, with_best_pilots
from pixelsim.practice.tradeoffs import PILOTS

from ..space.support import street

RING = ps.Scenario(antenna="ring", switches=2, n_rx=1)
STATION = ps.Scenario(antenna="sector", rx_antenna="3x3", n_tx=8, spacing=0.5, rx_spacing=1)


def delivered(scenario, solver, seeds):
    return np.array([ps.solve_scenario(scenario, solver, seed).delivered_rate for seed in seeds])


def test_each_step_adds_one_cost_to_the_last_and_is_a_ratio_of_delivered_rates():
    steps = ps.where_the_gain_goes(RING, channels=3)
    added = [
        {
            name
            for name, value in step.scenario.changes().items()
            if getattr(before.scenario, name) != value
        }
        for before, step in pairwise(steps)
    ]
    assert steps[0].scenario == RING
    assert [names - {"pilots"} for names in added] == [
        {name}
        for name in (
            "channel",
            "switch_type",
            "channel",
            "bandwidth_hz",
            "coupling",
            "coherence",
            "speed_m_s",
        )
    ]
    for step in steps:
        ours, theirs = (delivered(step.scenario, x, range(3)) for x in ("exact", "conventional"))
        assert step.ratio == pytest.approx(ours.sum() / theirs.sum())


def test_the_steps_take_the_scenario_s_own_sizes_and_are_the_same_from_each_usual_step():
    own = replace(RING, channel="cdl-d", bandwidth_hz=5e6, coherence=200, speed_m_s=1, hold_ms=2)
    assert steps_of(own)[-1].scenario == replace(own, switch_type="pin", coupling=True, pilots=0)
    usual = steps_of(RING)
    assert all(steps_of(step.scenario)[-1].scenario == usual[-1].scenario for step in usual)


def test_paths_with_a_loss_enter_at_the_snr_that_arrives():
    paths = street()
    own = replace(RING, paths=paths, channel="paths", snr_db=5 - paths.gain_db)
    assert [step.scenario.snr_db for step in steps_of(own)] == [5] * 8


def test_the_interval_agrees_with_a_bootstrap():
    gain = measure(Gain("", RING), 100)
    rates = [delivered(RING, solver, range(100)) for solver in ("exact", "conventional")]
    found = bootstrap(rates, lambda a, b: a.mean() / b.mean(), n_resamples=2000, paired=True, rng=0)
    assert gain.margin == pytest.approx(np.ptp(found.confidence_interval) / 2, rel=0.12)


@pytest.mark.parametrize("coherence", [30, 2000])
@pytest.mark.thorough
def test_the_pilots_are_near_the_best_on_channels_that_their_choice_never_saw(coherence):
    scenario = replace(RING, pilots=0, coherence=coherence)
    means = {x: delivered(replace(scenario, pilots=x), "exact", range(25)).mean() for x in PILOTS}
    assert means[with_best_pilots(scenario, "exact").pilots] > 0.96 * max(means.values())
    assert with_best_pilots(scenario, "conventional").pilots == 0


def test_a_step_that_an_antenna_does_not_allow_says_why():
    flat = replace(ps.builtin_antenna(2, "ring"), sphere=None)
    first, *others = ps.where_the_gain_goes(replace(RING, antenna=flat), channels=2)
    assert first.ratio > 1
    assert all(np.isnan(step.ratio) and "horizon only" in step.problem for step in others)


def test_rivals_take_the_place_of_the_end_with_switches_at_equal_s():
    entries = entries_of(STATION)
    assert [entry.label for entry in entries[:2]] == ["3×3 board", "Ring of wires"]
    assert max(switches_of(entry) for entry in entries if entry.label == "3×3 board") == 11
    for entry in entries[:8]:
        link = entry.scenario.link()
        assert link.antenna is ps.builtin_antenna(name="sector")
        assert (link.tx.shape, link.rx.shape) == ((0, 8), (switches_of(entry), 2))


def test_a_rival_s_entry_is_its_own_scenario_s_gain():
    scenario = ps.Scenario(antenna="2x2", channel="cdl-a", switch_type="pin")
    ring = ps.against_rivals(scenario, channels=2, switches=[2])[1]
    own = replace(scenario, antenna="ring", switches=2)
    assert (ring.label, ring.channels) == ("Ring of wires", 2)
    assert ring.rate == pytest.approx(delivered(own, "exact", range(2)).mean())


def test_gains_with_numbers_always_share_their_channels_and_a_stop_ends_them():
    stop, counts = threading.Event(), []
    for gains in growing([Gain("a", RING), Gain("b", replace(RING, snr_db=5))], 100, stop):
        counts.append([gain.channels for gain in gains])
        if len(counts) == 3:
            stop.set()
    assert counts == [[4, 0], [4, 4], [8, 8]]


@pytest.mark.parametrize(
    ("sizes", "switches"), [((2, 2), (1, 1)), ((3, 12), (1, 0)), ((9, 9), None)]
)
def test_without_any_switches_the_rivals_stand_at_the_smaller_end(sizes, switches):
    entries = entries_of(ps.Scenario(antenna="dipole", n_tx=sizes[0], n_rx=sizes[1]))
    assert (switch_counts(entries[0].scenario) if entries else None) == switches
