"""HFSS's far fields: .ffd files, and the quantities of its CSV reports."""

from __future__ import annotations

import re

import numpy as np

from .samples import Samples, as_complex, gridded
from .tables import VOLTS, Table
from .text import TextFile

_SOURCE_VOLTS = 2.0  # a terminal solution's default: one volt incident
_BASES = {
    ("retheta", "rephi"): "spherical",
    ("etheta", "ephi"): "spherical",
    ("rel3x", "rel3y"): "ludwig3",
    ("rex", "rey", "rez"): "cartesian",
}
_PHASES = {"ang_deg": "deg", "cang_deg": "deg", "ang_rad": "rad", "cang_rad": "rad"}


def read_ffd(file: TextFile) -> list[Samples]:
    """`start stop count` for θ and for φ, then rows of E_θ and E_φ with φ running fastest."""
    filled = file.filled()
    # A title may start with a digit, but it has words.
    title = re.compile(r"[^\W\d_]{2}")
    filled = filled[
        next((at for at, i in enumerate(filled) if not title.search(file.lines[i])), 0) :
    ]
    axes = []
    for position, symbol in enumerate("θφ"):
        index = file.header_line(filled, position)
        start, stop, count = file.numbers(index, 3, f"start, stop and count of {symbol}")
        axes.append((start, stop, file.count(index, count, f"the count of {symbol}")))

    blocks: list[tuple[float | None, list[int]]] = []
    announced = None
    for index in filled[2:]:
        if (word := re.match(r"""\W*frequenc(y|ies)\b(.*)""", file.lines[index], re.I)) is None:
            blocks = blocks or [(None, [])]
            blocks[-1][1].append(index)
        elif word[1].lower() == "y":
            blocks.append((file.numbers(index, 1, "a frequency in hertz", word[2])[0], []))
        else:
            announced = file.numbers(index, 1, "the number of frequencies", word[2])[0]
    if len(blocks) < (announced or 1):
        problem = f"holds {len(blocks)} of {announced or 1:g} frequencies; the file is truncated"
        raise file.error(problem, filled[-1])

    found = []
    for frequency, indices in blocks:
        values = as_complex(file.block(indices, axes[0][2] * axes[1][2], 4))
        theta, phi = (
            grid.ravel() for grid in np.meshgrid(*(np.linspace(*a) for a in axes), indexing="ij")
        )
        grid = gridded(file, indices, theta, phi, values)
        found.append(Samples(file.name, "HFSS .ffd", *grid, frequency, usual_volts=_SOURCE_VOLTS))
    return found


def _parts(table: Table, component: str) -> tuple[str, str] | None:
    """The two functions, such as re and im, in which a table has a complex component."""
    pairs = [("re", "im"), *((size, phase) for size in ("mag", "db", "db20") for phase in _PHASES)]
    whole = (pair for pair in pairs if all(f"{part}({component})" in table for part in pair))
    return next(whole, None)


def _component(table: Table, component: str) -> np.ndarray:
    first, second = _parts(table, component) or ("re", "im")
    if first == "re":
        return table.get(f"re({component})", VOLTS) + 1j * table.get(f"im({component})", VOLTS)
    size = (
        table.get(f"mag({component})", VOLTS)
        if first == "mag"
        else 10 ** (table.get(f"{first}({component})", {"": 1, "db": 1}).clip(-600, 600) / 20)
    )
    return size * table.phasor(f"{second}({component})", _PHASES[second])


def from_report(table: Table) -> Samples | None:
    """The far field in a CSV report; None if it lacks a part of one."""
    for components, basis in _BASES.items():
        if all(_parts(table, component) for component in components):
            values = [_component(table, component) for component in components]
            return table.samples("HFSS CSV", basis, values, usual_volts=_SOURCE_VOLTS)
    return None
