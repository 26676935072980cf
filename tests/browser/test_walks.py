"""After any actions, the page looks like a new tab at the same address with the same uploads."""

import re
import signal
import sys

import pytest
from playwright.sync_api import expect

import pixelsim as ps

from ..support import builtin_link
from .driver import serve
from .walking import Walk

SCREENS = {"desktop": {}, "phone": {"size": (390, 844), "has_touch": True, "is_mobile": True}}
OPENINGS = [
    {"switches": 2},
    {"lesson": 1},
    {"tab": "antenna", "antenna": "3x3"},
    {"channel": "cdl-a", "antenna": "2x2", "bandwidth_hz": 2e7, "subcarriers": 4},
    {"tab": "lessons"},
    {"tab": "steps", "switches": 2},
    {"tab": "studies", "switches": 1},
    {"card": "boards", "controls": "snr_db,switches,n_tx,solver,seed"},
    {"antenna": "dipole", "rx_antenna": "ring", "n_tx": 16, "channel": "cdl-d", "tab": "practice"},
    {"channel": "room", "users": 2, "antenna": "ring", "switches": 2},
    {"channel": "room", "antenna": "2x2", "switches": 1},
]


@pytest.fixture(scope="module")
def server():
    with serve([sys.executable, "-m", "tests.browser.steady", "serve", "dashboard"]) as running:
        yield running


def new_walk(new_visitor, screen, seed=0, **opening):
    walk = Walk(new_visitor(**SCREENS[screen]), seed)
    walk.visitor.open(settled=False, **opening)
    return walk


@pytest.mark.parametrize(
    "seed",
    [pytest.param(x, marks=[] if x in (0, 9) else pytest.mark.thorough) for x in range(33)],
)
def test_a_random_walk(seed, new_visitor):
    walk = new_walk(new_visitor, list(SCREENS)[seed % 2], seed, **OPENINGS[seed % len(OPENINGS)])
    for _ in range(1 if seed == 9 else 4 if seed else 2):
        for _ in range(5):
            walk.step()
        walk.compare()


def test_a_lesson_leaves_no_frames_and_a_phone_s_boards_shrink_again(new_visitor):
    walk = new_walk(new_visitor, "phone", lesson=1)
    visitor, page = walk.visitor, walk.page
    visitor.press("Next")
    expect(page.get_by_text("2 of 4")).to_be_visible()
    walk.compare()
    visitor.press("Leave")
    visitor.press("Paper's link")
    visitor.tab("Overview", plot="boards")
    page.locator("[data-dock=n_tx]").click()
    for key, count in (("ArrowRight", 3), ("ArrowRight", 4), ("ArrowLeft", 3), ("ArrowLeft", 2)):
        visitor.slider("Transmitters").press(key)
        visitor.until(
            lambda count=count: len(visitor.data("boards", "on")["on"]) == 6 * (count + 2)
        )
    walk.compare()
    card, canvas = (page.locator(f".view-boards {x}").first.bounding_box() for x in ("", "canvas"))
    assert canvas["y"] + canvas["height"] <= card["y"] + card["height"]


def test_a_dark_page_opens_on_the_example_and_ctrl_z_works_after_a_click_on_undo(new_visitor):
    visitor = new_visitor().open(theme="dark")
    visitor.expect_rate(ps.solve(builtin_link(6, snr_db=10, seed=1), "exact").rate)
    seen = [visitor.data("boards", "on")["on"]]
    for switch in range(2):
        visitor.click("boards", "on", switch)
        seen.append(
            visitor.until(lambda: (on := visitor.data("boards", "on")["on"]) != seen[-1] and on)
        )
    visitor.press("Undo")
    visitor.until(lambda: visitor.data("boards", "on")["on"] == seen[1])
    visitor.page.keyboard.press("Control+z")
    visitor.until(lambda: visitor.data("boards", "on")["on"] == seen[0])


def test_the_views_of_studies_and_of_practice_keep_nothing_from_before(new_visitor):
    walk = new_walk(new_visitor, "desktop", tab="studies", switches=1)
    visitor, page = walk.visitor, walk.page
    for label, option in (("Switches per antenna, S", "2"), ("Details at", "SNR = −10 dB")):
        page.get_by_label(label).select_option(label=option)
    visitor.wait_for("location.search.includes('-10')")
    walk.compare()
    page.get_by_label("A curve for each").select_option(label="Switches per antenna, S")
    page.get_by_label("Scheme").select_option(label="SEBO")
    visitor.press("States")
    page.get_by_label("Along").select_option(label="Switches per antenna, S")
    visitor.wait_for("location.search.includes('study_along')")
    walk.compare()
    visitor.tab("In practice", plot="sounding")
    visitor.slider("SNR").press("PageUp")
    visitor.press("Light / dark")
    visitor.wait_for("location.search.includes('dark')")
    walk.compare()


def test_actions_that_pile_up_at_a_busy_server_leave_the_address_true(new_visitor, server):
    page = new_visitor().open(tab="lessons").page
    server.process.send_signal(signal.SIGSTOP)
    try:
        page.get_by_role("button", name="Start lesson 9").click()
        page.get_by_label("Solver", exact=True).select_option(label="Best single on")
        page.get_by_role("button", name="Start lesson 10").click()
        page.wait_for_timeout(200)
    finally:
        server.process.send_signal(signal.SIGCONT)
    expect(page).to_have_url(re.compile("lesson=10"))
    expect(page.locator(".rate")).to_have_text(re.compile("2.91|4.92"))  # whichever came last
    page.wait_for_timeout(1000)
    chosen = page.get_by_label("Solver", exact=True).input_value()
    expect(page).to_have_url(re.compile(f"solver={chosen.lower().replace(' ', '-')}&"))
