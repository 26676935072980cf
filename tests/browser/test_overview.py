import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import pixelsim as ps

from ..support import builtin_link

PLOTS = ("boards", "patterns", "singular", "water", "race", "picks")


def rate(solver="exact", **setting):
    return ps.solve(builtin_link(**setting), solver).rate


def expect_first_screen(visitor):
    titles = ("Switch states", "Radiation patterns", "Singular values", "Water-filling")
    for title in (*titles, "Rate versus", "Who picked what"):
        expect(visitor.card(title)).to_be_in_viewport(ratio=0.99)


def test_it_opens_drawn_and_fits_a_small_screen(visitor):
    visitor.open().expect_rate(rate())
    result = ps.solve(builtin_link(), "exact")
    bits = np.hstack(result.coders).T.ravel()
    assert visitor.data("boards", "on")["on"] == (1 - bits).tolist()
    assert visitor.data("singular", "top")["top"][:2] == pytest.approx(result.singular_values)
    water = visitor.data("water", "floor")
    assert np.subtract(water["top"], water["floor"]) == pytest.approx(result.powers)
    assert water["text"][1] == "dry"
    race = visitor.data("race", "solid")
    assert dict(zip(race["name"], race["y"], strict=True)) == pytest.approx(
        {name: rate(name) for name in ps.SOLVERS}
    )
    assert len(visitor.data("picks", "differs")["differs"]) == 6 * 12
    expect_first_screen(visitor)
    expect(visitor.page.get_by_role("button", name="New channel")).to_be_in_viewport()

    visitor.page.get_by_role("button", name="Explain").nth(4).click()
    expect(visitor.page.locator("math:visible")).to_have_count(1)
    visitor.page.mouse.move(*visitor.point("race", "solid", -1))
    expect(visitor.page.get_by_text("bit/s/Hz in")).to_be_visible()


def test_each_control_changes_the_plots_and_the_rate_equals_the_api(visitor):
    visitor.open(snr_db=10, seed=4)
    setting, solver = {"snr_db": 10, "seed": 4}, "exact"

    def check(changed):
        visitor.expect_rate(rate(solver, **setting))
        for plot in changed:
            visitor.until(lambda plot=plot: visitor.data(plot) != before[plot])
        visitor.settle()

    for title, name, value, changed in [
        ("SNR", "snr_db", 11, ("water", "race", "picks")),
        ("Switches S", "switches", 4, ("boards", "race", "picks")),
        ("Transmit", "n_tx", 3, PLOTS),
        ("Receive", "n_rx", 3, PLOTS),
    ]:
        before = {plot: visitor.data(plot) for plot in PLOTS}
        visitor.slider(title).press("ArrowRight")
        setting[name] = value
        check(changed)

    before, setting["seed"] = {plot: visitor.data(plot) for plot in PLOTS}, 5
    visitor.press("New channel")
    check(PLOTS)
    objective = visitor.page.get_by_label("Objective")
    objective.select_option(label="Received power")
    expect(visitor.page.locator(".headline")).to_contain_text("× noise")
    expect(visitor.page.locator(".headline")).to_contain_text("switches differently")
    objective.select_option(label="Capacity")
    check(())
    before, solver = {plot: visitor.data(plot) for plot in PLOTS}, "all-off"
    visitor.page.get_by_label("Solver", exact=True).select_option(label="All off")
    check(PLOTS)
    visitor.type("Channel seed", "")
    expect(visitor.page.get_by_label("Channel seed")).to_have_value("5")  # it keeps its last value
    visitor.type("Channel seed", "12")
    setting["seed"] = 12
    check(PLOTS)
    visitor.until(lambda: "seed=12" in visitor.page.url)
    assert "snr_db=11&switches=4&n_tx=3&n_rx=3&solver=all-off" in visitor.page.url


def test_a_bad_address_is_named_as_text_and_a_fast_drag_settles_on_the_last_value(visitor):
    visitor.open(solver="<img src=x onerror=alert(1)>", n_tx=99, switches=5, snr_db=4)
    expect(visitor.page.get_by_role("alert")).to_contain_text("solver=<img src=x onerror=alert(1)>")
    expect(visitor.page.get_by_role("alert")).to_contain_text("n_tx=99")
    expect(visitor.page.locator("img")).to_have_count(0)
    visitor.expect_rate(rate(switches=5, snr_db=4))

    box = visitor.slider("SNR").bounding_box()
    mouse, y = visitor.page.mouse, box["y"] + 5
    mouse.move(box["x"] + 5, y)
    mouse.down()
    for x in (20, 200, 400):
        mouse.move(x, y, steps=5)
    mouse.up()
    visitor.expect_rate(rate(switches=5, snr_db=60))
    visitor.settle()
    expect(visitor.slider("SNR")).to_have_attribute("aria-valuenow", "60.0")


def test_a_long_search_dims_the_page_spares_others_and_ends_with_its_tab(new_visitor, server):
    heavy, other = new_visitor(), new_visitor()
    other.open()  # first, since the search keeps a core busy
    heavy.open(settled=False, switches=39, n_tx=8, n_rx=8, solver="all-on", budget=60)
    heavy.expect_rate(rate("all-on", switches=39, n_tx=8, n_rx=8))
    heavy.page.get_by_label("Solver", exact=True).select_option(label="Exhaustive")
    expect(heavy.page.locator(".stale")).to_be_visible()

    other.slider("SNR").press("ArrowRight")
    other.expect_rate(rate(snr_db=1))
    expect(other.page.locator(".stale")).to_have_count(0)

    heavy.page.get_by_role("button", name="Solver options").click()
    heavy.page.get_by_label("Time budget").fill("0.05")
    heavy.page.keyboard.press("Enter")
    expect(heavy.page.get_by_text("Exhaustive ran out of time")).to_be_visible()
    expect(heavy.page.locator(".stale")).to_have_count(0)
    assert len(heavy.data("boards", "on")["on"]) == 39 * 16

    heavy.page.get_by_label("Time budget").fill("60")
    heavy.page.keyboard.press("Enter")
    process = psutil.Process(server.process.pid)
    other.until(lambda: process.cpu_percent(0.3) > 40)
    heavy.page.close()
    other.until(lambda: process.cpu_percent(0.3) < 20)


def test_the_folds_reach_the_engine_and_its_errors_reach_the_page(visitor):
    visitor.open(solver="ao", switches=5, snr_db=10)
    visitor.page.get_by_role("button", name="Solver options").click()
    visitor.page.get_by_label("ao: starts").fill("1")
    visitor.page.keyboard.press("Enter")
    visitor.expect_rate(ps.solve(builtin_link(5, snr_db=10), "ao", starts=1).rate)

    visitor.page.get_by_role("button", name="Antenna settings").click()
    expect(settings := visitor.page.get_by_role("button", name="Channel settings")).to_be_hidden()
    visitor.slider("spacing").press("ArrowRight")
    visitor.page.get_by_label("Patterns", exact=True).select_option(label="Realized (lossy)")
    visitor.page.get_by_label("Switches", exact=True).select_option(label="PIN diodes")
    visitor.page.get_by_label("Channel", exact=True).select_option(label="Clusters")
    settings.click()
    expect(visitor.slider("Clusters")).to_be_visible()
    visitor.slider("Clusters").press("ArrowLeft")
    visitor.page.get_by_label("Receiver's S", exact=True).fill("0")
    visitor.page.keyboard.press("Enter")
    beyond = {"spacing": 0.05, "realized": True, "switch_type": "pin", "channel": "clustered"}
    link = ps.Scenario(switches=5, snr_db=10, clusters=3, rx_switches=0, **beyond).link(0)
    visitor.expect_rate(good := ps.solve(link, "ao", starts=1).rate)

    visitor.page.get_by_label("Receiver's S", exact=True).fill("50")
    visitor.page.keyboard.press("Enter")
    expect(visitor.page.get_by_role("alert")).to_contain_text("from 0 to 39, got 50")
    visitor.expect_rate(good)

    visitor.type("Receiver's spacing (λ)", "3")
    visitor.until(lambda: "rx_spacing=3" in visitor.page.url)
    visitor.press("Paper's link")
    expect(visitor.page.get_by_label("Receiver's spacing (λ)", exact=True)).to_have_value("")
