"""A codebook as a table that people read, and edit in a spreadsheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..antennas.codebook import FINGERPRINT, MAX_BOOK, Codebook
from ..common.checks import MAX_SWITCHES
from .sources import PathLike, read_file, write_atomically
from .text import FormatError, TextFile

VERSION = 1
_SWITCH = re.compile(r"(?:switch|s)[\s_]*(\d{1,6})\b", re.I)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+$)")  # a spreadsheet's errors are none
_BIT = re.compile(r"([01])(?:[.,]0*)?|(on|off)", re.I)


def codebook_text(book: Codebook) -> str:
    """The file's content."""
    if not len(book.coders):
        raise ValueError("a codebook for an antenna without switches has nothing to save")
    places = [f" ({' '.join(name.split())})" for name in book.switch_names]
    heads = [f"switch {s + 1}{''.join(places[s : s + 1])}" for s in range(len(book.coders))]
    rows: list[Sequence[object]] = [
        ["pixelsim codebook", VERSION],
        *([["antenna", book.fingerprint]] if book.fingerprint else []),
        ["# One row a coder. 0 turns a switch on (a short) and 1 turns it off (an open)."],
        ["coder", *heads],
        *([number, *coder] for number, coder in enumerate(book.coders.T.tolist(), 1)),
    ]
    csv.writer(output := io.StringIO(), lineterminator="\n").writerows(rows)
    return output.getvalue()


def _cells(line: str, separator: str) -> list[str]:
    row = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip().strip("'") for cell in row]


def _find_header(file: TextFile) -> tuple[int, str, dict[int, int]]:
    """Its line, the separator, and each switch's column by the switch's number."""
    for index, line in enumerate(file.lines):
        if line.lstrip(' \t"').startswith("#"):
            continue
        readings = {
            separator: [
                (int(match[1]), column)
                for column, cell in enumerate(_cells(line, separator))
                if (match := _SWITCH.match(cell))
            ]
            for separator in sorted(",;\t|", key=line.count, reverse=True)
        }
        separator = max(readings, key=lambda each: len(readings[each]))
        if found := readings[separator]:
            numbers = sorted(number for number, _ in found)
            if numbers != list(range(1, min(len(found), MAX_SWITCHES) + 1)):
                raise file.error(
                    f"the switches must be numbered from 1, each once and up to {MAX_SWITCHES}; "
                    f"found {', '.join(map(str, numbers[:45]))}",
                    index,
                )
            return index, separator, dict(sorted(found))
    raise file.error(
        "is no codebook: it has no row that names the columns, such as switch 1,switch 2,switch 3"
    )


def _read_preamble(file: TextFile, header: int) -> str:
    """The antenna's fingerprint, if there is one. Titles and notes are passed over."""
    found = ""
    for index, line in enumerate(file.lines[:header]):
        words = re.findall(r"#|[\w.]+", line.lower())
        if words[:2] == ["pixelsim", "codebook"] and re.fullmatch(r"[\d.]+", "".join(words[2:3])):
            if words[2].partition(".")[0] != str(VERSION):
                raise file.error(f"has version {words[2]}; this pixelsim reads {VERSION}", index)
        elif words[:1] == ["antenna"] and len(words) == 2:
            found = words[1]
            if not FINGERPRINT.fullmatch(found):
                problem = (
                    f"{found[:30]!r} is no antenna's fingerprint; remove the line to name none"
                )
                raise file.error(problem, index)
    return found


def _bit(file: TextFile, index: int, switch: int, cell: str) -> int:
    if (match := _BIT.fullmatch(cell)) is None:
        found = f"is {cell[:30]!r}" if cell else "is empty"
        raise file.error(f"switch {switch} {found}; a bit is 0 (on) or 1 (off)", index)
    return int(match[1]) if match[1] else int(match[2].lower() == "off")


def parse_codebook(name: str, data: bytes) -> Codebook:
    """The codebook in a file's bytes."""
    if data[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise FormatError(name, "is a workbook; save it as CSV")
    file, coders = TextFile(name, data), []
    try:
        header, separator, columns = _find_header(file)
        rows = [(index, _cells(line, separator)) for index, line in enumerate(file.lines)][header:]
    except csv.Error as error:
        raise file.error(f"is no codebook: {error}") from None
    heads = rows[0][1]
    for index, cells in rows[1:]:
        if not any(cells) or _COMMENT.match(cells[0]) or cells == heads:
            continue
        if any(cells[len(heads) :]):
            raise file.error(f"has more cells than the {len(heads)} columns of its header", index)
        cells += [""] * len(heads)
        coders.append([_bit(file, index, switch, cells[at]) for switch, at in columns.items()])
    if not 1 <= len(coders) <= MAX_BOOK:
        raise file.error(f"has {len(coders)} coders; a codebook holds 1 to {MAX_BOOK:,}")
    names = [match[1] for at in columns.values() if (match := re.search(r"\((.*)\)", heads[at]))]
    names *= len(names) == len(columns)
    return Codebook(np.transpose(coders), _read_preamble(file, header), switch_names=names)


def load_codebook(path: PathLike) -> Codebook:
    """Read a codebook's CSV file."""
    return parse_codebook(Path(path).name, read_file(path))


def save_codebook(book: Codebook, path: PathLike) -> None:
    """Write a codebook as a CSV file."""
    if not isinstance(book, Codebook):
        raise ValueError(f"book must be a pixelsim.Codebook, got {type(book).__name__}")
    write_atomically(path, codebook_text(book).encode())
