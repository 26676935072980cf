"""The antenna as one word for the URL: a name, "example", "imported", or a whole board."""

from __future__ import annotations

import re
from dataclasses import astuple
from functools import cache
from typing import Any

import param

import pixelsim as ps
from pixelsim.fields import mesh_cells
from pixelsim.formats import ANTENNA_LABELS, PRESETS, RIVAL_LABELS, Report, Source
from pixelsim.resources import EXAMPLE

IMPORTED = "imported"
LABELS = ANTENNA_LABELS | {"example": "openEMS 2×2 export"}
_CODE = re.compile(
    r"(\d+)x(\d+)_([^_]+)_([^_]+)_([^_]+)_f(\d*)_s([\d.]*)_c([\d.]*)_p([\d.]*)"
    r"(?:_d(?P<dipole>[^_]+_[^_]+_[^_]+))?(?:_g(?P<ground>[^_]+))?(?:_r(?P<roll>[^_]+))?"
    r"(?:_e(?P<substrate>[^_]+_[^_]+_[^_]+))?(?:_l(?P<layers>\d))?"
)


def board_word(board: ps.Board) -> str:
    """A preset's name, or size_aperture_hertz_tilt_feed_switches_shorted_parked and any layers."""
    for name in PRESETS:
        if board == ps.builtin_board(name):
            return name
    numbers = (
        f"{value:.17g}" if value % 1 == 0 else value
        for value in (board.aperture, board.frequency_hz, board.tilt_deg)
    )
    gaps = (".".join(map(str, each)) for each in (board.switches, board.shorted, board.parked_on))
    word = "{}x{}_{}_{}_{}_f{}_s{}_c{}_p{}".format(
        board.columns, board.rows, *numbers, "" if board.dipole else board.feed, *gaps
    )
    if dipole := board.dipole:
        word += f"_d{dipole.depth}_{dipole.length}_{dipole.width}"
    if board.ground_depth:
        word += f"_g{board.ground_depth}"
    if board.roll_deg:
        word += f"_r{board.roll_deg}"
    if board.substrate:
        word += "_e{}_{}_{}".format(*astuple(board.substrate))
    return f"{word}_l2" if board.pixel_layers == 2 else word


def _board(word: str) -> ps.Board:
    if word in PRESETS:
        return ps.builtin_board(word)
    if (parts := _CODE.fullmatch(word)) is None:
        raise ValueError(f"unknown antenna {word!r}")
    switches, shorted, parked = (
        [int(gap) for gap in part.split(".") if gap] for part in parts.groups()[6:9]
    )
    dipole, substrate = (
        [*map(float, parts[name].split("_"))] if parts[name] else []
        for name in ("dipole", "substrate")
    )
    board = ps.Board(
        int(parts[1]),
        int(parts[2]),
        float(parts[3]),
        frequency_hz=float(parts[4]),
        tilt_deg=float(parts[5]),
        roll_deg=float(parts["roll"] or 0),
        feed=int(parts[6]) if parts[6] else None,
        switches=switches,
        shorted=shorted,
        parked_on=parked,
        dipole=ps.Dipole(*dipole) if dipole else None,
        substrate=ps.Substrate(*substrate) if substrate else None,
        pixel_layers=int(parts["layers"] or 1),
        ground_depth=float(parts["ground"]) if parts["ground"] else None,
    )
    mesh_cells(board)
    return board


@cache
def example() -> Report:
    return ps.check_antenna(EXAMPLE)


def source(word: str, imported: Report | None = None) -> Source:
    """What a word stands for; None is the built-in board."""
    if word == IMPORTED:
        return imported.antenna if imported else None
    if word == "example":
        return example().antenna
    if word in RIVAL_LABELS:
        return word
    return None if word == PRESETS[0] else _board(word)


def is_designed(word: str) -> bool:
    """Whether a word spells out a whole board, as opposed to naming a preset or an import."""
    return _CODE.fullmatch(word) is not None


class AntennaWord(param.String):
    """Refuses a board that the field solver could not get right."""

    def _validate(self, val: Any) -> None:
        super()._validate(val)
        if val or self.default:  # only one that is empty by default may be empty
            source(val)
