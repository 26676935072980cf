"""A network that fails, a server that restarts, and one of several processes."""

import io
import re
from contextlib import closing

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import pixelsim as ps

from ..formats.writers import EXPORT
from .driver import PANEL, free_port, serve
from .proxy import Proxy
from .test_antenna import rate


def contrast(page):
    """Of the sidebar, as it is painted."""
    picture = page.screenshot(clip={"x": 0, "y": 0, "width": 200, "height": 300})
    return np.ptp(np.asarray(Image.open(io.BytesIO(picture)).convert("L")))


def forgive_the_outage(visitor):
    visitor.problems[:] = [
        text for text in visitor.problems if not re.search("net::ERR|not connected", text)
    ]


@pytest.fixture
def proxied(server):
    with closing(Proxy(server.proxy_port, server.port)) as proxy:
        yield proxy, f"http://localhost:{server.proxy_port}/dashboard"


def rate_at(snr_db):
    return ps.solve(ps.Scenario(switches=4, snr_db=snr_db).link(0), "exact").rate


@pytest.mark.parametrize("failure", ["cut", "swallow", "stall"])
def test_the_page_says_that_it_is_cut_off_and_comes_back_by_itself(failure, proxied, new_visitor):
    proxy, url = proxied
    visitor = new_visitor(url).open(switches=4, tab="cause", theme="dark")
    page, notice = visitor.page, visitor.page.get_by_text("Connection to the server lost")
    visitor.slider("SNR").press("ArrowRight")
    visitor.until(lambda: "snr_db=1&" in page.url)
    page.evaluate("window.sameSession = true")
    if failure == "stall":  # a quiet page is no reason for alarm
        page.wait_for_timeout(3000)
        assert notice.count() == 0

    address = page.url
    getattr(proxy, failure)()
    expect(notice).to_be_visible()
    assert contrast(page) < 100
    visitor.slider("SNR").press("ArrowRight")
    assert float(visitor.slider("SNR").get_attribute("aria-valuenow")) == 1

    proxy.mend()
    expect(notice).to_have_count(0)
    visitor.expect_rate(rate_at(1))
    assert contrast(page) > 200
    assert (page.url, page.evaluate("!!window.sameSession")) == (address, failure == "stall")
    visitor.slider("SNR").press("ArrowRight")
    visitor.expect_rate(rate_at(2))
    forgive_the_outage(visitor)


def test_an_upload_outlives_its_server_and_several_processes_need_no_internet(new_visitor):
    port, expected = free_port(), rate(ps.load_antenna(EXPORT))
    with serve(port=port) as server:
        visitor = new_visitor(server.url).open(tab="antenna")
        visitor.drop(EXPORT)
        visitor.expect_rate(expected)
        visitor.until(lambda: "imported" in visitor.page.url)
    notice = visitor.page.get_by_text("Connection to the server lost")
    expect(notice).to_be_visible()
    with serve([*PANEL, "dashboard", "--num-procs", "2"], port=port):
        expect(notice).to_have_count(0, timeout=60_000)
        visitor.expect_rate(expected)
        forgive_the_outage(visitor)
        for tab in ("Share", "Lessons", "Experiment", "Share", "Overview"):
            visitor.page.reload()
            visitor.expect_rate(expected)
            visitor.tab(tab)
        visitor.page.goto("about:blank")
