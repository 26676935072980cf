"""A codebook as a table that people read, and edit in a spreadsheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..antennas.codebook import FINGERPRINT, MAX_BOOK, Codebook
from ..common.checks import MAX_SWITCHES
from ..common.notices import quietly, warn
from .codebook_table import read_table
from .sources import PathLike, check_suffix, read_file, suffix, write_atomically
from .text import FormatError, TextFile

VERSION = 1
_LARGEST = 2**22  # bytes; 1,024 coders of 128 switches take less, however they are written


def codebook_text(book: Codebook, separator: str = ",") -> str:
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
    csv.writer(output := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
    return output.getvalue()


def _read_preamble(file: TextFile, start: int, ours: bool) -> str:
    """The antenna's fingerprint, if there is one. Titles and notes are passed over."""
    found = ""
    for index, line in enumerate(file.lines[:start]):
        words = re.findall(r"#|[\w.]+", line.lower())
        if len(words) == 2 and words[0] == "antenna" and (ours or re.match(r"k\w*\d", words[1])):
            found = words[1]
            if not FINGERPRINT.fullmatch(found):
                problem = (
                    f"{found[:30]!r} is no antenna's fingerprint; remove the line to name none"
                )
                raise file.error(problem, index)
    return found


def _is_ours(file: TextFile) -> bool:
    """Whether the file states its version, which must be one that can be read."""
    for index, line in enumerate(file.lines):
        words = re.findall(r"#|[\w.]+", line.lower())
        if words[:2] == ["pixelsim", "codebook"] and re.fullmatch(r"[\d.]+", "".join(words[2:3])):
            if words[2].partition(".")[0] != str(VERSION):
                raise file.error(f"has version {words[2]}; this pixelsim reads {VERSION}", index)
            return True
    return False


def parse_codebook(name: str, data: bytes) -> Codebook:
    """The codebook in a file's bytes."""
    if data[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise FormatError(name, "is a workbook; save it as CSV")
    file = TextFile(name, data)
    start, coders, heads, doubts = read_table(file, ours := _is_ours(file))
    if not 1 <= len(coders) <= MAX_BOOK:
        raise file.error(f"has {len(coders)} coders; a codebook holds 1 to {MAX_BOOK:,}")
    if len(coders[0]) > MAX_SWITCHES:
        raise file.error(f"has {len(coders[0])} switches; the limit is {MAX_SWITCHES}")
    for doubt in doubts:
        warn(f"{name}: {doubt}")
    names = [match[1] for head in heads if (match := re.search(r"\((.*)\)", head))]
    names *= len(names) == len(heads)
    return Codebook(np.transpose(coders), _read_preamble(file, start, ours), switch_names=names)


def holds_codebook(name: str, data: bytes) -> bool:
    """Whether a file is meant as a book, and not as a table of far fields."""
    if Path(name).suffix.lower() not in (".csv", ".tsv", ".txt") or len(data) > _LARGEST:
        return False
    with suppress(ValueError), quietly():
        if re.search(
            r"codebook|\b(switch|sw)[\s_]*\d", "\n".join(TextFile(name, data).lines[:20]), re.I
        ):
            return True
        return bool(parse_codebook(name, data))
    return False


def load_codebook(path: PathLike) -> Codebook:
    """Read a codebook's CSV file."""
    return parse_codebook(Path(path).name, read_file(path))


def save_codebook(book: Codebook, path: PathLike) -> None:
    """Write a codebook as a CSV file, with tabs for a .tsv. Other formats' names are refused."""
    if not isinstance(book, Codebook):
        raise ValueError(f"book must be a pixelsim.Codebook, got {type(book).__name__}")
    check_suffix(path, "a codebook", ".csv", ".tsv")
    separator = "\t" if suffix(str(path)) == ".tsv" else ","
    write_atomically(path, codebook_text(book, separator).encode())
