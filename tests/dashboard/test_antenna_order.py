"""Selecting a scheme shows its antennas in the order that its row had."""

import numpy as np
import pytest

import pixelsim as ps

from .support import new_visit, settle


@pytest.mark.parametrize("setting", [{"switches": 6, "snr_db": 10}, {"switches": 4, "n_tx": 3}])
def test_a_scheme_s_boards_are_its_row_however_it_came_to_be_selected(setting):
    moved = 0
    for seed in range(3):
        visit = new_visit(**setting, seed=seed, budget=60)
        rows, link = visit.frame.aligned, visit.frame.link
        assert np.array_equal(
            *(np.hstack(x) for x in (rows["exact"], ps.solve(link, "exact").coders))
        )
        for name in ("ao", "sebo", "best-single-on"):
            visit.state.solver = name
            shown, opened = settle(visit).shown, new_visit(**setting, seed=seed, solver=name)
            for coders in (shown.coders, opened.frame.shown.coders, visit.frame.aligned[name]):
                assert np.array_equal(np.hstack(coders), np.hstack(rows[name]))
            assert shown.effective_channel == pytest.approx(link.effective_channel(*shown.coders))
            assert link.rate(*shown.coders, shown.covariance) == pytest.approx(shown.rate)
            assert shown.tx_patterns == pytest.approx(link.patterns(*shown.coders)[0])
            moved += not np.array_equal(shown.tx_coders, visit.frame.results[name].tx_coders)
    assert moved
