"""The first screen."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import partial
from typing import Any

import param

from pixelsim.common import MAX_ANTENNAS

from ..session.visit import Visit
from ..state.link import State
from ..views.boards import Boards, Picture
from ..views.linking import link_views
from ..views.patterns import Patterns
from ..views.picks import Picks
from ..views.race import AXES, Race
from ..views.singular import SingularValues
from ..views.tiling import tile_rows
from ..views.water import WaterFilling
from ..widgets.parts import grid, grid_styles, hold
from ..work import timing
from ..work.solving import Frame
from .base import Tab

# Areas, columns and rows. Many boards take half the height, and the rest closes up under them.
_FEW = (
    "boards boards picks / patterns patterns picks / patterns patterns race / singular water race",
    "1fr 1fr 1.62fr",
    "3.3fr 2.05fr 0.95fr 3.4fr",
)
_MANY = (
    "boards boards picks / patterns singular race / patterns water race",
    "1.24fr 0.76fr 1.62fr",
    "2.3fr 1fr 1fr",
)


def _timed(frame: Frame, stop: threading.Event) -> Iterator[None]:
    timing.steady(frame, stop)
    yield


class Settings(param.Parameterized):
    race_axis: Any = param.Selector(objects=list(AXES))
    picks_page = param.Integer(1, bounds=(1, 2 * MAX_ANTENNAS))


class Overview(Tab):
    Settings = Settings
    views = ("boards", "patterns", "singular", "water", "picks", "race")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        theme, self._timer = self.theme, visit.worker()
        self._boards = Boards(visit, self.state.set_yours)
        self._patterns = Patterns(theme, on_pick=visit.look_closer)
        self._singular, self._water = SingularValues(theme), WaterFilling(theme)
        select = partial(setattr, self.state, "solver")
        self._race, self._picks = Race(theme, select), Picks(theme, select)
        link_views(self._picks, self._race, self._boards)
        self.layout = grid(
            *_FEW[:2],
            self._boards.card.at("boards", "tiles"),
            self._picks.card.at("picks", "tall"),
            self._race.card.at("race"),
            self._patterns.card.at("patterns", "tiles"),
            self._singular.card.at("singular"),
            self._water.card.at("water"),
            rows=_FEW[2],
        )
        self.settings.param.watch(self._compare, ["race_axis", "picks_page"])
        self.state.param.watch(lambda *events: self._timer.cancel(), list(State.SOLVING))

    def leave(self) -> None:
        self._timer.cancel()
        super().leave()

    def draw(self, frame: Frame, before: Frame | None) -> None:
        link, shown = frame.link, frame.shown
        arrangement = _FEW if link.n_tx + link.n_rx <= 5 else _MANY
        self.layout.styles = grid_styles(*arrangement) | tile_rows(link)
        if before is None or before.shown is not shown or before.gains is not frame.gains:
            self._boards.show(Picture(link, shown.coders, frame.gains))
            self._patterns.show(link, [shown])
            self._water.show(shown, arrangement is _MANY)
        self._singular.show(shown, frame.results.get("conventional"), arrangement is _MANY)
        self._compare()
        if not frame.pending and not timing.times_of(frame).final:
            self._timer.submit(partial(_timed, frame), self._compare)

    def _compare(self, *events: Any) -> None:
        if self.frame is not None:
            times = timing.times_of(self.frame)
            with hold():
                self._race.show(self.frame, times, self.settings.race_axis)
                self._picks.show(self.frame, times.seconds, self.settings.picks_page)
