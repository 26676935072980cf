"""How time and memory grow with S, N and K, at 10 dB."""

import subprocess
import sys
import tracemalloc

import numpy as np

import pixelsim as ps

from ..support import ROOT, builtin_link, random_antenna
from .report import table, timed

SOLVERS = ("exhaustive", "exact", "bnb", "ao", "sebo", "fast")
LIMIT = 3.0
_PEAK = """
import pixelsim as ps
from tests.support import builtin_link
ps.solve(builtin_link(10, snr_db=20), "exact")
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def cell(antenna, count, solver):
    """Median time of three channels, and the peak of NumPy's memory: kernels use no other."""
    links = [
        ps.Link(antenna, ps.rayleigh_channel(antenna.n_angles, k), count, count, 10)
        for k in range(3)
    ]
    ps.solve(links[0], "all-on")
    tracemalloc.start()
    first = ps.solve(links[0], solver, time_limit=LIMIT)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    if "tabulate" in first.note:
        return "too large"
    if first.interrupted:
        return f"> {LIMIT:g} s, {megabytes:.1f} MB"
    seconds = np.median([timed(ps.solve, link, solver, time_limit=20)[0] for link in links])
    return f"{seconds * 1e3:,.0f} ms, {megabytes:.1f} MB"


def main():
    cases = [(builtin_link(switches).antenna, 2) for switches in (3, 6, 8, 10, 12, 39)]
    cases += [(random_antenna(np.random.default_rng(0), 128, 72), count) for count in (2, 8)]
    cases += [(builtin_link(3).antenna, count) for count in (1, 4, 8)]
    cases += [(builtin_link(39).antenna, count) for count in (4, 8)]
    cases += [(ps.simulate(ps.builtin_board().with_switches(6), n_angles=k), 2) for k in (18, 720)]
    rows = (
        (antenna.n_switches, count, antenna.n_angles, *(cell(antenna, count, s) for s in SOLVERS))
        for antenna, count in cases
    )
    table("Growth with S, N and K", ["S", "N", "K", *SOLVERS], rows)
    if sys.platform == "linux":
        peak = int(subprocess.check_output([sys.executable, "-c", _PEAK], cwd=ROOT)) / 1024
        print(f"\nA whole process that runs exact at S = 10 peaks at {peak:.0f} MB.")
