"""Codebooks and pilots: their speed, and the figures behind docs/practice.md."""

from dataclasses import replace

import numpy as np

import pixelsim as ps
from pixelsim.practice import Mean, PilotRates
from pixelsim.solvers import coder_table, training
from pixelsim.solvers.pool.pool import forget_pools
from pixelsim.studies import Study, run_study

from .report import table, timed
from .solvers import unit

CHANNELS = 1000
SIZES, PILOTS = (4, 16, 64, 256), (2, 8, 18, 32, 72, 200)
ANTENNAS = {
    "`5x5`": ps.Scenario(switches=6),
    "`stacked`, realized": ps.Scenario(
        switches=6, antenna=ps.builtin_board("stacked"), realized=True
    ),
}


def text(samples):
    value, margin = Mean.of(np.asarray(samples))
    return f"{value:.2f} ± {margin:.2f}"


def rates(scenario, solvers, channels=CHANNELS, **sweep):
    """(solvers, channels, swept values)."""
    rate = run_study(Study(solvers, sweep, scenario, channels))["rate"]
    return rate.transpose("solver", "realization", ...).values


def speed(u):
    antenna, link = ps.builtin_antenna(39), ps.Scenario(switches=39).link(0)
    for size, setting in ((16, {}), (1024, {}), (16, {"realized": True, "channel": "clustered"})):
        for cache in (training._trained, coder_table._kept):
            cache.cache_clear()
        forget_pools()
        scenario = ps.Scenario(switches=39, **setting)
        seconds, book = timed(ps.train_codebook, antenna, size, scenario=scenario)
        solves = [timed(ps.solve, scenario.link(k), "codebook", book=book)[0] for k in range(21)]
        case = ", ".join([f"{size:,} coders", *["realized and clustered"] * bool(setting)])
        yield case, f"{seconds / u:.2g} U", f"{np.median(solves) / u:.2g} U"
    first, *later = (timed(ps.estimate_link, link, 72, seed)[0] for seed in range(22))
    yield "an estimate from 72 pilots", f"{first / u:.2g} U", f"{np.median(later) / u:.2g} U"


def random_book_rate(scenario, size, seed):
    coders = np.random.default_rng(seed).integers(0, 2, (scenario.switches, size))
    return ps.solve(scenario.link(10**6 + seed), "codebook", book=ps.Codebook(coders)).rate


def books(name, scenario):
    sizes = [size for size in SIZES if size <= 2**scenario.switches]
    cells = [*map(text, rates(scenario, ["codebook"], book_size=sizes)[0].T), ""][: len(SIZES)]
    random = [random_book_rate(scenario, 16, seed) for seed in range(CHANNELS // 2)]
    small = scenario.switches <= 10
    free = rates(scenario, ["exact" if small else "fast"], CHANNELS if small else 200)[0]
    return name, scenario.switches, *cells, text(random), text(free)


def pilots(name, scenario, channels=CHANNELS // 2):
    true, strongest = rates(scenario, ["exact", "strongest"], channels, pilots=PILOTS)
    free, plain = rates(scenario, ["exact", "conventional"], channels)
    found = PilotRates(np.array(PILOTS), true, strongest, free, plain, scenario.n_tx, channels)
    for scheme, own in (("estimate", true), ("strongest", strongest)):
        even = found.break_even(own)
        last = text(free) if own is true else "", f"{even:.0f}" if even else "never"
        yield name, f"{scenario.snr_db:g}", scheme, *map(text, own.T), *last


def main():
    u = unit()
    table(f"Speed at S = 39 (U = {u:.2f} s)", ["case", "the first", "a solve"], speed(u))
    cases = [(name, replace(each, switches=s)) for name, each in ANTENNAS.items() for s in (6, 39)]
    header = ["antenna", "S", *SIZES, "16 at random", "all coders"]
    table("Rate against the book's size", header, (books(*case) for case in cases))
    cases = [(name, replace(each, snr_db=db)) for name, each in ANTENNAS.items() for db in (0, 20)]
    header = ["antenna", "dB", "scheme", *PILOTS, "known", "even at"]
    table("True rate against pilots", header, (row for case in cases for row in pilots(*case)))
