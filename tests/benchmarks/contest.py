"""Our boards and their rivals, each as a multiple of the rate of dipoles with the same costs."""

from dataclasses import replace

import numpy as np

import pixelsim as ps
from pixelsim.common import blas, quietly
from pixelsim.practice import Gain, entries_of, growing, steps_of
from pixelsim.practice.contest import measure

from .report import table, timed
from .solvers import unit

CDL = tuple(f"cdl-{model}" for model in "abcde")
BOTH = {"switches": 6, "switch_type": "pin", "bandwidth_hz": 20e6, "subcarriers": 8}
STATION = BOTH | {"antenna": "dipole", "n_tx": 8, "spacing": 0.5, "rx_spacing": 1.0}
COSTS = {"coupling": True, "drift": True, "pilots": 0, "coherence": 1000, "speed_m_s": 3.0}
BEST = ("printed", "steerable", "ring", "selection")
margins = []


def gain(name, link, channels=CDL, draws=200, solver="fast", **setting):
    """The ratio of the mean rates, with the draws shared among the channel models."""
    own = {"rx_antenna" if "antenna" in link else "antenna": name}
    found = [
        measure(
            Gain("", ps.Scenario(**link | own | setting, channel=x)), draws // len(channels), solver
        )
        for x in channels
    ]
    rates, baselines, each = np.transpose([(x.rate, x.baseline, x.margin) for x in found])
    margins.append(np.linalg.norm(each * baselines) / baselines.sum())
    return f"{rates.sum() / baselines.sum():.2f}"


def report(title, header, rows):
    margins.clear()
    table(title, header, rows)
    print(
        f"\n95% intervals: ± {np.median(margins):.2f} in the median, ± {max(margins):.2f} at most"
    )


def volume(name):
    """Of the box around it at S = 6, in cubic wavelengths."""
    antenna = ps.builtin_antenna(6, name)
    if board := antenna.board:
        return np.prod(board.extent) * np.ptp(list(board.levels.values()))
    return np.prod(np.ptp(antenna.wires.places, axis=0)) * max(antenna.wires.lengths)


def headline():
    for name in (*BEST, "5x5"):
        cells = (gain(name, link, **costs) for link in (BOTH, STATION) for costs in ({}, COSTS))
        yield f"`{name}`", f"{volume(name):.2f}", *cells


def by_model():
    for name in BEST:
        yield f"`{name}`", *(gain(name, BOTH, [x], 100) for x in ("sphere", *CDL))
    single = {"book": ps.Codebook(1 - np.eye(6, dtype=int)), "solver": "codebook"}
    yield (
        "one dipole at a time",
        *(gain("selection", BOTH, [x], 100, **single) for x in ("sphere", *CDL)),
    )


def by_snr(values):
    for title, link in (("both ends", BOTH), ("base station", STATION)):
        for name in BEST[:3]:
            yield (
                title,
                f"`{name}`",
                *(gain(name, link, **COSTS, draws=100, snr_db=x) for x in values),
            )


def by_switches(values, snr_db):
    for title, channels, names in (
        ("CDL", CDL, BEST),
        ("`sphere`", ["sphere"], (*BEST[:3], "matched", "one-wavelength")),
    ):
        for name in names:
            setting = {"coupling": True, "snr_db": snr_db}
            cells = (gain(name, BOTH, channels, 60, **setting, switches=x) for x in values)
            yield title, f"`{name}`", *cells


def by_haste():
    cases = [{"coherence": x} for x in (100, 200, 10_000)] + [{"speed_m_s": x} for x in (0, 30)]
    for title, link in (("both ends", BOTH), ("base station", STATION)):
        for name in BEST[:3]:
            yield title, f"`{name}`", *(gain(name, link, draws=100, **COSTS | x) for x in cases)


def by_station():
    sector = {"antenna": "sector", "tx_heading_deg": -90.0}
    cases = [{"n_tx": x} for x in (2, 8, 32)] + [sector]
    for name in BEST[:3]:
        yield f"`{name}`", *(gain(name, STATION | x, draws=100, **COSTS) for x in cases)


def first_pictures():
    """On antennas and an SNR that nothing has asked for yet."""
    for name in ("5x5", "steerable", "ring"):
        scenario = ps.Scenario(antenna=name, switches=5, snr_db=1.5)
        real = replace(scenario, channel="cdl-c", bandwidth_hz=20e6)
        seconds = (timed(next, growing(x))[0] for x in (steps_of(scenario), entries_of(real)))
        yield f"`{name}`", *(f"{each / unit():.2g} U" for each in seconds)


@blas.one_thread()
@quietly()
def main():
    table("The first numbers (target: 3 U)", ["", "waterfall", "rivals"], first_pictures())
    ends = [
        f"{link}, {kind}"
        for link in ("both ends", "base station")
        for kind in ("ideal", "delivered")
    ]
    report("The README's table", ["antenna", "λ³", *ends], headline())
    report("Ideal, at both ends", ["antenna", "sphere", *CDL], by_model())
    snrs = (-20, -10, 0, 10, 20, 30)
    report("Delivered, by the SNR in dB", ["link", "antenna", *snrs], by_snr(snrs))
    cases = ["100 symbols", "200 symbols", "10,000 symbols", "at rest", "30 m/s"]
    report("Delivered, by the channel's pace", ["link", "antenna", *cases], by_haste())
    stations = ["2 dipoles", "8 dipoles", "32 dipoles", "8 sectors"]
    report("Delivered, by the base station", ["antenna", *stations], by_station())
    counts = (1, 3, 6, 12, 20, 39)
    for snr_db in (0, 20):
        title = f"With coupling and the channel known, by S, at {snr_db} dB"
        report(title, ["channel", "antenna", *counts], by_switches(counts, snr_db))
