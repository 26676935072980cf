"""Settings in space that are likely mistakes get a warning, and equal ones act alike."""

from dataclasses import replace

import pytest

import pixelsim as ps

from .support import street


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
