"""Design a board or import an antenna; every other tab then works on it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
import param
from panel import widgets

import pixelsim as ps
from pixelsim.antennas import ROLES, Mount, directivity_db
from pixelsim.fields import board_sphere
from pixelsim.formats import Report, antenna_bytes, board_text, export_zip, most_switches
from pixelsim.teaching import amplitude_db, rays_at

from ..session.visit import Visit
from ..state.antennas import board_word
from ..views.editor import Editor
from ..views.lobe import Faces, Lobe, scene
from ..views.side import SideView
from ..views.sphere import Sphere
from ..widgets.parts import box, button, grid, hold, text, widget
from ..work.shared import once
from ..work.solving import Frame
from .base import Tab
from .geometry import Change, Geometry
from .importing import Importer

_PLACE = "Place S switches for me"
_GOALS = {
    "Diverse patterns": "diversity",
    "Realized gain": "gain",
    "True gain in space": "steering",
}
_independent_patterns = lru_cache(maxsize=16)(ps.independent_patterns)


class _Inspection(NamedTuple):
    directivity: np.ndarray | None
    mount: Mount
    faces: Faces
    facts: str


def _inspect(frame: Frame, report: Report | None, stop: threading.Event) -> _Inspection:
    antenna, coders, board = frame.link.antenna, frame.shown.coders, frame.link.antenna.board
    count = _independent_patterns(antenna)
    facts = f"<b>{count:.1f} independent patterns</b> at S = {antenna.n_switches}"
    sphere = report.sphere if report else None
    if board is not None:
        sphere = once(("sphere", board), lambda own: board_sphere(board), stop)
    elif sphere is None and antenna.sphere:
        sphere = antenna.sphere.vectors()
    directivity = coder = None
    if coders is not None:
        coder = coders[0][:, 0]
        impedance = antenna.input_impedance(coder)
        facts += (
            f"<br>TX 1 <b>reflects {amplitude_db(antenna.reflection(coder)):.1f} dB</b> "
            f"({impedance.real:.0f} {impedance.imag:+.0f}j Ω) and radiates "
            f"{'at most ' if antenna.loss_ohms is None else ''}{antenna.efficiency(coder):.1%}"
        ).replace("-", "−")
        directivity = None if sphere is None else directivity_db(sphere, antenna.currents(coder))
    mount = board.mount if board else antenna.sphere.mount if antenna.sphere else Mount()
    rays = rays_at(frame.link, 0) if frame.link.in_space else None
    faces = scene(directivity, mount, board, coder, rays)
    return _Inspection(directivity, mount, faces, f"<p>{facts}</p>")


def _search(
    board: ps.Board, switches: int, goal: str, tell: Callable[[str], None], stop: threading.Event
) -> ps.Board:
    def progress(done: int, total: int) -> None:
        tell(f"Searching, {done / total:.0%} (cancel)")

    if goal == "diversity":
        return ps.search_layout(board, switches, stop=stop)
    search = ps.search_matched_layout if goal == "gain" else ps.search_steerable_layout
    return search(board, switches, stop=stop, progress=progress)


class Settings(param.Parameterized):
    role: Any = param.Selector(default="switch", objects=list(ROLES))
    goal: Any = param.Selector(objects=list(_GOALS.values()))


class Antenna(Tab):
    Settings = Settings
    title = "Design"
    views: ClassVar = {
        "editor": "Board",
        "lobe": "Lobe in 3D",
        "side": "Side view",
        "sphere": "Whole sphere",
    }

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        state, theme, settings = self.state, self.theme, self.settings.param
        self._searcher = visit.worker(on_error=self._end_search)
        self._editor, self._sphere = Editor(theme, self._assign), Sphere(theme)
        self._lobe, self._side, self._geometry = Lobe(theme), SideView(theme), Geometry(self._edit)
        self._role = widget(widgets.Select, settings.role, label="A click makes a gap", width=220)
        self._goal = widget(
            widgets.Select, settings.goal, label="Search for", options=_GOALS, width=220
        )
        self._place, self._facts = button(_PLACE, self._toggle_search), text(min_width=250)
        self._save_board = visit.download(
            "Save board",
            "board.toml",
            lambda: board_text(state.board or ps.builtin_board()).encode(),
        )
        self._export = visit.download("Download for CAD", "board.zip", self._for_other_tools)
        save = visit.download("Save antenna", "antenna.mat", self._whole_antenna)
        files = self._save_board, save, self._export
        self.layout = box(
            "stack",
            *self._geometry.bars,
            box("bar", self._role, self._goal, self._place, *files, self._facts),
            grid(
                "editor lobe side / editor lobe sphere",
                "1fr 1fr 1.05fr",
                self._editor.card.at("editor", "square"),
                self._lobe.card.at("lobe", "square"),
                self._side.card.at("side"),
                self._sphere.card.at("sphere"),
                rows="max(29vh,14rem) max(26vh,13rem)",
            ),
            Importer(visit).layout,
        )
        state.param.watch(self._sync, ["antenna", "imported", "switches"])
        state.param.watch(lambda event: self._end_search(), "antenna")
        self._sync()

    def _whole_antenna(self) -> bytes:
        return antenna_bytes(
            self._without_board() or ps.simulate(self.state.board or ps.builtin_board())
        )

    def _for_other_tools(self) -> bytes:
        board = self.state.board or ps.builtin_board()
        return export_zip(board.with_switches(min(self.state.switches, len(board.switches))))

    def _without_board(self) -> ps.Antenna | None:
        """An import, or a rival with the switches in use."""
        state = self.state
        if isinstance(name := state.source, str):
            return ps.builtin_antenna(min(state.switches, most_switches(name)), name)
        return state.report.antenna if state.report else None

    def _sync(self, *events: Any) -> None:
        """Show the state's antenna at once; its fields follow with the next frame."""
        state, board = self.state, self.state.board
        with hold():
            self._geometry.show(board)
            self._side.show(board)
            for control in (self._role, self._goal, self._place, self._save_board, self._export):
                control.disabled = board is None
            if drawn := board or self._without_board():
                self._editor.show(drawn, state.switches)

    def _edit(self, change: Change, more_switches: int = 0) -> None:
        state = self.state
        self._end_search()
        try:
            if state.board is not None:
                word, switches = board_word(change(state.board)), state.switches + more_switches
                state.choose_antenna(word)
                state.switches = min(switches, state.most_switches)
        except ValueError as error:
            self.visit.fail(f"{error}. The board stays as it was.")
            self._sync()

    def _assign(self, gap: int) -> None:
        """A new switch joins the ones in use, so that its effect shows."""
        board, free, role = self.state.board, self.state.switches, self.settings.role
        in_use = board is not None and gap in board.switches[:free]
        if not (in_use and role == "switch"):
            self._edit(lambda board: board.with_role(gap, role, free), (role == "switch") - in_use)

    def _toggle_search(self) -> None:
        board = self.state.board
        if self._place.label != _PLACE or board is None:
            self._end_search()
            return
        self.visit.message, self._place.label = "", "Searching… (cancel)"
        tell = partial(self._searcher.tell, partial(setattr, self._place, "label"))
        job = partial(_search, board, self.state.switches, self.settings.goal, tell)
        self._searcher.submit(job, lambda found: self._edit(lambda board: found))

    def _end_search(self) -> None:
        self._searcher.cancel()
        self._place.label = _PLACE

    def draw(self, frame: Frame, before: Frame | None) -> None:
        if before is None or before.shown is not frame.shown:
            self.worker.submit(partial(_inspect, frame, self.state.report), self._show)

    def _show(self, found: _Inspection) -> None:
        self._sphere.show(found.directivity, found.mount)
        self._lobe.show(found.faces)
        self._facts.object = found.facts
