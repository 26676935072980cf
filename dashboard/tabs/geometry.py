"""The boxes for a board's size and layers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from panel import widgets

import pixelsim as ps
from pixelsim.fields import starter_board

from ..widgets.parts import box, on_value, widget

Change = Callable[[ps.Board], ps.Board]
# Each box's label and step.
_SIZES = {
    "columns": ("Columns", 1),
    "rows": ("Rows", 1),
    "aperture": ("Aperture (λ)", 0.05),
    "gigahertz": ("Frequency (GHz)", 0.1),
    "tilt_deg": ("Tilt (°)", 5.0),
    "roll_deg": ("Roll (°)", 15.0),
}
_LAYERS = {
    "depth": ("Dipole's depth (λ)", 0.01),
    "length": ("Dipole's length (λ)", 0.01),
    "width": ("Dipole's width (λ)", 0.005),
    "ground_depth": ("Ground's depth (λ)", 0.01),
}
_STACKS = {  # whether there is a dipole, and a ground plane
    "Pixels alone": (False, False),
    "Over a dipole": (True, False),
    "Over ground": (False, True),
    "Over both": (True, True),
}
_GROUND_DEPTH = 0.2


def _values(board: ps.Board) -> dict[str, Any]:
    values = asdict(board)
    stack = list(_STACKS.values()).index((bool(board.dipole), bool(board.ground_depth)))
    derived = {"gigahertz": board.frequency_hz / 1e9, "layers": list(_STACKS)[stack]}
    return values | (values["dipole"] or {}) | derived


def _changed(name: str, value: Any, board: ps.Board) -> ps.Board:
    if name == "layers":
        dipole, ground = _STACKS[value]
        board = board.with_dipole((board.dipole or ps.Dipole()) if dipole else None)
        return replace(
            board, ground_depth=(board.ground_depth or _GROUND_DEPTH) if ground else None
        )
    if name in ("columns", "rows"):
        return starter_board(board, **{name: value})
    if name == "gigahertz":
        return replace(board, frequency_hz=value * 1e9)
    if board.dipole and hasattr(board.dipole, name):
        return replace(board, dipole=replace(board.dipole, **{name: value}))
    return replace(board, **{name: value})


class Geometry:
    """Hands each edit to `on_change`, and shows whatever board came of it."""

    def __init__(self, on_change: Callable[[Change], None]) -> None:
        self._on_change, self._syncing = on_change, False
        self._board: ps.Board | None = None
        self._boxes = {}
        for name, (title, step) in (_SIZES | _LAYERS).items():
            # With limits of its own, a box would drop a value past them without a word.
            kind = widgets.IntInput if isinstance(step, int) else widgets.FloatInput
            self._boxes[name] = widget(kind, label=title, step=step, min_width=110)
        self._boxes["layers"] = widget(
            widgets.Select, label="Layers", options=list(_STACKS), min_width=130
        )
        for name, field in self._boxes.items():
            on_value(field, partial(self._edited, name))
        self._layers = box("bar", *map(self._boxes.get, _LAYERS))
        self.bars = box("bar", *map(self._boxes.get, (*_SIZES, "layers"))), self._layers

    def show(self, board: ps.Board | None) -> None:
        self._board, self._syncing = board, True
        values = _values(board) if board else {"layers": next(iter(_STACKS))}
        for name, field in self._boxes.items():
            value = values.get(name)
            there = name not in _LAYERS or value is not None
            field.param.update(value=value, disabled=board is None, visible=there)
        self._layers.visible = board is not None and len(board.levels) > 1
        self._syncing = False

    def _edited(self, name: str, event: Any) -> None:
        if self._syncing:
            return
        if event.new is None:
            self.show(self._board)
        else:
            self._on_change(partial(_changed, name, event.new))
