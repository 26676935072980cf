"""The room's paths against free-space loss, the two-ray formula and the radar equation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import speed_of_light

import pixelsim as ps
from pixelsim.propagation.room import SIZE_M, STATION, Room

from ..space.support import ARRAYS

WAVENUMBER = 2 * np.pi * 2.4e9 / speed_of_light
DIPOLE = ps.builtin_antenna(name="dipole")


def room(x, y, seed=0):
    return Room.drawn(np.random.default_rng(seed), f"{x}x{y}")


def heard(paths, kept):
    """Between two upright dipoles over some of the paths, without the dipoles' gain."""
    some = ps.Paths(*(getattr(paths, name)[kept] for name in ARRAYS))
    none = np.zeros((0, 1), int)
    return ps.Link(DIPOLE, some, 1, 1).effective_channel(none, none).item() / 1.6409


@pytest.mark.filterwarnings("ignore:.*paths")
@pytest.mark.parametrize("place", [(6, 2), (9, 5), (0.2, 0.3), (11, 1)])
def test_the_direct_ray_has_the_loss_of_free_space(place):
    distance = np.hypot(*np.subtract(place, STATION))
    wave = np.exp(-1j * WAVENUMBER * distance) / distance
    assert heard(room(*place).paths(0), [0]) == pytest.approx(5 * wave, rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*paths")
@pytest.mark.parametrize(("x", "y"), [(7, 0.5), (11.5, 0.2), (2, 3), (6, 5)])
def test_with_the_wall_behind_the_station_it_is_the_two_ray_formula(x, y):
    along, height = x - STATION[0], STATION[1]
    direct, bounced = np.hypot(along, y - height), np.hypot(along, y + height)
    grazing = np.arcsin((y + height) / bounced)
    root = np.sqrt(4 - np.cos(grazing) ** 2)
    factor = (np.sin(grazing) - root) / (np.sin(grazing) + root)
    waves = np.exp(-1j * WAVENUMBER * np.array([direct, bounced])) / [direct, bounced]
    assert heard(room(x, y).paths(0), [0, 2]) == pytest.approx(5 * waves @ [1, factor], rel=1e-3)


def test_a_wall_reflects_no_level_field_at_brewster_s_angle():
    paths = room(STATION[0] + 2 * (STATION[1] + 0.5), 0.5).paths(0)
    assert abs(paths.gains[2, 1, 1]) < 1e-12 < 0.1 < abs(paths.gains[2, 0, 0])


def test_each_path_goes_by_its_bend_and_a_scatterer_follows_the_radar_equation():
    own = room(2.5, 4)
    paths, bends = own.paths(0), own.bends(0)
    out, back = (bends - STATION) @ [1, 1j], (bends - own.places[0]) @ [1, 1j]
    assert paths.delays_s * speed_of_light == pytest.approx(abs(out) + abs(back))
    for ways, angles in ((out, paths.departure_deg), (back, paths.arrival_deg)):
        assert np.exp(1j * np.radians(angles[1:, 1])) == pytest.approx(ways[1:] / abs(ways[1:]))
    assert [*bends[[1, 2, 3, 4], [0, 1, 0, 1]]] == pytest.approx([0, 0, *SIZE_M])
    radar = 5**2 * 2 / (4 * np.pi * abs(out[5:] * back[5:]) ** 2)
    far = np.minimum(abs(out[5:]), abs(back[5:])) > 0.5
    assert abs(paths.gains[5:, 0, 0][far]) ** 2 == pytest.approx(radar[far])


def test_a_small_move_changes_one_user_s_channel_a_little():
    def channel(x):
        scenario = ps.Scenario(channel="room", users=2, places=[(x, 4), (9, 3)])
        return ps.solve(scenario.link(1), "all-on").effective_channel

    here = channel(3)
    changes = [np.linalg.norm(channel(3 + step) - here, axis=1) for step in (0.001, 0.002, 0.06)]
    (least, double, much), other = np.transpose(changes) / np.linalg.norm(here[0])
    assert least < 0.06 < 0.5 < much
    assert double == pytest.approx(2 * least, rel=0.02)
    assert not other.any()


@pytest.mark.parametrize("place", [STATION, (0, 0), SIZE_M, tuple(room(0, 0).scatterers[0])])
def test_a_user_may_stand_anywhere(place):
    assert 0 < abs(room(*place).paths(0).gains).max() <= 10


def test_places_are_pairs_or_text_and_serve_a_single_link_too():
    scenario = ps.Scenario(channel="room", places=np.array([[2.5, 4.0]]))
    assert scenario == replace(scenario, places=" 2.50 x 4") != replace(scenario, places="")
    assert scenario.link(0).channel.delays_s[0] * speed_of_light == pytest.approx(np.hypot(3.5, 3))
    with pytest.warns(UserWarning, match="places has 2 users"):
        replace(scenario, places="1x1_2x2")
    with pytest.warns(UserWarning, match="places"):
        replace(scenario, channel="cdl-a")


@pytest.mark.parametrize(
    ("places", "text"),
    [
        ("2,4", "takes x and y in meters"),
        ((2, 4), "takes x and y in meters"),
        ("2x4_", "takes x and y in meters"),
        ("2x4_13x1", "the x of user 2 in places must be a finite number from 0 to 12"),
        ([(1, np.nan)], "the y of user 1"),
        ([(1, 1)] * 9, "number of places"),
    ],
)
def test_wrong_places_are_refused(places, text):
    with pytest.raises(ValueError, match=text):
        ps.Scenario(channel="room", places=places)
