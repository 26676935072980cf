"""Who picked what, the race, and the page at other sizes."""

from playwright.sync_api import expect

import pixelsim as ps
from pixelsim.solvers import STYLES

from ..support import builtin_link
from .test_overview import expect_first_screen, rate

PHONE = {"size": (390, 844), "has_touch": True, "is_mobile": True}


def place(visitor, plot, column, name):
    return visitor.point(plot, column, visitor.data(plot, column)["name"].index(name))


def marked(visitor, plot):
    """The tables that the browser filled by itself: x and y with at most a ring's size."""
    tables = [t for t in visitor.data(plot) if set(t) in ({"x", "y", "ring"}, {"top", "bottom"})]
    return tables[-1]


def test_a_row_a_marker_and_the_boards_are_linked_and_a_click_selects(visitor):
    page = visitor.open().page
    visitor.press("States")  # on which the markers stay put
    expect(visitor.card("Rate versus states")).to_be_visible()
    race = visitor.data("race", "solid")
    assert race["cost"] == [ps.solve(builtin_link(), name).evaluations for name in race["name"]]

    rows = visitor.data("picks", "name")
    row = rows["name"].index("sebo")
    for plot, column in (("picks", "name"), ("race", "solid")):
        page.mouse.move(5, 5)
        visitor.until(lambda: not marked(visitor, "boards")["x"])
        page.mouse.move(*place(visitor, plot, column, "sebo"))
        visitor.until(lambda: marked(visitor, "picks")["top"] == [rows["top"][row]])
        assert len(marked(visitor, "boards")["x"]) == len(rows["differences"][row]) > 0
        assert len(visitor.data("race")[-1]["x"]) == 1
        traces = [t["color"] for t in visitor.data("race") if set(t) == {"xs", "ys", "color"}]
        assert traces == [[STYLES["exact"].color], [STYLES["sebo"].color]]

    page.mouse.click(*place(visitor, "race", "solid", "sebo"))
    visitor.expect_rate(rate("sebo"))
    page.mouse.click(*place(visitor, "picks", "name", "all-on"))
    visitor.expect_rate(rate("all-on"))
    expect(page.get_by_label("Solver", exact=True)).to_have_value("All on")


def board_pixels(visitor, plot="boards"):
    """The side of the first board, from its first and its last of 25 pixels."""
    (left, _), (right, _) = (visitor.point(plot, "width", row) for row in (0, 24))
    return (right - left) * 5 / 4


def test_large_links_stay_readable_and_a_card_or_an_antenna_fills_the_window(visitor):
    page = visitor.open(switches=39, n_tx=4, n_rx=4, solver="ao", budget=0.05).page
    expect_first_screen(visitor)
    visitor.until(lambda: board_pixels(visitor) > 120)
    cells = visitor.data("picks", "differs")
    assert min(cells["width"] + cells["height"]) >= 3  # and its edge
    assert "at most" not in page.get_by_role("status").inner_text()

    visitor.card("Switch states").get_by_role("button", name="Fill the window").click()
    visitor.until(lambda: board_pixels(visitor) > 250)
    page.keyboard.press("Escape")
    visitor.until(lambda: board_pixels(visitor) < 150)

    captions = next(t for t in visitor.data("boards") if set(t) == {"x", "y", "text"})
    page.mouse.click(*visitor.pixel("boards", captions["x"][5], captions["y"][5] - 0.05))
    visitor.until(lambda: "focus=5" in page.url and visitor.data("board", "on"))
    visitor.until(lambda: board_pixels(visitor, "board") > 500)
    assert visitor.data("board", "on")["position"] == list(range(5 * 39, 6 * 39))
    page.keyboard.press("Escape")
    expect_first_screen(visitor)

    page.set_viewport_size({"width": 1920, "height": 1080})
    visitor.until(lambda: board_pixels(visitor) > 170)
    expect_first_screen(visitor)


def test_small_s_has_most_of_its_slider_and_the_sidebar_chooses_the_antenna(visitor):
    page = visitor.open(switches=10, solver="all-on", budget=0.01).page
    handle, track = visitor.slider("Switches S"), page.locator(".dock-switches .noUi-base")

    def share():
        own, whole = handle.bounding_box(), track.bounding_box()
        return (own["x"] + own["width"] / 2 - whole["x"]) / whole["width"]

    assert 0.55 < share() < 0.65
    for key, value in (("ArrowRight", 11), ("End", 39), ("ArrowLeft", 38)):
        handle.press(key)
        visitor.until(lambda value=value: f"switches={value}&" in page.url)
    page.get_by_label("Antenna", exact=True).select_option(label="3×3 board")
    visitor.until(lambda: "switches=11&" in page.url and "antenna=3x3" in page.url)
    visitor.until(lambda: share() > 0.97)


def test_on_a_phone_the_rate_stays_in_view_and_switches_can_be_tapped(new_visitor):
    phone = new_visitor(**PHONE).open(budget=0.05)
    page = phone.page
    assert page.evaluate("innerWidth") == 390
    assert page.locator(".sidebar").bounding_box()["height"] < 0.15 * 844
    phone.card("Water-filling").scroll_into_view_if_needed()
    phone.slider("SNR").press("ArrowRight")
    phone.expect_rate(rate(snr_db=1))
    for shown in (page.locator(".rate"), phone.slider("SNR"), phone.card("Water-filling")):
        expect(shown).to_be_in_viewport()

    page.locator(".main").evaluate("(main) => main.scrollTo(0, 0)")
    phone.until(lambda: board_pixels(phone) > 150)
    x, y = phone.point("boards", "on", 0)
    page.touchscreen.tap(x + 9, y - 9)  # a finger's miss
    expect(page.get_by_role("status")).to_contain_text("Yours")

    phone.press("S")
    phone.slider("Switches S").press("End")
    phone.until(lambda: len(phone.data("boards", "on")["on"]) == 4 * 39)
    page.touchscreen.tap(*phone.point("boards", "on", 0))  # too close to tell apart: it enlarges
    phone.until(lambda: phone.data("board", "on") and board_pixels(phone, "board") > 300)
    phone.press("Close")
    for entry, tab, plot in (
        ("Understand", "cause", "smith"),
        ("Solvers", "steps", "boards"),
        ("Compare", "compare", "first"),
        ("Antenna", "antenna", "editor"),
    ):
        phone.press(entry)
        phone.until(lambda tab=tab: f"tab={tab}" in page.url)
        phone.tab(plot=plot)
        assert page.locator(".main").evaluate("el => el.scrollWidth <= 390"), tab
