"""What the page says when it refuses something, and what its controls show meanwhile."""

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.state.words import labeled
from dashboard.views.sidebar import control, number_box
from pixelsim.links import SETTINGS

from .support import chosen, new_visit, settle


@pytest.mark.parametrize(
    ("tab", "name", "typed", "words"),
    [
        (None, "budget", 120, "Box must be a number from 0.001 to 60, not 120. It stays 1."),
        (None, "seed", None, "not empty. It stays 0."),
        (None, "pilots", -1, "not -1. It stays empty."),
        ("studies", "realizations", 20000, "from 1 to 10000, not 20000. It stays 100."),
        ("studies", "study_limit", 90, "from 0.001 to 60, not 90. It stays empty."),
    ],
)
def test_a_typed_value_out_of_range_is_named_each_time(tab, name, typed, words):
    page = Page(visit := new_visit())
    owner = visit.choices.tabs[tab] if tab else visit.state
    box, kept, shown = number_box(owner, name, "Box"), getattr(owner, name), set()
    for _ in range(2):
        box.value = typed
        assert (box.value, getattr(owner, name)) == (kept, kept)
        assert words in page._message.object
        shown.add(page._message.object)
    assert len(shown) == 2
    visit.actions["dismiss"]("")
    assert not page._message.visible


def test_a_fault_of_the_settings_has_the_control_s_name_and_stays_with_them():
    page = Page(visit := new_visit())
    visit.state.rx_switches = 50
    visit.fail("Something else")
    visit.view.tab = "lessons"
    assert visit.message == "Receiver's S must be an integer from 0 to 39, got 50"
    assert "Dismiss" not in page._message.object
    visit.state.rx_switches = 2
    assert (settle(visit).link.rx.shape, page._message.visible) == ((2, 2), False)


def test_names_of_files_and_of_the_address_stay_as_they_are():
    assert labeled("n_tx is wrong; set bandwidth_hz.") == "Transmitters is wrong; set Band."
    for text in ("snr_db.csv: empty", "runs/n_tx has none", "my_n_tx", "set normalize_paths=true"):
        assert labeled(text) == text


def test_a_setting_without_effect_is_named_however_it_came_to_be_so():
    page = Page(visit := new_visit(channel="rician", k_factor_db=20))
    visit.state.channel = "rayleigh"
    assert page._notes.object == Page(new_visit(k_factor_db=20))._notes.object != ""
    visit.halt()


def test_an_automatic_heading_shows_the_one_that_was_drawn():
    state = chosen(channel="cdl-d", tx_heading_deg=40.0).state
    slider, automatic = control(state, "tx_heading_deg", SETTINGS["tx_heading_deg"])
    for seed in (0, 1):
        state.param.update(tx_heading_deg=None, seed=seed)
        sight = ps.cdl_paths("D", seed).departure_deg[0, 1]  # the table has it at 0°
        assert (automatic.value, slider.value) == (True, np.round(-sight))
    automatic.value = False
    assert state.tx_heading_deg == np.round(-sight)


def test_a_slider_is_longer_only_while_its_value_needs_that():
    state = chosen(spacing=5.0).state
    slider = control(state, "spacing", SETTINGS["spacing"])
    assert (slider.value, slider.end) == (5, 5)
    state.spacing = 0.0
    assert slider.end == 2


def test_replay_starts_over_with_another_solver():
    Page(visit := new_visit(tab="replay", switches=5, solver="ao", step=2))
    visit.state.solver = "sebo"
    assert visit.choices["step"] == 0
    visit.halt()


@pytest.mark.long
@pytest.mark.thorough
def test_in_practice_stops_and_goes_on(monkeypatch):
    monkeypatch.setattr("pixelsim.practice.tradeoffs._MOST", 3)
    monkeypatch.setattr("pixelsim.practice.tradeoffs._FEWEST", 3)
    page = Page(visit := new_visit(switches=1, snr_db=-3.25, tab="practice"))
    tab = page.tabs["practice"]
    tab._stop.clicks += 1
    assert (tab._stop.label, [worker.has_job for worker in tab._means]) == ("Go on", [False] * 2)
    tab._stop.clicks += 1
    for worker in (*tab._means, *tab._contest._workers.values()):
        settle(visit, worker)
    assert (tab._stop.label, tab._stop.disabled) == ("Stop", True)
    assert "Means over 3 channels" in tab._answer.object
