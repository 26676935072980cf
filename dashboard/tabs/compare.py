"""Two schemes side by side."""

from __future__ import annotations

import threading
from functools import partial
from typing import Any, ClassVar

import numpy as np
import param

import pixelsim as ps
from pixelsim.antennas import Pair
from pixelsim.links import align_ends, differences
from pixelsim.solvers import STYLES
from pixelsim.teaching import plain_result

from ..session.visit import Visit
from ..state.link import SOLVERS, YOURS, label
from ..views import boards
from ..views.distribution import Distribution
from ..views.patterns import Patterns
from ..views.sidebar import scheme_choice
from ..views.tiling import tile_rows
from ..widgets.parts import box, dim, grid, grid_styles, text
from ..work.solving import Frame, wait_until_ready
from .base import Tab

_SIDES = ("first", "second")
_FEW = "first spread / second spread / patterns spread", "1.6fr 1fr"
_MANY = "first second / patterns spread", "1fr 1fr"


def _rates(link: ps.Link, stop: threading.Event) -> np.ndarray | None:
    return ps.state_rates(link, stop=stop) if wait_until_ready(["best-single-on"], stop) else None


def _compare(
    frame: Frame, names: list[str], stop: threading.Event
) -> tuple[list[ps.Result], list[boards.Picture], str]:
    """Two results in the antenna order in which they differ least, and that in words."""
    link, (first, second) = frame.link, (frame.results[name] for name in names)
    summary = f"The first leads by {first.rate - second.rate:+.2f} bit/s/Hz"
    # Hand-made coders keep their order, so that a board stays under the pointer.
    fixed, moved = (second, first) if second.solver == YOURS else (first, second)
    if fixed.coders and moved.coders:
        aligned = align_ends(link, moved.coders, fixed.coders)
        moved = plain_result(link, moved.solver, aligned)
        first, second = (moved, fixed) if second.solver == YOURS else (fixed, moved)
        summary += (
            f"; they differ in {differences(aligned, fixed.coders)} of {link.n_bits} switches"
        )
    pictures = []
    for own, other in ((first, second), (second, first)):
        gains = ps.flip_gains(link, *own.coders, stop=stop) if own.coders and frame.gains else None
        pictures.append(boards.Picture(link, own.coders, gains, other.coders))
    return [first, second], pictures, summary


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
        self._grid = grid(
            *_FEW,
            *(view.card.at(side, "tiles") for view, side in zip(self._boards, _SIDES, strict=True)),
            self._patterns.card.at("patterns", "tiles"),
            self._spread.card.at("spread"),
        )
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
            self._sampler.submit(partial(_rates, link), partial(self._take_rates, link))
        missing = [name for name in names if name not in frame.results]
        dim(self._grid, bool(missing))
        arrangement = _FEW if link.n_tx + link.n_rx <= 5 else _MANY
        self._grid.styles = grid_styles(*arrangement) | tile_rows(link)
        if missing:
            self.worker.cancel()
            self._results, name = [], missing[0]
            reason = (
                "is still solving" if name in frame.pending else "has no result: choose another"
            )
            if name in ps.BOOK_SOLVERS and name not in frame.request.solvers:
                reason = "needs a book: set its size in the sidebar"
            self._summary.object = f"<p>{label(name)} {reason}.</p>"
            return
        self.worker.submit(partial(_compare, frame, names), self._show)

    def _show(self, found: tuple[list[ps.Result], list[boards.Picture], str]) -> None:
        self._results, pictures, summary = found
        self._summary.object = f'<p class="readout">{summary}.</p>'
        for view, own, picture in zip(self._boards, self._results, pictures, strict=True):
            title = f"{label(own.solver)}: {own.rate:.2f} bit/s/Hz"
            view.set_keys([*boards.KEYS[:2], ("◎", "mark", "differs")], title)
            view.show(picture)
        keys = [("━", STYLES[own.solver].color, label(own.solver)) for own in self._results]
        self._patterns.card.set_keys([*keys, ("┅", "muted", "horizontal")])
        self._patterns.show(pictures[0].link, self._results)
        self._spread.show(pictures[0].link, self._rates, self._results)
