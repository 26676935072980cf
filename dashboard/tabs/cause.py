"""Follow the signal: from one antenna's coder to the link's rate, stage by stage."""

from __future__ import annotations

from functools import partial
from typing import ClassVar

from pixelsim.teaching import Signal, follow_signal

from ..session.visit import Visit
from ..views import polar, signal
from ..views.boards import Boards, Picture
from ..views.channel import Channel
from ..views.patterns import IN_SPACE, RAYS, Patterns
from ..views.singular import SingularValues
from ..views.smith import Smith, Spots, smith_spots
from ..views.water import WaterFilling
from ..widgets.parts import Card, box, grid, text
from ..work.solving import Frame
from .base import Tab
from .closeup import antenna_chips

_OFFER = (
    "The green area is the power that the channel offers from each direction, on a linear scale, "
    "given the other end's coders and as finely as this antenna can resolve it. A good coder "
    "points its lobes there, though phase and polarization count too. " + IN_SPACE
)
_MATRIX = "Each entry is the channel between one transmit pattern and one receive pattern."
_RATE = "Each stream adds the rate of its own power and gain, at unit noise."
_SCALE = [("■", "#f6d746", "peak"), ("■", "#bc3754", "−15"), ("■", "#320a5e", "−25 dB")]
_TITLES = {
    "coder": "1 Coder",
    "currents": "2 Surface currents",
    "reflection": "Aside: reflection",
    "pattern": "3 Pattern",
    "channel": "4 Channel",
    "matrix": "5 Effective channel",
    "singular": "6 Singular values",
    "water": "7 Powers",
    "rate": "8 Rate",
}
_AREAS = "/".join(
    " ".join(name for name in row for _ in range(20 // len(row)))
    for row in (list(_TITLES)[:5], list(_TITLES)[5:])
)


def _follow(frame: Frame, antenna: int) -> tuple[Signal, Picture, Picture, Spots]:
    link, shown = frame.link, frame.shown
    found = follow_signal(link, shown, antenna)
    picture = partial(Picture, link, shown.coders, frame.gains, only=antenna)
    return found, picture(), picture(surface_db=found.surface_db), smith_spots(link, shown.coders)


class Cause(Tab):
    title = "Follow the signal"
    is_for_one_link = True
    views: ClassVar = _TITLES

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        theme, size = self.theme, (200, 200)
        self._coder = Boards(visit, self.state.set_yours, "coder", size)
        self._currents = Boards(visit, self.state.set_yours, "currents", size)
        self._pattern, self._smith = Patterns(theme, explanation=_OFFER, size=size), Smith(theme)
        self._channel, self._singular = Channel(theme), SingularValues(theme)
        self._water, self._choice = WaterFilling(theme), text()
        self._cards = {
            "coder": self._coder.card,
            "currents": self._currents.card,
            "reflection": self._smith.card,
            "pattern": self._pattern.card,
            "channel": self._channel.card,
            "matrix": Card(None, "", _MATRIX),
            "singular": self._singular.card,
            "water": self._water.card,
            "rate": Card(None, "", _RATE),
        }
        for name, card in self._cards.items():
            card.set_keys(card.keys, _TITLES[name])
        cards = (card.at(name, "stage") for name, card in self._cards.items())
        self.layout = box(
            "stack fill", self._choice, grid(_AREAS, "1fr " * 20, *cards, rows="1.15fr 1fr")
        )
        visit.view.param.watch(self.redraw, "focus")

    def draw(self, frame: Frame, before: Frame | None) -> None:
        antenna = self.visit.view.focus
        self.worker.submit(
            lambda stop: _follow(frame, antenna), partial(self._show, frame, antenna)
        )

    def _show(
        self, frame: Frame, antenna: int, parts: tuple[Signal, Picture, Picture, Spots]
    ) -> None:
        link, shown, (found, coder, currents, spots) = frame.link, frame.shown, parts
        self._choice.object = f"<p>Stages 1 to 3 follow {antenna_chips(frame, antenna)}</p>"
        for name, detail in signal.details(link, shown, found).items():
            self._cards[name].set_detail(detail)
        unknown = [("", "muted", "unknown without a geometry")]
        self._currents.set_keys(unknown if found.surface_db is None else _SCALE)
        self._coder.show(coder)
        self._currents.show(currents)
        self._smith.show(spots)
        offer = RAYS if link.in_space else ("■", "good", "on offer")
        self._pattern.card.set_keys([*polar.SHORT_KEYS, offer])
        self._pattern.show(link, [shown], found.offered, only=antenna)
        self._channel.show(found.channel_db, link.in_space)
        self._cards["matrix"].body.object = signal.matrix(link, shown, antenna)
        self._singular.show(frame)
        self._water.show(link, shown)
        self._cards["rate"].body.object = signal.sum_of_rates(shown)
