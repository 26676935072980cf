"""Two schemes side by side."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

import pixelsim as ps
from pixelsim.antennas import Pair
from pixelsim.links import align_ends, differences
from pixelsim.solvers import LOOKS

from ..controls import scheme_choice
from ..parts import box, grid, text
from ..solving import Frame, wait_until_ready
from ..state import YOURS, label
from ..views import boards
from ..views.distribution import Distribution
from ..views.patterns import Patterns
from ..visit import Visit
from .base import Tab

_SIDES = ("first", "second")


def _rates(link: ps.Link, stop: threading.Event) -> Iterator[np.ndarray]:
    if wait_until_ready(["best-single-on"], stop):
        yield ps.state_rates(link, stop=stop)


class Settings(param.Parameterized):
    first: Any = param.Selector(default="exact", objects=[*ps.SOLVERS, YOURS])
    second: Any = param.Selector(default="ao", objects=[*ps.SOLVERS, YOURS])


class Compare(Tab):
    Settings = Settings

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._worker, self._results = visit.worker(), list[ps.Result]()
        self._rates: np.ndarray | None = None
        self._boards = [
            boards.Boards(visit, partial(self._edit, side), side, compact=True) for side in _SIDES
        ]
        self._patterns, self._spread = Patterns(self.theme, overlay=True), Distribution(self.theme)
        self._summary = text()
        menus = [
            scheme_choice(self.state, self.settings, side, side.capitalize(), width=240)
            for side in _SIDES
        ]
        self._grid = grid(
            "first spread / second spread / patterns spread",
            "1.6fr 1fr",
            *(view.card.at(side) for view, side in zip(self._boards, _SIDES, strict=True)),
            self._patterns.card.at("patterns"),
            self._spread.card.at("spread"),
            reserve=11.2,
        )
        self.layout = box("stack", box("bar", *menus, self._summary), self._grid)
        self.settings.param.watch(self.redraw, list(_SIDES))

    def _edit(self, side: str, coders: Pair) -> None:
        self.state.set_yours(coders)
        setattr(self.settings, side, YOURS)

    def leave(self) -> None:
        self._worker.cancel()
        super().leave()

    def _take_rates(self, link: ps.Link, rates: np.ndarray) -> None:
        self._rates = rates
        self._spread.show(link, rates, self._results)

    def draw(self, frame: Frame, before: Frame | None) -> None:
        link, names = frame.link, [getattr(self.settings, side) for side in _SIDES]
        if before is None or before.link is not link:
            self._rates = None
            self._worker.submit(partial(_rates, link), partial(self._take_rates, link))
        missing = [name for name in names if name not in frame.results]
        self._grid.css_classes = ["grid", "stale"] if missing else ["grid"]
        if missing:
            self._results, name = [], missing[0]
            reason = (
                "is still solving" if name in frame.pending else "has no result: choose another"
            )
            self._summary.object = f"<p>{label(name)} {reason}.</p>"
            return

        first, second = (frame.results[name] for name in names)
        summary = f"The first leads by {first.rate - second.rate:+.2f} bit/s/Hz"
        # Hand-made coders keep their order, so that a board stays under the pointer.
        fixed, moved = (second, first) if second.solver == YOURS else (first, second)
        if fixed.coders and moved.coders:
            aligned = align_ends(link, moved.coders, fixed.coders)
            moved = replace(ps.evaluate(link, *aligned), solver=moved.solver)
            first, second = (moved, fixed) if second.solver == YOURS else (fixed, moved)
            count = differences(aligned, fixed.coders)
            summary += f"; they differ in {count} of {link.n_bits} switches"
        self._summary.object = f'<p class="readout">{summary}.</p>'
        self._results = [first, second]
        for view, own, other in zip(self._boards, (first, second), (second, first), strict=True):
            gains = ps.flip_gains(link, *own.coders) if own.coders and frame.gains else None
            view.set_keys(
                [*boards.KEYS[:2], ("◎", "mark", "differs")],
                f"{label(own.solver)}: {own.rate:.2f} bit/s/Hz",
            )
            view.show(link, own.coders, gains, other.coders)
        keys = [("━", LOOKS[name].color, label(name)) for name in names]
        self._patterns.card.set_keys([*keys, ("┅", "muted", "horizontal")])
        self._patterns.show(link, self._results)
        self._spread.show(link, self._rates, self._results)
