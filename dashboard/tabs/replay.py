"""The selected solver's search, one step at a time."""

from __future__ import annotations

from bisect import bisect_right
from functools import partial
from typing import ClassVar

import param
from panel import widgets

import pixelsim as ps
from pixelsim.antennas import Pair
from pixelsim.links import align_ends
from pixelsim.solvers import transmission

from ..session.visit import Visit
from ..views import boards
from ..views.canvas import duration
from ..views.patterns import Patterns
from ..views.progress import Progress
from ..views.tiling import tile_rows
from ..widgets.parts import box, button, grid, on_value, text, widget
from ..work.solving import Frame
from .base import Tab

_BOUND_STEPS = 20


def moments(result: ps.Result) -> list[tuple[float, int]]:
    """The time and the trace's index at each improvement, and now and then as the bound closes."""
    times = [step.seconds for step in result.trace]
    closing = result.bound_trace[::-1, 0][:: len(result.bound_trace) // _BOUND_STEPS + 1]
    later = [(float(time), bisect_right(times, time) - 1) for time in closing if time > times[0]]
    return sorted({*zip(times, range(len(times)), strict=True), *later})


def _state(frame: Frame, index: int, moved: bool) -> tuple[ps.Result, boards.Picture]:
    """A step of the trace, in the antenna order closest to the last, so that boards stay put."""
    link, coders, earlier = frame.link, None, None
    for step in frame.shown.trace[: index + 1]:
        if step.tx_coders is not None and step.rx_coders is not None:
            own = step.tx_coders, step.rx_coders
            earlier, coders = coders, align_ends(link, own, coders or own)
    state = transmission(link, frame.shown.solver, coders) if coders else frame.shown
    gains = ps.flip_gains(link, *coders) if coders and frame.gains else None
    return state, boards.Picture(link, coders, gains, earlier if moved else None)


class Settings(param.Parameterized):
    step = param.Integer(0, bounds=(0, 10**5))


class Replay(Tab):
    Settings = Settings
    views: ClassVar = {
        "boards": "Switch states",
        "patterns": "Radiation patterns",
        "progress": "Progress",
    }

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._player, self._last = self.new_worker(), 0
        self._boards = boards.Boards(visit, self._take_over, size=(730, 260))
        self._boards.set_keys([*boards.KEYS, ("◎", "mark", "just flipped")])
        self._patterns, self._progress = Patterns(self.theme, size=(730, 260)), Progress(self.theme)
        self._play = button("Play", self._toggle, color="primary", width=90)
        self._slider = widget(widgets.IntSlider, label="Step", start=0, end=1, min_width=200)
        on_value(self._slider, lambda event: self._go(event.new))
        self._readout = text(min_width=300)
        back, on = (
            button(word, partial(self._nudge, by)) for word, by in (("Back", -1), ("Next", 1))
        )
        self.layout = box(
            "stack fill",
            box("bar", self._play, back, on, self._slider, self._readout),
            grid(
                "boards progress / patterns progress",
                "2fr 1fr",
                self._boards.card.at("boards", "tiles"),
                self._patterns.card.at("patterns", "tiles"),
                self._progress.card.at("progress"),
            ),
        )
        self.settings.param.watch(self.redraw, "step")
        self.state.param.watch(lambda event: self._go(0), "solver")

    def _take_over(self, coders: Pair) -> None:
        self.state.set_yours(coders)
        self.visit.view.tab = "overview"

    def _go(self, step: int) -> None:
        self.settings.step = min(max(step, 0), self._last)

    def _nudge(self, steps: int) -> None:
        self._pause()
        self._go(min(self.settings.step, self._last) + steps)

    def _pause(self) -> None:
        self._player.cancel()
        self._play.label = "Play"

    def _toggle(self) -> None:
        if self._play.label == "Pause":
            self._pause()
            return
        self._play.label = "Pause"
        steps = range(
            self.settings.step + 1 if self.settings.step < self._last else 0, self._last + 1
        )
        seconds = min(0.6, max(0.12, 12 / (self._last + 1)))
        self._player.submit(lambda stop: iter(steps), self._advance, pace=seconds)

    def _advance(self, step: int) -> None:
        self._go(step)
        if step >= self._last:
            self._pause()

    def leave(self) -> None:
        self._pause()
        super().leave()

    def draw(self, frame: Frame, before: Frame | None) -> None:
        result, self.layout.styles = frame.shown, tile_rows(frame.link)
        if before is not None and before.shown is not result:
            self._pause()
        times = moments(result)
        self._last = len(times) - 1
        at = min(self.settings.step, self._last)
        seconds, index = times[at]
        self._slider.param.update(end=max(self._last, 1), value=at, disabled=not self._last)
        moved = at > 0 and times[at - 1][1] != index
        show = partial(self._show, frame, seconds)
        self.worker.submit(lambda stop: _state(frame, index, moved), show)

    def _show(self, frame: Frame, seconds: float, found: tuple[ps.Result, boards.Picture]) -> None:
        link, result, (state, picture) = frame.link, frame.shown, found
        self._boards.show(picture)
        self._patterns.show(link, [state])
        self._progress.show(link, result, seconds, state.value)
        bounds = [bound for time, bound in result.bound_trace if time <= seconds]
        note = f", bound {link.goal.number(bounds[-1])}" if bounds else ""
        if not self._last:
            note += ' <span class="muted">(one step only: choose a search as the solver)</span>'
        reached = f"<b>{link.goal.amount(state.value)}</b> after {duration(seconds)}"
        self._readout.object = f'<p class="readout">{reached}{note}</p>'
