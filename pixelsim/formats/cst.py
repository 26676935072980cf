"""CST's far fields: .ffs sources, and the quantities of its text export."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .samples import Samples, as_complex, gridded
from .tables import VOLTS, Table
from .text import TextFile

_WATTS = 0.5  # CST's default: an incident wave of 1 √W at its peak
_GAINS = {"abs(dir.)": "directivity", "abs(gain)": "gain", "abs(grlz)": "realized gain"}
_BASES = {
    ("theta", "phi"): "spherical",
    ("horiz", "verti"): "ludwig3",
    ("horizontal", "vertical"): "ludwig3",
    ("cross", "copol"): "ludwig3",
}


def read_ffs(file: TextFile) -> list[Samples]:
    """Version 3: a frame, four lines of power for each frequency, then a block for each."""
    file.drop_comments("//")
    filled = file.filled()
    start = next(
        (at for at, i in enumerate(filled) if "farfield" in file.lines[i].lower() and at), None
    )
    lines = filled[1 + start :] if start is not None else []
    if not lines:
        raise file.error('expected a version, then the data type "Farfield" and data', 0)
    count = file.count(
        lines[0], file.numbers(lines[0], 1, "the frequency count")[0], "the frequency count"
    )
    origin, z, x = (
        np.array(file.numbers(file.header_line(lines, position), 3, what))
        for position, what in enumerate(("the position", "the z axis", "the x axis"), 1)
    )
    axes = np.array([x, np.cross(z, x), z])
    if not np.allclose(axes @ axes.T, np.eye(3), atol=1e-3):
        raise file.error("the z axis and the x axis must be perpendicular unit vectors", lines[2])
    powers = [
        file.numbers(file.header_line(lines, 4 + k), 1, "a power or a frequency")[0]
        for k in range(4 * count)
    ]

    found, position = [], 4 + 4 * count
    for number in range(1, count + 1):
        radiated, _, stimulated, frequency = powers[4 * number - 4 : 4 * number]
        index = file.header_line(lines, position)
        sizes = [
            file.count(index, n, "a count") for n in file.numbers(index, 2, "the counts of φ and θ")
        ]
        rows, position = sizes[0] * sizes[1], position + 1
        indices = lines[position : None if number == count else position + rows]
        table, position = file.block(indices, rows, 6), position + rows
        grid = gridded(file, indices, table[:, 1], table[:, 0], as_complex(table[:, 2:]))
        samples = Samples(file.name, "CST .ffs", *grid, frequency, _WATTS, origin=origin, axes=axes)
        if stimulated > 0:  # CST writes −1 for a power that it does not know
            stated = radiated if radiated > 0 else None
            samples = replace(samples, power=stimulated, power_stated=True, radiated=stated)
        found.append(samples)
    return found


def _component(table: Table, component: str, gain: str) -> np.ndarray:
    name = f"abs({component})"
    unit = table.unit(name)
    if unit.startswith("db") and "(a/m" not in unit and unit != "dba/m":
        size = 10 ** (table.get(name, {unit: 1}).clip(-600, 600) / 20)
    else:
        size = np.abs(table.get(name, {"": 1.0} if gain else VOLTS)) ** (0.5 if gain else 1)
    return size * table.phasor(f"phase({component})", "deg")


def from_text(table: Table) -> Samples | None:
    """The far field in a text export; None if it lacks a part of one."""
    for components, basis in _BASES.items():
        if all(f"{part}({each})" in table for each in components for part in ("abs", "phase")):
            in_dbi = table.unit(f"abs({components[0]})") == "dbi"
            unnamed = "directivity" if in_dbi else ""
            gain = next((_GAINS[name] for name in _GAINS if name in table), unnamed)
            values = [_component(table, component, gain) for component in components]
            note = "the co-polar component is Ludwig-3 along y, CST's default"
            notes = (note,) if "copol" in components else ()
            return table.samples("CST text", basis, values, power=_WATTS, gain=gain, notes=notes)
    return None
