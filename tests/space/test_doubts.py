"""Settings in space that are likely mistakes get a warning, and equal ones act alike."""

import re
import warnings
from dataclasses import replace

import pytest

import pixelsim as ps
from dashboard.page import Page
from pixelsim.studies import Study, run_study

from ..dashboard.support import new_visit
from .support import small, street


def spacing_of(scenario):
    try:
        return scenario.link(0).spacing
    except ValueError:
        return None


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("channel", ["cdl-c", street(), lambda rng, k: street(), "rayleigh"])
def test_equal_scenarios_give_the_same_link(channel, count):
    left_out, zero = (
        ps.Scenario(channel=channel, n_tx=count, n_rx=count, **given)
        for given in ({}, {"spacing": 0.0})
    )
    same = spacing_of(left_out) == spacing_of(zero)
    assert (left_out == zero) == (len({left_out, zero}) == 1) == same == (channel == "rayleigh")
    if same:
        assert len({spacing_of(replace(x, channel="sphere")) for x in (left_out, zero)}) == 1


def warnings_of(**setting):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ps.Scenario(**{"channel": "cdl-c", "antenna": small(), "switches": 2} | setting).link(0)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "wrong", "right", "words"),
    [
        ("delay_spread_ns", [30e-9, 1e-6, 0.3], [0, 1, 30], "for seconds.*for microseconds"),
        ("bandwidth_hz", [0.02, 20, 2160, 2e4, 1e5], [0, 180e3, 2e7], "megahertz.*kilohertz"),
    ],
)
def test_a_value_in_another_unit_gets_a_warning(name, wrong, right, words):
    assert all(re.search(f"{name} is .*{words}", warnings_of(**{name: x})) for x in wrong)
    assert [warnings_of(**{name: value}) for value in right] == [""] * len(right)
    study = Study(["all-on"], {name: [right[-1], wrong[0]]}, ps.Scenario(channel="cdl-c"), 1)
    with pytest.warns(UserWarning, match=words):
        run_study(study)
    visit = new_visit(antenna="2x2", channel="cdl-c", **{name: wrong[0]})
    assert re.search(words, Page(visit)._notes.object)


def test_drawn_paths_warn_of_a_spread_in_seconds_too():
    with pytest.warns(UserWarning, match="delay_spread_ns is 1e-07 nanoseconds"):
        ps.cdl_paths("A", 0, delay_spread_ns=100e-9)


def test_imports_that_stand_close_may_overlap():
    imported = replace(small(), board=None)
    assert "cannot be checked" in warnings_of(antenna=imported, spacing=0.1)
    assert "cannot be checked" in warnings_of(rx_antenna=imported, n_tx=1, spacing=0.45)
    assert warnings_of(antenna=imported, spacing=0.5) == ""
    assert warnings_of(antenna=imported, spacing=0.1, n_tx=1, n_rx=1) == ""
    assert warnings_of(antenna=imported, spacing=0.1, channel="rayleigh") == ""
