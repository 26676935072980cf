import io
import json
import subprocess
import sys
from itertools import islice

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import pixelsim as ps
from pixelsim.teaching.fading import Tracker

from ..support import builtin_link


def flipped(link, coders, *switches):
    """The rate with the given switches flipped, counted along the boards."""
    state = np.hstack(coders).T.copy()
    state.flat[list(switches)] ^= 1
    return link.rate(*np.hsplit(state.T, [link.n_tx]))


def test_switches_flip_by_mouse_and_keyboard_with_undo_reset_and_a_link(visitor, new_visitor):
    link = builtin_link(snr_db=10)
    start, page = ps.solve(link, "sebo"), visitor.open(snr_db=10, solver="sebo").page
    page.mouse.move(*visitor.point("boards", "on", 4))
    expect(
        page.get_by_text(f"flip: {flipped(link, start.coders, 4) - start.rate:+.2f}")
    ).to_be_visible()
    visitor.click("boards", "on", 4)
    visitor.expect_rate(mine := flipped(link, start.coders, 4))
    expect(page.get_by_role("status")).to_contain_text(
        f"{ps.solve(link, 'exact').rate - mine:.2f} below"
    )
    assert "Yours" in visitor.data("picks", "marker")["text"]

    page.get_by_role("application").focus()
    for key in ("ArrowRight", "ArrowDown", "ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator(".keys", has_text="RX 1, switch 2")).to_be_visible()
    page.keyboard.press("Space")
    visitor.expect_rate(flipped(link, start.coders, 4, 7))
    page.keyboard.press("Control+z")
    visitor.expect_rate(mine)
    page.keyboard.press("Enter")
    visitor.expect_rate(flipped(link, start.coders, 4, 7))
    visitor.press("Undo")
    visitor.expect_rate(mine)

    visitor.tab("Share")
    visitor.until(lambda: "tab=share" in page.url)
    visitor.press("Copy link")
    friend = new_visitor()
    friend.page.goto(page.evaluate("navigator.clipboard.readText()"))
    friend.expect_rate(mine)
    visitor.press("Reset")
    visitor.expect_rate(start.rate)
    friend.expect_rate(mine)


def test_a_tablet_taps_switches_quick_clicks_each_count_and_nothing_spills_sideways(new_visitor):
    tablet = new_visitor(size=(820, 1180), has_touch=True).open()
    tablet.page.touchscreen.tap(*tablet.point("boards", "on", 0))
    tablet.expect_rate(flipped(builtin_link(), ps.solve(builtin_link(), "exact").coders, 0))
    for point in [tablet.point("boards", "on", switch) for switch in (4, 7, 11)]:
        tablet.page.mouse.click(*point)
    coders = ps.solve(builtin_link(), "exact").coders
    tablet.expect_rate(flipped(builtin_link(), coders, 0, 4, 7, 11))
    assert tablet.page.locator(".page").evaluate("el => el.scrollWidth <= el.clientWidth")


def test_cause_and_gallery(visitor):
    link = builtin_link(6, snr_db=10)
    best = ps.solve(link, "exact")
    visitor.open(switches=6, snr_db=10).tab("Understand", plot="currents")
    visitor.until(lambda: len(visitor.data("currents", "image")["image"]) == 1)
    assert len(visitor.data("patterns", "xs")["xs"]) == 1
    visitor.press("RX 2")
    expect(visitor.card("1 Coder")).to_contain_text("".join(map(str, best.rx_coders[:, 1])))
    z = link.antenna.input_impedance(best.rx_coders[:, 1])
    expect(visitor.card("reflection")).to_contain_text(
        f"{z.real:.0f} {z.imag:+.0f}j".replace("-", "−")
    )
    sizes = [f"{abs(entry):.2f}" for entry in best.effective_channel.ravel()]
    expect(visitor.card("5 Effective").locator("td")).to_contain_text(sizes)
    expect(visitor.card("8 Rate")).to_contain_text(f"= {best.stream_rates[1]:.2f}{best.rate:.2f}")
    expect(visitor.page.locator(".equation:visible")).to_have_count(9)
    assert (
        pytest.approx(link.antenna.reflection(best.tx_coders[:, 0]).real)
        in visitor.data("smith", "tip")["x"]
    )

    visitor.tab("Gallery", plot="gallery")
    expect(
        visitor.page.get_by_text(f"{ps.independent_patterns(link.antenna):.1f} independent")
    ).to_be_visible()
    visitor.press("Next")
    expect(visitor.page.get_by_text("Page 2 of 2")).to_be_visible()
    visitor.page.get_by_label("A click loads into").select_option(label="RX 2")
    visitor.until(lambda: "target=3" in visitor.page.url)
    visitor.click("gallery", "current", 5)
    rx = np.column_stack([best.rx_coders[:, 0], [1, 0, 0, 1, 0, 1]])
    visitor.expect_rate(link.rate(best.tx_coders, rx))
    visitor.page.get_by_label("Show").select_option(label="Solvers' picks")
    visitor.until(
        lambda: all("picked by" in tip for tip in visitor.data("gallery", "current")["tip"])
    )


def test_a_tab_that_was_closed_catches_up(visitor):
    visitor.open(snr_db=10).tab("Lessons")
    visitor.slider("Switches S").press("ArrowRight")
    result = ps.solve(builtin_link(4, snr_db=10), "exact")
    visitor.expect_rate(result.rate)
    visitor.tab("Overview", plot="singular")
    assert visitor.data("singular", "top")["top"][:2] == pytest.approx(result.singular_values)
    visitor.click("boards", "on", 15)
    visitor.expect_rate(flipped(builtin_link(4, snr_db=10), result.coders, 15))


def test_replay_steps_through_the_trace_and_the_bound_closes(visitor):
    trace = ps.solve(builtin_link(5, snr_db=20), "ao").trace
    visitor.open(switches=5, snr_db=20, solver="ao", tab="replay")
    readout = visitor.page.locator(".readout")
    expect(readout).to_contain_text(f"{trace[0].rate:.2f}")
    before = visitor.data("boards", "on")["on"], visitor.data("patterns")
    visitor.press("Next")
    expect(readout).to_contain_text(f"{trace[1].rate:.2f}")
    assert visitor.data("boards", "on")["on"] != before[0]
    assert visitor.data("patterns") != before[1]
    visitor.press("Play")
    expect(readout).to_contain_text(f"{trace[-1].rate:.2f}")

    for name, solver in (("Branch and bound", "bnb"), ("Exact", "exact")):
        visitor.page.get_by_label("Solver", exact=True).select_option(label=name)
        expect(visitor.page.locator(".keys:visible", has_text=name)).to_be_visible()
        bounds = visitor.data("progress", "tip")["y"]
        assert (
            bounds[0]
            > bounds[-1]
            == pytest.approx(ps.solve(builtin_link(5, snr_db=20), solver).rate)
        )


def test_compare_marks_the_differences_and_places_both_among_all_states(visitor):
    link = builtin_link(snr_db=10)
    visitor.open(snr_db=10, tab="compare")
    visitor.page.get_by_label("Second").select_option(label="All on")
    off = int(np.hstack(ps.solve(link, "exact").coders).sum())
    expect(visitor.page.get_by_text(f"differ in {off} of 12")).to_be_visible()
    assert sum(visitor.data("second", "differs")["differs"]) == off
    better = np.count_nonzero(ps.state_rates(link) > ps.solve(link, "all-on").rate + 1e-9)
    expect(visitor.page.get_by_text(f"All on: {better:,} of these beat it")).to_be_visible()
    expect(visitor.page.get_by_text("Exact: 0 of these beat it")).to_be_visible()
    visitor.click("second", "on", 0)
    expect(visitor.page.get_by_role("heading", name="Yours")).to_be_visible()


def test_fading_plays_what_the_engine_tracks(visitor):
    visitor.open(tab="fading", correlation=0.8)
    visitor.until(lambda: max(visitor.data("timeline", "tip")["x"], default=0) == 39)
    visitor.slider("Steps between").press("ArrowRight")
    visitor.until(lambda: "interval=2" in visitor.page.url)
    visitor.press("Play")
    visitor.until(lambda: max(visitor.data("timeline", "tip")["x"], default=0) >= 42)
    visitor.press("Pause")
    expect(visitor.page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    drawn = visitor.data("timeline", "ys")["ys"][-1]
    moments = list(islice(Tracker(ps.Scenario(), 0, 0.8, 2).follow(["exact"]), len(drawn)))
    assert drawn == pytest.approx([moment.rates["exact"] for moment in moments], abs=1e-5)
    assert visitor.data("flips", "flips")["flips"][1] == str(moments[-1].flips["exact"])


def test_pictures_files_the_script_and_both_themes(visitor):
    page = visitor.open(switches=4, seed=7).page

    download = visitor.download

    def picture():
        png = download(page.get_by_role("button", name="PNG").first)
        return np.array(Image.open(io.BytesIO(png)).convert("L"))

    light = picture()
    visitor.press("Light / dark")
    visitor.until(lambda: "theme=dark" in page.url)
    expect(page.locator(".page")).to_have_css("color-scheme", "dark")
    dark = picture()
    assert np.median(dark) < 60 < 200 < np.median(light)
    assert min(dark[40:].std(), light[40:].std()) > 15  # the plot is there, not only its title

    visitor.tab("Share")
    rates = {name: ps.solve(builtin_link(4, seed=7), name).rate for name in ps.SOLVERS}
    results = json.loads(download(page.get_by_text("Download JSON")))["results"]
    assert {entry["solver"]: entry["rate"] for entry in results} == pytest.approx(rates)
    assert (
        f"exact,{rates['exact']:.12f}"[:-3] in download(page.get_by_text("Download CSV")).decode()
    )
    visitor.press("Copy as Python")
    script = page.evaluate("navigator.clipboard.readText()")
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert {line.split()[0]: line.split()[1] for line in printed.splitlines()} == {
        name: f"{rate:.4f}" for name, rate in rates.items()
    }
