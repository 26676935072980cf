import gc
import sys
from collections import defaultdict
from contextlib import nullcontext

import pytest

import pixelsim as ps
from pixelsim.common import blas
from pixelsim.solvers.warmup import warm_up


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Compile on two cores once, rather than on one core inside whichever test comes first."""
    warm_up(ps.SOLVERS)
    gc.freeze()  # or each full collection walks through all the libraries


@pytest.fixture(scope="module", autouse=True)
def one_blas_thread(request):
    """BLAS threads spin while a core is busy. Studies must repeat to the bit without this help."""
    with nullcontext() if request.path.parent.name == "studies" else blas.one_thread():
        yield


@pytest.fixture(autouse=True)
def no_results_of_other_tests():
    """The page keeps results for its next visitor."""
    if solving := sys.modules.get("dashboard.work.solving"):
        solving._solved.clear()


# Groups of browser tests that share a server. They are the longest, so they start first.
_BROWSER_GROUPS = {
    "line": ("connection", "wheel", "released_urls", "opening", "launching", "notebook_frame"),
    "files": ("antenna", "uploads", "studies", "practice", "space", "html_file"),
}


def pytest_addoption(parser):
    parser.addoption("--sample", action="store_true", help="fewer cases of the dearest tests")


def _sample(items):
    """Always the same cases, so that a run repeats."""
    cases, left_out = defaultdict(list), {x for x in items if x.get_closest_marker("thorough")}
    for item in items:
        if marker := item.get_closest_marker("sampled"):
            cases[item.function, marker.args[0]].append(item)
    for (_, count), each in cases.items():
        left_out |= set(each) - {each[k * len(each) // count] for k in range(count)}
    return [item for item in items if item not in left_out]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """With several workers, a file's tests stay together, since they share its fixtures."""
    groups = {f"test_{file}": name for name, files in _BROWSER_GROUPS.items() for file in files}

    def place(item):
        path = item.path.relative_to(item.config.rootpath)
        if "browser" in path.parts:
            return 0, groups.get(path.stem, "views")
        # The short ones come last, so that the workers end together.
        quick = path.parts[1] not in ("dashboard", "studies", "fields", "test_settings.py")
        if "notebooks" in path.parts:
            return 1, "notebooks"
        if path.stem in ("test_docs", "test_lessons"):  # both solve the steerable board
            return 1, "steerable"
        return 1 + quick, ".".join(path.with_suffix("").parts)

    for item in items:
        later, group = place(item)
        item.add_marker(pytest.mark.xdist_group(group))
        if not later:
            item.add_marker(pytest.mark.long)
    items[:] = sorted(_sample(items) if config.getoption("sample") else items, key=place)
