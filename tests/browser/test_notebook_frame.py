"""The frame in a notebook's cell finds the server, wherever the notebook runs.

Jupyter and the server are stand-ins here: the browser's requests are answered by the test.
"""

import pytest
from playwright.sync_api import expect

from pixelsim.launching.address import Address

JUPYTER = "http://127.0.0.1:8888/user/name/"
PROXY, DIRECT = f"{JUPYTER}proxy/5006/", "http://localhost:5006/"
CONFIG = '<script id="jupyter-config-data" type="application/json">{"baseUrl": "/user/name/"}'


@pytest.fixture(params=["on a hub", "elsewhere"])
def open_notebook(request, browser, monkeypatch):
    """Opens a notebook that shows the frame, with the server reachable at one place or none."""
    monkeypatch.delenv("JUPYTERHUB_PUBLIC_URL", raising=False)
    prefix = "/user/name/" if request.param == "on a hub" else ""
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", prefix)
    notebook = f"{CONFIG}</script>{Address(5006, 'switches=6&seed=1').frame()}"

    def open_with(server):
        def answer(route):
            url = route.request.url
            if url == f"{JUPYTER}lab":
                route.fulfill(body=notebook, content_type="text/html")
            elif server and url.startswith(server):
                route.fulfill(body=f"served {url}", content_type="text/plain")
            elif url.startswith(JUPYTER):
                route.fulfill(status=404, body="not found")
            else:
                route.abort()

        page.route("**/*", answer)
        page.goto(f"{JUPYTER}lab")
        return page

    with browser.new_page() as page:
        yield open_with


@pytest.mark.parametrize("server", [PROXY, DIRECT])
def test_the_frame_and_its_link_take_the_way_that_works(open_notebook, server):
    page, url = open_notebook(server), f"{server}dashboard?switches=6&seed=1"
    expect(page.frame_locator("iframe").locator("body")).to_have_text(f"served {url}")
    expect(page.get_by_role("link")).to_have_js_property("href", url)
    expect(page.locator("p")).to_be_hidden()


def test_without_a_way_the_cell_says_what_to_do(open_notebook):
    page = open_notebook(None)
    expect(page.get_by_text("jupyter-server-proxy")).to_be_visible()
    expect(page.get_by_text("ssh -L 5006:localhost:5006")).to_be_visible()
    expect(page.locator("iframe")).to_have_count(0)
