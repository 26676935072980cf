"""Codebooks and pilots on the page."""

import numpy as np
import pytest
from playwright.sync_api import expect

import pixelsim as ps
from pixelsim.formats.codebook_file import parse_codebook
from pixelsim.practice.contest import measure
from pixelsim.practice.waterfall import steps_of

from .serving import CHANNELS, CONTEST_CHANNELS


def test_the_question_is_answered_and_its_options_reach_every_scheme(visitor):
    page = visitor.open(tab="practice", switches=2, book_size=2).page
    for channels in (CONTEST_CHANNELS, CHANNELS):
        expect(page.get_by_text(f"Means over {channels} channels")).to_be_visible()
    expect(page.get_by_role("button", name="Stop")).to_be_disabled()
    curves = [table for table in visitor.data("sounding") if "tip" in table]
    pilots, rates = ([curve[key] for curve in curves] for key in "xy")
    scenario = ps.Scenario(switches=2, pilots=int(pilots[0][4]))
    true = np.mean([ps.solve_scenario(scenario, "exact", seed).rate for seed in range(CHANNELS)])
    assert [rates[0][4], rates[1][4]] == pytest.approx([true, true * 0.966], rel=1e-5)
    assert visitor.data("sounding", "text")["y"] == pytest.approx([max(rates[1])], rel=1e-5)
    expect(page.get_by_text("Conventional MIMO wins below about")).to_be_visible()
    visitor.until(lambda: visitor.column("sizes", "tip", "x") == [1, 2, 4])
    book = parse_codebook("a", visitor.download(page.get_by_text("Save book")))
    assert book == ps.train_codebook(ps.builtin_antenna(2), 2)

    visitor.type("Pilot symbols", "4")
    visitor.type("Coherence (symbols)", "60")
    scenario = ps.Scenario(switches=2, book_size=2, pilots=4, coherence=60)
    expected = {name: ps.solve_scenario(scenario, name) for name in ("exact", "strongest")}
    expect(page.get_by_role("status")).to_contain_text(f"net {expected['exact'].net_rate:.2f}")
    expect(page.get_by_text("If the channel lasts 60 symbols")).to_be_visible()
    visitor.tab("Overview", plot="picks")
    page.get_by_label("Solver", exact=True).select_option("Strongest in book")
    visitor.expect_rate(expected["strongest"].rate)
    assert "Codebook" in visitor.data("picks", "indent")["text"]


def test_a_click_on_a_step_puts_the_sidebar_there_and_keeps_the_waterfall(visitor):
    own = {"antenna": "ring", "switches": 2, "channel": "cdl-d", "speed_m_s": 6}
    page = visitor.open(tab="practice", **own).page
    expect(page.get_by_text("times that of dipoles")).to_be_visible()
    expect(page.get_by_role("button", name="Stop")).to_be_disabled()
    tips = visitor.data("waterfall", "tip")["tip"]
    first = measure(steps_of(ps.Scenario(**own))[0], CONTEST_CHANNELS)
    assert tips[0].startswith(f"Paper's model: {first.ratio:.2f} ± {first.margin:.2f} times")
    assert visitor.data("rivals", "tip")["tip"][0].startswith("Ring of wires, S = 1")

    def click(place, name):
        page.mouse.click(*visitor.pixel("waterfall", 0.5, -place))
        visitor.until(lambda: f"▶ {name}" in visitor.column("waterfall", "text", "text"))
        assert visitor.data("waterfall", "tip")["tip"] == tips

    click(0, "Paper's model")
    visitor.expect_rate(ps.solve_scenario(first.scenario, "exact").rate)
    click(7, "Moving at 6 m/s")
    expect(page.get_by_label("Channel", exact=True)).to_have_value("3GPP CDL-D")
    expect(page.get_by_role("status")).to_contain_text("delivered")
