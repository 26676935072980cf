"""FEKO's far fields: .ffe files, with a block for each configuration, request and frequency."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .samples import Samples, as_complex, gridded
from .text import TextFile, is_numeric

_SOURCE_VOLTS = 1.0  # a voltage source's default
_COLUMNS = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")


@dataclass(frozen=True)
class _Header:
    """The `#Key: value` lines of one block. Keys are regular expressions."""

    file: TextFile
    indices: Sequence[int]

    def find(self, key: str) -> tuple[int, str] | None:
        for index in self.indices:
            if found := re.match(rf"\W*{key}\s*:(.*)", self.file.lines[index], re.I):
                return index, found[1]
        return None

    def text(self, key: str) -> str:
        return (self.find(key) or (0, ""))[1].strip(" \t,;\"'")

    def number(self, key: str) -> float:
        if (entry := self.find(key)) is None:
            missing = key.replace(".?", ".")
            raise self.file.error(f"this block's header has no {missing}", self.indices[0])
        return self.file.numbers(entry[0], 1, "a number", entry[1])[0]

    def vector(self, key: str, default: Sequence[float]) -> np.ndarray:
        if (entry := self.find(key)) is None:
            return np.array(default, float)
        return np.array(self.file.numbers(entry[0], 3, "x, y, z", re.sub("[()]", " ", entry[1])))


def _axes(header: _Header) -> np.ndarray:
    """U and V are any points on the samples' x and y axes."""
    plane = np.array([header.vector("U.?Vector", (1, 0, 0)), header.vector("V.?Vector", (0, 1, 0))])
    u, v = plane / np.maximum(np.linalg.norm(plane, axis=1, keepdims=True), 1e-300)
    if np.linalg.norm(np.cross(u, v)) < 1 - 1e-5:
        raise header.file.error("the U and V vectors must be perpendicular", header.indices[0])
    return np.array([u, v, np.cross(u, v)])


def _read_block(header: _Header, indices: Sequence[int]) -> Samples:
    file, first, last = header.file, header.indices[0], header.indices[-1]
    if header.find("Incident Wave Direction"):
        raise file.error("this is a scattered field; export that of a driven port", first)
    names = [name.lower() for name in re.findall(r'"([^"]+)"', file.lines[last])]
    if missing := [name for name in _COLUMNS if name not in names]:
        raise file.error(f"there is no column {missing[0]}; export spherical far fields", last)
    rows, columns = (
        file.count(first, header.number(f"No.? of {axis} Samples"), "a count")
        for axis in ("Theta", "Phi")
    )
    table = file.block(indices, rows * columns, len(names))[:, [*map(names.index, _COLUMNS)]]
    return Samples(
        file.name,
        "FEKO .ffe",
        *gridded(file, indices, table[:, 0], table[:, 1], as_complex(table[:, 2:])),
        header.number("Frequency"),
        origin=header.vector("Origin", (0, 0, 0)),
        axes=_axes(header),
        usual_volts=_SOURCE_VOLTS,
    )


def read_ffe(file: TextFile) -> list[Samples]:
    """The blocks on the finest grid; those of other requests, such as cuts, are left out."""
    file.drop_comments("**")
    filled = [index for index in file.filled() if not file.lines[index].lstrip().startswith("##")]
    heads = [file.lines[index].lstrip().startswith("#") for index in filled]
    starts = [at for at, head in enumerate(heads) if head and (at == 0 or not heads[at - 1])]
    if not starts or any(is_numeric(file.lines[index]) for index in filled[1 : starts[0]]):
        raise file.error("expected a block header such as #Frequency: before the data", 0)
    blocks = []
    for start, stop in pairwise([*starts, len(filled)]):
        middle = start + sum(heads[start:stop])
        header = _Header(file, filled[start:middle])
        blocks.append((header, _read_block(header, filled[middle:stop])))

    finest = max(samples.values.size for _, samples in blocks)
    requests = {h.text("Request Name") for h, samples in blocks if samples.values.size == finest}
    blocks = [block for block in blocks if block[0].text("Request Name") in requests]
    several = len({header.text("Configuration Name") for header, _ in blocks}) > 1
    key = "Configuration Name" if several else "Request Name"
    return [replace(samples, label=header.text(key)) for header, samples in blocks]
