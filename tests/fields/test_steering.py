"""The search for true gain, and the board that it found."""

import numpy as np
import pytest

import pixelsim as ps

from .test_matching import layouts

UPRIGHT = {"tilt_deg": 90, "roll_deg": 90}


def mean_rates(board, channel, channels, **setting):
    """With coupling, and of the dipoles."""
    setting |= {"switch_type": "pin", "switches": min(6, len(board.switches)), "coupling": True}
    scenario = ps.Scenario(antenna=board, channel=channel, **setting)
    return [
        np.mean([ps.solve_scenario(scenario, name, seed).coupled_rate for seed in range(channels)])
        for name in ("exact", "conventional")
    ]


@pytest.mark.thorough
@pytest.mark.long
def test_its_winner_is_near_the_best_layout_on_a_channel_that_it_never_saw():
    board = ps.Board(2, 2, 0.5, dipole=ps.Dipole(0.15), **UPRIGHT)
    found = ps.search_steerable_layout(board, 3, starts=1, steps=100)
    rates = [mean_rates(each, "cdl-c", 8)[0] for each in (found, *layouts(board, 3))]
    assert rates[0] > 0.97 * max(rates)
    assert rates[0] > np.mean(rates)
    assert (
        len(ps.search_steerable_layout(ps.Board(4, 2, **UPRIGHT), starts=1, steps=5).switches) == 9
    )


@pytest.mark.long
@pytest.mark.parametrize("channel", ["cdl-c", "cdl-a", "cdl-b", "sphere", "cdl-d", "cdl-e"])
@pytest.mark.sampled(2)
def test_the_steerable_board_beats_dipoles(channel):
    ours, dipoles = mean_rates(ps.builtin_board("steerable"), channel, 12, bandwidth_hz=20e6)
    assert ours > (1.1 if channel == "sphere" else 1.4) * dipoles
