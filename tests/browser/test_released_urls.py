"""The releases' addresses open the same views."""

from urllib.parse import parse_qsl, urlparse

from playwright.sync_api import expect

import pixelsim as ps

from ..released.test_interface import RELEASES

EVERYTHING = dict(
    parse_qsl(
        "antenna=3x2_0.55_5800000000_-20.5_f1_s4.0.6_c2_p4&snr_db=7.5&switches=2&n_tx=3&n_rx=1"
        "&solver=sebo&seed=4&yours=b01.b11.b00-b10&budget=2&solver_seed=5&effort=2&starts=3&block=2"
        "&rounds=1&bound=paper&c1=0.4&c2=0.6&dives=2&leaf_bits=3&spacing=0.3&realized=true"
        "&switch_type=pin&channel=clustered&clusters=2&spread_deg=20&xpr_db=5&k_factor_db=3"
        "&rx_antenna=example&rx_switches=2&study_axis=n_tx&study_values=1,2&study_solvers=ao,sebo"
        "&realizations=7&study_limit=0.5&role=open&tab=compare&theme=dark&page=2&gallery=picks"
        "&target=1&step=1&first=sebo&second=yours&correlation=0.5&interval=3"
        "&focus=1&race_axis=states&picks_page=2&algorithm=bnb&event=3&pace=4&study_measure=seconds"
        "&goal=gain"
    )
)
# These change the rate, so they have addresses of their own.
LESSON = {"lesson_step": 2, "answer": 1}
PRACTICE = {"book_size": 4, "pilots": 18, "coherence": 200}


def test_every_parameter_applies_and_stays_in_the_address(visitor):
    first_two = {name for release in RELEASES[:2] for name in release["url"]}
    assert {*EVERYTHING, "lesson"} == first_two - {*LESSON, *PRACTICE}
    page = visitor.open(**EVERYTHING).page
    visitor.expect_rate(5.7464)
    expect(page.locator(".message[role=alert]")).to_have_count(0)
    visitor.slider("SNR").press("ArrowRight")
    visitor.until(lambda: "snr_db=7.5" not in page.url)
    address = dict(parse_qsl(urlparse(page.url).query))
    assert {name: address.get(name) for name in EVERYTHING} == EVERYTHING | {
        "snr_db": address["snr_db"]
    }


def test_the_addresses_of_a_lesson_s_answer_and_of_pilots(visitor):
    link = ps.Scenario(switches=5, snr_db=15).link(0)
    visitor.open(lesson=3, **LESSON).expect_rate(ps.solve(link, "exact").rate)
    result = ps.solve_scenario(ps.Scenario(**PRACTICE), "codebook")
    visitor.open(solver="codebook", tab="lessons", **PRACTICE).expect_rate(result.rate)
    expect(visitor.page.get_by_role("status")).to_contain_text(f"net {result.net_rate:.2f}")
