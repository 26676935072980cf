"""Short lessons. tests/dashboard/test_lessons.py checks every claim at its setting."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .state import State


@dataclass(frozen=True)
class Lesson:
    """A setting of the controls, and what to look at there.

    Attributes:
        moves: The link's controls that the text asks to move; moving another ends the lesson.
    """

    title: str
    text: str
    setting: Mapping[str, Any]
    moves: tuple[str, ...] = ()

    def values(self, others: Mapping[str, Any]) -> dict[str, Any]:
        """Every control that the lesson depends on, given the defaults of those beyond `State`."""
        defaults = {name: getattr(State, name) for name in State.SOLVING if name != "imported"}
        return {**defaults, **others, **self.setting}

    def applies(self, state: State) -> bool:
        """Whether the state is still on the lesson's link."""
        values = self.values({})
        return all(
            getattr(state, name) == values[name] for name in State.LINK if name not in self.moves
        )


LESSONS = (
    Lesson(
        "What one switch does",
        "Each antenna has a single switch. Click the transmitter's: the current takes another "
        "path, the pattern turns toward what the channel offers, and the rate more than doubles.",
        {
            "switches": 1,
            "n_tx": 1,
            "n_rx": 1,
            "seed": 1,
            "solver": "yours",
            "yours": "b0-b0",
            "tab": "cause",
        },
    ),
    Lesson(
        "Why equal coders give rank one",
        "The antennas of one end sit at the same spot, so equal coders see the same channel. The "
        "second singular value is zero and its stream stays dry, even at 20 dB. Flip switch 2 "
        "of one antenna at each end to open it.",
        {"snr_db": 20.0, "solver": "all-on"},
    ),
    Lesson(
        "One stream or two",
        "At −5 dB the best state gives both antennas of an end the same coder and pours all power "
        "into one strong stream. Drag the SNR to 15 dB: the coders part, and two streams share "
        "the power almost equally.",
        {"snr_db": -5.0, "switches": 5},
        moves=("snr_db",),
    ),
    Lesson(
        "How AO gets stuck",
        "From this one start, alternating optimization stops more than 1 bit/s/Hz under the "
        "optimum. Hover over the switches: every single flip loses, so it has nowhere to go. "
        "The Replay tab shows how it got here.",
        {"snr_db": 10.0, "switches": 5, "solver": "ao", "starts": 1},
    ),
    Lesson(
        "What more switches buy",
        "Drag S from 0 to 10. Each new switch doubles the patterns to choose from, so the "
        "capacity never falls. But the patterns grow alike: the first five switches buy more "
        "than the next five.",
        {"switches": 0, "snr_db": 10.0},
        moves=("switches",),
    ),
    Lesson(
        "What optimality costs",
        "Look along the time axis. Exhaustive search water-fills 68 million states, while Exact "
        "proves the same optimum from under a thousandth of them. Fast finds that rate too, but "
        "cannot prove it.",
        {"snr_db": 20.0, "switches": 7, "solver": "exhaustive", "budget": 10.0},
    ),
)
