"""`fast` at large S: against the best states known, and against `ao` and `sebo` at equal time."""

import itertools
import json
import tracemalloc
from dataclasses import replace

import numpy as np

import pixelsim as ps
from pixelsim.solvers.pool.pool import forget_pools

from .. import literal
from ..support import BEST_KNOWN, OPENEMS, as_literal, best_known, random_antenna
from .report import table, timed
from .solvers import links, measure, rates, unit

SNRS = (-10, 0, 10, 20, 30)
TIME_TARGETS = {2: 0.1, 3: 0.3, 4: 0.3, 8: 1}


def raise_known(case, results):
    """Put any state that beats the list into it. Returns the mean of the case's best rates."""
    rows = json.loads(BEST_KNOWN.read_bytes())
    own = [row for row in rows if (row["switches"], row["n"], row["snr_db"]) == case]
    for row, result in zip(itertools.cycle(own), results):
        if result.rate > row["rate"] + 1e-6:
            tx, rx = (["".join(map(str, coder)) for coder in end.T] for end in result.coders)
            row.update(rate=round(result.rate, 6), tx=tx, rx=rx)
    BEST_KNOWN.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")
    return np.mean([row["rate"] for row in own])


def shares(u, seeds=8, efforts=(20, 60)):
    for case, known in best_known().items():
        (switches, count, snr_db), cases = case, [link for link, _ in known]
        ps.solve(cases[0], effort=0.01)
        seconds, results = measure("fast", cases * seeds)
        runs = [[ps.solve(link, effort=effort) for link in cases] for effort in efforts]
        runs.append(measure("ao", cases)[1])
        best = raise_known(case, itertools.chain(results, *runs))
        yield (
            switches,
            f"{count}×{count}",
            snr_db,
            f"{rates(results).mean() / best:.1%}",
            f"{np.median(seconds) / u:.2g} U",
            f"97.5% in {TIME_TARGETS[count]} U",
            *(f"{rates(run).mean() / best:.1%}" for run in runs),
        )


def low_effort(snr_db, effort=0.1):
    cases = links(39, 2, snr_db, 200)
    slow = [timed(literal.sebo, as_literal(k), np.random.default_rng(0))[0] for k in cases[:5]]
    seconds, results = zip(*(timed(ps.solve, link, effort=effort) for link in cases), strict=True)
    # Our sebo takes the baseline's path, so it can stand in on more channels.
    lead = rates(results) - rates(measure("sebo", cases)[1])
    error = lead.std(ddof=1) / np.sqrt(len(lead))
    speed = np.median(slow) / np.median(seconds)
    return snr_db, f"{speed:.0f}×", f"{lead.mean():+.2f} ± {error:.2f}"


def preparation(name, antenna, u):
    link, seconds = ps.Link(antenna, ps.rayleigh_channel(72, 0)), []
    for _ in range(3):
        forget_pools()
        seconds.append(ps.solve(link, effort=0.01).preparation_seconds)
    forget_pools()
    tracemalloc.start()
    ps.solve(link, effort=0.01)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return name, f"{np.median(seconds) / u:.2g} U", f"{peak / 1e6:.1f} MB"


def scenarios(large):
    full, small = ps.Scenario(switches=39), ps.builtin_board("3x3")
    return {
        "2×2": full,
        "1×1": replace(full, n_tx=1, n_rx=1),
        "4×4": replace(full, n_tx=4, n_rx=4),
        "8×8": replace(full, n_tx=8, n_rx=8),
        "S = 13": replace(full, switches=13),
        "2×6": replace(full, n_rx=6),
        "a 3×3 board receives": replace(full, rx_antenna=small),
        "a fixed receiver, spaced": replace(full, rx_switches=0, spacing=0.5),
        "spaced by λ/2": replace(full, spacing=0.5),
        "spaced, 4×4": replace(full, spacing=0.5, n_tx=4, n_rx=4),
        "realized": replace(full, realized=True),
        "PIN diodes": replace(full, switch_type="pin"),
        "PIN diodes, realized": replace(full, switch_type="pin", realized=True),
        "clustered": replace(full, channel="clustered"),
        "Rician": replace(full, channel="rician"),
        "a board of λ/20": replace(full, antenna=ps.Board(5, 5, 0.05)),
        "a board of λ": replace(full, antenna=ps.builtin_board("one-wavelength")),
        **{name: ps.Scenario(switches=128, antenna=antenna) for name, antenna in large.items()},
        "the openEMS import, S = 3, 8×8": ps.Scenario(
            antenna=ps.load_antenna(OPENEMS / "antenna"), n_tx=8, n_rx=8
        ),
    }


def lead_at_equal_time(scenario, draws=12):
    """The mean rate of `fast` over that of the better rival, which restarts until time is up."""
    rows = []
    for seed in range(draws):
        link = scenario.link(2000 + seed)
        fast = ps.solve(link, seed=seed)
        rivals = []
        for name, restarts in (("ao", {"starts": 1000}), ("sebo", {"rounds": 1000})):
            # Drawing so many restarts takes time before the search begins, which it gets on top.
            lost = ps.solve(link, name, time_limit=0, **restarts).seconds
            limit = fast.seconds + lost
            rivals.append(ps.solve(link, name, seed=seed, time_limit=limit, **restarts))
        rows.append(rates([fast, *rivals]))
    ours, *theirs = np.mean(rows, axis=0)
    return f"{ours / max(theirs) - 1:+.1%}"


def main():
    u = unit()
    table(
        f"Shares of the best states known (U = {u:.2f} s)",
        ["S", "link", "dB", "fast", "time", "target", "effort=20 (target 99%)", "effort=60", "ao"],
        shares(u),
    )
    table(
        "At effort=0.1 against the baseline's SEBO (S = 39, 2×2; target: ahead, at 300×)",
        ["dB", "speed", "rate"],
        map(low_effort, (0, 20)),
    )
    large = {
        "128 switches on 9×9 pixels": ps.simulate(ps.Board(9, 9, 1.0, switches=range(1, 129))),
        "128 switches, a random network": random_antenna(np.random.default_rng(0), 128, 72),
    }
    antennas = {
        f"S = {switches}": ps.builtin_antenna(switches) for switches in (11, 20, 39)
    } | large
    table(
        "Preparation (target at S = 39: 2 U and 100 MB)",
        ["antenna", "time", "peak"],
        (preparation(name, antenna, u) for name, antenna in antennas.items()),
    )
    table(
        "The lead over the better of ao and sebo at equal time",
        ["S = 39 and 2×2, but", *(f"{snr_db} dB" for snr_db in SNRS)],
        (
            (name, *(lead_at_equal_time(replace(scenario, snr_db=snr_db)) for snr_db in SNRS))
            for name, scenario in scenarios(large).items()
        ),
    )
