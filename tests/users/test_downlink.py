"""What a link for several users takes, and what it refuses."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import pixelsim as ps
from pixelsim.teaching import Tracker, follow_signal

from .. import oracle as in_space
from ..space.support import small

BOARD = ps.builtin_antenna(2)
MATRICES = [ps.rayleigh_channel(72, seed=seed) for seed in range(3)]
PATHS = [ps.cdl_paths("C", seed) for seed in range(3)]


def test_row_k_is_what_user_k_hears_by_the_model_s_equations():
    tx, rx = np.array([[0, 1], [1, 1]]), np.array([[0, 1, 1], [0, 0, 1]])
    sent = np.transpose([BOARD.pattern(b) for b in tx.T])
    rows = [BOARD.pattern(b).conj() @ h @ sent for b, h in zip(rx.T, MATRICES, strict=True)]
    assert ps.Downlink(BOARD, MATRICES, 2).effective_channel(tx, rx) == pytest.approx(
        np.array(rows)
    )

    def fields(coders):
        return [lambda angles, b=b: small().far_field(b, angles) for b in coders]

    link = ps.Downlink(small(), PATHS, 2, spacing=0.7, bandwidth_hz=1e7, subcarriers=3)
    rows = [
        in_space.channel(vars(paths), fields(tx.T), fields([b]), 0.7, link.offsets_hz)
        for b, paths in zip(rx.T, PATHS, strict=True)
    ]
    assert link.effective_channel(tx, rx) == pytest.approx(np.concatenate(rows, axis=1), rel=1e-4)


@pytest.mark.parametrize("objective", ["zero-forcing", "sum-capacity", "wmmse", "fair"])
@pytest.mark.parametrize("channel", ["rayleigh", "cdl-b", "room"])
def test_one_user_has_the_rate_of_a_single_link(objective, channel):
    alone = ps.Scenario(snr_db=5, switches=2, n_rx=1, channel=channel)
    link = replace(alone, users=1, objective=objective).link(4)
    for solver in ("exact", "conventional"):
        assert ps.solve(link, solver).rate == pytest.approx(ps.solve(alone.link(4), solver).rate)


def test_one_more_user_leaves_the_others_channels_as_they_are():
    two, three = (ps.Scenario(users=count).link(7).channels for count in (2, 3))
    assert np.array_equal(two, three[:2])
    overlaps = np.corrcoef(np.reshape(three, (3, -1)))
    assert np.abs(overlaps - np.eye(3)).max() < 0.03


def test_a_scenario_s_defaults_follow_its_users_there_and_back():
    several = replace(ps.Scenario(), users=3)
    assert (several.objective, several.n_rx, several) == ("zero-forcing", 1, ps.Scenario(users=3))
    assert replace(several, users=None) == ps.Scenario()
    assert eval(repr(several), vars(ps)) == several == pickle.loads(pickle.dumps(several))


def test_conventional_users_in_rich_scattering_have_channels_of_unit_variance():
    scenario = ps.Scenario(switches=1, n_tx=3, users=2)
    results = (ps.solve(scenario.link(seed), "conventional") for seed in range(150))
    entries = np.array([result.effective_channel.ravel() for result in results])
    assert entries.conj().T @ entries / len(entries) == pytest.approx(np.eye(6), abs=0.3)


def test_links_and_results_travel_and_show_themselves():
    link = pickle.loads(pickle.dumps(ps.Downlink(small(), PATHS, 2, 10, objective="fair")))
    result = ps.solve(link, "fast")
    assert replace(link, snr_db=0).n_rx == 3
    assert "3-user" in link._repr_html_()
    assert "User 3" in result._repr_html_()
    written = json.loads(json.dumps(result.to_dict()))
    assert written["user_rates"] == pytest.approx([result.value] * 3)
    assert np.array_equal(written["precoder"]["imag"], result.precoder.imag)
    bars = ps.plots.water(result, Figure().subplots()).patches
    assert [bar.get_height() for bar in bars] == result.user_rates.tolist()


@pytest.mark.parametrize(
    ("channels", "keywords", "text"),
    [
        (MATRICES[0], {}, "a list with a matrix or Paths for each user, got a single channel"),
        (PATHS[0], {}, "got a single channel"),
        ([], {}, "number of users must be an integer from 1 to 8"),
        (3 * MATRICES, {}, "number of users must be an integer from 1 to 8"),
        ([MATRICES[0], PATHS[0]], {}, "mixes matrices and Paths"),
        ([MATRICES[0], np.eye(3)], {}, r"channels\[1\]"),
        (MATRICES, {"objective": "capacity"}, "users cannot decode together"),
        (MATRICES, {"objective": "zf"}, "unknown objective"),
        ([1e6 * MATRICES[0]], {}, "the limit is 100"),
    ],
)
def test_a_wrong_downlink_is_refused(channels, keywords, text):
    with pytest.raises(ValueError, match=text):
        ps.Downlink(BOARD, channels, **keywords)


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        ({"users": 9}, "users must be an integer from 1 to 8"),
        ({"n_rx": 2}, "each user has one antenna"),
        ({"pilots": 10}, "pilots does not apply to several users"),
        ({"channel": "cdl-a", "coupling": True}, "coupling does not apply"),
        ({"channel": "cdl-a", "speed_m_s": 1}, "speed_m_s does not apply"),
        ({"channel": PATHS[0]}, "each user needs its own"),
        ({"objective": "power"}, "is for a single link"),
        ({"users": None, "objective": "fair"}, "set users"),
    ],
)
def test_a_scenario_refuses_what_does_not_apply(settings, text):
    with pytest.raises(ValueError, match=text):
        ps.Scenario(**{"users": 2} | settings)


def test_what_needs_a_single_link_says_so():
    link = ps.Downlink(small(), PATHS)
    result = ps.solve(link, "all-on")
    for call in (
        lambda: ps.rate_with_coupling(link, *result.coders),
        lambda: ps.rate_across_band(link, *result.coders),
        lambda: ps.estimate_link(link, 10),
        lambda: ps.judge(link, result),
        lambda: follow_signal(link, result, 0),
        lambda: Tracker(ps.Scenario(users=2), 0, 0.9),
        lambda: ps.where_the_gain_goes(ps.Scenario(users=2)),
    ):
        with pytest.raises(ValueError, match="for a single link"):
            call()
    with pytest.raises(ValueError, match=r"use pixelsim\.Downlink"):
        ps.Link(BOARD, MATRICES[0], objective="fair")
