"""What our lessons claim, each with the way to measure it on the frame that is then on show.

A phrase with digits is measured as those numbers, in order. Any other is measured as True.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import pixelsim as ps
from dashboard.guide import go_to
from dashboard.session.visit import Visit
from pixelsim.practice import book_rates, pilot_rates, switches_of
from pixelsim.solvers import default_books

from ..benchmarks.claims import on_horizon
from .support import chosen, settle

BEFORE, AFTER = 0, 1  # a step's answer


class Claim(NamedTuple):
    """Step 0 is the title and summary. `dear` marks means that take more than a few seconds."""

    lesson: int
    step: int
    phrase: str
    measure: Callable
    dear: bool = False


@cache
def at(lesson, step, answer=BEFORE):
    """The frame of a step, for a visitor who comes from another link."""
    choices = chosen(switches=2, n_tx=3, spacing=0.5, seed=9, starts=4, solver_seed=2)
    go_to(choices, lesson, step, answer)
    visit = Visit(choices, post=lambda callback: None)
    visit.resume()
    return settle(visit)


def about(value, target, within):
    return value == pytest.approx(target, abs=within)


def setting(frame):
    return frame.request.scenario


def rate(frame, solver=None):
    return frame.results[solver].rate if solver else frame.shown.rate


def is_best(frame):
    proof = ps.solve(frame.link, "exact")
    return proof.optimal and frame.shown.value == pytest.approx(proof.value)


def lead(frame):
    return rate(frame) - rate(frame, "conventional")


def coders(frame):
    return 2**frame.link.antenna.n_switches


def streams(frame):
    return np.count_nonzero(frame.shown.powers)


def alike(end):
    """Whether both antennas of an end have one coder."""
    return np.array_equal(end[:, 0], end[:, 1])


def off(end):
    """The switch and the antenna, from 1, of each switch that is off."""
    return np.argwhere(end) + 1


def differ(first, second):
    return not all(map(np.array_equal, first.coders, second.coders))


def solved(frame, **changes):
    return ps.solve_scenario(replace(setting(frame), **changes), "exact", frame.request.seed)


@cache
def mean(frame, solver="exact"):
    return np.mean([ps.solve_scenario(setting(frame), solver, seed).rate for seed in range(100)])


def mean_lead(frame):
    return mean(frame) - mean(frame, "conventional")


def least_reflected(frame):
    """In percent, rounded down."""
    used = np.hstack(frame.shown.coders).T
    return int(100 * min(abs(frame.link.antenna.reflection(coder)) ** 2 for coder in used))


def matched(frame):
    antenna = frame.link.antenna
    return sum(abs(antenna.reflection(coder)) ** 2 <= 0.1 for coder in np.ndindex(*[2] * 6))


def won_back(measure):
    """The share of the loss to mismatch that the matched board makes good."""
    ideal, real, better = map(measure, (at(7, 1), at(7, 1, AFTER), at(7, 2)))
    return (better - real) / (ideal - real)


def mean_at_true_gain(frame):
    rates = []
    for link in map(setting(frame).link, range(100)):
        tx, rx = (on_horizon(link.antenna, end) for end in ps.solve(link, "exact").coders)
        rates.append(ps.water_fill(rx.conj().T @ link.channel @ tx, link.power).rate)
    return np.mean(rates)


def book(frame):
    return default_books(frame.link, setting(frame))[0]


def overlap(frame):
    """The mean of |ēᵢᴴēⱼ|² over the book's pairs of patterns."""
    patterns = frame.link.tx.shapes(book(frame).coders)
    return np.mean(abs(patterns.conj().T @ patterns)[np.triu_indices(16, 1)] ** 2)


@cache
def plotted_book(frame):
    """The means that In practice plots: of 16 coders, of all, and of conventional MIMO."""
    found = next(each for each in book_rates(setting(frame)) if each.sizes[-1] == 16)
    return found.rates[:, -1].mean(), found.free.mean(), found.conventional.mean()


def share_of_the_lead(frame):
    sixteen, optimum, plain = plotted_book(frame)
    return (sixteen - plain) / (optimum - plain)


@cache
def plotted_pilots():
    *_, found = pilot_rates(setting(at(9, 3)))
    return found


def net_rates(frame):
    found = plotted_pilots()
    return found.net(found.estimated, setting(frame).coherence)


def best_pilots(frame):
    return plotted_pilots().pilots[net_rates(frame).argmax()]


def shade_grows_at(frame, snr_db):
    *_, loud = pilot_rates(replace(setting(frame), snr_db=snr_db), channels=8)
    quiet = plotted_pilots()
    return snr_db if loud.break_even(loud.estimated) > quiet.break_even(quiet.estimated) else None


def band_and_factor(frame):
    """The figure of the README, on this lesson's channel model."""
    real, rates = replace(setting(frame), switch_type="pin", bandwidth_hz=20e6), []
    for link in map(real.link, range(100)):
        coupled = ps.rate_with_coupling(link, *ps.solve(link, "fast").coders)
        rates.append((coupled, ps.solve(link, "conventional").rate))
    coded, plain = np.mean(rates, axis=0)
    return real.bandwidth_hz / 1e6, np.floor(10 * coded / plain) / 10


@cache
def waterfall(frame, **changes):
    return [step.ratio for step in ps.where_the_gain_goes(replace(setting(frame), **changes))]


def ring_over_board(frame):
    """By S, in the plot of the rivals."""
    found = {(switches_of(x), x.label): x.ratio for x in ps.against_rivals(setting(frame))}
    return {s: found[s, "Ring of wires"] / found[s, "Steerable board"] for s, _ in found}


def leads_from(frame):
    leads = ring_over_board(frame)
    return min(s for s in leads if all(leads[more] > 1.1 for more in leads if more >= s))


def both_rates(frame):
    return rate(frame), rate(frame, "conventional")


CLAIMS = [
    Claim(1, 1, "the bit 0", lambda f: f.shown.tx_coders),
    Claim(1, 3, "more than doubles", lambda f: rate(f) > 2 * rate(at(1, 3))),
    Claim(1, 4, "entry of H grew", lambda f: rate(f) == rate(at(1, 3, AFTER)) > rate(at(1, 3))),
    Claim(2, 0, "Two antennas at one spot are only worth two", lambda f: streams(f) == 1),
    Claim(2, 1, "Every switch is on", lambda f: not np.any(f.shown.coders)),
    Claim(2, 2, "singular value is zero", lambda f: f.shown.singular_values[1] == 0),
    Claim(2, 2, "even at 20 dB", lambda f: f.link.snr_db),
    Claim(2, 2, "switch 2 of TX 1", lambda f: off(f.shown.tx_coders)),
    Claim(2, 2, "It stays dry", lambda f: streams(f) == 1),
    Claim(2, 2, "two receivers still hear the same", lambda f: alike(f.shown.rx_coders)),
    Claim(2, 3, "switch 2 of RX 2", lambda f: off(f.shown.rx_coders)),
    Claim(2, 3, "second stream gets power", lambda f: streams(f) == 2),
    Claim(3, 0, "One stream or two", lambda f: (streams(f), streams(at(3, 3))) == (1, 2)),
    Claim(3, 1, "At -5 dB", lambda f: f.link.snr_db),
    Claim(3, 2, "take the same coder", lambda f: all(map(alike, f.shown.coders))),
    Claim(3, 2, "to 15 dB", lambda f: f.link.snr_db),
    Claim(3, 2, "They part at both ends", lambda f: not any(map(alike, f.shown.coders))),
    Claim(3, 3, "At 15 dB", lambda f: f.link.snr_db),
    Claim(3, 3, "two streams share", lambda f: about(np.divide(*f.shown.powers), 1, 0.05)),
    Claim(4, 2, "3.11 bit/s/Hz below", lambda f: f.optimum - rate(f, "ao")),
    Claim(4, 2, "Every single flip loses", lambda f: np.max(f.gains) < 0),
    Claim(4, 3, "best of 10 starts", lambda f: ps.describe("ao").options["starts"].default),
    Claim(4, 3, "reaches the optimum", lambda f: about(rate(f, "ao"), f.optimum, 1e-9)),
    Claim(4, 3, "rates 670 states", lambda f: f.shown.evaluations),
    Claim(4, 3, "instead of 41", lambda f: at(4, 2).shown.evaluations),
    Claim(5, 0, "doubles the patterns", lambda f: coders(at(5, 2)) == 2**5 * coders(f)),
    Claim(5, 2, "Five switches", lambda f: setting(f).switches == 5),
    Claim(5, 2, "32 patterns", coders),
    Claim(5, 2, "add five more", lambda f: setting(f).switches == 10),
    Claim(5, 2, "1,024 patterns", coders),
    Claim(
        5,
        2,
        "The first five switches buy more than the next five",
        lambda f: rate(at(5, 2)) - rate(at(5, 1)) > rate(f) - rate(at(5, 2)) > 0,
    ),
    Claim(
        5,
        3,
        "rises far more slowly",
        lambda f: (
            ps.independent_patterns(f.link.antenna)
            < 2 * ps.independent_patterns(at(5, 2).link.antenna)
        ),
    ),
    Claim(6, 1, "At S = 7", lambda f: setting(f).switches),
    Claim(6, 1, "68 million", lambda f: f.shown.evaluations / 1e6),
    Claim(6, 2, "the same optimum", lambda f: about(rate(f, "exact"), rate(f), 1e-9)),
    Claim(
        6,
        2,
        "Under a thousandth",
        lambda f: f.shown.evaluations < at(6, 1).shown.evaluations / 1000,
    ),
    Claim(6, 3, "finds that rate too", lambda f: about(rate(f, "fast"), f.optimum, 1e-9)),
    Claim(6, 3, "cannot prove it", lambda f: not f.shown.optimal),
    Claim(7, 1, "at least 73%", least_reflected),
    Claim(7, 1, "About two thirds", lambda f: about(lead(f) / lead(at(7, 1)), 2 / 3, 0.04)),
    Claim(7, 1, "from 5.07 to 3.92", lambda f: (rate(at(7, 1)), rate(f))),
    Claim(7, 1, "about half", lambda f: about(mean_lead(f) / mean_lead(at(7, 1)), 0.5, 0.04)),
    Claim(7, 2, "from 3.92 to 4.50", lambda f: (rate(at(7, 1, AFTER)), rate(f))),
    Claim(7, 2, "wins back half", lambda f: about(won_back(rate), 0.5, 0.02)),
    Claim(7, 2, "about three quarters", lambda f: about(won_back(mean), 0.75, 0.04)),
    Claim(7, 3, "62 of the 64", lambda f: (matched(f), coders(f))),
    Claim(7, 3, "less than conventional", lambda f: mean_at_true_gain(f) < mean(f, "conventional")),
    Claim(8, 0, "Sixteen coders instead of billions", lambda f: book(f).size == 16),
    Claim(8, 1, "16 of the 64", lambda f: (book(f).size, coders(f))),
    Claim(8, 2, "takes 4 bits", lambda f: np.log2(book(f).size)),
    Claim(8, 3, "At S = 6, the 16 coders", lambda f: (setting(f).switches, book(f).size)),
    Claim(8, 3, "nearly nine tenths", lambda f: 0.87 < share_of_the_lead(f) < 0.9, dear=True),
    Claim(8, 3, "With 39 switches", lambda f: setting(f).switches),
    Claim(8, 3, "550 billion", lambda f: coders(f) / 1e9),
    Claim(8, 3, "16 of them", lambda f: book(f).size),
    Claim(
        8,
        3,
        "mean rises from 4.5 to 4.7",
        lambda f: (plotted_book(at(8, 3))[0], plotted_book(f)[0]),
        dear=True,
    ),
    Claim(8, 3, "fall from 4.73 to 4.21", lambda f: (rate(at(8, 3)), rate(f))),
    Claim(8, 3, "Sixteen patterns can at best be orthogonal", lambda f: overlap(f) < 0.06),
    Claim(9, 1, "5.07 bit/s/Hz", rate),
    Claim(9, 2, "18 pilot symbols", lambda f: setting(f).pilots),
    Claim(9, 2, "picks other coders", lambda f: differ(f.shown, at(9, 1).shown)),
    Claim(9, 3, "lasts 1,000 symbols", lambda f: setting(f).coherence),
    Claim(9, 3, "72 pilots are best", best_pilots, dear=True),
    Claim(9, 3, "only 100 symbols", lambda f: setting(f).coherence),
    Claim(9, 3, "Only 8 pilots are best", best_pilots, dear=True),
    Claim(
        9,
        3,
        "still beat conventional MIMO",
        lambda f: net_rates(f).max() > plotted_pilots().conventional_net(100),
        dear=True,
    ),
    Claim(9, 4, "Raise the SNR to 30 dB", lambda f: shade_grows_at(f, 30), dear=True),
    Claim(10, 0, "two plain dipoles", lambda f: f.link.n_tx == f.link.n_rx == 2),
    Claim(10, 1, "have 4.92, and conventional MIMO 1.94", both_rates),
    Claim(10, 1, "About half", lambda f: about(lead(f) / lead(at(10, 1)), 0.5, 0.05)),
    Claim(10, 1, "3.52, and dipoles have 1.91", both_rates),
    Claim(10, 2, "still come from all sides", lambda f: setting(f).channel == "sphere"),
    Claim(10, 2, "CDL-C", lambda f: setting(f).channel == "cdl-c"),
    Claim(10, 2, "two vertical dipoles", lambda f: f.link.n_tx == f.link.n_rx == 2),
    Claim(10, 2, "have 2.97 and the coders 2.16", lambda f: both_rates(f)[::-1]),
    Claim(10, 3, "loses to the dipoles here", lambda f: lead(f) < 0),
    Claim(10, 3, "has 6 switches", lambda f: f.link.antenna.n_switches),
    Claim(10, 3, "have 6.71, and the dipoles still 2.97", both_rates),
    Claim(10, 3, "20 MHz, the factor is a little over 1.6", band_and_factor, dear=True),
    Claim(10, 4, "other coders", lambda f: differ(f.shown, solved(f, tx_heading_deg=90))),
    Claim(11, 1, "reaches 3.57", rate),
    Claim(11, 1, "32 subcarriers", lambda f: f.link.subcarriers),
    Claim(11, 1, "across 20 MHz", lambda f: f.link.bandwidth_hz / 1e6),
    Claim(11, 1, "falls to 3.06", rate),
    Claim(11, 1, "with other coders", lambda f: differ(f.shown, at(11, 1).shown)),
    Claim(11, 1, "need not follow", lambda f: f.coupled > at(11, 1).coupled),
    Claim(11, 2, "stays dry", lambda f: 0 < np.count_nonzero(f.shown.powers[:, 1]) < 32),
    Claim(11, 3, "the rate is 6.85", rate),
    Claim(11, 3, "The rate is 6.75", rate),
    Claim(
        11,
        4,
        "the lost rate comes back",
        lambda f: about(solved(f, delay_spread_ns=1).rate, rate(at(11, 1)), 0.03),
    ),
    Claim(12, 1, "paper's model, with 1.9", lambda f: waterfall(f)[0], dear=True),
    Claim(12, 1, "1.5 is left", lambda f: waterfall(f)[-1], dear=True),
    Claim(12, 1, "with 8 dipoles", lambda f: f.link.n_tx),
    Claim(12, 1, "About 1.1 is left", lambda f: waterfall(f)[-1], dear=True),
    Claim(12, 2, "reach 5.48, and dipoles 3.72", both_rates),
    Claim(12, 2, "It reaches 8.09", rate),
    Claim(12, 3, "at every S from 3 up", leads_from, dear=True),
    Claim(
        12,
        3,
        "At S = 20 the board leads",
        lambda f: min(s for s, lead in ring_over_board(f).items() if s > 1 and lead < 0.98),
        dear=True,
    ),
    Claim(
        12,
        4,
        "the gain shrinks",
        lambda f: waterfall(f, snr_db=20)[-1] < waterfall(f)[-1] - 0.1,
        dear=True,
    ),
    Claim(13, 0, "two users", lambda f: len(f.shown.user_rates) == 2),
    Claim(13, 1, "With zero-forcing", lambda f: f.link.objective == "zero-forcing"),
    Claim(13, 1, "4.40 and 2.44", lambda f: f.shown.user_rates),
    Claim(13, 1, "It is not served", lambda f: f.shown.user_rates[1] == 0),
    Claim(13, 2, "with 6 switches", lambda f: f.link.antenna.n_switches),
    # A proof for users in line outlasts the page's budget, and a cut one has other rates.
    Claim(13, 2, "Can they keep the users apart", lambda f: f.shown.solver == "fast"),
    Claim(13, 2, "6.14 and 3.38", lambda f: f.shown.user_rates),
    Claim(13, 3, "leaves the far user out", lambda f: is_best(f) and f.shown.user_rates[1] == 0),
    Claim(13, 3, "has 7.88", lambda f: f.shown.user_rates[0]),
    Claim(13, 3, "Each gets 2.96", lambda f: f.shown.user_rates.min()),
    Claim(13, 3, "only 1.30", lambda f: f.link.value(*at(13, 3).shown.coders)),
]
