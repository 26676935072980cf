"""The tools' own far-field files: HFSS .ffd, CST .ffs and FEKO .ffe."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .samples import Samples, gridded
from .text import TextFile, is_numeric


def _complex(columns: np.ndarray) -> np.ndarray:
    return columns[:, ::2] + 1j * columns[:, 1::2]


def _block(file: TextFile, indices: Sequence[int], rows: int, columns: int) -> np.ndarray:
    table = file.table(indices[:rows], columns)
    if len(indices) != rows:
        hint = "; the file is truncated" if len(indices) < rows else ""
        problem = f"the header announces {rows} rows, but there are {len(indices)}{hint}"
        raise file.error(problem, indices[min(rows, len(indices) - 1)])
    return table


def _line(file: TextFile, indices: Sequence[int], position: int) -> int:
    if position >= len(indices):
        raise file.error("the file ends inside a header; it is truncated", len(file.lines) - 1)
    return indices[position]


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
        index = _line(file, filled, position)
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
        values = _complex(_block(file, indices, axes[0][2] * axes[1][2], 4))
        theta, phi = (
            grid.ravel() for grid in np.meshgrid(*(np.linspace(*a) for a in axes), indexing="ij")
        )
        found.append(
            Samples(file.name, "HFSS .ffd", *gridded(file, indices, theta, phi, values), frequency)
        )
    return found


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
        np.array(file.numbers(_line(file, lines, position), 3, what))
        for position, what in enumerate(("the position", "the z axis", "the x axis"), 1)
    )
    axes = np.array([x, np.cross(z, x), z])
    if not np.allclose(axes @ axes.T, np.eye(3), atol=1e-3):
        raise file.error("the z axis and the x axis must be perpendicular unit vectors", lines[2])
    powers = [
        file.numbers(_line(file, lines, 4 + k), 1, "a power or a frequency")[0]
        for k in range(4 * count)
    ]

    found, position = [], 4 + 4 * count
    for number, (stimulated, frequency) in enumerate(
        zip(powers[2::4], powers[3::4], strict=True), 1
    ):
        index = _line(file, lines, position)
        sizes = [
            file.count(index, n, "a count") for n in file.numbers(index, 2, "the counts of φ and θ")
        ]
        rows, position = sizes[0] * sizes[1], position + 1
        indices = lines[position : None if number == count else position + rows]
        table, position = _block(file, indices, rows, 6), position + rows
        grid = gridded(file, indices, table[:, 1], table[:, 0], _complex(table[:, 2:]))
        power = stimulated if stimulated > 0 else 0.5
        found.append(
            Samples(
                file.name, "CST .ffs", *grid, frequency, power, stimulated > 0, "", origin, axes
            )
        )
    return found


def _ffe_block(file: TextFile, header: Sequence[int], indices: Sequence[int]) -> Samples:
    def entry(key: str) -> tuple[int, str]:
        for index in header:
            if found := re.match(rf"\W*{key}\s*:(.*)", file.lines[index], re.I):
                return index, found[1]
        raise file.error(f"this block's header has no {key.replace('.?', '.')}", header[0])

    def number(key: str) -> float:
        index, text = entry(key)
        return file.numbers(index, 1, "a number", text)[0]

    names = [name.lower() for name in re.findall(r'"([^"]+)"', file.lines[header[-1]])]
    wanted = ["theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]
    if missing := [name for name in wanted if name not in names]:
        raise file.error(
            f"there is no column {missing[0]}; export spherical far fields", header[-1]
        )
    sizes = [
        file.count(header[0], number(f"No.? of {axis} Samples"), "a count")
        for axis in ("Theta", "Phi")
    ]
    table = _block(file, indices, sizes[0] * sizes[1], len(names))[
        :, [names.index(n) for n in wanted]
    ]
    grid = gridded(file, indices, table[:, 0], table[:, 1], _complex(table[:, 2:]))
    origin = np.zeros(3)
    if any(re.match(r"\W*origin", file.lines[index], re.I) for index in header):
        index, text = entry("Origin")
        origin = np.array(file.numbers(index, 3, "the origin", re.sub("[()]", " ", text)))
    return Samples(file.name, "FEKO .ffe", *grid, number("Frequency"), origin=origin)


def read_ffe(file: TextFile) -> list[Samples]:
    """Blocks of `#` headers and named columns."""
    file.drop_comments("**")
    filled = [index for index in file.filled() if not file.lines[index].lstrip().startswith("##")]
    heads = [file.lines[index].lstrip().startswith("#") for index in filled]
    starts = [at for at, head in enumerate(heads) if head and (at == 0 or not heads[at - 1])]
    if not starts or any(is_numeric(file.lines[index]) for index in filled[1 : starts[0]]):
        raise file.error("expected a block header such as #Frequency: before the data", 0)
    found = []
    for start, stop in pairwise([*starts, len(filled)]):
        middle = start + sum(heads[start:stop])
        found.append(_ffe_block(file, filled[start:middle], filled[middle:stop]))
    return found
