"""Tables with named columns over θ and φ, as CST's text export and HFSS's reports have them."""

from __future__ import annotations

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .samples import Samples, gridded, in_degrees, to_spherical
from .sources import reading
from .text import HERTZ, TextFile

VOLTS = {"": 1.0, "v": 1.0, "kv": 1e3, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "nv": 1e-9}
VOLTS |= {f"{unit}/m": factor for unit, factor in VOLTS.items() if unit}

# A name, a unit in brackets, and perhaps HFSS's "- Freq='2.4GHz' Phi='0deg'".
_COLUMN = re.compile(r"([^\[\]]+)\[([^\[\]]*)\]((?:\s*-)?(?:\s*\$?\w+='[^']*')*)")
_SETTING = re.compile(r"(\w+)='([-+]?[\d.]+(?:[eE][-+]?\d+)?)?([^']*)'")
_PORT = re.compile(r".*(port|source|excitation)(_?(name|number|num|no|nr|id|idx|index))?")
_DEGREES = {"deg": 1.0, "deg.": 1.0, "°": 1.0, "rad": 180 / np.pi}
_HEADER_LINES = 50

Columns = dict[str, tuple[str, np.ndarray]]  # a unit and values by name


class _Quantity(NamedTuple):
    """One column of one port at one frequency. `rows` is (n, 4): line, θ, φ and value."""

    file: TextFile
    header: int
    unit: str
    rows: np.ndarray


@dataclass(eq=False)
class Table:
    """The quantities of one port at one frequency, by name in lower case and without spaces."""

    name: str
    label: str
    frequency: float | None
    quantities: dict[str, _Quantity] = field(default_factory=dict)
    _grid: tuple[np.ndarray, ...] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.quantities

    def unit(self, name: str) -> str:
        return self.quantities[name].unit

    def get(self, name: str, units: Mapping[str, float]) -> np.ndarray:
        """A quantity over (θ, φ), times its unit's factor."""
        file, header, unit, rows = self.quantities[name]
        factor = _factor(file, header, name, unit, units)
        lines, theta, phi, _ = rows.T
        *grid, values = gridded(file, lines.astype(int).tolist(), theta, phi, rows[:, 3:])
        self._grid = self._grid or tuple(grid)
        if not all(map(np.array_equal, grid, self._grid)):
            raise file.error(f"the grid of {name} differs from the others in {self.name}", header)
        return values[..., 0] * factor

    def phasor(self, name: str, unit: str) -> np.ndarray:
        """exp(j·phase), where a phase without a unit of its own is in `unit`."""
        return np.exp(1j * np.radians(self.get(name, _DEGREES | {"": _DEGREES[unit]})))

    def samples(
        self, kind: str, basis: str, components: Sequence[np.ndarray], **details: Any
    ) -> Samples:
        """The field whose components came from `get`."""
        theta, phi = self._grid
        values = to_spherical(basis, theta, phi, np.stack(components, axis=-1))
        return Samples(
            self.name, kind, theta, phi, values, self.frequency, label=self.label, **details
        )


def _factor(file: TextFile, header: int, name: str, unit: str, units: Mapping[str, float]) -> float:
    if unit not in units:
        known = ", ".join(filter(None, units))
        raise file.error(f"{name} has the unit {unit!r}; use one of {known}", header)
    return units[unit]


def _key(text: str) -> str:
    return re.sub(r"""[\s"',;|#]""", "", text).lower()


def find_header(file: TextFile) -> int | None:
    """The line of column names; None for a text that is no table over angles."""
    for index, line in enumerate(file.lines[:_HEADER_LINES]):
        if re.search(r"(theta|phi)\s*\[", line, re.I) and len(_COLUMN.findall(line[:2000])) >= 2:
            return index
    return None


def _variations(file: TextFile, header: int, indices: list[int]) -> Iterator[Columns]:
    """One table for each setting that HFSS spread over the columns, with the setting as columns."""
    names, groups = _COLUMN.findall(file.lines[header]), dict[str, Columns]()
    for (name, unit, setting), values in zip(names, file.table(indices, len(names)).T, strict=True):
        group = groups.setdefault(setting.strip(" -"), {})
        if "(" in name and _key(name) in group:
            raise file.error(f"the column {_key(name)} comes twice", header)
        group[_key(name)] = _key(unit), values
    shared = groups.pop("", {})
    for setting, columns in groups.items() or [("", {})]:
        for name, number, unit in _SETTING.findall(setting):
            if _PORT.fullmatch(_key(name)):
                columns[_key(name)] = "", np.full(len(indices), number + unit)
            elif number:
                value = file.parse(header, number)[0]
                columns[_key(name)] = _key(unit), np.full(len(indices), value)
        yield shared | columns


def _drop_remarks(file: TextFile, header: int, indices: list[int]) -> None:
    """Take out a spreadsheet's columns that have no unit, such as notes or a row number."""
    delimiter = max("\t;,|", key=file.lines[header].count)
    with reading(file.name, "a table"):
        names = next(csv.reader([file.lines[header]], delimiter=delimiter))
        names = [f"{name} []" if _PORT.fullmatch(_key(name)) else name for name in names]
        kept = [at for at, name in enumerate(names) if "[" in name]
        if len(kept) < len(names) and len(kept) >= 2:
            for index in indices:
                cells = next(csv.reader([file.lines[index]], delimiter=delimiter))
                file.lines[index] = "\t".join(cells[at] for at in kept if at < len(cells))
        if len(kept) >= 2:
            file.lines[header] = "\t".join(names[at] for at in kept)


def _axis(
    file: TextFile, header: int, variations: list[Columns], name: str, units: Mapping[str, float]
) -> np.ndarray:
    """(variations, rows) values of a column that every variation has."""
    for columns in variations:
        if name not in columns:
            raise file.error(f"there is no column {name}; it has {', '.join(columns)}", header)
    parts = [columns[name] for columns in variations]
    if units is _DEGREES and not parts[0][0]:
        return in_degrees(np.array([values for _, values in parts]))
    return np.array([values * _factor(file, header, name, unit, units) for unit, values in parts])


def read_tables(file: TextFile, header: int) -> list[Table]:
    """Columns and rows in any order; several frequencies and ports if columns give them."""
    indices = [i for i in file.filled() if i > header and file.lines[i].strip("-= \t,;|")]
    _drop_remarks(file, header, indices)
    variations = list(_variations(file, header, indices))
    theta, phi = (_axis(file, header, variations, name, _DEGREES) for name in ("theta", "phi"))
    named = next((name for name in ("freq", "frequency") if name in variations[0]), None)
    frequencies = _axis(file, header, variations, named, HERTZ) if named else 0 * theta

    pieces: dict[tuple[str, float, str, str], list[np.ndarray]] = defaultdict(list)
    for at, columns in enumerate(variations):
        port = next(filter(_PORT.fullmatch, columns), None)
        ports = columns[port][1] if port else np.full(len(indices), "")
        for label, frequency in dict.fromkeys(zip(ports.tolist(), frequencies[at], strict=True)):
            chosen = (ports == label) & (frequencies[at] == frequency)
            for name, (unit, values) in columns.items():
                if "(" in name:
                    rows = np.column_stack([indices, theta[at], phi[at], values])[chosen]
                    pieces[str(label).removesuffix(".0"), float(frequency), name, unit].append(rows)

    tables: dict[tuple[str, float], Table] = {}
    for (label, frequency, name, unit), parts in pieces.items():
        table = tables.setdefault((label, frequency), Table(file.name, label, frequency or None))
        if name in table:
            raise file.error(f"{name} comes in two units, {table.unit(name)} and {unit}", header)
        table.quantities[name] = _Quantity(file, header, unit, np.vstack(parts))
    return list(tables.values())
