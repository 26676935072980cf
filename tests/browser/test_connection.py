"""A network that fails, a server that restarts, and one of several processes."""

import io
import re
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import pixelsim as ps
from pixelsim.studies import Study, run_study, study_of, to_csv
from pixelsim.studies.results import Results, finished_batch, netcdf_bytes
from pixelsim.studies.work import Batch

from ..formats.writers import EXPORT
from .driver import PANEL, serve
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
    visitor = new_visitor(url).open(switches=4, tab="lessons", theme="dark")
    page, notice = visitor.page, visitor.page.get_by_text("Connection to the server lost")
    visitor.slider("SNR").press("ArrowRight")
    visitor.until(lambda: "snr_db=1&" in page.url)
    page.evaluate("window.sameSession = true")
    if failure == "stall":  # a quiet page is no reason for alarm: each beat sets it anew
        for _ in range(4):
            page.evaluate("alarm.ring = null")
            visitor.wait_for("() => !!alarm.ring")
        assert notice.count() == 0

    address = page.url
    getattr(proxy, failure)()
    if failure != "cut":
        visitor.arm()
    expect(notice).to_be_visible()
    assert contrast(page) < 100
    visitor.slider("SNR").press("ArrowRight")
    assert float(visitor.slider("SNR").get_attribute("aria-valuenow")) == 1

    proxy.mend()
    expect(notice).to_have_count(0)
    visitor.expect_rate(rate_at(1))
    visitor.wait_for("!!window.pixelsimCopy")
    visitor.arm(False)
    assert contrast(page) > 200
    assert (page.url, page.evaluate("!!window.sameSession")) == (address, failure == "stall")
    visitor.slider("SNR").press("ArrowRight")
    visitor.expect_rate(rate_at(2))
    forgive_the_outage(visitor)


def test_an_upload_outlives_its_server_and_several_processes_need_no_internet(server, new_visitor):
    expected = rate(ps.load_antenna(EXPORT))
    with closing(Proxy(port := server.proxy_port, server.port)):  # the first server, until it goes
        visitor = new_visitor(f"http://localhost:{port}/dashboard").open(tab="antenna")
        visitor.drop(EXPORT)
        visitor.expect_rate(expected)
        visitor.until(lambda: "imported" in visitor.page.url)
    notice = visitor.page.get_by_text("Connection to the server lost")
    expect(notice).to_be_visible()
    with serve([*PANEL, "dashboard", "--num-procs", "2"], port=port):
        expect(notice).to_have_count(0)
        visitor.expect_rate(expected)
        forgive_the_outage(visitor)
        visitor.tab("Share")
        expect(visitor.page.get_by_text("Copy as Python")).to_be_visible()
        visitor.page.goto("about:blank")


def large_study():
    """12,000 rows that pack no better than real ones, without the work of solving them."""
    dataset = run_study(Study(["all-on"], realizations=1), workers=1)
    results = Results(replace(study_of(dataset), realizations=12_000))
    records = np.repeat(finished_batch(dataset).records, 12_000, axis=0)
    records["rate"], records["seconds"] = np.random.default_rng(0).random((2, 12_000, 1))
    results.add(Batch(list(range(12_000)), records, []))
    return results.dataset()


def test_a_slow_line_is_not_a_dead_one(proxied, new_visitor):
    """At 1 Mbit/s, the load outlasts its session, and each file outlasts the alarm's silence."""
    (proxy, url), study = proxied, large_study()
    proxy.bits_per_second = 1e6
    visitor = new_visitor(url).open(switches=4, tab="lessons")
    page = visitor.page
    visitor.expect_rate(rate_at(0))
    page.evaluate("window.sameSession = alarm.armed = true")
    visitor.tab("Experiment")
    page.get_by_role("button", name="More").first.click()
    visitor.drop({"a.nc": netcdf_bytes(study)})
    expect(page.get_by_text("Uploading…")).to_be_visible()
    expect(page.get_by_text("Done: 12,000 of 12,000")).to_be_visible()
    with page.expect_download() as started:
        visitor.press("Download CSV")
        expect(page.get_by_text("Downloading study.csv…")).to_be_visible()
    assert started.value.path().read_bytes() == to_csv(study).encode()

    # To the page, a large message on its way is silence while the server answers others.
    proxy.stall(only_sockets=True)
    expect(notice := page.get_by_text("Connection to the server lost")).to_be_visible()
    page.wait_for_timeout(6000)
    proxy.mend()
    expect(notice).to_have_count(0)
    assert page.evaluate("window.sameSession")
