"""The schemes on a channel that changes in time."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any, ClassVar

import param
from panel import widgets

import pixelsim as ps
from pixelsim.teaching import Moment, Tracker

from ..session.visit import Visit
from ..views.timeline import WINDOW, Flips, Timeline
from ..widgets.parts import box, button, grid, widget
from ..work.solving import Frame, Request, wait_until_ready
from .base import Tab

_HISTORY = 40  # steps that come at once, so that there is something to see before Play
_BATCH_SECONDS, _STEP_SECONDS = 0.25, 0.2
_SOLVE_SECONDS = 0.05  # so that a step keeps its pace at any size


class Settings(param.Parameterized):
    correlation = param.Number(0.95, bounds=(0, 1))
    interval = param.Integer(1, bounds=(1, 50))


class Fading(Tab):
    Settings = Settings
    knows_channel = is_about_rates = True
    is_for_one_link = True
    views: ClassVar = {"timeline": "Rate over time", "flips": "Switch flips"}

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._moments: deque[Moment] = deque(maxlen=WINDOW)
        self._request: Request | None = None
        self._timeline, self._flips = Timeline(self.theme), Flips(self.theme)
        self._play = button("Play", self._toggle, color="primary", width=90)
        self.layout = box(
            "stack fill",
            box(
                "bar",
                self._play,
                button("Restart", self._restart),
                widget(
                    widgets.FloatSlider,
                    self.settings.param.correlation,
                    label="Correlation ρ per step",
                    step=0.01,
                    min_width=200,
                ),
                widget(
                    widgets.IntSlider,
                    self.settings.param.interval,
                    label="Steps between re-optimizations",
                    min_width=200,
                ),
            ),
            grid(
                "timeline flips",
                "1.7fr 1fr",
                self._timeline.card.at("timeline"),
                self._flips.card.at("flips", "tall"),
            ),
        )
        self.settings.param.watch(self._restart, ["correlation", "interval"])

    def draw(self, frame: Frame, before: Frame | None) -> None:
        old, new = self._request, frame.request
        self._request = new
        if old is None or not old.same_link(new) or old.options != new.options or not self._moments:
            self._restart()
        else:
            self._timeline.show(self._moments, new.selected)

    def leave(self) -> None:
        self._play.label = "Play"
        super().leave()

    def _toggle(self) -> None:
        self._play.label = "Play" if self._play.label == "Pause" else "Pause"
        if self._play.label == "Pause":
            self._run()
        else:
            self.worker.cancel()

    def _restart(self, *events: Any) -> None:
        self._moments.clear()
        if self.frame is not None:
            self._run()

    def _run(self) -> None:
        if (request := self._request) is None or self.frame is None:
            return
        tracker = Tracker(
            self.frame.realization.for_capacity.scenario,
            request.seed,
            self.settings.correlation,
            self.settings.interval,
        )
        last = self._moments[-1] if self._moments else None
        playing = self._play.label == "Pause"
        job = partial(_play, tracker, request, last, playing)
        self.worker.submit(job, self._add, pace=_STEP_SECONDS if playing else 0)

    def _add(self, moments: list[Moment]) -> None:
        self._moments.extend(moments)
        self._timeline.show(self._moments, self.state.solver)
        self._flips.show(self._moments)


def _play(
    tracker: Tracker, request: Request, last: Moment | None, playing: bool, stop: threading.Event
) -> Iterator[list[Moment] | None]:
    if not wait_until_ready(ps.SOLVERS, stop):
        return
    limit = min(request.budget, _SOLVE_SECONDS)
    moments = tracker.follow(ps.SOLVERS, last, options=request.options, time_limit=limit, stop=stop)
    batch: list[Moment] = []
    due = time.monotonic() + _BATCH_SECONDS
    for moment in islice(moments, _HISTORY if last is None else 0):
        batch.append(moment)
        if stop.is_set() or time.monotonic() > due or moment.step == _HISTORY - 1:
            yield batch
            batch, due = [], time.monotonic() + _BATCH_SECONDS
        else:
            yield None  # another visitor's turn
    if playing:
        yield from ([moment] for moment in moments)
