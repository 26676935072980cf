"""What HFSS and PyAEDT write beside .ffd files: each one's port, phase origin and powers."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .sources import reading, suffix
from .text import HERTZ, FormatError, TextFile, decode

_SAME_PLACE = 2e-6  # meters; the XML and the JSON round to a micrometer


@dataclass(frozen=True, eq=False)
class Listing:
    """What an index file says of one far-field file.

    Attributes:
        source: The index file's name.
        origin: (3,) meters; None if it is not given.
        incident, radiated: Watts by frequency in hertz.
    """

    source: str
    port: str
    origin: np.ndarray | None
    incident: Mapping[float, float] = field(default_factory=dict)
    radiated: Mapping[float, float] = field(default_factory=dict)


Entries = Iterator[tuple[str, Listing]]  # with the far-field file's name


def listed_as(name: str) -> str:
    """The key of a far-field file in an index."""
    return re.sub(r"\.(ffd|csv|txt|tsv)$", "", PureWindowsPath(name.strip()).name.lower())


def _with_unit(text: Any, units: Mapping[str, float]) -> float:
    number, unit = re.findall(r"(?s)^(.*?)([a-z]*)$", str(text).strip().lower())[0]
    if unit not in ("", *units) or not np.isfinite(float(number)):
        raise ValueError(f"{text!r} is not a number of {next(iter(units))}")
    return float(number) * units.get(unit, 1)


def _powers(watts: Mapping[Any, Any] | None) -> dict[float, float]:
    return {
        _with_unit(frequency, HERTZ): _with_unit(power, {"w": 1, "mw": 1e-3})
        for frequency, power in (watts or {}).items()
        if power is not None
    }


def _place(parts: Any) -> np.ndarray | None:
    units = {"meter": 1, "m": 1, "cm": 1e-2, "mm": 1e-3}
    return np.reshape([_with_unit(part, units) for part in parts], 3) if parts else None


def _from_json(name: str, text: str) -> Entries:
    for port, entry in json.loads(text)["element_pattern"].items():
        powers = (_powers(entry.get(f"{kind}_power")) for kind in ("incident", "radiated"))
        yield entry["file_name"], Listing(name, port, _place(entry.get("location")), *powers)


def _from_xml(name: str, text: str) -> Entries:
    if "<!ENTITY" in text:
        raise ValueError("it defines entities, which are never expanded")
    # The text is decoded already, whatever its declaration says.
    root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    for source in root.iterfind(".//{*}Source"):
        place = (source.findtext("{*}ReferenceLocation") or "").replace(",", " ").split()
        entries = list(source.iterfind(".//{*}Power"))
        powers = (
            _powers({entry.get("Freq"): entry.findtext(f"{{*}}{kind}Power") for entry in entries})
            for kind in ("Incident", "Radiated")
        )
        file = source.findtext("{*}Filename") or ""
        yield file, Listing(name, source.attrib["name"], _place(place), *powers)


def _from_text(file: TextFile) -> Entries:
    filled = file.filled()
    start = next(at for at in filled if re.match(r"\W*Source Name", file.lines[at], re.I))
    for index in (at for at in filled if at < start):
        if re.fullmatch("AzOverEl|ElOverAz|true", word := file.lines[index].strip(), re.I):
            raise file.error(f"{word}: only text files in Theta-Phi coordinates can be read", index)
    for index in (at for at in filled if at > start):
        words = file.lines[index].strip().rsplit(None, 4)
        origin = file.numbers(index, 3, "a source, a file and x, y, z", " ".join(words[2:]))
        yield words[1], Listing(file.name, words[0], np.array(origin))


def _read(name: str, data: bytes) -> list[tuple[str, Listing]]:
    with reading(name, "HFSS's list of far fields"):
        if suffix(name) == ".json" and '"element_pattern"' in (text := decode(data)):
            return list(_from_json(name, text))
        if suffix(name) == ".xml" and "<ElementPatterns" in (text := decode(data)):
            return list(_from_xml(name, text))
        head = decode(data[:20_000]) if suffix(name) == ".txt" else ""
        if re.search(r"^\W*Source Name\W+File Name", head, re.M | re.I):
            return list(_from_text(TextFile(name, data)))
    return []


def _merged(key: str, first: Listing, second: Listing) -> Listing:
    origins = [each.origin for each in (first, second) if each.origin is not None]
    powers = [(watts, second.incident.get(at, watts)) for at, watts in first.incident.items()]
    for what, differs in (
        ("port", first.port.removesuffix(":1") != second.port.removesuffix(":1")),
        ("phase origin", origins and np.abs(origins[0] - origins[-1]).max() > _SAME_PLACE),
        ("incident power", not all(np.isclose(*pair, rtol=1e-3, atol=1e-6) for pair in powers)),
    ):
        if differs:
            problem = f"gives {key} another {what} than {first.source} does; keep one of the two"
            raise FormatError(second.source, problem)
    return Listing(
        first.source,
        first.port,
        origins[0] if origins else None,
        {**second.incident, **first.incident},
        {**second.radiated, **first.radiated},
    )


def read_index(files: Mapping[str, bytes]) -> dict[str, Listing]:
    """All that the index files among `files` say, by `listed_as`."""
    index: dict[str, Listing] = {}
    for name in sorted(files, key=lambda name: suffix(name) != ".txt"):  # it has the most digits
        for file, listing in _read(name, files[name]):
            key = listed_as(file)
            index[key] = _merged(key, index[key], listing) if key in index else listing
    return index
