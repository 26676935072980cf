"""Several users and the room on the page."""

import csv
import io

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.state import url
from dashboard.state.starts import go_to_start
from dashboard.tabs.study_form import StudyForm
from dashboard.work import export
from pixelsim.teaching import floor_plan

from .support import chosen, new_visit, settle

ROOM = {"channel": "room", "antenna": "ring", "switches": 2, "users": 2, "places": "3x4_9x3"}


def test_the_objective_and_the_users_bring_each_other_along():
    state = chosen(objective="fair").state
    assert state.users == 2
    state.users = 5
    state.objective = "wmmse"
    assert state.scenario() == ps.Scenario(users=5, objective="wmmse")
    state.objective = "power"
    assert state.scenario() == ps.Scenario(objective="power")
    state.users = 3
    assert state.objective == "zero-forcing"
    go_to_start(state, "paper")
    assert (state.users, state.objective) == (None, "capacity")


@pytest.mark.parametrize(
    ("query", "text"),
    [
        ({"users": "3", "objective": "power"}, "users=3 in the address: the objective power is"),
        ({"users": "9"}, "a whole number from 1 to 8"),
        ({"places": "3x7"}, "x and y in meters for each user, up to 12x6"),
    ],
)
def test_an_address_is_told_what_is_wrong_with_it(query, text):
    (complaint,) = url.apply(chosen(), query)
    assert text in complaint


def test_what_is_for_a_single_link_waits_and_says_so():
    page = Page(visit := new_visit(users=2, n_rx=3, pilots=8, tab="fading"))
    assert "n_rx=3, pilots=8 have no effect with several users" in page._notes.object
    assert ("for a single link" in page._notes.object, page._body.visible) == (True, False)
    page._obey("objective=capacity")
    assert settle(visit).request.scenario == ps.Scenario(n_rx=3, pilots=8)
    assert (page.tabs["fading"].frame, page._body.visible) == (visit.frame, True)


def test_the_cards_show_the_result_s_rates_and_its_interference():
    page = Page(visit := new_visit(**ROOM, objective="wmmse"))
    result, (rates, hearing) = visit.frame.shown, page.tabs["overview"]._users
    plain = visit.frame.results["conventional"]
    assert rates._bars.model.data["top"] == [*result.user_rates, *plain.user_rates]
    heard = 20 * np.log10(np.abs(result.effective_channel @ result.precoder)).ravel()
    texts = [
        text.replace("−", "-").removesuffix(" dB") for text in hearing._cells.model.data["text"]
    ]
    assert list(map(float, texts)) == heard.round().tolist()
    (row,) = (
        x for x in csv.DictReader(io.StringIO(export.to_csv(visit.frame))) if x["solver"] == "exact"
    )
    assert [float(row[f"user_{k}_rate"]) for k in (1, 2)] == pytest.approx(result.user_rates)


def test_a_move_is_answered_only_once_its_frame_is_there():
    room = Page(visit := new_visit(**ROOM)).tabs["overview"]._room
    room.card.plot.tags = [1, 1, 7.5, 2]
    assert (visit.state.places, room._users.model.tags) == ("3x4_7.5x2", [])
    settle(visit)
    assert (room._users.model.data["x"], room._users.model.tags) == ([3, 7.5], [1])
    for move in ([2, 1, 7.5, 2], [3, 5, 1, 1]):  # to where it is, and a user who has left
        room.card.plot.tags = move
        assert (visit.state.places, room._users.model.tags) == ("3x4_7.5x2", move[:1])


def test_a_user_who_comes_back_has_the_same_place():
    room = Page(visit := new_visit(**ROOM | {"places": "", "users": 3})).tabs["overview"]._room
    before = room._places
    room.card.plot.tags = [1, 2, 1, 1]
    for users in (1, 3):
        visit.state.users = users
        assert settle(visit).realization.doubts == []
    assert room._places == pytest.approx([*before[:2], 1 + 1j])


@pytest.mark.parametrize("heading", [None, 70.0])
def test_a_lobe_points_where_the_antenna_hears_best_in_the_room(heading):
    ends = {"antenna": "sector", "rx_antenna": "sector", "n_tx": 1, "n_rx": 1}
    turned = {"tx_heading_deg": heading, "rx_heading_deg": heading}
    scenario = ps.Scenario(**ends, **turned, channel="room", places="9x4")
    link = scenario.link(2)
    plan = floor_plan(scenario, 2, link, ps.solve(link, "all-on"))
    angles = link.channel.departure_deg[:1], link.channel.arrival_deg[:1]
    sight = [(plan.station, plan.places[0]), (plan.places[0], plan.station)]
    for (_, lobe), (here, there), own in zip(plan.lobes, sight, angles, strict=True):
        toward = np.abs(np.angle((lobe - here) / (there - here))).argmin()
        gain = np.linalg.norm(link.antenna.far_field([], own))
        assert abs(lobe[toward] - here) == pytest.approx(0.55 * gain, rel=0.12)


def test_the_study_form_suggests_what_fits_the_users():
    choices = chosen()
    form = StudyForm(choices, settings := choices.tabs["studies"])
    settings.study_axis, settings.study_axis2 = "users", "objective"
    assert len(form.study().points) == 4 * 4
