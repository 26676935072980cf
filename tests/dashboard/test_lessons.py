"""Each lesson's claims, at the setting that its button makes."""

from itertools import pairwise

import numpy as np
import pytest

import pixelsim as ps
from dashboard import lessons

from .support import new_visit, settle


def begin(number, phrase):
    assert phrase in lessons.LESSONS[number - 1].text
    visit = new_visit(switches=2, n_tx=3, spacing=0.5, seed=9, starts=4, solver_seed=2)
    visit.choices.start_lesson(number)
    return visit, settle(visit)


def test_one_switch_more_than_doubles_the_rate():
    _, frame = begin(1, "more than doubles")
    tx, rx = frame.shown.coders
    assert tx.shape == rx.shape == (1, 1)
    assert frame.link.rate(1 - tx, rx) > 2 * frame.shown.rate


def test_equal_coders_give_rank_one_until_a_switch_differs_at_each_end():
    _, frame = begin(2, "Flip switch 2")
    assert frame.link.snr_db == 20
    assert frame.shown.singular_values[1] == frame.shown.powers[1] == 0
    tx, rx = (end.copy() for end in frame.shown.coders)
    tx[1, 0] ^= 1
    assert ps.evaluate(frame.link, tx, rx).powers[1] == 0
    rx[1, 1] ^= 1
    assert ps.evaluate(frame.link, tx, rx).powers[1] > 0


def test_one_stream_becomes_two():
    visit, frame = begin(3, "Drag the SNR to 15 dB")
    assert frame.link.snr_db == -5
    assert frame.shown.optimal
    assert all((end[:, 0] == end[:, 1]).all() for end in frame.shown.coders)
    assert frame.shown.powers[1] == 0
    visit.state.snr_db = 15
    shown = settle(visit).shown
    assert all((end[:, 0] != end[:, 1]).any() for end in shown.coders)
    assert shown.powers[1] == pytest.approx(shown.powers[0], rel=0.05)


def test_ao_is_stuck():
    _, frame = begin(4, "more than 1 bit/s/Hz")
    assert frame.shown.solver == "ao"
    assert frame.optimum - frame.shown.rate > 1
    assert all((gains < 0).all() for gains in frame.gains)


def test_more_switches_buy_less_and_less():
    visit, _ = begin(5, "first five switches buy more")
    rates = []
    for visit.state.switches in range(11):
        rates.append(ps.solve(visit.state.scenario().link(visit.state.seed), "exact").rate)
    assert all(b >= a - 1e-9 for a, b in pairwise(rates))
    assert rates[5] - rates[0] > rates[10] - rates[5]


def test_what_optimality_costs():
    _, frame = begin(6, "68 million")
    exhaustive, exact, fast = (frame.results[name] for name in ("exhaustive", "exact", "fast"))
    assert round(exhaustive.stats["states"] / 1e6) == 68
    assert exact.stats["states"] < exhaustive.stats["states"] / 1000
    assert np.allclose([exact.rate, fast.rate], exhaustive.rate)
    assert (exact.optimal, fast.optimal) == (True, False)
