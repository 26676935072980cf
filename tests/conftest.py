import pytest

import pixelsim as ps
from pixelsim.solvers.warmup import warm_up


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Compile on two cores once, rather than on one core inside whichever test comes first."""
    warm_up(ps.SOLVERS)
