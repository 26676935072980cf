"""Rivals and base stations on the page."""

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.state import url

from .support import chosen, new_visit, settle

STATION = {"antenna": "dipole", "rx_antenna": "ring", "n_tx": 32, "channel": "cdl-c"}


def test_the_ring_is_drawn_from_above_and_a_click_flips_its_wire():
    page = Page(visit := new_visit(antenna="ring", switches=5, n_tx=1, n_rx=1))
    boards, before = page.tabs["overview"]._boards, visit.frame.shown.tx_coders
    spots = np.column_stack([boards.switches.model.data[axis][:5] for axis in "xy"]) @ [1, 1j]
    wires = np.array(visit.frame.link.antenna.wires.places[1:]) @ [1, 1j]
    assert np.angle(spots / wires) == pytest.approx(0, abs=1e-6)
    boards._flip(3)
    assert np.argwhere(settle(visit).shown.tx_coders != before).tolist() == [[3, 0]]


def test_a_base_station_is_one_tile_and_its_baseline_keeps_it():
    page = Page(visit := new_visit(**STATION))
    captions = page.tabs["overview"]._boards._captions.model.data["text"]
    assert [text.split("  ")[0].split(" ⤢")[0] for text in captions] == ["TX 1–32", "RX 1", "RX 2"]
    plain = ps.solve_scenario(ps.Scenario(**STATION), "conventional").rate
    assert f"vertical dipoles at the receiver have {plain:.2f}" in page._headline.object
    assert visit.frame.coupled == ps.rate_with_coupling(visit.frame.link, *visit.frame.shown.coders)


def test_a_long_row_shrinks_for_an_antenna_with_switches_and_undo_brings_it_back():
    state = chosen(**STATION).state
    state.choose_antenna("3x3")
    assert (state.n_tx, state.param.n_tx.bounds) == (8, (1, 8))
    state.undo()
    assert (state.antenna, state.n_tx) == ("dipole", 32)


def test_s_outlasts_an_antenna_without_switches():
    state = chosen(switches=6).state
    for name in ("dipole", "ring"):
        state.choose_antenna(name)
    assert state.switches == 6


def test_an_address_sets_the_antennas_before_their_numbers():
    choices, query = chosen(), {"n_rx": "64", "rx_antenna": "sector", "n_tx": "9"}
    (complaint,) = url.apply(choices, query | {"kept_costs": "channel:cdl-d"})
    assert (choices["n_rx"], "n_tx=9" in complaint) == (64, True)
    for wrong in ("channel:moon", "snr_db:3", "coherence"):
        assert "kept_costs" in url.apply(choices, {"kept_costs": wrong})[0]
