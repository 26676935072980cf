"""The search for realized gain."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps

STACKED = ps.Board(3, 2, 0.5, dipole=ps.Dipole(0.1))
TARGETS = np.random.default_rng(99).standard_normal((3000, 144, 2)) @ [1, 1j] / np.sqrt(2)


def realized_gain(board):
    """The search's aim, on other targets and through the antenna's own methods."""
    antenna = ps.simulate(board)
    coders = itertools.product((0, 1), repeat=antenna.n_switches)
    patterns = [antenna.pattern(coder) * np.sqrt(antenna.efficiency(coder)) for coder in coders]
    return np.mean(np.max(np.abs(TARGETS @ np.transpose(patterns)) ** 2, axis=1))


def layouts(board, switches):
    gaps = range(board.n_gaps)
    for feed in [None] if board.dipole else gaps:
        for chosen in itertools.combinations(set(gaps) - {feed}, switches):
            rest = sorted(set(gaps) - {feed, *chosen})
            for closed in itertools.product((0, 1), repeat=len(rest)):
                shorted = list(itertools.compress(rest, closed))
                yield replace(board, feed=feed, switches=chosen, shorted=shorted)


@pytest.mark.parametrize("board", [ps.Board(2, 2), ps.Board(2, 2, dipole=ps.Dipole(0.1))])
def test_it_finds_what_brute_force_finds(board):
    found = ps.search_matched_layout(board, 2, starts=2, steps=150)
    assert realized_gain(found) > 0.98 * max(map(realized_gain, layouts(board, 2)))


def test_the_switches_come_in_order_of_their_use():
    found = ps.search_matched_layout(STACKED, starts=1, steps=200)
    assert sorted(found.switches) == list(range(7))
    for count in (2, 4):
        first, last = found.switches[:count], found.switches[count:]
        turned = replace(found, switches=(*last[::-1], *first))
        assert realized_gain(found.with_switches(count)) > realized_gain(
            turned.with_switches(count)
        )


def test_the_seventh_switch_is_the_best_one_to_add():
    found = ps.search_matched_layout(ps.Board(3, 3), starts=1, steps=300)
    six = found.switches[:6]
    gains = [
        realized_gain(
            replace(found, switches=(*six, gap, *set(found.switches[6:]) - {gap})).with_switches(7)
        )
        for gap in found.switches[6:]
    ]
    assert gains[0] > 0.99 * max(gains)


def test_it_is_seeded_reports_progress_and_stops():
    seen, stop = [], threading.Event()

    def search(**options):
        return ps.search_matched_layout(ps.Board(3, 3), 8, starts=1, steps=60, **options)

    assert search(progress=lambda *counts: seen.append(counts)) == search() != search(seed=1)
    assert seen == [(done, 62) for done in range(1, 63)]
    with pytest.raises(ValueError, match="stopped"):
        search(stop=stop, progress=lambda done, total: stop.set())


@pytest.mark.parametrize("board", [STACKED, ps.Board(2, 1)])
def test_no_switches_give_the_best_match(board):
    found = ps.search_matched_layout(board, 0, starts=1, steps=400)
    assert realized_gain(found) > 0.95 * max(map(realized_gain, layouts(board, 0)))
