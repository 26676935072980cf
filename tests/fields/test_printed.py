"""The preset `printed`, also by what the script of `pixelsim export` found for it in openEMS."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pixelsim as ps

from .test_substrate import apart

pytestmark = pytest.mark.long

OPENEMS = Path(__file__).parent / "openems" / "printed.zip"
PATHS = [ps.cdl_paths(model, seed) for model in "ABCDE" for seed in range(4)]


def links(antenna):
    return [ps.Link(antenna.with_pin_diodes(), paths, spacing=1.0) for paths in PATHS]


def total(name, switches):
    return sum(ps.solve(link, "fast").rate for link in links(ps.builtin_antenna(switches, name)))


def test_it_is_narrow_and_leads_steerable():
    assert ps.builtin_board("printed").width <= 0.6
    assert total("printed", 6) > 1.07 * total("steerable", 6)
    assert total("printed", 3) > 0.97 * total("steerable", 3)


@pytest.mark.thorough
def test_more_switches_add_to_it():
    assert total("printed", 12) > total("printed", 6)


def test_our_picks_keep_their_rate_in_openems():
    ours, theirs = ps.builtin_antenna(6, "printed"), ps.load_antenna(OPENEMS)
    errors, alike, _ = apart(ours, theirs)
    assert (np.median(errors) < 0.06, np.median(alike) > 0.99) == (True, True)
    picks = [ps.solve(link, "exact") for link in links(ours)]
    kept = sum(link.rate(*x.coders) for link, x in zip(links(theirs), picks, strict=True))
    assert kept > 0.93 * sum(x.rate for x in picks)


@pytest.mark.thorough
@pytest.mark.parametrize("permittivity", [0.95 * 3.55, 1.05 * 3.55])
def test_our_picks_survive_another_permittivity(permittivity):
    board = ps.builtin_board("printed").with_switches(6)
    made = replace(board, substrate=replace(board.substrate, permittivity=permittivity))
    picks = [ps.solve(link, "exact") for link in links(ps.simulate(board))]
    kept = sum(
        link.rate(*x.coders) for link, x in zip(links(ps.simulate(made)), picks, strict=True)
    )
    assert kept > 0.95 * sum(x.rate for x in picks)


def test_the_search_for_two_layers_orders_its_switches_and_counts_its_steps():
    board = ps.Board(2, 1, 0.45, tilt_deg=90, roll_deg=90, dipole=ps.Dipole(0.2), pixel_layers=2)
    seen = []
    found = ps.search_steerable_layout(
        board, starts=1, steps=10, progress=lambda *x: seen.append(x)
    )
    assert (sorted(found.switches), seen[-1]) == ([0, 1], (10, 10))
