import pytest

from .running import Kernel


@pytest.fixture(scope="package")
def kernel(tmp_path_factory):
    """One for all tests, since a start takes seconds."""
    with Kernel(tmp_path_factory.mktemp("notebooks")) as running:
        yield running
