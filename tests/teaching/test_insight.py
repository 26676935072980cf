from itertools import islice

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.fields.simulation import surface_current
from pixelsim.teaching import insight
from pixelsim.teaching.fading import Tracker

from .. import literal
from ..support import all_channels, as_literal, builtin_link


def test_flip_gains_equal_flipping():
    link, state = builtin_link(5, 3, 3, 10), np.random.default_rng(0).integers(0, 2, (5, 6))
    capacity = as_literal(link).capacity
    expected = [
        capacity(state ^ flip.reshape(5, 6)) - capacity(state) for flip in np.eye(30, dtype=int)
    ]
    assert np.hstack(ps.flip_gains(link, *np.hsplit(state, 2))).ravel() == pytest.approx(
        expected, abs=1e-7
    )


def test_state_rates_list_every_state_or_a_fair_sample():
    link = builtin_link(3, 1, 2, 5)
    expected = [literal.rate(h, literal.water_fill(h, link.power)) for h in all_channels(link)]
    assert np.sort(ps.state_rates(link)) == pytest.approx(np.sort(expected))
    assert ps.state_rates(link, samples=400).mean() == pytest.approx(np.mean(expected), abs=0.2)


def test_independent_patterns_of_orthogonal_and_identical_ones():
    impedance = [[2, 1], [1, 1]]  # on gives port 0's pattern minus port 1's
    assert ps.independent_patterns(ps.Antenna(impedance, [[1, 1], [0, 1]])) == pytest.approx(2)
    assert ps.independent_patterns(ps.Antenna(impedance, [[1, 3], [0, 0]])) == pytest.approx(1)


def test_the_offer_peaks_where_a_single_path_leaves_and_arrives():
    channel = np.zeros((144, 144))
    channel[72 + 50, 10] = 1
    link = ps.Link(ps.builtin_antenna(39), channel)
    result = ps.solve(link, "ao")
    tx, rx = insight.offered_power(link, result, resolved=False)
    assert (tx[10, 0], rx[50, 0]) == pytest.approx((72, 72))
    tx, rx = insight.offered_power(link, result)
    assert abs(tx[:, 0].argmax() - 10) <= 3
    assert abs(rx[:, 0].argmax() - 50) <= 3


def test_an_omnidirectional_pattern_is_0_db():
    levels = insight.pattern_db(ps.solve(builtin_link(), "conventional").tx_patterns)
    assert levels[0] == pytest.approx(0, abs=1e-9)


def test_surface_current_carries_one_ampere_at_the_feed_and_none_through_an_open_switch():
    antenna = ps.builtin_antenna(3)
    board, density = antenna.board, surface_current(antenna, [1, 0, 1])
    x, y = np.round(board.gap_centers / board.gap_width + 14).astype(int).T
    amperes = density[y, x][[board.feed, *board.switches]] * board.gap_width
    assert amperes == pytest.approx(abs(antenna.currents([1, 0, 1])), abs=1e-9)
    assert np.isfinite(density).sum() == 25 * 25 + 40


def follow(solvers, steps, after=None, **setting):
    tracker = Tracker(ps.Scenario(switches=4, snr_db=10), seed=3, **setting)
    return list(islice(tracker.follow(solvers, after), steps))


def test_a_frozen_channel_costs_the_optimum_no_flips():
    last = follow(["exact"], 5, correlation=1)[-1]
    assert last.flips == {"exact": 0}
    assert last.rates["exact"] == pytest.approx(
        ps.solve(builtin_link(4, snr_db=10, seed=3), "exact").rate
    )


def test_holding_coders_saves_flips_and_loses_rate():
    eager, lazy = (follow(["exact", "all-on"], 40, correlation=0.9, interval=n) for n in (1, 5))
    for a, b in zip(eager, lazy, strict=True):
        assert a.rates["exact"] >= b.rates["exact"] - 1e-9
        assert a.step % 5 or a.rates["exact"] == pytest.approx(b.rates["exact"])
    assert 0 == lazy[4].flips["exact"] == eager[-1].flips["all-on"]
    assert 0 < lazy[-1].flips["exact"] < eager[-1].flips["exact"]


def test_following_resumes_where_it_paused():
    whole = follow(["ao"], 8, interval=3)
    rest = follow(["ao"], 4, after=whole[3], interval=3)
    assert [(m.rates, m.flips) for m in rest] == [(m.rates, m.flips) for m in whole[4:]]
