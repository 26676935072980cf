"""The first screen."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any, ClassVar

import param

import pixelsim as ps
from pixelsim.common import MAX_ANTENNAS
from pixelsim.links import ROOM
from pixelsim.teaching import drawn_antennas

from ..session.visit import Visit
from ..state.link import YOURS, State
from ..views.boards import KEYS, Boards, Picture
from ..views.linking import link_views
from ..views.patterns import Patterns
from ..views.picks import Picks
from ..views.race import AXES, Race
from ..views.room import Room
from ..views.singular import SingularValues
from ..views.tiling import tile_rows
from ..views.users import Hearing, UserRates
from ..views.water import WaterFilling
from ..widgets.parts import grid, grid_styles, hold, mark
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
_ROOM = (
    "patterns patterns picks / boards singular race / boards water race",
    "1.1fr 0.9fr 1.45fr",
    _MANY[2],
)
_LATER_SECONDS = 0.15  # by which the picks and the race may follow the other cards


class Settings(param.Parameterized):
    race_axis: Any = param.Selector(objects=list(AXES))
    picks_page = param.Integer(1, bounds=(1, 2 * MAX_ANTENNAS))


class Overview(Tab):
    Settings = Settings
    views: ClassVar = {
        "boards": "Switch states",
        "patterns": "Radiation patterns, or the room",
        "singular": "Singular values, or users' rates",
        "water": "Water-filling, or who hears whom",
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
        self._areas = {
            "patterns": self._patterns.card.at("patterns", "tiles"),
            "singular": self._singular.card.at("singular"),
            "water": self._water.card.at("water"),
        }
        select = partial(setattr, self.state, "solver")
        self._race, self._picks = Race(theme, select), Picks(theme, select)
        link_views(self._picks, self._race, self._boards)
        self.layout = grid(
            *_FEW[:2],
            self._boards.card.at("boards", "tiles"),
            self._picks.card.at("picks", "tall"),
            self._race.card.at("race"),
            *self._areas.values(),
            rows=_FEW[2],
        )
        self.settings.param.watch(self._compare, ["race_axis", "picks_page"])
        self.state.param.watch(lambda *events: self.worker.cancel(), list(State.SOLVING))

    # These are built on first use, so that the opening page does not pay for them.
    @cached_property
    def _room(self) -> Room:
        return Room(self.visit)

    @cached_property
    def _users(self) -> tuple[UserRates, Hearing]:
        return UserRates(self.theme), Hearing(self.theme)

    def _arrange(self, link: ps.Link, in_room: bool) -> bool:
        """Put the link's own cards in place. Returns whether the two small ones are low."""
        arrangement = _ROOM if in_room else _FEW if len(drawn_antennas(link)) <= 5 else _MANY
        self.layout.styles = grid_styles(*arrangement) | tile_rows(link)
        small = self._users if isinstance(link, ps.Downlink) else (self._singular, self._water)
        views: tuple[Any, ...] = (self._room if in_room else self._patterns, *small)
        for area, view in zip(self._areas.values(), views, strict=True):
            view.card.take_over(area)
        mark(self._areas["patterns"], "room", in_room)
        return arrangement is not _FEW

    def draw(self, frame: Frame, before: Frame | None) -> None:
        link, shown, in_room = frame.link, frame.shown, frame.request.scenario.channel == ROOM
        low, drawn = self._arrange(link, in_room), ("shown", "gains", "for_capacity", "link")
        if before is None or any(getattr(before, x) is not getattr(frame, x) for x in drawn):
            other = frame.for_capacity.coders if frame.for_capacity else None
            self._boards.set_keys([*KEYS, ("◎", "mark", "capacity differs")] if other else KEYS)
            self._boards.show(Picture(link, shown.coders, frame.gains, other))
            if in_room:
                self._room.show(frame)
            else:
                self._patterns.entitle(link)
                self._patterns.show(link, [shown])
            if isinstance(link, ps.Downlink):
                self._users[1].show(link, shown)
            else:
                self._water.show(link, shown, low)
        if isinstance(link, ps.Downlink):
            self._users[0].show(frame)
        else:
            self._singular.show(frame, low)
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
