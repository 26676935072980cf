"""A plain algorithm, one line of its pseudocode at a time."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import Any, ClassVar

import param
from panel import widgets

from pixelsim.antennas import Pair
from pixelsim.teaching import (
    ALGORITHMS,
    FREE,
    MAX_EVENTS,
    Event,
    Recording,
    is_about_a_node,
    is_improvement,
)

from ..session.visit import Visit
from ..state.link import label
from ..views import boards, narration, tree, tries
from ..views.tiling import tile_rows
from ..widgets.parts import Card, box, button, dim, grid, notice, text, widget
from ..work.solving import Frame
from .base import Tab

_EXPLANATION = (
    "The paper's algorithm in plain Python, on the sidebar's link and with its solver options. "
    "Unless those are set, branch and bound makes one dive and enumerates three switches, so that "
    "its tree has room to grow."
)
_TEACHING = {"bnb": {"dives": 1, "leaf_bits": 3}}
_COMPILED_ONLY = ("bound", "c1", "c2")


@dataclass(frozen=True)
class _Scene:
    """All that one step shows."""

    index: int
    last: bool
    recent: list[Event]
    picture: boards.Picture
    drawing: tree.Drawing | None


def _scene(recording: Recording, index: int, stop: threading.Event) -> _Scene | str:
    try:
        index = recording.reach(index, stop)
    except ValueError as error:
        return f"{label(recording.algorithm)} cannot be stepped through here: {error}."
    recent = recording.events[max(index + 1 - tries.WINDOW, 0) : index + 1]
    drawing = (
        tree.lay_out(recording.tree(index), recent[-1]) if recording.algorithm == "bnb" else None
    )
    last = recording.ended and index == len(recording.events) - 1
    return _Scene(index, last, recent, _picture(recent[-1]), drawing)


def _picture(event: Event) -> boards.Picture:
    """The state that is tried, ringed where it was flipped; or what a node has fixed."""
    state, node = event.state, event.node if event.step != "try" else None
    if node is not None:
        state = type(state)(state.link, node.fixed.clip(0))
    undecided = None if node is None else node.fixed == FREE
    reference = state.flipped(event.flipped).coders
    return boards.Picture(state.link, state.coders, reference=reference, undecided=undecided)


class Settings(param.Parameterized):
    algorithm: Any = param.Selector(objects=list(ALGORITHMS))
    event = param.Integer(0, bounds=(0, MAX_EVENTS))
    pace = param.Integer(2, bounds=(1, 15))


class Steps(Tab):
    Settings = Settings
    title = "Step through"
    knows_channel = True
    views: ClassVar = {"code": "Pseudocode", "boards": "Switch states", "tries": "Tries"}

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._recorder, self._player = self.new_worker(), self.new_worker()
        self._recording: Recording | None = None
        self._source: Any = None  # what the recording is of
        self._boards = boards.Boards(visit, self._take_over, size=(660, 220))
        self._boards.set_keys([*boards.KEYS[:2], ("◎", "mark", "tried")])
        self._code, self._problem = Card(None, "Pseudocode", _EXPLANATION), text(visible=False)
        self._tries, self._tree = tries.Tries(self.theme), tree.Tree(self.theme)
        self._below = self._tries.card.at("tries"), self._tree.card.at("tries")
        self._play = button("Play", self._toggle, color="primary", width=75)
        self._nodes = button("Next node", partial(self._skip, is_about_a_node))
        self._forward = [
            button("Next", partial(self._move, 1)),
            button("Next improvement", partial(self._skip, is_improvement)),
            self._nodes,
            button("End", partial(self._skip, lambda event: False)),
        ]
        names = {label(name): name for name in ALGORITHMS}
        settings = self.settings.param
        self._grid = grid(
            "code boards / tries tries",
            "1fr 1.6fr",
            self._code.at("code"),
            self._boards.card.at("boards", "tiles"),
            *self._below,
            rows="1.1fr 1fr",
        )
        controls = box(
            "bar",
            widget(widgets.Select, settings.algorithm, label="Algorithm", options=names, width=240),
            self._play,
            button("Start over", partial(self._move, -MAX_EVENTS)),
            button("Back", partial(self._move, -1)),
            *self._forward,
            widget(widgets.IntSlider, settings.pace, label="Steps a second", min_width=130),
        )
        self.layout = box("stack fill", controls, self._problem, self._grid)
        settings.watch(self.redraw, ["algorithm", "event"])
        settings.watch(self._keep_playing, "pace")
        self.state.param.watch(self._follow_solver, "solver")

    def _follow_solver(self, event: Any) -> None:
        if event.new in ALGORITHMS and self.frame is not None:
            self.settings.algorithm = event.new

    def _take_over(self, coders: Pair) -> None:
        self.state.set_yours(coders)
        self.visit.view.tab = "overview"

    def _go(self, index: int) -> None:
        self.settings.event = min(max(index, 0), MAX_EVENTS)

    def _move(self, steps: int) -> None:
        self._pause()
        self._go(self.settings.event + steps)

    def _skip(self, wanted: Callable[[Event], bool]) -> None:
        self._pause()
        if self._recording is not None:
            self._recorder.submit(
                partial(self._recording.find, wanted, self.settings.event), self._go
            )

    def _pause(self) -> None:
        self._player.cancel()
        self._play.label = "Play"

    def _toggle(self) -> None:
        if self._play.label == "Pause":
            self._pause()
            return
        self._go(0 if self._forward[0].disabled else self.settings.event)
        self._play.label = "Pause"
        self._keep_playing()

    def _keep_playing(self, *events: Any) -> None:
        if self._play.label == "Pause":
            self._player.submit(
                lambda stop: repeat(1),
                lambda step: self._go(self.settings.event + step),
                pace=1 / self.settings.pace,
            )

    def leave(self) -> None:
        self._pause()
        super().leave()

    def draw(self, frame: Frame, before: Frame | None) -> None:
        untouched = (self.settings.algorithm, self.settings.event) == (Settings.algorithm, 0)
        if before is None and untouched and self.state.solver in ALGORITHMS:
            self.settings.algorithm = self.state.solver
        self.layout.styles = tile_rows(frame.link)
        algorithm, request = self.settings.algorithm, frame.request
        own = {k: v for k, v in request.options[algorithm].items() if k not in _COMPILED_ONLY}
        source = request.scenario, request.seed, algorithm, own
        if source == self._source and before is not None and before is not frame:
            return  # only another scheme's result has come
        if self._recording is None or source != self._source:
            self._recording = Recording(frame.link, algorithm, **_TEACHING.get(algorithm, {}) | own)
            moved, self._source = self._source is not None, source
            self._pause()
            if moved and not self.visit.view.lesson:
                self.settings.event = 0
        self._recorder.submit(partial(_scene, self._recording, self.settings.event), self._show)

    def _show(self, scene: _Scene | str) -> None:
        failed = isinstance(scene, str)
        self._problem.param.update(object=notice(str(scene)) if failed else "", visible=failed)
        dim(self._grid, failed)
        for control in self._forward:
            control.disabled = isinstance(scene, str) or scene.last
        if isinstance(scene, str):
            self._recording = None
            self._pause()
            return
        event = scene.recent[-1]
        if scene.last:
            self._pause()
            self._go(scene.index)
        self._nodes.visible = self._below[1].visible = scene.drawing is not None
        self._below[0].visible = scene.drawing is None
        self._code.body.object = narration.listing(self.settings.algorithm, event)
        cut = " Stepping ends here." * (scene.last and event.step != "select")
        words = f"Step {scene.index:,}. {narration.verdict(event)}{cut}"
        self._boards.card.set_detail(f'<p class="readout verdict">{words}</p>')
        self._boards.show(scene.picture)
        if scene.drawing is None:
            self._tries.show(scene.recent, scene.index)
        else:
            self._tree.show(scene.drawing)
