"""Users are moved by mouse, finger and keys."""

import re
import signal
from urllib.parse import parse_qs, urlparse

import numpy as np
import pytest
from playwright.sync_api import expect

import pixelsim as ps
from pixelsim.propagation.room import parse_places

ROOM = {"channel": "room", "antenna": "ring", "switches": 2, "users": 2, "places": "3x4_9x3"}
_MOVES = "Bokeh.documents[0].get_model_by_name('room').tags[0]"


def arrives(visitor, *wanted, within=0.05):
    """The address comes to have these places, and the page their rate."""

    def places():
        return parse_qs(urlparse(visitor.page.url).query)["places"][0]

    visitor.until(lambda: parse_places(places()) == pytest.approx(np.array(wanted), abs=within))
    visitor.expect_rate(ps.solve(ps.Scenario(**ROOM | {"places": places()}).link(0), "exact").rate)


def test_the_rate_follows_a_drag_and_moves_never_queue(visitor, server):
    mouse = visitor.open(**ROOM).page.mouse
    mouse.move(*visitor.pixel("room", 3, 4))
    mouse.down()
    mouse.move(*visitor.pixel("room", 4, 2))
    arrives(visitor, (4, 2), (9, 3))

    visitor.wait_for(f"{_MOVES} == Bokeh.documents[0].get_model_by_name('users').tags[0]")
    before = visitor.page.evaluate(_MOVES)
    server.process.send_signal(signal.SIGSTOP)
    try:
        mouse.move(*visitor.pixel("room", 6, 6.2), steps=8)  # and through the wall
        mouse.up()
    finally:
        server.process.send_signal(signal.SIGCONT)
    arrives(visitor, (6, 6), (9, 3))
    assert visitor.page.evaluate(_MOVES) == before + 2

    for key in (" ", "ArrowLeft", "ArrowLeft", "Shift+ArrowDown"):
        visitor.page.keyboard.press(key)
    arrives(visitor, (6, 6), (8.8, 2))

    visitor.page.get_by_label("Objective").select_option(label="Capacity")
    expect(visitor.page.get_by_role("heading", name="Water-filling")).to_be_visible()
    expect(visitor.page.get_by_role("heading", name="Who hears whom")).to_be_hidden()
    expect(visitor.page).not_to_have_url(re.compile("users="))


def test_a_finger_drags_a_user_and_not_the_page(new_visitor):
    visitor = new_visitor(size=(390, 844), has_touch=True, is_mobile=True).open(**ROOM)
    session, top = visitor.context.new_cdp_session(visitor.page), visitor.pixel("room", 0, 6)
    for kind, *place in [("Start", 9, 3), ("Move", 9, 4), ("Move", 8, 5.5), ("End",)]:
        points = [dict(zip("xy", visitor.pixel("room", *place), strict=True))] if place else []
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    arrives(visitor, (3, 4), (8, 5.5), within=0.1)
    assert visitor.pixel("room", 0, 6) == pytest.approx(top, abs=25)  # the headline may wrap
