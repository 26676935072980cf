"""`open_dashboard`, with all that a user can hand it, and the page behind a forwarded port."""

import re
import socket
from contextlib import closing

import numpy as np
import pytest
from playwright.sync_api import expect

import pixelsim as ps
from pixelsim.resources import EXAMPLE

from .driver import free_port
from .proxy import Proxy, handshake


def all_off(search):
    return [search.rng.integers(1, 2, size=end.shape) for end in (search.link.tx, search.link.rx)]


def test_the_page_opens_on_a_user_s_scenario_antenna_paths_book_and_solver(new_visitor):
    antenna = ps.load_antenna(EXAMPLE, tilt_deg=90)
    book = ps.Codebook([[0, 1], [1, 1]])
    own = {"antenna": antenna, "paths": ps.cdl_paths("B", 3), "book": book}
    scenario = ps.Scenario(**own, switches=2, snr_db=7.5, n_rx=3, bandwidth_hz=1e7)
    with ps.open_dashboard(scenario, all_off, port=free_port(), show=False, block=False) as page:
        visitor = new_visitor(page.url)
        visitor.page.goto(page.url)
        visitor.expect_rate(ps.solve_scenario(scenario, all_off).rate)
        visitor.settle()
        visitor.page.get_by_label("Solver", exact=True).select_option(label="Codebook")
        visitor.expect_rate(ps.solve_scenario(scenario, "codebook").rate)
        visitor.press("Share")
        expect(visitor.page.locator("textarea")).to_have_value(re.compile("scenario, all_off,"))
        assert f'<iframe src="{page.url.replace("&", "&amp;")}"' in page._repr_html_()
        visitor.page.goto("about:blank")
    assert page._process.poll() is not None


def test_what_the_page_cannot_show_is_refused_before_it_starts():
    def flat(rng, n_angles):
        return np.ones((2 * n_angles,) * 2)

    for arguments, cause in (
        ([ps.builtin_antenna()], "Scenario"),
        ([ps.Scenario(channel=flat)], "from a function"),
        ([ps.Scenario(rx_antenna=ps.Board(2, 2, 0.4))], "must be a preset"),
        ([None, "fastest"], "solver"),
    ):
        with pytest.raises(ValueError, match=cause):
            ps.open_dashboard(*arguments, show=False, block=False)
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(ValueError, match="in use"):
        ps.open_dashboard(port=taken.getsockname()[1], show=False, block=False)


def test_the_page_works_through_a_port_that_the_server_was_not_told_of(server, new_visitor):
    """This server checks origins as Tornado did before 6.6."""
    port = free_port()
    with closing(Proxy(port, server.port)):
        visitor = new_visitor(f"http://127.0.0.1:{port}/dashboard").open()
        visitor.expect_rate(ps.solve(ps.Scenario().link(0), "exact").rate)
        visitor.page.goto("about:blank")


@pytest.mark.parametrize(
    "origin",
    ["https://site.example", "http://localhost:8001", "http://localhost.example:8000", "null"],
)
def test_a_page_from_any_other_origin_is_refused(server, origin):
    assert handshake(server.port, "localhost:8000", origin) == 403
