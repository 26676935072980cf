"""Where the gain goes: from the paper's model to a real link, one cost at a time."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..common.functions import Own
from ..common.notices import quietly
from ..links.channels import GIVEN, IN_SPACE
from ..links.scenario import SETTINGS, Scenario, check_scenario, in_group
from .contest import Gain, growing

# What a step costs where the scenario leaves it out.
_USUAL = {"channel": "cdl-c", "bandwidth_hz": 20e6, "coherence": 1000, "speed_m_s": 3.0}
_ENDS = ("antenna", "rx_antenna", "rx_switches", "spacing", "rx_spacing")
_OF_THE_CHANNEL = (
    "delay_spread_ns",
    "places",
    "tx_heading_deg",
    "rx_heading_deg",
    "normalize_paths",
)


def _with_every_cost(scenario: Scenario) -> Scenario:
    """The scenario with each cost that it lacks at its usual size."""
    if scenario.channel == GIVEN and scenario.paths and not scenario.normalize_paths:
        snr_db = max(round(scenario.snr_db + scenario.paths.gain_db, 2), SETTINGS["snr_db"].low)
        scenario = replace(scenario, normalize_paths=True, snr_db=snr_db)  # as the first steps need
    usual = {name: size for name, size in _USUAL.items() if not getattr(scenario, name)}
    is_real = scenario.channel in IN_SPACE and scenario.channel != "sphere"
    if not (is_real or (isinstance(scenario.channel, Own) and scenario.link().in_space)):
        usual["channel"] = _USUAL["channel"]
    return replace(scenario, **usual)  # type: ignore[arg-type]


@quietly()
def steps_of(scenario: Scenario) -> list[Gain]:
    """The steps, not yet measured. Each has all costs of the one before it, and one more."""
    if check_scenario(scenario).users:
        raise ValueError("coupling, pilots and motion are rated for a single link; leave users out")
    last = _with_every_cost(scenario)

    def own(*names: str) -> dict[str, Any]:
        return {name: getattr(last, name) for name in names}

    channels: Any = SETTINGS["channel"].choices
    costs = {
        "Paper's model": own(*in_group("link"), *_ENDS),
        "True gain": {"channel": "sphere"},
        "PIN diodes": {"switch_type": "pin"},
        channels.get(last.channel, str(last.channel)): own("channel", "paths", *_OF_THE_CHANNEL),
        f"Band of {last.bandwidth_hz / 1e6:g} MHz": own("bandwidth_hz", "subcarriers", "drift"),
        "Coupling": {"coupling": True},
        f"Pilots in {last.coherence:,}": {"coherence": last.coherence, "pilots": 0},
        f"Moving at {last.speed_m_s:g} m/s": own("speed_m_s", "hold_ms"),
    }
    steps, values = [], dict[str, Any]()
    for label, cost in costs.items():
        values |= cost
        steps.append(Gain(label, Scenario(**values)))
    return steps


def where_the_gain_goes(scenario: Scenario, channels: int = 100) -> tuple[Gain, ...]:
    """The gain over conventional MIMO in the paper's model, and after each cost of a real link.

    The steps add true gain on `sphere`, PIN diodes, the channel, the band, coupling, pilots and
    motion. They take the scenario's antennas, S, SNR and the size of each cost. Where it has none,
    that is CDL-C, 20 MHz, a coherence length of 1,000 symbols, or 3 m/s.

    Returns:
        Eight named tuples with `label`, `scenario`, `ratio`, its 95% `margin`, `rate`, `baseline`,
        `channels` and `problem`. A step that the antenna does not allow has NaN and a `problem`.

    Example:
        >>> steps = ps.where_the_gain_goes(ps.Scenario(antenna="ring", switches=1), channels=2)
        >>> steps[1].label, steps[1].ratio > 0
        ('True gain', True)
    """
    *_, steps = growing(steps_of(scenario), channels)
    return steps
