"""The solvers' speed and quality against the literal equations and a genetic algorithm."""

import threading
import time

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import pixelsim as ps
from pixelsim.solvers.pool.pool import forget_pools

from .. import literal
from ..support import as_literal, builtin_link, random_antenna
from .report import table, timed

SNRS = (0, 20)
FAST_DRAWS = {6: 200, 10: 50, 11: 40, 12: 12}


def links(switches, count, snr_db, draws):
    return [builtin_link(switches, count, count, snr_db, seed=1000 + k) for k in range(draws)]


def measure(solver, cases):
    """Wall times of the whole call, and the results. Seeds differ from one channel to the next."""
    runs = [timed(ps.solve, link, solver, seed=seed) for seed, link in enumerate(cases)]
    return np.array([seconds for seconds, _ in runs]), [result for _, result in runs]


def rates(results):
    return np.array([result.rate for result in results])


def unit():
    return np.median([timed(literal.exhaustive, as_literal(k))[0] for k in links(3, 2, 0, 5)])


def proofs(snr_db, u):
    for solver, switches, count, draws, target in [
        ("exhaustive", 6, 2, 20, "0.4 U"),
        ("exact", 6, 2, 50, "0.02 U"),
        ("exact", 10, 2, 50, "2 U; slowest 10 U"),
        ("exact", 12, 2, 12, "6 U" if snr_db else "2 U"),
        ("exact", 5, 3, 20, "10 U"),
        ("exact", 4, 4, 20, "10 U"),
    ]:
        seconds, _ = measure(solver, links(switches, count, snr_db, draws))
        measured = f"{np.median(seconds) / u:.2g} U; slowest {seconds.max() / u:.2g} U"
        yield solver, f"S = {switches}, {count}×{count}", snr_db, measured, target


def near_optimal(snr_db, u):
    for solver, switches, draws in [
        ("bnb", 6, 50),
        *(("fast", *case) for case in FAST_DRAWS.items()),
    ]:
        cases = links(switches, 2, snr_db, draws)
        seconds, results = measure(solver, cases)
        share = np.mean(rates(results) / rates(measure("exact", cases)[1]))
        measured = f"{np.median(seconds) / u:.2g} U; {share:.2%} of the optimum"
        if solver == "bnb":
            pruned, nodes = (
                np.mean([r.stats[key] for r in results]) for key in ("pruned", "nodes")
            )
            measured += f"; {pruned:,.0f} nodes pruned, {nodes:,.0f} visited"
        yield solver, f"S = {switches}", snr_db, measured, "1 U" if solver == "bnb" else "99.5%"


def full_board(snr_db, draws=12):
    cases = links(39, 2, snr_db, draws)
    for baseline, solver in ((literal.alternating, "ao"), (literal.sebo, "sebo")):
        runs = [
            timed(baseline, as_literal(k), np.random.default_rng(s)) for s, k in enumerate(cases)
        ]
        slow, reached = np.transpose(runs)
        seconds, results = measure(solver, cases)
        lead = rates(results) - reached
        measured = (
            f"{np.median(slow) / np.median(seconds):.0f}× (from {np.median(slow):.1f} s); "
            f"rate {lead.mean():+.2f} ± {lead.std(ddof=1) / np.sqrt(len(lead)):.2f}"
        )
        yield solver, "S = 39", snr_db, measured, "100×; same rate"


class Coding(ElementwiseProblem):
    def __init__(self, link):
        super().__init__(n_var=link.n_bits, n_obj=1, xl=0, xu=1, vtype=bool)
        self.link = link

    def _evaluate(self, x, out):
        out["F"] = -self.link.rate(*np.hsplit(x.reshape(-1, 4), 2))


def genetic(link, seconds, seed):
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    algorithm = GA(pop_size=20, sampling=BinaryRandomSampling(), **operators)
    return -minimize(Coding(link), algorithm, TimeBasedTermination(seconds), seed=seed).F[0]


def against_genetic(switches, snr_db, draws=10):
    cases = links(switches, 2, snr_db, draws)
    seconds, results = measure("fast", cases)
    budget = np.median(seconds)
    means = [np.mean([genetic(k, budget * n, s) for s, k in enumerate(cases)]) for n in (1, 100)]
    return (
        switches,
        snr_db,
        f"{budget * 1e3:.1f} ms",
        *(f"{m:.2f}" for m in (rates(results).mean(), *means)),
    )


def milliseconds(seconds):
    return [f"{each * 1e3:.0f} ms" for each in seconds]


def hard_links():
    largest = random_antenna(np.random.default_rng(0), 128, 72)
    cases = [builtin_link(12, snr_db=20), builtin_link(6, 4, 4), builtin_link(39, 8, 8, 20)]
    return [*cases, ps.Link(largest, ps.rayleigh_channel(72, 0), 8, 8, 20)]


def overruns(solver, cases, limits=(0.01, 0.1, 0.3)):
    """The worst delay past a time limit and past a stop."""
    late = np.zeros(2)
    for link in cases:
        ps.solve(link, "all-on", time_limit=0)  # the antenna's own set-up, which is no solver's
        for limit in limits:
            forget_pools()  # so that the limit falls into a preparation
            stop = threading.Event()
            timer = threading.Timer(limit, stop.set)
            limited = timed(ps.solve, link, solver, time_limit=limit)[0]
            forget_pools()
            started = time.perf_counter()
            timer.start()
            ps.solve(link, solver, stop=stop, time_limit=60)
            late = np.maximum(late, np.array([limited, time.perf_counter() - started]) - limit)
            timer.cancel()
    return late


def main():
    u = unit()
    rows = [
        row
        for db in SNRS
        for part in (proofs(db, u), near_optimal(db, u), full_board(db))
        for row in part
    ]
    rows.sort(key=lambda row: ps.SOLVERS.index(row[0]))
    table(f"Solvers (U = {u:.2f} s)", ["solver", "case", "dB", "measured", "target"], rows)
    table(
        "Against pymoo's genetic algorithm (mean bit/s/Hz)",
        ["S", "dB", "time", "fast", "GA, equal time", "GA, 100× the time"],
        [against_genetic(switches, db) for switches in (10, 39) for db in SNRS],
    )
    searches = [name for name in ps.SOLVERS if ps.describe(name).searches]
    rows = ([name, *milliseconds(overruns(name, hard_links()))] for name in searches)
    table("Worst overrun", ["solver", "time limit", "stop"], rows)
