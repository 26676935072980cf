import numba
import numpy as np

from pixelsim.solvers.kernels import lanes
from pixelsim.solvers.kernels.lanes import LANES, aligned_zeros


@numba.njit
def compute(first, second, out):
    a, b = lanes.read(first), lanes.read(second)
    total = lanes.repeat(2)
    total += (a * b - 0.5) / (3 + b * b)
    lanes.write(out[0], total)
    lanes.write(out[1], lanes.if_above(a, b, 7, lanes.larger(a, b)))
    return lanes.top(a), lanes.best_place(a, lanes.read(lanes.PLACES))


def test_lanes_compute_what_numpy_does():
    for seed in range(20):
        a, b = np.random.default_rng(seed).normal(size=(2, LANES))
        a, out = a.astype(np.float32), aligned_zeros(2)
        assert compute(a, b, out) == (a.max(), a.argmax())
        assert np.allclose(out, [2 + (a * b - 0.5) / (3 + b * b), np.where(a > b, 7, b)])
        assert out.ctypes.data % 64 == 0
