from contextlib import nullcontext

import pytest

import pixelsim as ps
from pixelsim.common import blas
from pixelsim.solvers.warmup import warm_up


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Compile on two cores once, rather than on one core inside whichever test comes first."""
    warm_up(ps.SOLVERS)


@pytest.fixture(scope="module", autouse=True)
def one_blas_thread(request):
    """BLAS threads spin while a core is busy. Studies must repeat to the bit without this help."""
    with nullcontext() if request.path.parent.name == "studies" else blas.one_thread():
        yield


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.path.relative_to(item.config.rootpath).parts:
            item.add_marker(pytest.mark.long)
