"""A plain algorithm's events, kept so that one can go back and forth in them."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..links.link import Link
from ..solvers.plain.events import Event, Node
from .algorithms import ALGORITHMS

MAX_EVENTS = 20_000


def is_improvement(event: Event) -> bool:
    """Whether a state was tried and kept."""
    return bool(event.kept) and event.step != "bound"


def is_about_a_node(event: Event) -> bool:
    """Whether the tree of branch and bound changes."""
    return event.step in ("bound", "branch", "enumerate", "prune")


@dataclass
class Twig:
    """A node of the tree as it stands.

    Attributes:
        parent: Its place in the list; None for the root.
        fate: "open", "branch", "enumerate" or "prune".
        position: The bit that it branches on, if it does.
    """

    node: Node
    parent: int | None
    fate: str = "open"
    position: int | None = None


class Recording:
    """Runs the algorithm only as far as is asked for, and at most `MAX_EVENTS` steps.

    Attributes:
        ended: Whether there will be no more events.
    """

    def __init__(self, link: Link, algorithm: str, **options: Any) -> None:
        self.algorithm, self.events, self.ended = algorithm, list[Event](), False
        self._steps = ALGORITHMS[algorithm](link, **options)
        self._refusal: ValueError | None = None

    def reach(self, index: int, stop: threading.Event | None = None) -> int:
        """`index`, or the last one if the events or the time end before it."""
        while len(self.events) <= index and not self.ended:
            if self.events and stop is not None and stop.is_set():
                break
            try:
                self.events.append(next(self._steps))
            except ValueError as error:
                self._refusal = error
                raise
            except StopIteration:  # it has raised before
                raise ValueError(str(self._refusal)) from None
            self.ended = self.events[-1].step == "select" or len(self.events) == MAX_EVENTS
        return min(index, len(self.events) - 1)

    def find(
        self, wanted: Callable[[Event], bool], after: int, stop: threading.Event | None = None
    ) -> int:
        """The next such event's index, or the last one."""
        index = after + 1
        while self.reach(index, stop) == index and not wanted(self.events[index]):
            index += 1
        return min(index, len(self.events) - 1)

    def tree(self, index: int) -> list[Twig]:
        """The present round's tree up to an event, parents first."""
        twigs: list[Twig] = []
        places: dict[Node | None, int] = {}
        for event in self.events[: index + 1]:
            if event.node is None:
                if event.step == "water-fill":
                    twigs, places = [], {}
            elif event.step == "bound":
                places[event.node] = len(twigs)
                twigs.append(Twig(event.node, places.get(event.node.parent)))
            elif is_about_a_node(event):
                twig = twigs[places[event.node]]
                twig.fate, twig.position = event.step, next(iter(event.flipped), None)
        return twigs
