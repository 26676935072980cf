import re

import pytest

from .driver import LIGHT, Visitor, chromium, free_port, serve


@pytest.fixture(scope="package")
def server():
    port, proxy_port = free_port(), free_port()
    origins = [f"--allow-websocket-origin=localhost:{each}" for each in (port, proxy_port)]
    with serve([*LIGHT, *origins], port=port) as running:
        running.port, running.proxy_port = port, proxy_port
        yield running


@pytest.fixture(scope="package")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def new_visitor(browser, server):
    """Opens tabs, and fails on a console error, an outside request or an error on the server."""
    visitors, logged = [], len(server.log)

    def make(url=None, **options):
        visitors.append(Visitor(browser, url or server.url, **options))
        return visitors[-1]

    yield make
    for visitor in visitors:
        visitor.context.close()
    assert [problem for visitor in visitors for problem in visitor.problems] == []
    entries = re.split(r"^(?=\d{4}-\d\d-\d\d )", server.log[logged:], flags=re.M)
    errors = [entry for entry in entries if "Traceback" in entry or "E-10" in entry]
    assert [entry for entry in errors if "WebSocketClosedError" not in entry] == []  # a tab closed


@pytest.fixture
def visitor(new_visitor):
    return new_visitor(permissions=["clipboard-read", "clipboard-write"])
