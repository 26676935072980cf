"""A real channel and a dropped trace, tried as a new user would."""

from playwright.sync_api import expect

import pixelsim as ps

from ..space.support import HERE


def rate(**setting):
    return ps.solve_scenario(ps.Scenario(**setting), "exact").rate


def test_a_heading_turns_the_rays_and_dropped_paths_outlive_a_reload(visitor):
    page = visitor.open(channel="cdl-d", tx_heading_deg=0).page
    expect(page.locator(".headline")).to_contain_text("vertical dipoles have")
    expect(visitor.card("True gain (dBi)")).to_be_visible()
    assert "azimuth 0°" in visitor.data("patterns", "tip")["tip"][0]
    page.get_by_role("button", name="Channel settings").click()
    visitor.slider("TX heading").press("ArrowLeft")
    visitor.expect_rate(rate(channel="cdl-d", tx_heading_deg=-5))
    visitor.until(lambda: "azimuth 5°" in visitor.data("patterns", "tip")["tip"][0])
    page.locator("input[type=checkbox]:visible").first.check()
    visitor.expect_rate(rate(channel="cdl-d"))

    expect(page.locator(".headline")).to_contain_text("with coupling")
    visitor.slider("Band").press("ArrowRight")
    visitor.expect_rate(rate(channel="cdl-d", bandwidth_hz=1e6))
    expect(page.get_by_text("1 MHz").first).to_be_visible()
    page.get_by_label("Subcarriers").wait_for()
    visitor.slider("Band").press("ArrowLeft")

    visitor.drag(file := HERE / "street-as-sionna.npz", onto=".brand")
    visitor.press("Leave it out")
    visitor.expect_rate(right := rate(paths=ps.load_paths(file), normalize_paths=True))
    visitor.wait_for("location.search.includes('normalize_paths')")
    page.reload()
    visitor.expect_rate(right)
