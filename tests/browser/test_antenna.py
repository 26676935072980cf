import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import pixelsim as ps
from dashboard.state.antennas import board_word
from pixelsim.formats.board_file import parse_board

from ..formats.writers import EXPORT, SCATTERING, touchstone, zipped
from ..own import mine
from ..support import OPENEMS
from .driver import serve


def rate(antenna, switches=3):
    return ps.solve(ps.Scenario(antenna=antenna, switches=switches).link(0), "exact").rate


def test_a_board_is_designed_saved_and_shared(visitor, new_visitor):
    page = visitor.open(tab="antenna").page
    page.get_by_label("Antenna", exact=True).select_option(label="3×3 board")
    visitor.expect_rate(rate(board := ps.builtin_board("3x3")))
    visitor.click("editor", "solid", 8)
    visitor.expect_rate(rate(board := board.with_role(8, "switch", 3), 4))
    for role, gap in (("feed", 2), ("shorted", 9), ("open", 7)):
        page.get_by_label("A click makes a gap").select_option(role)
        visitor.until(lambda role=role: f"role={role}" in page.url)
        visitor.click("editor", "solid", gap)
        board = board.with_role(gap, role)
        visitor.until(
            lambda gap=gap, role=role: visitor.data("editor", "solid")["tip"][gap].endswith(role)
        )
    visitor.expect_rate(rate(board, 4))
    count = ps.independent_patterns(ps.simulate(board.with_switches(4)))
    expect(page.get_by_text(f"{count:.1f} independent patterns")).to_be_visible()
    directivity = 10 ** (np.reshape(visitor.data("sphere", "image")["image"], (36, 72)) / 10)
    assert np.average(
        directivity.mean(axis=1), weights=np.sin(np.radians(np.arange(2.5, 180, 5)))
    ) == pytest.approx(1, 1e-4)
    assert parse_board("a", visitor.download(page.get_by_text("Save board"))) == board

    visitor.until(lambda: board_word(board) in page.url and "switches=4" in page.url)
    friend = new_visitor()
    friend.page.goto(page.url)
    friend.expect_rate(rate(board, 4))

    visitor.type("Aperture (λ)", "30")
    expect(page.locator(".message[role=alert]")).to_contain_text("The board stays as it was")
    expect(page.get_by_label("Aperture")).to_have_value("0.5")
    visitor.type("Columns", "4")
    visitor.until(lambda: len(visitor.data("editor", "solid")["tip"]) == 17)
    visitor.type("Tilt (°)", "60")
    visitor.until(lambda: "_60_" in page.url)
    visitor.press("Place S switches for me")
    visitor.expect_rate(rate(ps.search_layout(ps.Board(4, 3, tilt_deg=60), 4), 4))


def test_layers_are_edited_turned_and_followed_across_the_band(visitor, new_visitor):
    page = visitor.open(tab="antenna", antenna="2x2").page
    page.get_by_label("Layers").select_option("Over both")
    expect(visitor.card("Side view")).to_contain_text("0.15 λ (18.7 mm) below")
    visitor.type("Dipole's depth (λ)", "0.01")
    expect(page.locator(".message[role=alert]")).to_contain_text("too close for the mesh")
    visitor.type("Dipole's depth (λ)", "0.12")
    board = replace(ps.builtin_board("2x2").with_dipole(ps.Dipole(0.12)), ground_depth=0.2)
    visitor.expect_rate(rate(board))
    assert sorted(set(visitor.data("side", "layer")["y"])) == pytest.approx([-0.32, -0.12, 0])

    before = visitor.until(lambda: visitor.data("lobe", "xs")["xs"])
    x, y = visitor.pixel("lobe", 0, 0)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y, steps=3)
    page.mouse.up()
    visitor.until(lambda: visitor.data("lobe", "xs")["xs"] != before)

    page.get_by_label("Search for").select_option("Realized gain")
    visitor.until(lambda: "goal=gain" in page.url)
    address = page.url
    visitor.press("Place S switches for me")
    expect(page.get_by_role("button", name=re.compile(r"Searching, \d+%"))).to_be_visible()
    page.get_by_label("Layers").select_option("Pixels alone")  # an edit ends the search
    expect(page.get_by_text("Place S switches for me")).to_be_visible()

    friend = new_visitor()
    friend.page.goto(address.replace("tab=antenna", "tab=bandwidth"))
    link = ps.Scenario(antenna=board, realized=True).link(0)
    coders = ps.solve(replace(link, realized=False), "exact").coders
    reflection = ps.frequency_response(link.antenna).reflection(coders[0][:, 0])
    expect(friend.page.get_by_text("The coder of")).to_be_visible()
    drawn = friend.until(lambda: friend.data("match", "dash")["ys"])[0]
    assert drawn == pytest.approx(20 * np.log10(abs(reflection)), abs=1e-3)
    rates = friend.data("held", "dash")["ys"][1]
    assert rates == pytest.approx(ps.rate_across_band(link, *coders).rates, abs=1e-4)
    friend.page.get_by_label("Antenna", exact=True).select_option(label="openEMS 2×2 export")
    expect(friend.page.get_by_text("known at one frequency only")).to_be_visible()


def test_an_upload_is_private_its_names_stay_text_and_a_bad_one_changes_nothing(
    visitor, new_visitor
):
    page = visitor.open(tab="antenna", switches=6).page
    head = "! Port[2] = <img src=x onerror=alert(1)>\n# GHz S RI R 50"
    files = {name.replace("port_", "<i>p"): data for name, data in EXPORT.items()}
    files["pixel.s4p"] = touchstone(SCATTERING, head)
    visitor.drop({"my export.zip": zipped(files)})
    visitor.expect_rate(rate(ps.load_antenna(EXPORT)))
    expect(page.locator(".report")).to_contain_text("port <img src=x onerror=alert(1)> ← <i>p2.ffd")
    visitor.type("Tilted by (°)", "45")
    visitor.expect_rate(tilted := rate(ps.load_antenna(EXPORT, 45)))
    saved = ps.load_antenna({"a.mat": visitor.download(page.get_by_text("Save antenna"))})
    assert rate(saved) == pytest.approx(tilted, abs=1e-5)

    visitor.drop(EXPORT | {"port_3.ffd": EXPORT["port_3.ffd"][:5000]})
    expect(page.locator(".message[role=alert]")).to_contain_text("port_3.ffd, line 104")
    visitor.expect_rate(tilted)

    visitor.tab("Overview", plot="boards")
    assert visitor.data("boards", "on")["text"] == ["1", "2", "3"] * 4
    page.mouse.move(*visitor.point("boards", "on", 0))
    expect(page.get_by_text("switch 1 (<img src=x")).to_be_visible()
    expect(page.locator("img")).to_have_count(0)
    visitor.slider("Switches S").press("ArrowLeft")
    visitor.expect_rate(rate(saved, 2))

    visitor.until(lambda: "switches=2" in page.url)
    other = new_visitor()
    other.page.goto(page.url)
    expect(other.page.locator(".message[role=alert]")).to_contain_text(
        "made on an imported antenna"
    )
    other.expect_rate(rate(None, 2))


def test_the_server_can_open_on_an_antenna_and_with_solvers_of_one_s_own(new_visitor):
    command = [sys.executable, "-m", "pixelsim", "serve", "--antenna", OPENEMS / "antenna"]
    command += ["--tilt-deg", "20", "--solver", f"{mine.__file__}:guesses,{mine.__file__}:broken"]
    with serve([*command, "--option", "count=7"]) as server:
        visitor = new_visitor(server.url).open()
        visitor.expect_rate(rate(antenna := ps.load_antenna(EXPORT, 20)))
        own = ps.solve(ps.Scenario(antenna=antenna, switches=3).link(0), mine.guesses, count=7)
        expect(visitor.page.get_by_text(re.compile(r"mine.py, line .*<b>missing"))).to_be_visible()
        for plot in ("picks", "race"):
            assert "guesses" in str(visitor.data(plot))
        visitor.page.get_by_label("Solver", exact=True).select_option(label="guesses")
        expect(visitor.page.locator(".headline")).to_contain_text("A solver of your own")
        visitor.expect_rate(own.rate)
        visitor.tab("Solvers", "Replay", plot="progress")
        visitor.until(lambda: f"{own.trace[0].rate:.5f}"[:-1] in str(visitor.data("progress")))
        assert "Traceback" not in server.log


def test_a_solver_that_never_returns_is_named_and_our_schemes_go_on(new_visitor):
    command = [sys.executable, "-m", "pixelsim", "serve", "--solver", f"{mine.__file__}:stuck"]
    with serve(command) as server:
        visitor = new_visitor(server.url).open(snr_db=1, solver="stuck")
        message = visitor.page.get_by_text(re.compile("stuck in .*mine.py.* did not return"))
        expect(message).to_be_visible()
        visitor.expect_rate(ps.solve(ps.Scenario(snr_db=1).link(0), "exact").rate)
        visitor.slider("SNR").press("ArrowLeft")  # where it does return
        visitor.expect_rate(ps.solve(ps.Scenario().link(0), mine.stuck).rate)
        expect(visitor.page.locator(".headline")).to_contain_text("A solver of your own")
        expect(message).to_be_hidden()
        assert "Traceback" not in server.log
