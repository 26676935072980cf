"""Links in space: what they cost, and what each preset truly carries."""

import numpy as np

import pixelsim as ps
from pixelsim.propagation.models import complex_normal

from .report import table, timed
from .solvers import unit

CHANNELS = ("sphere", "cdl-a", "cdl-b", "cdl-c", "cdl-d", "cdl-e")
PRESETS = ("steerable", "5x5", "matched", "stacked", "grounded", "2x2", "3x3", "one-wavelength")


def scattered(count, seed):
    rng = np.random.default_rng(seed)
    angles = rng.uniform((0, -180), (180, 180), (2, count, 2))
    return ps.Paths(complex_normal(rng, count, 2, 2) / count**0.5, *angles, np.zeros(count))


def costs():
    antenna, u = ps.builtin_antenna(6), unit()

    def seconds(paths):
        building, link = timed(ps.Link, antenna, paths)
        return building, timed(ps.solve, link, "exact")[0]

    cases = {
        "CDL-A to E": [ps.cdl_paths(model, seed) for seed in range(10) for model in "ABCDE"],
        **{f"{n:,} paths": [scattered(n, seed) for seed in range(15)] for n in (1_000, 10_000)},
    }
    times = {name: np.array(list(map(seconds, each))) / u for name, each in cases.items()}
    for name, each in times.items():
        yield name, *(f"{np.median(part):.2g} U" for part in (*each.T, each.sum(axis=1)))
    few, many = (np.median(times[f"{n:,} paths"].sum(axis=1)) for n in (1_000, 10_000))
    yield "10,000 against 1,000", "", "", f"{many / few:.1f}×"


def true_rates(name, solver, draws=400):
    board, margins = ps.builtin_board(name), []
    for channel in CHANNELS:
        scenario = ps.Scenario(antenna=board, switches=min(6, len(board.switches)), channel=channel)
        rates = [ps.solve(scenario.link(seed), solver).rate for seed in range(draws)]
        margins.append(1.96 * np.std(rates) / draws**0.5)
        yield f"{np.mean(rates):.2f}"
    yield f"± {max(margins):.2f}"


def main():
    table(
        "The cost of a link in space (targets: 0.05 U for CDL; 10× at most for 10× the paths)",
        ["channel", "build", "exact", "both"],
        costs(),
    )
    rows = [("dipoles", "5x5", "conventional"), *((f"`{name}`", name, "exact") for name in PRESETS)]
    table(
        "True rates",
        ["antenna", *CHANNELS, "95% interval"],
        ([title, *true_rates(name, solver)] for title, name, solver in rows),
    )
