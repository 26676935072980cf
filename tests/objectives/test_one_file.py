"""A new scheme is one file, and so is a new objective."""

import subprocess
import sys

import pytest

from ..support import ROOT

SCHEME = """
from ...common.setting import Setting
from ..scheme import Entry, Form, PlotStyle, searching

def guess(run, starts):
    run.rate(run.problem.random_states(run.rng, starts))

SCHEME = searching("Mine", "Guesses.", starts=Setting(50, "Guesses", 1, 5000))
ENTRIES = {"mine": Entry(SCHEME, PlotStyle("#123456", "dot", "p"), Form(guess))}
"""
OBJECTIVE = """
from .eigenvalues import eigenvalues
from .objective import Objective

def weakest(channels, power):
    return eigenvalues(channels)[..., -1].mean(axis=1)

OBJECTIVES = {"weakest": Objective("Weakest stream", "Gain", "", weakest, ignores_order=True)}
"""
USE = """
import importlib.machinery, sys

class WithMine:
    "Loads the package as if the two files lay in its folders."

    def find_spec(self, name, path, target=None):
        if name in ("pixelsim.solvers.plain", "pixelsim.objectives"):
            spec = importlib.machinery.PathFinder.find_spec(name, path)
            spec.submodule_search_locations.append(f"{sys.argv[1]}/{name}")
            return spec

sys.meta_path.insert(0, WithMine())
from dashboard.page import Page
from pixelsim.cli import main
from tests.dashboard.support import new_visit

band = {"channel": "cdl-a", "bandwidth_hz": 1e7, "subcarriers": 2, "switches": 1}
visit = new_visit(solver="mine", objective="weakest", mine_starts=2000, starts=1, budget=60, **band)
Page(visit)
results = visit.frame.results
assert (results["mine"].evaluations, visit.frame.request.options["ao"]) == (2000, {"starts": 1})
assert abs(results["mine"].value - results["exact"].value) < 1e-12
main(["solve", "--solvers", "mine", "--objective", "weakest", "--option", "starts=7"])
"""


@pytest.mark.long
@pytest.mark.thorough
def test_both_reach_the_page_and_the_command_line_and_work_across_a_band(tmp_path):
    for package, text in (("solvers.plain", SCHEME), ("objectives", OBJECTIVE)):
        (folder := tmp_path / f"pixelsim.{package}").mkdir()
        (folder / "mine.py").write_text(text)
    assert b"\nmine " in subprocess.check_output([sys.executable, "-c", USE, tmp_path], cwd=ROOT)
