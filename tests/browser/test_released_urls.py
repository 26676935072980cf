"""The first release's addresses open the same views."""

from urllib.parse import parse_qsl, urlparse

from playwright.sync_api import expect

import pixelsim as ps

from ..released.test_interface import INTERFACE

EVERYTHING = dict(
    parse_qsl(
        "antenna=3x2_0.55_5800000000_-20.5_f1_s4.0.6_c2_p4&snr_db=7.5&switches=2&n_tx=3&n_rx=1"
        "&solver=sebo&seed=4&yours=b01.b11.b00-b10&budget=2&solver_seed=5&effort=2&starts=3&block=2"
        "&rounds=1&bound=paper&c1=0.4&c2=0.6&dives=2&leaf_bits=3&spacing=0.3&realized=true"
        "&switch_type=pin&channel=clustered&clusters=2&spread_deg=20&xpr_db=5&k_factor_db=3"
        "&rx_antenna=example&rx_switches=2&study_axis=n_tx&study_values=1,2&study_solvers=ao,sebo"
        "&realizations=7&study_limit=0.5&role=open&tab=compare&theme=dark&page=2&gallery=picks"
        "&target=1&step=1&first=sebo&second=yours&correlation=0.5&interval=3"
    )
)


def test_every_parameter_applies_and_stays_in_the_address(visitor):
    assert {*EVERYTHING, "lesson"} == set(INTERFACE["url"])
    page = visitor.open(**EVERYTHING).page
    visitor.expect_rate(5.7464)
    expect(page.locator(".message[role=alert]")).to_have_count(0)
    visitor.slider("SNR").press("ArrowRight")
    visitor.until(lambda: "snr_db=7.5" not in page.url)
    address = dict(parse_qsl(urlparse(page.url).query))
    assert {name: address.get(name) for name in EVERYTHING} == EVERYTHING | {
        "snr_db": address["snr_db"]
    }


LANDMARKS = {
    "overview": "Rate versus time",
    "cause": "Surface currents",
    "gallery": "A click loads into",
    "replay": "just flipped",
    "fading": "Steps between re-optimizations",
    "studies": "Drop a saved study",
    "antenna": "Save antenna",
    "lessons": "What one switch does",
    "share": "Copy as Python",
}


def test_every_tab_opens_on_the_default_setting(visitor):
    """One load, and then the page's own way to apply a parameter: a load is the dear part."""
    visitor.open(tab="share")
    for tab, landmark in LANDMARKS.items():
        order = "(tab) => Bokeh.documents[0].get_model_by_name('orders').tags = [`tab=${tab}`]"
        visitor.page.evaluate(order, tab)
        visitor.expect_rate(ps.solve(ps.Scenario().link(0), "exact").rate)
        expect(visitor.page.get_by_text(landmark).filter(visible=True).first, tab).to_be_visible()
