"""Why a state has its rate: currents, reflection and what the channel offers."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import partial

import numpy as np

from pixelsim.teaching import offered_power

from ..parts import grid
from ..solving import Frame
from ..views import boards, polar
from ..views.patterns import Patterns
from ..views.smith import Smith
from ..views.water import WaterFilling
from ..visit import Visit
from .base import Tab

_EXPLANATION = (
    "The green area is the power that the channel offers from each direction, on a linear scale, "
    "given the other end's coders and as finely as this antenna can resolve it. A good coder "
    "points its lobes there, though phase and polarization count too."
)


def _offers(frame: Frame, stop: threading.Event) -> Iterator[np.ndarray]:
    yield np.hstack(offered_power(frame.link, frame.shown))


class Cause(Tab):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._worker = visit.worker()
        self._boards = boards.Boards(visit, self.state.set_yours, "currents", currents=True)
        self._patterns = Patterns(self.theme, explanation=_EXPLANATION)
        self._patterns.card.set_keys([*polar.KEYS, ("■", "good", "what the channel offers")])
        self._smith, self._water = Smith(self.theme), WaterFilling(self.theme)
        self.layout = grid(
            "boards smith / patterns water",
            "2.8fr 1fr",
            self._boards.card.at("boards"),
            self._smith.card.at("smith"),
            self._patterns.card.at("patterns"),
            self._water.card.at("water"),
        )

    def draw(self, frame: Frame, before: Frame | None) -> None:
        link, shown = frame.link, frame.shown
        if before is not None and before.shown is shown:
            return
        scale = [("■", "#f6d746", "peak"), ("■", "#bc3754", "−15 dB"), ("■", "#320a5e", "−25 dB")]
        if link.antenna.board is None:
            scale = [("", "muted", "unknown without a geometry")]
        self._boards.set_keys([*scale, *boards.KEYS], "Surface currents")
        self._boards.show(link, shown.coders, frame.gains)
        self._smith.show(link, shown.coders)
        self._water.show(shown)
        # The first look at an antenna solves hundreds of coders; later ones come in time.
        self._worker.submit(partial(_offers, frame), partial(self._patterns.show, link, [shown]))
        if not self._worker.deliver(wait=0.01):
            self._patterns.show(link, [shown])
