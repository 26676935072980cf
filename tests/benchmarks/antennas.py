"""The layered boards: their cost, their accuracy, and the presets' calls and figures."""

import re
from dataclasses import replace

import numpy as np

import pixelsim as ps
from pixelsim.fields.meshing import bare, mesh_cells
from pixelsim.fields.simulation import solve_scaled
from pixelsim.fields.spectrum import _loaded

from ..fields.test_openems import CASES, scattering_errors, wired_agreement
from ..support import ROOT
from .report import table, timed

PRESETS = ("5x5", "matched", "stacked", "grounded", "steerable")
CODERS = list(np.ndindex(*[2] * 6))


def solve_seconds(board):
    return timed(lambda: solve_scaled(board, mesh_cells(board)).horizon(board.mount, 72))[0]


def matched(antenna):
    return [coder for coder in CODERS if abs(antenna.reflection(coder)) ** 2 <= 0.1]


def interpolation_error(response, scale=1.1275):
    """The largest error of any coder's reflection, far from the solved frequencies."""
    board = response.antenna.board
    fields = solve_scaled(bare(board), mesh_cells(board), scale)
    direct = replace(
        response.antenna, impedance=fields.impedance[board.ports] @ fields.wiring(board)
    )
    ours = response.at(scale * board.frequency_hz)
    return max(abs(ours.reflection(coder) - direct.reflection(coder)) for coder in CODERS)


def preset(name):
    board, flat = ps.builtin_board(name).with_switches(6), ps.builtin_board()
    seconds = np.median([[solve_seconds(each) for each in (board, flat)] for _ in range(5)], axis=0)
    _loaded.cache_clear()
    response = ps.frequency_response(board)
    bands = [response.band(coder).fraction for coder in matched(response.antenna)]
    return (
        name,
        f"{seconds[0] / seconds[1]:.1f}×",
        len(bands),
        len(matched(ps.simulate(board, cells_per_gap=2))),
        f"{np.median(bands):.1%}",
        _loaded.cache_info().misses,
        f"{interpolation_error(response):.0e}",
    )


def against_openems(name):
    sphere, horizon, errors = zip(
        *(wired_agreement(CASES[name], b) for b in CASES[name]["wired"]), strict=True
    )
    scattering = scattering_errors(CASES[name])
    least = min(*sphere, *horizon)
    worst = np.max(errors, axis=0)[1]
    return name, f"{scattering[1]:.3f}", f"{scattering.max():.3f}", f"{least:.4f}", f"{worst:.3f}"


def reproduced(name):
    text = (ROOT / "assets" / "boards" / f"{name}.toml").read_text()
    seconds, board = timed(eval, re.match(r"# From (.*)\.", text)[1], {"ps": ps})
    return name, board == ps.builtin_board(name), f"{seconds:.0f} s"


def main():
    header = ["preset", "solve time", "matched", "on a finer mesh", "band", "solves", "error"]
    table("The presets at S = 6", header, map(preset, PRESETS))
    header = ["case", "S", "S, ±15%", "correlation", "reflection"]
    table("Against openEMS", header, map(against_openems, CASES))
    table("The calls", ["preset", "reproduced", "time"], map(reproduced, PRESETS[1:]))
