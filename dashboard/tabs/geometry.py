"""The boxes for a board's size, layers and substrate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from panel import widgets

import pixelsim as ps
from pixelsim.antennas import LAMINATES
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
    "permittivity": ("Permittivity εr", 0.1),
    "thickness_mm": ("Thickness (mm)", 0.1),
    "loss_tangent": ("Loss tangent", 0.001),
}
_STACKS = {  # whether there is a dipole, whether a ground plane, and the layers of pixels
    "Pixels alone": (False, False, 1),
    "Over a dipole": (True, False, 1),
    "Over ground": (False, True, 1),
    "Over both": (True, True, 1),
    "Around a dipole": (True, False, 2),
    "Around, over ground": (True, True, 2),
}
_SUBSTRATES = {"Air": None, **LAMINATES}
_OTHER = "Your own"
_GROUND_DEPTH = 0.2


def _values(board: ps.Board) -> dict[str, Any]:
    values, stack = (
        asdict(board),
        (bool(board.dipole), bool(board.ground_depth), board.pixel_layers),
    )
    derived = {
        "gigahertz": board.frequency_hz / 1e9,
        "layers": next(name for name, each in _STACKS.items() if each == stack),
        "laminate": next((k for k, each in _SUBSTRATES.items() if each == board.substrate), _OTHER),
    }
    return values | (values["dipole"] or {}) | (values["substrate"] or {}) | derived


def _changed(name: str, value: Any, board: ps.Board) -> ps.Board:
    if name == "layers":
        dipole, ground, pixels = _STACKS[value]
        board = board.with_dipole((board.dipole or ps.Dipole()) if dipole else None)
        depth = (board.ground_depth or _GROUND_DEPTH) if ground else None
        return replace(board.with_pixel_layers(pixels), ground_depth=depth)
    if name == "laminate":
        return replace(board, substrate=_SUBSTRATES.get(value, board.substrate))
    if name in ("columns", "rows"):
        return starter_board(board, **{name: value})
    if name == "gigahertz":
        return replace(board, frequency_hz=value * 1e9)
    for part in ("dipole", "substrate"):
        if hasattr(own := getattr(board, part), name):
            changes: dict[str, Any] = {part: replace(own, **{name: value})}
            return replace(board, **changes)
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
            widgets.Select, label="Layers", options=list(_STACKS), min_width=150
        )
        self._boxes["laminate"] = widget(widgets.Select, label="Substrate", min_width=100)
        for name, field in self._boxes.items():
            on_value(field, partial(self._edited, name))
        self._layers = box("bar", *map(self._boxes.get, _LAYERS))
        self.bars = box("bar", *map(self._boxes.get, (*_SIZES, "layers", "laminate"))), self._layers

    def show(self, board: ps.Board | None) -> None:
        self._board, self._syncing = board, True
        values = _values(board) if board else {"layers": "Pixels alone", "laminate": "Air"}
        self._boxes["laminate"].options = list(dict.fromkeys([*_SUBSTRATES, values["laminate"]]))
        for name, field in self._boxes.items():
            value = values.get(name)
            there = name not in _LAYERS or value is not None
            field.param.update(value=value, disabled=board is None, visible=there)
        self._layers.visible = any(values.get(name) is not None for name in _LAYERS)
        self._syncing = False

    def _edited(self, name: str, event: Any) -> None:
        if self._syncing:
            return
        if event.new is None:
            self.show(self._board)
        else:
            self._on_change(partial(_changed, name, event.new))
