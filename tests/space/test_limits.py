"""Across a band: extreme channels, time limits and stops. No test here reads a clock."""

import numpy as np
import pytest

import pixelsim as ps

from .support import small


@pytest.mark.filterwarnings("ignore:all paths have the same delay", "error::RuntimeWarning")
@pytest.mark.parametrize("gain", [1e6, 1e9])
@pytest.mark.parametrize("sizes", [(3, 3), (3, 4)])
def test_one_very_strong_path_leaves_no_matrix_singular(gain, sizes):
    paths = ps.Paths([gain * np.diag([1, -1])], [[80, 20]], [[100, 130]], [0])
    link = ps.Link(small(1), paths, *sizes, 60, bandwidth_hz=20e6, subcarriers=4)
    for name in ("fast", "exact", "codebook"):
        assert ps.solve(link, name).rate > 0.9 * ps.solve(link, "exhaustive").rate
