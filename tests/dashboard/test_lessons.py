"""Each lesson's claims, at the settings that its steps make."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import pixelsim as ps
from dashboard.guide import go_to
from dashboard.work.solving import Request
from pixelsim.practice import pilot_rates

from .support import new_visit, settle


@pytest.fixture(autouse=True)
def few_schemes_with_time_to_finish(monkeypatch):
    """The claims are about these, and must not turn on the machine's speed."""

    def solvers(request, offered=Request.solvers.fget):
        wanted = (request.selected, "exact", "fast", "conventional", "codebook")
        return tuple(name for name in offered(request) if name in wanted)

    of = Request.of
    monkeypatch.setattr(Request, "solvers", property(solvers))
    monkeypatch.setattr(Request, "of", lambda state: replace(of(state), budget=600))


def at(number, step, phrase, answered=False):
    """The frame of a step that has the phrase in its text, its right answer or its reveal."""
    visit = new_visit(switches=2, n_tx=3, spacing=0.5, seed=9, starts=4, solver_seed=2)
    own = visit.choices.course[number].steps[step - 1]
    assert phrase in " ".join([own.text, *own.answers[own.right - 1 : own.right], own.reveal])
    go_to(visit.choices, number, step, int(answered))
    return settle(visit)


def test_every_lesson_has_steps_that_point_and_a_question():
    course = new_visit().choices.course
    assert (len(course.lessons), course.problems) == (11, [])
    for lesson in course.lessons:
        assert len(lesson.steps) >= 3
        assert all(step.look for step in lesson.steps)
        assert any(step.question and step.reveal for step in lesson.steps)


def test_one_switch_more_than_doubles_the_rate():
    before, after = (at(1, 3, "more than doubles", answered).shown for answered in (False, True))
    assert (before.tx_coders.tolist(), after.tx_coders.tolist()) == ([[0]], [[1]])
    assert after.rate > 2 * before.rate
    assert at(1, 4, "entry of H grew").shown.rate == after.rate


def test_equal_coders_give_rank_one_until_a_switch_differs_at_each_end():
    frame = at(2, 2, "value is zero, even at 20 dB")
    assert (frame.link.snr_db, frame.shown.singular_values[1]) == (20, 0)
    half = at(2, 2, "rows of H are still equal", answered=True).shown
    assert (half.tx_coders[1].tolist(), half.powers[1]) == ([1, 0], 0)
    both = at(2, 3, "switch 2 of RX 2").shown
    assert both.rx_coders[1].tolist() == [0, 1]
    assert both.powers[1] > 0


def test_one_stream_becomes_two():
    shown = at(3, 2, "take the same coder").shown
    assert shown.optimal
    assert all((end[:, 0] == end[:, 1]).all() for end in shown.coders)
    assert shown.powers[1] == 0
    shown = at(3, 2, "They part at both ends", answered=True).shown
    assert all((end[:, 0] != end[:, 1]).any() for end in shown.coders)
    powers = at(3, 3, "almost equally").shown.powers
    assert powers[1] == pytest.approx(powers[0], rel=0.05)


def test_ao_is_stuck():
    frame = at(4, 2, "more than 1 bit/s/Hz")
    assert frame.shown.solver == "ao"
    assert frame.optimum - frame.shown.rate > 1
    assert all((gains < 0).all() for gains in frame.gains)
    again = at(4, 3, "more than ten times the states").shown
    assert again.rate > frame.shown.rate
    assert again.evaluations > 10 * frame.shown.evaluations


def test_more_switches_buy_less_and_less():
    frames = at(5, 1, "no switches"), at(5, 2, "has risen"), at(5, 2, "first five", answered=True)
    assert [frame.link.antenna.n_switches for frame in frames] == [0, 5, 10]
    first, second = (b.optimum - a.optimum for a, b in pairwise(frames))
    assert first > second > 0
    assert at(5, 3, "far more slowly").link.antenna is frames[2].link.antenna
    five, ten = (ps.independent_patterns(frame.link.antenna) for frame in frames[1:])
    assert ten / five < 2


def test_what_optimality_costs():
    assert at(6, 2, "Under a thousandth").link.n_bits == 28
    frame = at(6, 1, "68 million")
    exhaustive, exact, fast = (frame.results[name] for name in ("exhaustive", "exact", "fast"))
    assert round(exhaustive.evaluations / 1e6) == 68
    assert exact.evaluations < exhaustive.evaluations / 1000
    assert np.allclose([exact.rate, fast.rate], exhaustive.rate)
    assert (exact.optimal, fast.optimal) == (True, False)


@pytest.mark.long
def test_what_mismatch_costs():
    ideal, real = (at(7, 1, "from 5.07 to 3.92", answered) for answered in (False, True))
    assert [ideal.optimum, real.optimum] == pytest.approx([5.07, 3.92], abs=0.005)
    assert all(ideal.link.antenna.efficiency(b) < 0.27 for end in ideal.shown.coders for b in end.T)
    plain = ideal.results["conventional"].rate
    assert (real.optimum - plain) / (ideal.optimum - plain) == pytest.approx(2 / 3, abs=0.04)
    assert at(7, 2, "back at 4.50").optimum == pytest.approx(4.5, abs=0.005)
    antenna = at(7, 3, "62 of the 64").link.antenna
    assert sum(abs(antenna.reflection(b)) ** 2 <= 0.1 for b in np.ndindex(*[2] * 6)) == 62


@pytest.mark.thorough
@pytest.mark.long
def test_what_sixteen_coders_bring():
    def mean(scenario, solver):
        return np.mean([ps.solve_scenario(scenario, solver, seed).rate for seed in range(100)])

    assert "codebook" in at(8, 1, "16 of the 64").results
    small = at(8, 3, "nearly nine tenths").request.scenario
    book, best, plain = (mean(small, name) for name in ("codebook", "exact", "conventional"))
    assert (book - plain) / (best - plain) == pytest.approx(0.88, abs=0.03)
    assert at(8, 3, "About 4.6 bit/s/Hz instead of 4.5")
    large = mean(replace(small, switches=39), "codebook")
    assert [large, book] == pytest.approx([4.6, 4.5], abs=0.07)


@pytest.mark.thorough
@pytest.mark.long
def test_what_pilots_cost():
    known, guessed = at(9, 1, "5.07").shown, at(9, 2, "other coders").shown
    assert guessed.rate < known.rate == pytest.approx(5.07, abs=0.005)
    scenario = at(9, 3, "about 72 pilots").request.scenario
    *_, found = pilot_rates(scenario, channels=24)
    net = found.net(found.estimated, [1000, 100])
    assert found.pilots[net.argmax(axis=1)].tolist() in ([72, 8], [72, 18])
    assert net[1].max() > found.conventional_net(100)
    *_, loud = pilot_rates(replace(scenario, snr_db=30), channels=8)
    assert loud.break_even(loud.estimated) > found.break_even(found.estimated)


def test_what_is_left_on_a_real_channel():
    def rates(*step):
        results = at(10, *step).results
        return pytest.approx([results[name].rate for name in ("exact", "conventional")], abs=0.005)

    assert rates(1, "from 1.94 to 4.92") == [4.92, 1.94]
    assert rates(1, "3.52, and dipoles have 1.91", True) == [3.52, 1.91]
    assert rates(2, "have 2.97 and the coders 2.16", True) == [2.16, 2.97]
    assert rates(3, "have 6.71, and the dipoles still 2.97", True) == [6.71, 2.97]
    frame = at(10, 4, "other coders")
    turned = ps.solve_scenario(replace(frame.request.scenario, tx_heading_deg=90), "exact", 2)
    assert not np.array_equal(turned.tx_coders, frame.shown.tx_coders)


def test_what_a_band_costs():
    steps = (1, "3.57"), (1, "falls to 3.06", True), (3, "6.85"), (3, "is 6.75", True)
    rates = [at(11, *step).shown.rate for step in steps]
    assert rates == pytest.approx([3.57, 3.06, 6.85, 6.75], abs=0.005)
    assert 0 < np.count_nonzero(at(11, 2, "stays dry").shown.powers[:, 1]) < 32
    short = replace(at(11, 4, "comes back").request.scenario, delay_spread_ns=1)
    assert ps.solve_scenario(short, "exact", 1).rate == pytest.approx(3.57, abs=0.03)
