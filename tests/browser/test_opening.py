"""The bare address, the starting points, a single card, and what outlives a reload."""

from playwright.sync_api import expect

import pixelsim as ps

from .test_overview import rate


def test_the_bare_address_opens_on_the_example_and_share_gives_one_card(visitor, tmp_path):
    page = visitor.page
    page.goto(visitor.url)
    visitor.expect_rate(rate(switches=6, snr_db=10, seed=1))
    expect(page.get_by_role("status")).to_contain_text("That is one channel. Over 200")
    visitor.wait_for("!!window.pixelsimCopy")

    book = ps.Codebook([[0, 1], [1, 1], [0, 0]])
    ps.save_codebook(book, tmp_path / "mine.csv")
    visitor.drag(tmp_path / "mine.csv", onto=".brand")
    link = ps.Scenario(snr_db=10).link(1)
    visitor.expect_rate(booked := ps.solve(link, "codebook", book=book).rate)
    visitor.wait_for("location.search.includes('codebook')")
    page.reload()
    expect(page.get_by_text("Your book of 2 coders is in use")).to_be_visible()
    visitor.expect_rate(booked)
    visitor.press("Remove it")
    visitor.press("Paper's link")
    visitor.expect_rate(rate(switches=6, snr_db=10, seed=1))

    visitor.press("Share")
    page.get_by_label("Card", exact=True).select_option(
        label="Overview: Water-filling, or who hears whom"
    )
    visitor.until(lambda: "card=water" in page.get_by_label("Its address").input_value())
    visitor.press("Copy as iframe")
    frame = page.evaluate("navigator.clipboard.readText()")
    page.goto(frame.split('"')[1].replace("&amp;", "&"))
    expect(visitor.card("Water-filling")).to_be_in_viewport(ratio=0.99)
    assert [page.locator(kind).count() for kind in (".card", ".noUi-handle", ".headline")] == [
        1,
        1,
        0,
    ]
    visitor.wait_for("!!window.pixelsimCopy")
    visitor.slider("SNR").press("ArrowRight")
    level = ps.solve(ps.Scenario(switches=6, snr_db=11).link(1), "exact").water_level
    visitor.until(lambda: abs(visitor.data("water", "floor")["top"][0] - level) < 1e-6)
