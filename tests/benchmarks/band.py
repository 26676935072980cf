"""Solvers across a band: 2×2, 32 subcarriers over 20 MHz, on CDL. Times include the build."""

import tracemalloc
from functools import partial

import numpy as np

import pixelsim as ps
from pixelsim.common import blas

from .. import oracle
from .report import table, timed
from .solvers import genetic, milliseconds, overruns, unit

PRESETS, SNRS = ("5x5", "steerable"), (0, 20)


def entries(link):
    """(2, M, 2, M, F) by the oracle's sum: by receive place and coder, then the transmitter's."""
    paths, coders, ends = link.channel, list(np.ndindex(*[2] * link.tx.shape[0])), []
    for angles in (paths.arrival_deg, paths.departure_deg):
        sphere = link.antenna.whole_sphere
        currents = np.transpose([link.antenna.currents(b) for b in coders])
        fields = sphere.gains(currents, [link.antenna.efficiency(b) for b in coders], angles)
        phases = oracle.sampled([lambda a: np.ones((len(a), 2))] * 2, angles, link.spacing)
        ends.append((phases[..., None] * fields[:, :, None]).reshape(len(angles), 2, -1))
    sent, heard = paths.gains @ ends[1], ends[0].reshape(2 * len(paths), -1).T
    turns = np.exp(-2j * np.pi * np.outer(link.offsets_hz, paths.delays_s))
    each = [heard @ (sent * turn[:, None, None]).reshape(2 * len(paths), -1) for turn in turns]
    return np.stack(each, axis=-1).reshape(2, len(coders), 2, len(coders), -1)


def rates_of(every, power, states):
    """(n,) for (n, 4) coders' numbers, the receiver's first."""
    places = np.arange(2)
    channels = every[places[:, None], states[:, :2, None], places, states[:, None, 2:]]
    return np.array([oracle.rate(each, power) for each in np.moveaxis(channels, -1, 1)])


def ascend(rates, count, starts):
    """Give one antenna at a time its best coder. Returns the best rate and state."""
    found = []
    for state in np.random.default_rng(0).integers(count, size=(starts, 4)):
        best, before = 0, -1
        while best > before:
            before = best
            for place in range(4):
                states = np.tile(state, (count, 1))
                states[:, place] = range(count)
                values = rates(states)
                best, state = values.max(), states[values.argmax()]
        found.append((best, tuple(state)))
    return max(found)


def oracle_search(link):
    return ascend(partial(rates_of, entries(link), link.power), 64, 8)[0]


def builders(preset, switches, snr_db, draws, subcarriers=32):
    antenna = ps.simulate(ps.builtin_board(preset).with_switches(switches))
    band = {"bandwidth_hz": 20e6, "subcarriers": subcarriers}
    build = partial(ps.Link, antenna, snr_db=snr_db, **band)
    ps.solve(build(ps.cdl_paths("A", 999)))  # the antenna's own preparation
    return [partial(build, ps.cdl_paths(x, seed)) for seed in range(draws) for x in "ABCDE"]


def solved(build, solver, **options):
    return timed(lambda: ps.solve(build(), solver, **options))


def peak_megabytes(build, solver):
    tracemalloc.start()
    solved(build, solver)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def six_switches(preset, snr_db, u):
    rows = []
    for seed, build in enumerate(builders(preset, 6, snr_db, 6)):
        (proof, exact), (seconds, fast) = solved(build, "exact"), solved(build, "fast")
        assert exact.optimal
        plain, rate = timed(oracle_search, build()) if seed < 5 else (np.nan, np.nan)
        found = fast.rate, rate, genetic(build(), seconds, seed)
        rows.append([proof / u, seconds / u, plain / u, *np.divide(found, exact.rate)])
    (proof, seconds, plain), shares = np.nanmedian(rows, axis=0)[:3], np.nanmean(rows, axis=0)[3:]
    return (
        f"`{preset}`",
        snr_db,
        f"{proof:.2g} U, at most {np.nanmax(rows, axis=0)[0]:.2g}",
        f"{shares[0]:.2%} in {seconds:.2g} U",
        f"{shares[1]:.2%} in {plain:.2g} U",
        f"{shares[2]:.0%}",
    )


def many_switches(preset, snr_db, u):
    rows, cases = [], builders(preset, 39, snr_db, 2)
    for seed, build in enumerate(cases):
        seconds, fast = solved(build, "fast")
        others = [
            ps.solve(build(), "ao", starts=1000, time_limit=seconds).rate,
            ps.solve(build(), "sebo", rounds=1000, time_limit=seconds).rate,
            genetic(build(), seconds, seed),
        ]
        rows.append([seconds / u, *np.divide(others, fast.rate)])
    shares = zip(np.mean(rows, axis=0)[1:], np.max(rows, axis=0)[1:], strict=True)
    return (
        f"`{preset}`",
        snr_db,
        f"{np.median(rows, axis=0)[0]:.2g} U, {peak_megabytes(cases[0], 'fast'):.0f} MB",
        *(f"{mean:.1%}, at most {most:.1%}" for mean, most in shares),
    )


def growth(solver, switches, snr_db):
    costs = []
    for subcarriers in (32, 320, 3200):
        cases = builders("steerable", switches, snr_db, 1, subcarriers)[:: 2 + 2 * (switches > 6)]
        seconds = sum(solved(build, solver)[0] for build in cases)
        costs.append([seconds, peak_megabytes(cases[0], solver)])
    steps = np.divide(costs[1:], costs[:-1])
    return f"`{solver}`, S = {switches}", snr_db, *(f"{t:.1f}×, {m:.1f}×" for t, m in steps)


def late_results(switches, count, subcarriers):
    """The worst overruns of any search, and what `fast` has after half a second."""
    board = ps.Board(9, 9, 1.0, switches=range(1, 127)) if switches > 39 else ps.builtin_board()
    antenna, band = ps.simulate(board.with_switches(switches)), {"subcarriers": subcarriers}
    link = ps.Link(antenna, ps.cdl_paths("C", 0), count, count, bandwidth_hz=20e6, **band)
    searches = [name for name in ps.SOLVERS if ps.describe(name).searches]
    tight, roomy = (
        np.max([overruns(name, [link], limits) for name in searches], axis=0)
        for limits in ((0.01, 0.1), (0.5, 1))
    )
    short, long = (ps.solve(link, "fast", time_limit=limit).rate for limit in (0.5, 20))
    return (
        f"S = {switches}, {count}×{count}, F = {subcarriers:,}",
        f"{link.matrix.nbytes / 1e6:.0f} MB",
        *milliseconds([tight[0], roomy[0], max(tight[1], roomy[1])]),
        f"{short / long:.0%}",
    )


def overrun_table():
    cases = [(6, 2, 4096), (126, 2, 32), (6, 4, 4096), (6, 8, 4096), (39, 2, 4096), (126, 8, 32)]
    table(
        "Worst overrun across a band",
        ["link", "matrix", "limit up to 0.1 s", "from 0.5 s", "stop", "`fast` in 0.5 s"],
        (late_results(*case) for case in cases),
    )


@blas.one_thread()
def main():
    u, cases = unit(), [(preset, snr_db) for preset in PRESETS for snr_db in SNRS]
    table(
        f"A band at S = 6, as shares of the optimum (U = {u:.2f} s; targets: a proof in 2 U, "
        "and 99.5% from `fast` in 0.05 U)",
        ["board", "dB", "`exact`", "`fast`", "the oracle's search", "GA, in `fast`'s time"],
        (six_switches(*case, u) for case in cases),
    )
    table(
        "A band at S = 39, as shares of `fast`'s rate in its time (target: 0.5 U and 300 MB)",
        ["board", "dB", "`fast`", "`ao`", "`sebo`", "GA"],
        (many_switches(*case, u) for case in cases),
    )
    table(
        "Ten times the subcarriers: time and memory (target: 12× at most)",
        ["solver", "dB", "32 to 320", "320 to 3,200"],
        (growth(*each, db) for each in (("exact", 6), ("fast", 6), ("fast", 39)) for db in SNRS),
    )
    overrun_table()
