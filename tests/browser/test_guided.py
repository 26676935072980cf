"""Stepping through a solver, and lessons."""

from itertools import islice

from playwright.sync_api import expect

import pixelsim as ps
from pixelsim.teaching import ALGORITHMS

from ..support import builtin_link


def test_ao_tries_flips_line_by_line_and_the_tree_grows(visitor):
    events = list(islice(ALGORITHMS["ao"](builtin_link()), 40))
    rejected = next(k for k, event in enumerate(events) if event.kept is False)
    kept = next(k for k, event in enumerate(events) if event.kept and k > rejected)
    page = visitor.open().page
    visitor.tab("Solvers", plot="tries")
    verdict, line = page.locator(".verdict"), page.locator(".code [aria-current]")
    expect(line).to_contain_text("random starts")
    for _ in range(rejected):
        visitor.press("Next")
    expect(verdict).to_contain_text(f"Step {rejected}. Flip TX")
    expect(verdict).to_contain_text("rejected")
    expect(line).to_have_text("else: flip it back")
    rings = visitor.data("boards", "on")["differs"]
    assert [k for k, ring in enumerate(rings) if ring] == list(events[rejected].flipped)

    visitor.press("Next improvement")
    expect(verdict).to_contain_text(f"Step {kept}. ")
    expect(verdict).to_contain_text(f"{events[kept].value:.2f}")
    expect(line).to_contain_text("keep the flip")
    visitor.press("Back")
    expect(verdict).to_contain_text(f"Step {kept - 1}. ")
    visitor.press("Play")  # any one step may pass between two looks
    visitor.until(lambda: int(verdict.inner_text().split()[1].rstrip(".")) > kept)
    visitor.press("End")
    expect(verdict).to_contain_text(f"The result: {ps.solve(builtin_link(), 'ao').rate:.2f}")

    page.get_by_label("Algorithm").select_option(label="Branch and bound")
    expect(page.get_by_text("no tree grows")).to_be_visible()
    visitor.press("Step through a small link")
    visitor.expect_rate(rate := ps.solve(builtin_link(seed=2), "bnb", leaf_bits=3).rate)
    expect(page.get_by_text("no tree grows")).to_be_hidden()
    expect(verdict).to_contain_text("Step 0. ")
    for nodes in (1, 1, 2, 2, 3):  # the root's bound and branching, a child, its cut, the other
        before = verdict.inner_text()
        visitor.press("Next node")
        expect(verdict).not_to_have_text(before)
        visitor.until(lambda nodes=nodes: len(visitor.data("tree", "kind")["x"]) == nodes)
    visitor.press("End")
    visitor.until(lambda: "x" in visitor.data("tree", "kind")["marker"])
    assert visitor.data("tries") == []
    expect(verdict).to_contain_text(f"The result: {rate:.2f}")
    visitor.slider("Switches S").press("End")
    expect(page.locator(".message[role=alert]")).to_contain_text("stops at S = 10")
    expect(verdict).to_be_hidden()


def test_the_single_card_of_tries_shows_the_tree_for_branch_and_bound(visitor):
    page = visitor.open(False, card="tries", solver="bnb", switches=2, controls="solver").page
    expect(page.get_by_role("heading", name="The tree")).to_be_visible()
    page.get_by_label("Solver", exact=True).select_option(label="SEBO")
    expect(page.get_by_role("heading", name="Tries")).to_be_visible()
    expect(page.get_by_role("heading", name="The tree")).to_be_hidden()
    visitor.until(lambda: visitor.data("tries", "kind") and not visitor.data("tree"))


def test_a_lesson_sets_the_controls_points_and_asks_before_it_reveals(visitor):
    page = visitor.open(switches=2, n_tx=3).page
    visitor.tab("Lessons")
    visitor.press("Start lesson 3")
    strip = page.locator(".lesson")
    visitor.expect_rate(low := ps.solve(builtin_link(5, snr_db=-5), "exact").rate)
    expect(visitor.card("Water-filling")).not_to_have_css("outline-width", "0px")
    expect(visitor.card("Switch states")).to_have_css("outline-width", "0px")
    expect(visitor.card("Water-filling")).to_be_in_viewport(ratio=0.99)

    page.get_by_role("button", name="Next", exact=True).dblclick()
    expect(visitor.card("Switch states")).not_to_have_css("outline-width", "0px")
    expect(strip).not_to_contain_text("power to spare")
    expect(page.get_by_role("button", name="Next", exact=True)).to_be_disabled()
    visitor.press("They stay as they are")
    expect(strip).to_contain_text("No. The answer: They part at both ends. With power to spare")
    visitor.expect_rate(high := ps.solve(builtin_link(5, snr_db=15), "exact").rate)

    visitor.press("New channel")
    visitor.press("Put it back")
    visitor.until(lambda: "seed=0" in page.url)
    visitor.expect_rate(high)
    page.get_by_label("Solver", exact=True).select_option(label="All on")
    visitor.press("Put it back")
    visitor.expect_rate(high)
    visitor.press("Back")
    visitor.expect_rate(low)
    visitor.press("Next")
    expect(strip).to_contain_text("No. The answer")
    visitor.press("Leave")
    expect(strip).to_be_hidden()

    visitor.open(lesson=3, lesson_step=3).expect_rate(high)
    visitor.press("Finish")
    expect(page.get_by_text("Start lesson 6")).to_be_visible()
