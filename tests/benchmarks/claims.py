"""The figures behind docs/paper.md: means with 95% intervals, paired by channel."""

from dataclasses import replace

import numpy as np
import xarray as xr

import pixelsim as ps
from pixelsim.fields.sheet import ETA
from pixelsim.studies import Study, paired_difference, run_study
from pixelsim.studies.paper import paper_studies
from pixelsim.studies.statistics import interval

from .report import table

REALIZATIONS = 1000
PAIRS = [
    ("exhaustive", "bnb"),
    ("ao", "sebo"),
    ("ao", "conventional"),
    ("sebo", "conventional"),
    ("best-single-off", "conventional"),
    ("best-single-on", "conventional"),
    ("random-single-off", "conventional"),
    ("all-on", "conventional"),
    ("best-single-off", "best-single-on"),
    ("random-single-off", "random-single-on"),
    ("all-off", "all-on"),
]


def text(summary, sign=""):
    return f"{summary['mean'].item():{sign}.2f} ± {(summary['high'] - summary['mean']).item():.2f}"


def rise(dataset, solver, low, high):
    rate = dataset["rate"].sel(solver=solver)
    return text(
        interval(rate.sel(switches=high, drop=True) - rate.sel(switches=low, drop=True)), "+"
    )


def the_paper():
    studies = paper_studies(ps.Scenario(), REALIZATIONS)
    by_snr = run_study(replace(studies["snr_db"], sweep={"snr_db": [-10, 0, 20]}))
    by_size = run_study(studies["switches"])
    small = run_study(
        replace(
            studies["snr_db"], sweep={"snr_db": [0]}, scenario=ps.Scenario(antenna=ps.Board(2, 2))
        )
    )
    cases = [by_snr.sel(snr_db=db) for db in (-10, 0, 20)] + [by_size.sel(switches=6), small]
    table(
        "Paired differences (bit/s/Hz)",
        ["", "−10 dB", "0 dB", "20 dB", "S = 6", "2×2 board"],
        [(f"{a} − {b}", *(text(paired_difference(c, a, b), "+") for c in cases)) for a, b in PAIRS],
    )
    rates, seconds = interval(by_size["rate"]), by_size["seconds"].mean("realization")
    names = ("exhaustive", "best-single-off", "best-single-on", "conventional")
    rows = [
        (n, *(text(rates.sel(solver=n, switches=s)) for s in range(1, 7)), rise(by_size, n, 1, 6))
        for n in names
    ]
    table("Rate at 0 dB (bit/s/Hz)", ["S", *range(1, 7), "rise"], rows)
    rows = [
        (n, *(f"{t * 1e3:.1f}" for t in seconds.sel(solver=n).values))
        for n in ("exhaustive", "bnb", "ao", "sebo")
    ]
    table("Mean time at 0 dB (ms)", ["S", *range(1, 7)], rows)
    counts = by_size["evaluations"].mean("realization")
    rows = [(n, *(f"{c:,.0f}" for c in counts.sel(solver=n).values)) for n, *_ in rows]
    table("Mean evaluations at 0 dB", ["S", *range(1, 7)], rows)


def ratio(top, bottom):
    """The ratio of two means, with its paired interval by the delta method."""
    value = top.mean() / bottom.mean()
    margin = 1.96 * np.std(top - value * bottom, ddof=1) / np.sqrt(len(top)) / bottom.mean()
    return f"{value:.2f} ± {margin:.2f}"


def full_board():
    def rates(**setting):
        study = Study(
            ["fast", "conventional"], {}, ps.Scenario(switches=39, **setting), REALIZATIONS
        )
        return run_study(study)["rate"].values

    def gain(**setting):  # the plain mean gain is exactly 1
        values = 2 ** rates(n_tx=1, n_rx=1, **setting)[0] - 1
        return ratio(values, np.ones(len(values)))

    rows = [
        ("1×1 channel gain, one end coded", gain(rx_switches=0)),
        ("1×1 channel gain, both ends coded", gain()),
    ]
    for db in (-20, 0, 20):
        rows.append(
            (
                f"2×2 capacity at {db} dB, one end coded",
                ratio(*rates(snr_db=db, rx_switches=0, spacing=0.5)),
            )
        )
        rows.append((f"2×2 capacity at {db} dB, both ends coded", ratio(*rates(snr_db=db))))
    table("S = 39 over conventional antennas", ["", "factor"], rows)


def idealizations():
    options = {
        "the paper's model": {},
        "realized": {"realized": True},
        "PIN diodes": {"switch_type": "pin"},
        "realized, PIN diodes": {"realized": True, "switch_type": "pin"},
        "spacing 0.5 λ": {"spacing": 0.5},
        "fixed receiver": {"rx_switches": 0},
        "clustered": {"channel": "clustered"},
        "Rician": {"channel": "rician"},
    }
    gains = {}
    for name, setting in options.items():
        study = Study(
            ["exact", "conventional"], {"switches": [3, 6]}, ps.Scenario(**setting), REALIZATIONS
        )
        rate = run_study(study)["rate"]
        gains[name] = rate.sel(solver="exact", drop=True) - rate.sel(
            solver="conventional", drop=True
        )
    ideal = gains["the paper's model"].mean("realization")

    def cell(gain, switches):
        share = (gain.mean("realization") / ideal).sel(switches=switches).item()
        return f"{text(interval(gain.sel(switches=switches)), '+')} ({share:.0%})"

    rows = [(name, cell(gain, 3), cell(gain, 6)) for name, gain in gains.items()]
    table("Capacity over conventional MIMO at 0 dB (bit/s/Hz)", ["", "S = 3", "S = 6"], rows)


def presets():
    def capacity(name, **setting):
        scenario = ps.Scenario(antenna=ps.builtin_board(name), switches=6, **setting)
        rate = run_study(Study(["exact", "conventional"], {}, scenario, REALIZATIONS))["rate"]
        return rate.sel(solver="exact", drop=True), rate.sel(solver="conventional", drop=True)

    def row(name):
        ideal, plain = capacity(name)
        yield from (name, text(interval(ideal)))
        for switch_type in ("ideal", "pin"):
            rate, _ = capacity(name, realized=True, switch_type=switch_type)
            share = ((rate - plain).mean() / (ideal - plain).mean()).item()
            yield f"{text(interval(rate))} ({share:.0%})"

    header = ["preset", "the paper's model", "realized", "realized, PIN diodes"]
    rows = (list(row(name)) for name in ("5x5", "matched", "stacked", "grounded"))
    table("Capacity at S = 6 and 0 dB (bit/s/Hz)", header, rows)


def on_horizon(antenna, coders):
    """(2K, N) patterns whose power is the mean realized gain on the horizon."""
    fields = [
        antenna.patterns @ antenna.currents(coder) / abs(antenna.input_impedance(coder) + 50)
        for coder in coders.T
    ]
    return np.transpose(fields) * np.sqrt(16 * np.pi * 50 / ETA / antenna.n_angles)


def left_out():
    """What the realized picks carry at their true gain, and what the paper's optima radiate."""

    def row(name):
        scenario, true, radiated = ps.Scenario(antenna=ps.builtin_board(name), switches=6), [], []
        for link in map(scenario.link, range(REALIZATIONS)):
            picks = ps.solve(replace(link, realized=True), "exact").coders
            tx, rx = (on_horizon(link.antenna, coders) for coders in picks)
            true.append(ps.water_fill(rx.conj().T @ link.channel @ tx, link.power).rate)
            best = ps.solve(link, "exact")
            sent = best.tx_patterns @ best.covariance @ best.tx_patterns.conj().T
            radiated.append(np.trace(sent).real / link.power)
        over = np.mean(np.array(radiated) > 1 + 1e-9)
        rate = text(interval(xr.DataArray(true, dims="realization")))
        return name, rate, f"{np.mean(radiated):.2f} P; over P on {over:.0%}"

    header = ["preset", "realized picks, true gain on the horizon", "the paper's optima radiate"]
    table("What is left out", header, map(row, ("5x5", "matched", "stacked", "grounded")))


def main():
    the_paper()
    full_board()
    idealizations()
    presets()
    left_out()
