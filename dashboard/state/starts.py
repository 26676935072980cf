"""Four places to start from. The bare address opens on the first."""

from __future__ import annotations

from typing import Any, NamedTuple

from .link import OPTIONS, State


class Start(NamedTuple):
    """Its button, the controls that differ from their defaults, and the channels of its mean."""

    title: str
    values: dict[str, Any]
    channels: int


STARTS = {
    "paper": Start("Paper's link", {"snr_db": 10.0, "switches": 6, "seed": 1}, 200),
    "large": Start("Large board", {"snr_db": 10.0, "switches": 39, "solver": "fast"}, 30),
    "real": Start(
        "Real channel",
        {
            "antenna": "printed",
            "switches": 6,
            "switch_type": "pin",
            "channel": "cdl-c",
            "bandwidth_hz": 20e6,
        },
        60,
    ),
    "users": Start(
        "Several users",
        {
            "antenna": "steerable",
            "snr_db": 10.0,
            "switches": 6,
            "switch_type": "pin",
            "channel": "room",
            "users": 2,
            "objective": "zero-forcing",
            "places": "2.5x4_9.5x3.5",
        },
        30,
    ),
}
_RESET = (*State.LINK, "solver", "yours", "budget", "solver_seed", *OPTIONS)


def _values(start: Start) -> dict[str, Any]:
    return {name: getattr(State, name) for name in _RESET} | start.values


def go_to_start(state: State, name: str) -> None:
    """Put the whole sidebar at a starting point."""
    state.forget_edits()
    state.set_link(_values(STARTS[name]))


def start_of(state: State) -> str:
    """The starting point whose link the sidebar has, on any of its channels; or ""."""
    names = [name for name in State.LINK if name != "seed"]
    for key, start in STARTS.items():
        values = _values(start)
        if all(getattr(state, name) == values[name] for name in names):
            return key
    return ""
