"""Two schemes side by side."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
import param

import pixelsim as ps
from pixelsim.antennas import Pair
from pixelsim.links import align_ends, differences
from pixelsim.solvers import STYLES, label_of, transmission
from pixelsim.teaching import drawn_antennas

from ..session.visit import Visit
from ..state.link import SOLVERS, YOURS
from ..views import boards
from ..views.distribution import Distribution
from ..views.patterns import Patterns
from ..views.sidebar import scheme_choice
from ..views.tiling import tile_rows
from ..widgets.parts import box, dim, grid, grid_styles, text
from ..work.solving import Frame
from .base import Tab

_SIDES = ("first", "second")
_FEW = "first spread / second spread / patterns spread", "1.6fr 1fr"
_MANY = "first second / patterns spread", "1fr 1fr"


def _lead(link: ps.Link, first: float, second: float) -> str:
    """Two values compared in words."""
    if math.isclose(first, second, rel_tol=1e-9):
        return "The first ties with the second"
    gap = abs(first - second)
    amount = link.goal.amount(gap) if float(link.goal.number(gap)) else "less than 0.01 bit/s/Hz"
    return f"The first {'leads' if first > second else 'trails'} by {amount}"


def _absence(frame: Frame, name: str) -> str:
    """Why a scheme has no result."""
    if name == YOURS:
        return "has no result yet: click a switch"
    if name in ps.BOOK_SOLVERS and name not in frame.request.solvers:
        return "needs a book: set its size in the sidebar"
    return "has no result: choose another"


@dataclass(frozen=True)
class _Comparison:
    """What the tab shows. A scheme with no result has no entry in `results` and `pictures`.

    Attributes:
        results, pictures: By side, 0 for the first and 1 for the second.
    """

    frame: Frame
    names: list[str]
    results: dict[int, ps.Result]
    pictures: dict[int, boards.Picture]
    summary: str


def _compare(frame: Frame, names: list[str], stop: threading.Event) -> _Comparison:
    """The results in the antenna order in which they differ least, and that in words."""
    link = frame.link
    results = {side: frame.results[n] for side, n in enumerate(names) if n in frame.results}
    if missing := [name for name in dict.fromkeys(names) if name not in frame.results]:
        summary = ". ".join(f"{label_of(name)} {_absence(frame, name)}" for name in missing)
    else:
        summary = _lead(link, results[0].value, results[1].value)
        # Hand-made coders keep their order, so that a board stays under the pointer.
        moved = 0 if names[1] == YOURS else 1
        if (coders := results[moved].coders) and (fixed := results[1 - moved].coders):
            aligned = align_ends(link, coders, fixed)
            results[moved] = transmission(link, names[moved], aligned)
            summary += f"; they differ in {differences(aligned, fixed)} of {link.n_bits} switches"
    pictures = {}
    for side, own in results.items():
        gains = ps.flip_gains(link, *own.coders, stop=stop) if own.coders and frame.gains else None
        other = None if missing else results[1 - side].coders
        pictures[side] = boards.Picture(link, own.coders, gains, other)
    return _Comparison(frame, names, results, pictures, summary)


class Settings(param.Parameterized):
    first: Any = param.Selector(default="exact", objects=[*SOLVERS, YOURS])
    second: Any = param.Selector(default="ao", objects=[*SOLVERS, YOURS])


class Compare(Tab):
    Settings = Settings
    views: ClassVar = {
        "first": "First scheme",
        "second": "Second scheme",
        "patterns": "Radiation patterns",
        "spread": "All states",
    }

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._sampler, self._results = self.new_worker("states"), list[ps.Result]()
        self._rates: np.ndarray | None = None
        self._boards = [
            boards.Boards(visit, partial(self._edit, side), side, (690, 160)) for side in _SIDES
        ]
        self._patterns, self._spread = Patterns(self.theme, overlay=True), Distribution(self.theme)
        self._summary = text(min_width=250)
        menus = [
            scheme_choice(self.state, self.settings, side, side.capitalize(), width=240)
            for side in _SIDES
        ]
        self._cards = [
            *(view.card.at(side, "tiles") for view, side in zip(self._boards, _SIDES, strict=True)),
            self._patterns.card.at("patterns", "tiles"),
            self._spread.card.at("spread"),
        ]
        self._grid = grid(*_FEW, *self._cards)
        self.layout = box("stack fill", box("bar", *menus, self._summary), self._grid)
        self.settings.param.watch(self.redraw, list(_SIDES))

    def _edit(self, side: str, coders: Pair) -> None:
        self.state.set_yours(coders)
        setattr(self.settings, side, YOURS)

    def _take_rates(self, link: ps.Link, rates: np.ndarray) -> None:
        self._rates = rates
        self._spread.show(link, rates, self._results)

    def draw(self, frame: Frame, before: Frame | None) -> None:
        link, names = frame.link, [getattr(self.settings, side) for side in _SIDES]
        if before is None or before.link is not link:
            self._rates = None
            self._sampler.submit(
                lambda stop: ps.state_rates(link, stop=stop), partial(self._take_rates, link)
            )
        arrangement = _FEW if len(drawn_antennas(link)) <= 5 else _MANY
        self._grid.styles = grid_styles(*arrangement) | tile_rows(link)
        # A result that is on its way mostly comes at once, so the last view is only dimmed.
        if coming := [n for n in names if n in frame.pending and n not in frame.results]:
            self.worker.cancel()
            self._results = []
            self._summary.object = f"<p>{label_of(coming[0])} is still solving.</p>"
            dim(True, *self._cards)
        else:
            self.worker.submit(partial(_compare, frame, names), self._show)

    def _show(self, found: _Comparison) -> None:
        link, self._results = found.frame.link, list(found.results.values())
        dim(False, *self._cards)
        self._summary.object = f'<p class="readout">{found.summary}.</p>'
        for side, (view, name) in enumerate(zip(self._boards, found.names, strict=True)):
            if side in found.results:
                title = f"{label_of(name)}: {link.goal.amount(found.results[side].value)}"
                view.set_keys([*boards.KEYS[:2], ("◎", "mark", "differs")], title)
                view.show(found.pictures[side])
            else:
                view.set_keys([("", "muted", _absence(found.frame, name))], label_of(name))
                view.clear()
        if self._results:
            keys = [("━", STYLES[own.solver].color, label_of(own.solver)) for own in self._results]
            self._patterns.card.set_keys([*keys, ("┅", "muted", "horizontal")])
            self._patterns.show(link, self._results)
        else:
            self._patterns.card.set_keys([("", "muted", "neither scheme has a result")])
            self._patterns.clear()
        self._spread.show(link, self._rates, self._results)
