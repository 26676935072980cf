"""Other objectives than the compiled capacity, and the first answer of a new install."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace

import numpy as np

import pixelsim as ps

from ..objectives.oracle import own_capacity
from ..support import ROOT
from .report import table, timed
from .solvers import links, measure, rates, unit

# S, N, dB and the channels, with the target.
CASES = {
    (6, 2, 0, 60): "99.5% in 0.1 U",
    (6, 2, 20, 60): "99.5% in 0.1 U",
    (10, 2, 10, 12): "",
    (3, 8, 10, 6): "",
    (39, 2, 0, 40): "95% in 2 U",
    (39, 2, 20, 20): "95% in 2 U",
    (39, 4, 10, 6): "",
}


def as_a_function(case, u):
    switches, count, snr_db, _ = case
    compiled = links(*case)
    own = [replace(link, objective=own_capacity) for link in compiled]
    ps.solve(own[0], effort=0.01)  # prepares the antenna
    seconds, results = measure("fast", own)
    share = rates(results).sum() / rates(measure("fast", compiled)[1]).sum()
    time = f"{np.median(seconds) / u:.2g} U"
    return switches, f"{count}×{count}", snr_db, f"{share:.1%}", time, CASES[case]


def proofs(u):
    flat = ps.Scenario(switches=6, snr_db=10)
    band = replace(flat, antenna=ps.builtin_board("steerable"), channel="cdl-c", bandwidth_hz=2e7)
    for name, scenario, draws in [
        ("`power`, S = 6", replace(flat, objective="power"), 20),
        ("`power`, S = 10", replace(flat, objective="power", switches=10), 10),
        ("`power` on 32 subcarriers, S = 6", replace(band, objective="power"), 8),
        ("a function, S = 4", replace(flat, objective=own_capacity, switches=4), 5),
        ("a function, S = 5", replace(flat, objective=own_capacity, switches=5), 3),
    ]:
        seconds, _ = measure("exact", list(map(scenario.link, range(draws))))
        yield name, f"{np.median(seconds) / u:.2g} U"


def first_answer(u):
    """The README's example in a new process, with an empty cache and with the usual one."""
    example = (ROOT / "README.md").read_text().split("```python")[1].split("```")[0]
    outputs = []
    with tempfile.TemporaryDirectory() as empty:
        for cache in ({"NUMBA_CACHE_DIR": empty}, {}):
            command = [sys.executable, "-c", example]
            outputs.append(timed(subprocess.check_output, command, env=os.environ | cache))
    (first, plain), (later, compiled) = outputs
    return f"{first / u:.2g} U", f"{later / u:.2g} U", plain == compiled, "5 U"


def main():
    u = unit()
    table(
        f"fast with the capacity as a user's function (U = {u:.2f} s)",
        ["S", "link", "dB", "of the compiled fast", "time", "target"],
        (as_a_function(case, u) for case in CASES),
    )
    table("A proof by exact at 2×2 and 10 dB", ["objective", "time"], proofs(u))
    table(
        "The README's example",
        ["nothing compiled", "compiled", "same output", "target"],
        [first_answer(u)],
    )
