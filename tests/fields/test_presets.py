"""The boards that were laid out for realized gain."""

import re
from itertools import pairwise

import numpy as np
import pytest

import pixelsim as ps

from ..support import ROOT


def mean_rate(name, switches=6, solver="exact", channels=200):
    scenario = ps.Scenario(antenna=ps.builtin_board(name), switches=switches, realized=True)
    return np.mean([ps.solve(scenario.link(seed), solver).rate for seed in range(channels)])


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "rate", "matched"),
    [("matched", 4.3, 20), ("stacked", 4.55, 56), ("grounded", 4.5, 56)],
)
@pytest.mark.sampled(1)
def test_most_of_the_gain_is_realized(name, rate, matched):
    antenna = ps.simulate(ps.builtin_board(name).with_switches(6))
    assert sum(abs(antenna.reflection(b)) <= 10**-0.5 for b in np.ndindex(*[2] * 6)) >= matched
    assert mean_rate(name) >= rate
    rates = [mean_rate(name, switches, "fast", 20) for switches in (0, 1, 2, 4, 6, 8, 10)]
    assert all(more > fewer for fewer, more in pairwise(rates))


@pytest.mark.parametrize("name", ["matched", "stacked", "grounded", "steerable", "printed"])
def test_the_documented_call_has_the_preset_s_geometry(name):
    """`make bench PARTS=antennas` runs the calls themselves."""
    text = (ROOT / "assets" / "boards" / f"{name}.toml").read_text()
    argument = re.match(r"# From ps.search_\w+_layout\((.*\))(, \d+)?\)\.", text)[1]
    assert f"`{argument}`" in (ROOT / "docs" / "boards.md").read_text()
    start, preset = eval(argument), ps.builtin_board(name)
    same = ("columns", "rows", "aperture", "mount", "dipole", "ground_depth", "substrate")
    assert [getattr(start, key) for key in same] == [getattr(preset, key) for key in same]
    assert len(preset.switches) == min(len(start.switches), 40)
