import bokeh
import pytest

from dashboard.widgets.shortcuts import SHORTCUTS, TRIED


@pytest.fixture(scope="module", autouse=True)
def shortcuts(request):
    """As on the server, but for the tests that compare with plain Bokeh."""
    taken = request.path.stem != "test_shortcuts" and bokeh.__version__.startswith(TRIED)
    with pytest.MonkeyPatch.context() as patch:
        for owner, name, wrap in SHORTCUTS * taken:
            patch.setattr(owner, name, wrap(getattr(owner, name)))
        yield
