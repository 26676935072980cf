"""Design a board or import an antenna; every other tab then works on it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param
from panel import widgets

import pixelsim as ps
from pixelsim.antennas import MAX_SIDE, ROLES, directivity_db
from pixelsim.fields import board_sphere, starter_board
from pixelsim.formats import Report, antenna_bytes, board_text
from pixelsim.teaching import amplitude_db

from ..antennas import board_word
from ..parts import box, button, download, grid, hold, text, widget
from ..solving import Frame
from ..views.editor import Editor
from ..views.sphere import Sphere
from ..visit import Visit
from .base import Tab
from .importing import Importer

# Each box's label, step, and how many of the board's units one of its own is.
_SIZES = {
    "columns": ("Columns", 1, 1),
    "rows": ("Rows", 1, 1),
    "aperture": ("Aperture (λ)", 0.05, 1),
    "frequency_hz": ("Frequency (GHz)", 0.1, 1e9),
    "tilt_deg": ("Tilt (°)", 5.0, 1),
}
_PLACE = "Place S switches for me"


def _inspect(
    frame: Frame, report: Report | None, stop: threading.Event
) -> Iterator[tuple[np.ndarray | None, float, str]]:
    antenna, coders, board = frame.link.antenna, frame.shown.coders, frame.link.antenna.board
    count = ps.independent_patterns(antenna)
    facts = f"<b>{count:.1f} independent patterns</b> at S = {antenna.n_switches}"
    sphere = board_sphere(board) if board else report.sphere if report else None
    directivity = None
    if coders is not None:
        coder = coders[0][:, 0]
        impedance = antenna.input_impedance(coder)
        facts += (
            f"<br>TX 1 <b>reflects {amplitude_db(antenna.reflection(coder)):.1f} dB</b> "
            f"({impedance.real:.0f} {impedance.imag:+.0f}j Ω)"
        ).replace("-", "−")
        directivity = None if sphere is None else directivity_db(sphere, antenna.currents(coder))
    tilt = board.tilt_deg if board else report.tilt_deg if report else 0.0
    yield directivity, tilt, f'<p class="readout">{facts}</p>'


def _search(board: ps.Board, switches: int, stop: threading.Event) -> Iterator[ps.Board]:
    yield ps.search_layout(board, switches, stop=stop)


class Settings(param.Parameterized):
    role: Any = param.Selector(default="switch", objects=list(ROLES))


class Antenna(Tab):
    Settings = Settings
    views = ("editor", "sphere")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        state = self.state
        self._inspector, self._searcher = visit.worker(), visit.worker(on_error=self._end_search)
        self._editor, self._sphere = Editor(self.theme, self._assign), Sphere(self.theme)
        self._syncing = False
        self._sizes = {}
        for name, (title, step, _) in _SIZES.items():
            limits: dict[str, Any] = {"start": 1, "end": MAX_SIDE} if isinstance(step, int) else {}
            kind = widgets.IntInput if limits else widgets.FloatInput
            self._sizes[name] = widget(kind, label=title, step=step, min_width=90, **limits)
            self._sizes[name].param.watch(partial(self._changed, name), "value")
        self._role = widget(
            widgets.Select,
            self.settings.param.role,
            label="A click makes a gap",
            width=220,
        )
        self._place, self._facts = button(_PLACE, self._toggle_search), text(min_width=300)
        self._save_board = download(
            "Save board",
            "board.toml",
            lambda: board_text(state.board or ps.builtin_board()).encode(),
        )
        save = download("Save antenna", "antenna.mat", self._whole_antenna)
        self.layout = box(
            "stack",
            box("bar", *self._sizes.values()),
            box("bar", self._role, self._place, self._save_board, save, self._facts),
            grid(
                "editor sphere",
                "1fr 1.5fr",
                self._editor.card.at("editor", "tall"),
                self._sphere.card.at("sphere"),
                rows="max(52vh,24rem)",
            ),
            Importer(visit).layout,
        )
        state.param.watch(self._sync, ["antenna", "imported", "switches"])
        state.param.watch(lambda event: self._end_search(), "antenna")
        self._sync()

    def _whole_antenna(self) -> bytes:
        report = self.state.report
        return antenna_bytes(
            report.antenna if report else ps.simulate(self.state.board or ps.builtin_board())
        )

    def _sync(self, *events: Any) -> None:
        """Show the state's antenna at once; its fields follow with the next frame."""
        state, board, report = self.state, self.state.board, self.state.report
        self._syncing = True
        with hold():
            for name, field in self._sizes.items():
                value = board and getattr(board, name) / _SIZES[name][2]
                whole = isinstance(field, widgets.IntInput)
                field.param.update(
                    value=int(value) if whole and value else value, disabled=board is None
                )
            self._role.disabled = self._place.disabled = self._save_board.disabled = board is None
            if drawn := board or (report and report.antenna):
                self._editor.show(drawn, state.switches)
        self._syncing = False

    def _changed(self, name: str, event: Any) -> None:
        if self._syncing:
            return
        if event.new is None:
            self._sync()
        elif name in ("columns", "rows"):
            self._edit(lambda board: starter_board(board, **{name: event.new}))
        else:
            self._edit(lambda board: replace(board, **{name: event.new * _SIZES[name][2]}))

    def _edit(self, change: Callable[[ps.Board], ps.Board], more_switches: int = 0) -> None:
        state = self.state
        self._end_search()
        try:
            if state.board is not None:
                word, switches = board_word(change(state.board)), state.switches + more_switches
                state.antenna = word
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
        job = partial(_search, board, self.state.switches)
        self._searcher.submit(job, lambda found: self._edit(lambda board: found))

    def _end_search(self) -> None:
        self._searcher.cancel()
        self._place.label = _PLACE

    def draw(self, frame: Frame, before: Frame | None) -> None:
        if before is None or before.shown is not frame.shown:
            self._inspector.submit(partial(_inspect, frame, self.state.report), self._show)

    def _show(self, outcome: tuple[np.ndarray | None, float, str]) -> None:
        with hold():
            self._sphere.show(*outcome[:2])
            self._facts.object = outcome[2]
