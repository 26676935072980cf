"""A plain algorithm, one line of its pseudocode at a time."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import repeat
from typing import Any, ClassVar

import param
from panel import widgets

from pixelsim.antennas import Pair
from pixelsim.practice import Realization
from pixelsim.solvers import label_of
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
from ..state.link import OPTIONS, State
from ..views import boards, narration, tree, tries
from ..views.tiling import tile_rows
from ..widgets.parts import Card, box, button, grid, notice, on_value, text, widget
from ..work.solving import Frame
from .base import Tab

_EXPLANATION = (
    "The paper's algorithm in plain Python, on the sidebar's link and with its solver options. It "
    "is the solver's own run, slowed down. L, J and D are the options for the random starts, the "
    "switches in a block and the dives."
)
# Here branch and bound grows some fifty nodes, cuts half of them, and improves on its start.
_SMALL_LINK = {"switches": 3, "seed": 2, "leaf_bits": 3}
_COMPILED_ONLY = ("use_budget", "bound", "c1", "c2")


@dataclass(frozen=True)
class _Scene:
    """All that one step shows."""

    index: int
    last: bool
    recent: list[Event]
    picture: boards.Picture
    drawing: tree.Drawing | None


def _record(realization: Realization, algorithm: str, options: dict[str, Any]) -> Recording:
    """On the link that the solvers see. With pilots, that takes time to estimate."""
    return Recording(realization.for_capacity.known, algorithm, **options)


def _scene(record: Callable[[], Recording], index: int, stop: threading.Event) -> _Scene | str:
    recording = record()
    try:
        index = recording.reach(index, stop)
    except ValueError as error:
        return f"{label_of(recording.algorithm)} cannot be stepped through here: {error}."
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
    is_about_rates = True
    title = "Step through"
    is_for_one_link = True
    views: ClassVar = {"code": "Pseudocode", "boards": "Switch states", "tries": "Tries"}

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._recorder, self._player = self.new_worker(), self.new_worker()
        self._record: Callable[[], Recording] | None = None
        self._scene: _Scene | str = ""  # the one on show, or why there is none
        self._source: Any = None  # what the recording is of
        self._boards = boards.Boards(visit, self._take_over, size=(660, 220))
        self._boards.set_keys([*boards.KEYS[:2], ("◎", "mark", "tried")])
        self._code, self._notes = Card(None, "Pseudocode", _EXPLANATION), text(visible=False)
        self._tries, self._tree = tries.Tries(self.theme), tree.Tree(self.theme)
        # One card with either content, since a link may show it alone.
        self._below = self._tries.card.at("tries")
        self._below.extend([self._tree.card.heading, self._tree.card.body])
        self._play = button("Play", self._toggle, color="primary", width=75)
        self._nodes = button("Next node", partial(self._skip, is_about_a_node))
        self._end = button("End", partial(self._skip, lambda event: False))
        self._backward = [
            button("Start over", partial(self._move, -MAX_EVENTS)),
            button("Back", partial(self._move, -1)),
        ]
        self._forward = [
            button("Next", partial(self._move, 1)),
            button("Next improvement", partial(self._skip, is_improvement)),
            self._nodes,
            self._end,
        ]
        names = {label_of(name): name for name in ALGORITHMS}
        self._menu = widget(
            widgets.Select, label="Algorithm", options=names, value=self._algorithm, width=240
        )
        self._above = self._code.at("code"), self._boards.card.at("boards", "tiles")
        settings = self.settings.param
        self._grid = grid(
            "code boards / tries tries",
            "1fr 1.6fr",
            *self._above,
            self._below,
            rows="1.1fr 1fr",
        )
        controls = box(
            "bar",
            self._menu,
            self._play,
            *self._backward,
            *self._forward,
            widget(widgets.IntSlider, settings.pace, label="Steps a second", min_width=130),
        )
        self.layout = box("stack fill", controls, self._notes, self._grid)
        self._show_tree(False)
        settings.watch(self.redraw, ["algorithm", "event"])
        settings.watch(self._keep_playing, "pace")
        self.state.param.watch(self._follow_solver, "solver")
        on_value(self._menu, self._choose)
        visit.actions["small_link"] = lambda _: self._go_to_a_small_link()

    @property
    def _algorithm(self) -> str:
        """The selected solver if it can be stepped through, unless the address names another."""
        if self.settings.algorithm == Settings.algorithm and self.state.solver in ALGORITHMS:
            return str(self.state.solver)
        return str(self.settings.algorithm)

    def _follow_solver(self, event: Any) -> None:
        if event.new in ALGORITHMS:
            self.settings.algorithm = event.new

    def _choose(self, event: Any) -> None:
        """The menu selects the solver too, so that the headline reports the same run."""
        if event.new != self._algorithm:
            self.state.solver = self.settings.algorithm = event.new

    def _go_to_a_small_link(self) -> None:
        choices, names = self.visit.choices, (*State.LINK, *OPTIONS, "yours", "solver_seed")
        values = {name: choices.defaults[name] for name in names} | _SMALL_LINK
        choices.start_over(values | {"solver": self._algorithm, "event": 0})
        self.visit.param.trigger("fresh")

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
        if (record := self._record) is not None:
            after = self.settings.event
            self._recorder.submit(lambda stop: record().find(wanted, after, stop), self._go)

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
        self.layout.styles = tile_rows(frame.link)
        algorithm, request = self._algorithm, frame.request
        self._menu.value = algorithm
        own = {k: v for k, v in request.options[algorithm].items() if k not in _COMPILED_ONLY}
        source = request.scenario, request.seed, algorithm, own
        if source == self._source and before is not None and before is not frame:
            self._annotate()  # only another scheme's result has come
            return
        if self._record is None or source != self._source:
            self._record = cache(partial(_record, frame.realization, algorithm, own))
            moved, self._source = self._source is not None, source
            self._pause()
            if moved and not self.visit.view.lesson:
                self.settings.event = 0
        self._recorder.submit(partial(_scene, self._record, self.settings.event), self._show)

    def _annotate(self) -> None:
        """Say how the steps relate to the headline, and offer only the moves that lead on."""
        scene, frame = self._scene, self.frame
        if not scene or frame is None:
            return
        refused = isinstance(scene, str)
        for control in (self._play, *self._backward):
            control.disabled = refused
        if isinstance(scene, str):
            markup, at_end, too_long = f"{notice(scene)}<p>{narration.SMALL_LINK}</p>", True, False
        else:
            at_end = scene.last
            if at_end:
                too_long = scene.recent[-1].step != "select"
            else:
                too_long = narration.is_too_long(frame, self._algorithm)
            notes = [narration.TOO_LONG] if too_long else []
            notes += narration.remarks(frame, self._algorithm, self.state.solver)
            markup = "".join(f'<p class="muted">{note}</p>' for note in notes)
        self._notes.param.update(object=markup, visible=bool(markup))
        for control in self._forward:
            control.disabled = at_end or (too_long and control is self._end)

    def _show_tree(self, has_tree: bool) -> None:
        """The tree or the tries. A Bokeh pane does not always pass `visible` on to its plot."""
        for card, visible in ((self._tries.card, not has_tree), (self._tree.card, has_tree)):
            card.heading.visible = card.body.object.visible = visible
        self._nodes.visible = has_tree

    def _show(self, scene: _Scene | str) -> None:
        self._scene = scene
        self._annotate()
        shown = not isinstance(scene, str)
        has_tree = not isinstance(scene, str) and scene.drawing is not None
        for layout in (*self._above, self._below):
            layout.visible = shown
        self._show_tree(has_tree)
        if isinstance(scene, str):
            if self.visit.view.card:  # it has no place for the notes
                self.visit.fail(scene)
            self._pause()
            return
        event = scene.recent[-1]
        if scene.last:
            self._pause()
            self._go(scene.index)
        self._code.body.object = narration.listing(self._algorithm, event)
        cut = " Stepping ends here." if scene.last and event.step != "select" else ""
        words = f"Step {scene.index:,}. {narration.verdict(event)}{cut}"
        self._boards.card.set_detail(f'<p class="readout verdict">{words}</p>')
        self._boards.show(scene.picture)
        if scene.drawing is None:
            self._tries.show(scene.recent, scene.index)
        else:
            self._tree.show(scene.drawing)
