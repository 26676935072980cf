"""The plain algorithms as pseudocode, and the line that each of their events belongs to."""

from __future__ import annotations

from typing import NamedTuple

from ..solvers.plain.events import Event


class Line(NamedTuple):
    """One line, with the steps that end on it. `kept` narrows those to one outcome."""

    depth: int
    text: str
    steps: tuple[str, ...] = ()
    kept: bool | None = None

    def has(self, event: Event) -> bool:
        return event.step in self.steps and self.kept in (None, event.kept)


_WATER_FILL = "Q ← water-filling for the present coders"
PSEUDOCODE = {
    "ao": (
        Line(0, "for each of L random starts:", ("initialize",)),
        Line(1, "repeat:"),
        Line(2, _WATER_FILL, ("water-fill",)),
        Line(2, "for each switch: flip it, and rate that at Q"),
        Line(3, "if the rate is higher: keep the flip", ("try",), True),
        Line(3, "else: flip it back", ("try",), False),
        Line(1, "until no flip was kept", ("converge",)),
        Line(0, "return the best of the L results", ("select",)),
    ),
    "sebo": (
        Line(0, "start from a random state", ("initialize",)),
        Line(0, "for each round:"),
        Line(1, "after the first: flip J random switches", ("perturb",)),
        Line(1, "repeat:"),
        Line(2, _WATER_FILL, ("water-fill",)),
        Line(2, "for each setting of each block of J switches:"),
        Line(3, "if its rate at Q is the highest: keep it", ("try",), True),
        Line(3, "else: drop it", ("try",), False),
        Line(1, "until no block changed", ("converge",)),
        Line(0, "return the best of the rounds", ("select",)),
    ),
    "bnb": (
        Line(0, "start from the best of D runs of AO", ("initialize",)),
        Line(0, "repeat:"),
        Line(1, _WATER_FILL, ("water-fill",)),
        Line(1, "D dives: flip greedily, for a good incumbent", ("dive", "incumbent")),
        Line(1, "while a node is open: take the highest bound"),
        Line(2, "if few of its switches are free:", ("enumerate",)),
        Line(3, "try each of its states", ("try",)),
        Line(2, "else: branch on a free switch", ("branch",)),
        Line(3, "bound the rate of each child", ("bound",)),
        Line(2, "cut a node that cannot beat the incumbent", ("prune",)),
        Line(2, "now and then: polish the incumbent", ("local search",)),
        Line(0, "until the rate stops rising; return the state", ("select",)),
    ),
    "exhaustive": (
        Line(0, "for each state: water-fill its channel"),
        Line(1, "if the rate is the highest yet: keep the state", ("water-fill",), True),
        Line(1, "else: drop it", ("water-fill",), False),
        Line(0, "return the state that was kept last", ("select",)),
    ),
}
