"""The first screen."""

from __future__ import annotations

from ..parts import grid
from ..solving import Frame
from ..views.boards import Boards
from ..views.patterns import Patterns
from ..views.picks import Picks
from ..views.race import Race
from ..views.singular import SingularValues
from ..views.water import WaterFilling
from ..visit import Visit
from .base import Tab


class Overview(Tab):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._boards, self._patterns = Boards(visit, self.state.set_yours), Patterns(self.theme)
        self._singular, self._water = SingularValues(self.theme), WaterFilling(self.theme)
        self._race, self._picks = Race(self.theme), Picks(self.theme)
        self.layout = grid(
            "boards boards race / patterns patterns race / singular water race / picks picks picks",
            "1fr 1fr 1.2fr",
            self._boards.card.at("boards"),
            self._patterns.card.at("patterns"),
            self._singular.card.at("singular"),
            self._water.card.at("water"),
            self._race.card.at("race", "tall"),
            self._picks.card.at("picks", "tall"),
            rows="repeat(3, calc(H / 3 - 0.4rem)) 28rem",
        )

    def draw(self, frame: Frame, before: Frame | None) -> None:
        shown = frame.shown
        if before is None or before.shown is not shown or before.gains is not frame.gains:
            self._boards.show(frame.link, shown.coders, frame.gains)
            self._patterns.show(frame.link, [shown])
            self._water.show(shown)
        self._singular.show(shown, frame.results.get("conventional"))
        self._race.show(frame)
        self._picks.show(frame)
