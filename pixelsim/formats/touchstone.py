"""Touchstone files. scikit-rf reads them, after a pass that cleans them and can name a bad line."""

from __future__ import annotations

import io
import re
import warnings
from dataclasses import dataclass

import numpy as np

from .. import checks
from .sources import reading, suffix
from .text import TextFile, is_numeric

_PORT_NAMES = (
    re.compile(r"!\s*Port\s*\[(\d+)\]\s*=\s*(.*\S)", re.I),
    re.compile(r'!\s*Touchstone port\s*(\d+)\s*=.*?\("(.+)"\)', re.I),
)


@dataclass(frozen=True, eq=False)
class Network:
    """A Touchstone file's content.

    Attributes:
        frequencies: (F,) in hertz.
        scattering: (F, P, P).
        references: (F, P) each port's reference impedance, in ohms.
        waves: scikit-rf's name for how the scattering matrix is defined.
        port_names: P names; a port's number where the file gives none.
    """

    name: str
    frequencies: np.ndarray
    scattering: np.ndarray
    references: np.ndarray
    waves: str
    port_names: tuple[str, ...]

    def impedance(self, index: int) -> np.ndarray:
        """(P, P) in ohms, at one frequency."""
        from skrf.network import s2z

        if (self.references[index].real <= 0).any():
            raise ValueError(
                f"{self.name}: a port's reference impedance has no positive resistance"
            )
        at = slice(index, index + 1)
        # scikit-rf would nudge a singular matrix and return huge, arbitrary values.
        if np.linalg.cond(np.eye(len(self.port_names)) - self.scattering[index]) > 1e12:
            raise ValueError(f"{self.name}: the network is singular, so it has no impedance matrix")
        return s2z(self.scattering[at], self.references[at], self.waves)[0]


def _keyword(file: TextFile, name: str) -> str | None:
    found = re.search(rf"^\s*\[{name}\]\s*(\w+)", "\n".join(file.lines[:500]), re.I | re.M)
    return found and found[1].lower()


def _port_count(file: TextFile) -> int:
    stated = _keyword(file, "Number of Ports") or suffix(file.name)[2:-1]
    if not stated.isdecimal() or not 1 <= int(stated) <= checks.MAX_SWITCHES + 1:
        raise file.error(
            f"needs 1 to {checks.MAX_SWITCHES + 1} ports, but states {stated or 'none'}"
        )
    return int(stated)


def _data_lines(file: TextFile) -> tuple[int, list[int]]:
    """Where the file proper starts, after any title, and the lines of its network data."""
    filled = file.filled()
    heads = (
        at
        for at in filled
        if re.match(r"\s*(\[Version|#\s*([kmg]?hz|[syz]|ma|db|ri|r)\b|#\s*$)", file.lines[at], re.I)
    )
    if (start := next(heads, None)) is None:
        raise file.error('has no option line such as "# GHz S RI R 50"', 0)
    data, inside = [], _keyword(file, "Version") is None
    for index in filled:
        line = file.lines[index].strip().lower()
        if line.startswith("[") and index >= start:
            inside = line.startswith("[network data")
        elif inside and index > start and not line.startswith("#"):
            data.append(index)
    return start, data


def read_touchstone(name: str, data: bytes) -> Network:
    """Versions 1 and 2, with HFSS's port impedances and the port names of HFSS and CST."""
    from skrf.io.touchstone import Touchstone  # slow to import; unlike Network, it never unpickles

    file = TextFile(name, data)
    original = list(file.lines)
    file.drop_comments("!")
    ports, (start, indices) = _port_count(file), _data_lines(file)
    whole = _keyword(file, "Matrix Format") in (None, "full")
    size, count, previous = 1 + (2 * ports**2 if whole else ports * (ports + 1)), 0, -1.0
    cleaned = [line if "!" in line or at >= start else "" for at, line in enumerate(original)]
    for position, (index, line) in enumerate(zip(indices, file.rows(indices), strict=True)):
        values = file.parse(index, line)
        if count % size == 0:
            if values[0] <= previous and ports == 2 and len(values) == 5:  # noise data follows
                cleaned, indices = cleaned[:index], indices[:position]
                break
            if values[0] <= previous:
                raise file.error(f"frequency {values[0]:g} does not follow {previous:g}", index)
            previous = values[0]
        if count % size + len(values) > size:
            raise file.error(
                f"the numbers do not add up to {ports} ports; one is missing or extra", index
            )
        count += len(values)
        cleaned[index] = line
    if count == 0 or count % size:
        problem = f"the file is truncated: a frequency has {count % size} of its {size} numbers"
        raise file.error(problem, indices[-1] if indices else len(file.lines) - 1)
    file.check_ending(indices)

    names = [str(port) for port in range(1, ports + 1)]
    for index, line in enumerate(original):
        found = next(filter(None, (pattern.match(line.strip()) for pattern in _PORT_NAMES)), None)
        if found and 1 <= int(found[1]) <= ports:
            names[int(found[1]) - 1], cleaned[index] = found[2], ""
        elif index < start and not is_numeric(line):
            cleaned[index] = line if line.lstrip().startswith("!") else ""
    stream = io.StringIO("\n".join(line.strip() for line in cleaned) + "\n")
    stream.name = f"network{suffix(name)}"
    with reading(name, "Touchstone"), warnings.catch_warnings(action="ignore"):
        parsed = Touchstone(stream)
        frequencies, scattering = parsed.get_sparameter_arrays()
        references = np.broadcast_to(parsed.z0, scattering.shape[:2]).astype(complex)
    if not (np.isfinite(scattering).all() and np.isfinite(references).all()):
        raise file.error("holds a value too large to be a network parameter")
    return Network(name, frequencies, scattering, references, parsed.s_def or "power", tuple(names))
