"""Labels and markers keep clear of each other, and say what they mean, at any size of card."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import pixelsim as ps
from dashboard.views.picks import Picks
from dashboard.views.race import Race
from dashboard.views.singular import SingularValues
from dashboard.views.smith import Smith
from dashboard.views.spacing import spread_sideways, text_width
from dashboard.views.water import WaterFilling
from dashboard.widgets.theme import Theme

from .support import new_visit

LOW, USUAL, WINDOW = (180, 85), (250, 140), (1280, 660)
PHONE = (360, 300)


def sized(view, size):
    view._canvas.size = size
    return view


def frame_of(**values):
    return new_visit(snr_db=10, budget=0.01, solver="all-on", **values).frame


@pytest.mark.parametrize("size", [LOW, USUAL, WINDOW])
@pytest.mark.parametrize("streams", [1, 3, 8])
def test_the_rates_over_the_water_have_their_unit_and_fit_the_plot(streams, size):
    link = ps.Scenario(n_tx=streams, n_rx=streams, snr_db=20).link(0)
    water, result = sized(WaterFilling(Theme("light")), size), ps.solve(link, "conventional")
    water.show(link, result)
    bars, units, em = water._streams.model.data, water._units.model.data, water._canvas.em
    wet = np.flatnonzero(result.powers)
    rates = [float(bars["text"][stream]) for stream in wet]
    assert rates == pytest.approx(result.stream_rates[wet], abs=0.5)
    if units["text"] != ["rates in bit/s/Hz"]:
        assert (units["x"], set(units["text"])) == (list(wet + 1), {"bit/s/Hz"})
    assert max(text_width(text, em) for text in bars["text"]) < size[0] / streams
    above = size[1] * (1 - result.water_level / water._canvas.plot.y_range.end)
    assert above >= em - min(*bars["lift"], *units["lift"])


@pytest.mark.parametrize(("n_tx", "n_rx"), [(2, 2), (4, 3), (8, 8)])
def test_the_singular_values_labels_stay_over_their_own_bars(n_tx, n_rx):
    frame, labeled = frame_of(n_tx=n_tx, n_rx=n_rx, switches=1), []
    for size in (LOW, USUAL, WINDOW):
        view = sized(SingularValues(Theme("light")), size)
        view.show(frame)
        bars = view._bars.model.data
        pitch = np.diff(sorted(bars["x"])).min() * size[0] / (n_rx + 0.2)
        assert max(text_width(text, view._canvas.em) for text in bars["text"]) <= pitch
        labeled.append(all(bars["text"]))
    assert labeled == [n_rx < 8, n_rx < 8, True]


@pytest.mark.parametrize("count", [0, 1, 4, 6, 16])
@pytest.mark.parametrize("center", [0, 0.9, -0.6 + 0.6j])
def test_no_label_on_the_smith_chart_covers_another_or_a_dot(center, count):
    near = center + np.random.default_rng(count).uniform(-0.07, 0.07, (count, 2)) @ [1, 1j]
    smith = sized(Smith(Theme("light")), (200, 250))
    smith.show({spot: ([f"TX {k % 8 + 1}"], 1.0) for k, spot in enumerate(near)})
    data, em, pixels = smith._points.model.data, smith._canvas.em, 200 / 2.12
    assert data["x"] == list(near.real)
    dots = [(pixels * np.array([z.real, z.imag]), np.full(2, 6)) for z in near]
    labels = [
        (pixels * np.array([x, y]), np.array([text_width(text, em), em]) / 2)
        for x, y, text in zip(data["label_x"], data["label_y"], data["text"], strict=True)
    ]
    for k, (place, half) in enumerate(labels):
        assert data["text"][k]
        assert (np.abs(place) + half <= 100).all()
        for other, reach in dots + labels[:k]:
            assert (np.abs(place - other) >= half + reach).any()


@pytest.mark.parametrize("x", [8, 200, 392])
def test_markers_on_one_spot_spread_in_their_order_and_stay_in_the_plot(x):
    spots = np.array([(x + 0.1 * k, 50) for k in range(13)] + [(x, 90)])
    *crowd, alone = spread_sideways(spots, np.full(14, 12), 400)
    assert np.diff(crowd) == pytest.approx(12)
    assert 6 <= crowd[0] <= x <= crowd[-1] <= 394
    assert alone == x


def test_the_race_can_be_empty_while_the_solvers_compile():
    frame, race = new_visit().frame, Race(Theme("light"), print)
    race.show(replace(frame, plain=frozenset(frame.results)), frame.results, "states")
    assert race.ends.model.data["x"] == []


@pytest.mark.parametrize("axis", ["time", "states"])
@pytest.mark.parametrize("switches", [0, 3])
def test_no_marker_of_the_race_hides_another_and_each_keeps_its_rate(switches, axis):
    frame, race = new_visit(switches=switches).frame, Race(Theme("light"), print)
    race.show(frame, frame.results, axis)
    ends = race.ends.model.data
    results = [frame.results[name] for name in ends["name"]]
    assert ends["y"] == [result.rate for result in results]
    assert ends["cost"] == [r.seconds if axis == "time" else r.evaluations for r in results]
    markers = zip(race._pixels(ends["x"], ends["y"]), ends["size"], strict=True)
    for (first, size), (second, other) in combinations(markers, 2):
        assert np.abs(first - second).max() >= (size + other) / 2


@pytest.mark.parametrize(("switches", "antennas"), [(1, 4), (6, 4), (10, 1)])
def test_a_phone_s_cells_have_the_numbers_of_their_switches(switches, antennas):
    frame, theme = frame_of(switches=switches), Theme("light")
    theme.switch("light", font_px=13)
    picks = sized(Picks(theme, print), PHONE)
    picks.show(frame, dict.fromkeys(frame.results, 1.0), 1)
    numbers = [tip.split("switch ")[1].split(":")[0] for tip in picks.cells.model.data["tip"]]
    assert picks._digits.model.data["text"] == numbers
    assert len(numbers) == 6 * antennas * switches


def test_the_pages_of_the_picks_do_not_depend_on_the_height_that_their_buttons_take():
    frame, picks, buttons = frame_of(switches=10), Picks(Theme("light"), print), set()
    for height in range(200, 400, 20):
        sized(picks, (360, height)).show(frame, dict.fromkeys(frame.results, 1.0), 1)
        buttons.add(picks.card.heading.object.count("picks_page="))
    assert buttons == {4}
