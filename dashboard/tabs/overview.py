"""The first screen."""

from __future__ import annotations

from functools import partial
from typing import Any, ClassVar

import param

from pixelsim.common import MAX_ANTENNAS
from pixelsim.teaching import drawn_antennas

from ..session.visit import Visit
from ..state.link import YOURS, State
from ..views.boards import KEYS, Boards, Picture
from ..views.linking import link_views
from ..views.patterns import Patterns
from ..views.picks import Picks
from ..views.race import AXES, Race
from ..views.singular import SingularValues
from ..views.tiling import tile_rows
from ..views.water import WaterFilling
from ..widgets.parts import grid, grid_styles, hold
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
_LATER_SECONDS = 0.15  # by which the picks and the race may follow the other cards


class Settings(param.Parameterized):
    race_axis: Any = param.Selector(objects=list(AXES))
    picks_page = param.Integer(1, bounds=(1, 2 * MAX_ANTENNAS))


class Overview(Tab):
    Settings = Settings
    views: ClassVar = {
        "boards": "Switch states",
        "patterns": "Radiation patterns",
        "singular": "Singular values",
        "water": "Water-filling",
        "picks": "Who picked what",
        "race": "Rate versus time",
    }

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        theme = self.theme
        self._later = self.new_worker("solving")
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
        self.state.param.watch(lambda *events: self.worker.cancel(), list(State.SOLVING))

    def draw(self, frame: Frame, before: Frame | None) -> None:
        link, shown = frame.link, frame.shown
        arrangement = _FEW if len(drawn_antennas(link)) <= 5 else _MANY
        self.layout.styles = grid_styles(*arrangement) | tile_rows(link)
        drawn = ("shown", "gains", "for_capacity")
        if before is None or any(getattr(before, x) is not getattr(frame, x) for x in drawn):
            other = frame.for_capacity.coders if frame.for_capacity else None
            self._boards.set_keys([*KEYS, ("◎", "mark", "capacity differs")] if other else KEYS)
            self._boards.show(Picture(link, shown.coders, frame.gains, other))
            self._patterns.entitle(link)
            self._patterns.show(link, [shown])
            self._water.show(link, shown, arrangement is _MANY)
        self._singular.show(frame, arrangement is _MANY)
        if before is None or not frame.pending or frame.link is before.link:
            self._later.cancel()
            self._compare()
        elif not self._later.has_job:  # the next frame mostly comes first, and they are drawn once
            self._later.submit(lambda stop: True, self._compare, delay=_LATER_SECONDS)
        if not frame.pending:
            self.worker.submit(partial(self.visit.times.measure, frame), self._compare)

    def _compare(self, *events: Any) -> None:
        if (frame := self.frame) is not None:
            timed = {n: run for n, run in self.visit.times.of(frame).items() if n != YOURS}
            with hold():
                self._race.show(frame, timed, self.settings.race_axis)
                seconds = {name: result.seconds for name, result in timed.items()}
                self._picks.show(frame, seconds, self.settings.picks_page)
