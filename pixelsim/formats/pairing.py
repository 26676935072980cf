"""Which far-field file belongs to which port."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from .sources import reading, suffix
from .text import TextFile, decode


class Listing(NamedTuple):
    """What an index file says of one far-field file."""

    port: str
    origin: np.ndarray


def stem(name: str) -> str:
    return PurePosixPath(name).stem


def read_index(name: str, data: bytes) -> dict[str, Listing]:
    """HFSS's exportfield.txt or PyAEDT's metadata, by file stem; empty for any other file."""
    if suffix(name) == ".json":
        if '"element_pattern"' not in (text := decode(data)):
            return {}
        with reading(name, "PyAEDT's antenna metadata"):
            return {
                stem(entry["file_name"]).lower(): Listing(
                    port, np.array(entry["location"], float).reshape(3)
                )
                for port, entry in json.loads(text)["element_pattern"].items()
            }
    if not re.search(r"^\W*Source Name\W+File Name", decode(data[:20_000]), re.M | re.I):
        return {}
    file, listings = TextFile(name, data), {}
    filled = file.filled()
    start = next(at for at in filled if re.match(r"\W*Source Name", file.lines[at], re.I))
    for index in filled[:start]:
        if re.fullmatch("AzOverEl|ElOverAz|true", word := file.lines[index].strip(), re.I):
            raise file.error(f"{word}: only text files in Theta-Phi coordinates can be read", index)
    for index in (at for at in filled if at > start):
        words = file.lines[index].strip().rsplit(None, 4)
        origin = file.numbers(index, 3, "a source, a file and x, y, z", " ".join(words[2:]))
        listings[words[1].lower().removesuffix(".ffd")] = Listing(words[0], np.array(origin))
    return listings


def _words(text: str) -> str:
    """Letters and numbers as spaced words, without a mode suffix such as ":1"."""
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r":1$", "", text).lower())
    return f" {' '.join(word.lstrip('0') or '0' for word in words)} "


def _mismatch(ports: Sequence[str], claims: Mapping[str, int | str], network: str) -> None:
    """Raise unless each port is claimed by exactly one file. A str is a port that is not there."""
    counts = Counter(claims.values())
    problems = [
        f"port {port} has no far-field file" for at, port in enumerate(ports) if not counts[at]
    ]
    for name, claim in claims.items():
        if isinstance(claim, str):
            problems.append(f"{name} is for {claim}, which is not one of the ports")
    for at in (claim for claim, count in counts.items() if count > 1 and isinstance(claim, int)):
        rivals = " and ".join(name for name, claim in claims.items() if claim == at)
        problems.append(f"{rivals} are both for port {ports[at]}")
    if problems:
        more = f"; and {len(problems) - 8} more" * (len(problems) > 8)
        raise ValueError(f"the far fields do not match {network}: {'; '.join(problems[:8])}{more}")


def _by_name(ports: Sequence[str], labels: Mapping[str, str], whole: bool) -> dict[str, int | str]:
    keys, claims = [_words(port) for port in ports], dict[str, int | str]()
    for name, label in labels.items():
        own = _words(label)
        fits = [at for at, key in enumerate(keys) if (key == own if whole else key in own)]
        claims[name] = max(fits, key=lambda at: len(keys[at])) if fits else label
    return claims


def _numbers(labels: Mapping[str, str]) -> dict[str, int]:
    """CST's [3] or [3(1)]; otherwise the one number that differs between the names."""
    tagged = {name: re.findall(r"\[(\d+)(?:\(\d+\))?\]", label) for name, label in labels.items()}
    if all(tagged.values()):
        return {name: int(tags[-1]) for name, tags in tagged.items()}
    runs = {name: list(map(int, re.findall(r"\d+", label))) for name, label in labels.items()}
    for ordered in (runs, {name: run[::-1] for name, run in runs.items()}):
        varying = [
            column for column in zip(*ordered.values(), strict=False) if len(set(column)) > 1
        ]
        if len(varying) == 1:
            return dict(zip(labels, varying[0], strict=True))
    if len(labels) == 1:
        return {name: run[-1] if run else 1 for name, run in runs.items()}
    raise ValueError(
        f"cannot tell the ports from the names {', '.join(list(labels)[:6])}; give each file its "
        "port's name or number, such as port_1"
    )


def pair(
    network: str, ports: Sequence[str], names: Sequence[str], index: Mapping[str, Listing]
) -> tuple[list[str], str]:
    """The file of each port, and how they were matched."""
    listed = all(stem(name).lower() in index for name in names)
    labels = {name: index[stem(name).lower()].port if listed else stem(name) for name in names}
    keys = [_words(port).strip() for port in ports]
    numbered = all(key.isdecimal() for key in keys) and len(set(keys)) == len(keys)
    claims, method = _by_name(ports, labels, listed), "by name"
    named = (isinstance(claim, int) and not keys[claim].isdecimal() for claim in claims.values())
    unnamed = not listed and not any(named)
    if len(ports) == len(names) == 1:
        claims = {names[0]: 0}
    elif numbered or unnamed or len(set(keys)) < len(keys):
        numbers = _numbers(labels)
        first = 0 if 0 in numbers.values() else 1
        known = [int(key) for key in keys] if numbered else list(range(1, len(ports) + 1))
        places = {
            number - (min(known) - first if first == 0 else 0): at
            for at, number in enumerate(known)
        }
        claims = {name: places.get(number, f"port {number}") for name, number in numbers.items()}
        method = "by number" + ", counting the files from 0" * (first == 0 < min(known))
    _mismatch(ports, claims, network)
    return sorted(claims, key=lambda name: int(claims[name])), method
