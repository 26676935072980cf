"""Far fields in tables with named columns: CST's text export and HFSS's CSV reports."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .samples import Samples, gridded
from .sources import reading
from .text import TextFile

# A name, a unit in brackets, and perhaps HFSS's "- Freq='2.4GHz' Phi='0deg'".
_COLUMN = re.compile(r"([^\[\]]+)\[([^\[\]]*)\]((?:\s*-)?(?:\s*\w+='[^']*')*)")
_ANGLES = {"deg": 1.0, "deg.": 1.0, "°": 1.0, "": 1.0, "rad": 180 / np.pi}
_VOLTS = {
    "": 1.0,
    "v": 1.0,
    "v/m": 1.0,
    "kv": 1e3,
    "mv": 1e-3,
    "mv/m": 1e-3,
    "uv": 1e-6,
    "µv": 1e-6,
    "nv": 1e-9,
}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_GAINS = {"abs(dir.)": "directivity", "abs(gain)": "gain", "abs(grlz)": "realized gain"}
_HEADER_LINES = 50


@dataclass(frozen=True, eq=False)
class _Columns:
    """Units and values by name, in lower case and without spaces."""

    file: TextFile
    header: int
    columns: dict[str, tuple[str, np.ndarray]]

    def get(self, name: str, units: dict[str, float]) -> np.ndarray:
        if name not in self.columns:
            found = ", ".join(self.columns)
            raise self.file.error(f"there is no column {name}; it has {found}", self.header)
        unit, values = self.columns[name]
        if unit not in units:
            known = ", ".join(filter(None, units))
            raise self.file.error(f"{name} has the unit {unit!r}; use one of {known}", self.header)
        return values * units[unit]

    def phasor(self, name: str) -> np.ndarray:
        return np.exp(1j * np.radians(self.get(name, _ANGLES)))


def _key(text: str) -> str:
    return re.sub(r"""[\s"',;|#]""", "", text).lower()


def find_header(file: TextFile) -> int | None:
    """The line of column names; None for a text that is no far-field table."""
    for index, line in enumerate(file.lines[:_HEADER_LINES]):
        if re.search(r"(theta|phi)\s*\[", line, re.I) and len(_COLUMN.findall(line[:2000])) >= 3:
            return index
    return None


def _cst_values(table: _Columns, gain: str) -> np.ndarray:
    parts = []
    for component in ("theta", "phi"):
        name = f"abs({component})"
        unit, values = table.columns.get(name, ("", np.empty(0)))
        if unit.startswith("db"):
            size = 10 ** (values.clip(-600, 600) / 20)
        else:
            size = np.abs(table.get(name, {"": 1.0} if gain else _VOLTS)) ** (0.5 if gain else 1)
        parts.append(size * table.phasor(f"phase({component})"))
    return np.column_stack(parts)


def _hfss_values(table: _Columns) -> np.ndarray:
    parts = []
    for field in ("retheta", "rephi"):
        if f"mag({field})" in table.columns and f"re({field})" not in table.columns:
            angle = (
                f"ang_rad({field})" if f"ang_rad({field})" in table.columns else f"ang_deg({field})"
            )
            parts.append(table.get(f"mag({field})", _VOLTS) * table.phasor(angle))
        else:
            parts.append(table.get(f"re({field})", _VOLTS) + 1j * table.get(f"im({field})", _VOLTS))
    return np.column_stack(parts)


def _variations(file: TextFile, header: int, names: list[Any], data: np.ndarray) -> list[_Columns]:
    """One table for each setting that HFSS spread over the columns, with the setting as columns."""
    groups: dict[str, dict[str, tuple[str, np.ndarray]]] = {}
    for (name, unit, setting), values in zip(names, data.T, strict=True):
        groups.setdefault(setting.strip(" -"), {})[_key(name)] = _key(unit), values
    shared, tables = groups.pop("", {}), []
    for setting, columns in groups.items() or [("", {})]:
        for name, text, unit in re.findall(
            r"(\w+)='([-+]?[\d.]+(?:[eE][-+]?\d+)?)([^']*)'", setting
        ):
            columns[_key(name)] = _key(unit), np.full(len(data), file.parse(header, text)[0])
        tables.append(_Columns(file, header, shared | columns))
    return tables


def _drop_remarks(file: TextFile, header: int, indices: list[int]) -> None:
    """Take out a spreadsheet's columns that have no unit, such as notes or a row number."""
    delimiter = max("\t;,|", key=file.lines[header].count)
    with reading(file.name, "a table"):
        names = next(csv.reader([file.lines[header]], delimiter=delimiter))
        kept = [at for at, name in enumerate(names) if "[" in name]
        if len(kept) < len(names) and len(kept) >= 3:
            for index in (header, *indices):
                cells = next(csv.reader([file.lines[index]], delimiter=delimiter))
                file.lines[index] = "\t".join(cells[at] for at in kept if at < len(cells))


def read_table(file: TextFile, header: int) -> list[Samples]:
    """Columns in any order and rows in any order; several frequencies if a column gives them."""
    indices = [i for i in file.filled() if i > header and file.lines[i].strip("-= \t,;|")]
    _drop_remarks(file, header, indices)
    names = _COLUMN.findall(file.lines[header])
    tables = _variations(file, header, names, file.table(indices, len(names)))
    first = tables[0].columns
    is_cst = any(name.startswith("abs(") for name in first)
    gain = next((kind for name, kind in _GAINS.items() if name in first), "")
    if not gain and first.get("abs(theta)", ("",))[0] == "dbi":
        gain = "directivity"

    theta, phi = (
        np.concatenate([t.get(name, _ANGLES) for t in tables]) for name in ("theta", "phi")
    )
    values = np.vstack([_cst_values(t, gain) if is_cst else _hfss_values(t) for t in tables])
    frequencies = np.zeros(len(theta))
    if "freq" in first:
        frequencies = np.concatenate([table.get("freq", _HERTZ) for table in tables])
    lines, found = np.tile(indices, len(tables)), []
    for frequency in np.unique(frequencies).tolist():
        at = frequencies == frequency
        grid = gridded(file, lines[at].tolist(), theta[at], phi[at], values[at])
        kind, power = ("CST text", 0.5) if is_cst else ("HFSS CSV", 1.0)
        found.append(Samples(file.name, kind, *grid, frequency or None, power, gain=gain))
    return found
