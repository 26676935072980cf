"""Text files of numbers, however they were saved, with errors that name the file and line."""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = str.maketrans({"\ufeff": "", "\x1a": "", "\xa0": " ", "−": "-", "“": '"', "”": '"'})
_SEPARATORS = " \t,;|\"'"
_DECIMAL_COMMA = re.compile(r"\d,\d")
_EXPONENT = re.compile(r"[-+]?(\d[.,]\d+[eE][-+]\d+)")
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+$)")  # a spreadsheet's errors are none
# A whole cell in quotes. One that ends in a separator is rather two ditto marks, a row apart.
_QUOTED = re.compile(r'(?<![^,;\t|\n]) *"(?:[^"]|"")*+(?<![,;\t|])"(?= *(?:[,;\t|\n]|$))')


class FormatError(ValueError):
    """A file that cannot be read. The message names it, and the line where there is one."""

    def __init__(self, name: str, problem: str, line: int | None = None) -> None:
        super().__init__(f"{name}{'' if line is None else f', line {line}'}: {problem}")
        self.name, self.problem, self.line = name, problem, line

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle would call the class with the whole message, and hang a pool of processes."""
        return type(self), (self.name, self.problem, self.line), vars(self)


class IncompleteError(ValueError):
    """An antenna's files may be sound, but need more files or one of the `Options`."""


class IncompleteFileError(FormatError, IncompleteError):
    """The same, where the message names one file."""


def unicode_encoding(data: bytes) -> str | None:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; None for a code page."""
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    if data[:400].count(0) > len(data[:400]) / 4:
        return "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return "utf-8" if data.isascii() or data.decode() else None
    except UnicodeDecodeError:
        return None


def decode(data: bytes) -> str:
    """The text in its `unicode_encoding` or, without one, in Windows-1252."""
    text = data.decode(unicode_encoding(data) or "cp1252", errors="replace")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() and "\x1a" not in text else text.translate(_LOOKALIKES)


def is_numeric(line: str) -> bool:
    """Whether a line starts like a row of numbers."""
    return re.match(r"""[\s"',;|]*([-+]?[.,]?\d|[-+]?(nan|inf)\b)""", line, re.I) is not None


def has_decimal_commas(line: str) -> bool:
    """Whether the commas of a line of several numbers mark decimals rather than separate them."""
    if not _DECIMAL_COMMA.search(line):
        return False
    if re.search(r"""[;|]|["'][-+]?\d+,\d""", line):
        return True
    words = line.split()
    return len(words) > 1 and all(word.count(",") <= 1 and word[-1] != "," for word in words)


def plain(text: str, decimal_commas: bool) -> str:
    """Numbers with decimal points, separated by white space."""
    text = re.sub(r"(?<=\d),(?=\d)", ".", text) if decimal_commas else text
    return text.translate(str.maketrans(_SEPARATORS, " " * len(_SEPARATORS)))


class TextFile:
    """A decoded file. Methods take a line's index; messages count lines from 1."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self.lines = name, decode(data).split("\n")

    def error(self, problem: str, index: int | None = None) -> FormatError:
        return FormatError(self.name, problem, None if index is None else index + 1)

    def filled(self) -> list[int]:
        """The lines that hold more than separators."""
        return [index for index, line in enumerate(self.lines) if line.strip(_SEPARATORS)]

    def drop_comments(self, marker: str) -> None:
        self.lines = [line.partition(marker)[0] for line in self.lines]

    def join_quoted(self) -> None:
        """Put a row whose quoted cells hold line breaks on its first line, and empty the others."""
        text = _QUOTED.sub(lambda cell: cell[0].replace("\n", "\r"), "\n".join(self.lines))
        self.lines = []
        for row in text.split("\n"):  # `decode` has left no other \r
            self.lines += [row.replace("\r", " "), *[""] * row.count("\r")]

    def parse(self, index: int, text: str) -> list[float]:
        """The finite numbers in `text`, which `plain` made from a line."""
        values = []
        for word in text.split():
            try:
                values.append(float(word))
            except ValueError:
                hint = "; the file may be truncated" if index == len(self.lines) - 1 else ""
                raise self.error(f"{word[:30]!r} is not a number{hint}", index) from None
            if not math.isfinite(values[-1]):
                kind = "NaN" if math.isnan(values[-1]) else "infinite"
                raise self.error(f"a value is {kind} ({word[:30]}); all must be finite", index)
        return values

    def numbers(self, index: int, count: int, what: str, text: str | None = None) -> list[float]:
        """The `count` numbers of a header line, or of the given part of it."""
        text = self.lines[index] if text is None else text
        for commas in (False, True):
            if len(plain(text, commas).split()) == count:
                return self.parse(index, plain(text, commas))
        raise self.error(f"expected {what}, found {text.strip()[:60]!r}", index)

    def count(self, index: int, value: float, what: str) -> int:
        """A header's value as a count."""
        if value != int(value) or not 1 <= value <= 1e7:
            raise self.error(f"{what} must be a positive whole number, got {value:g}", index)
        return int(value)

    def rows(self, indices: Sequence[int]) -> list[str]:
        """`plain` for lines that share one decimal mark."""
        lines = [self.lines[index] for index in indices]
        text = "\n".join(lines)
        if not any(mark in text for mark in ",;|\"'"):
            return lines
        commas = next((at for at, line in enumerate(lines) if has_decimal_commas(line)), None)
        if commas is not None and "." in text:
            point = next(index for index in indices if "." in self.lines[index])
            raise self.error(
                f"a decimal comma here and a decimal point in line {point + 1} leave the numbers "
                "ambiguous; save the file with one decimal mark and no thousands separators",
                indices[commas],
            )
        return plain(text, commas is not None).split("\n")

    def table(self, indices: Sequence[int], columns: int) -> np.ndarray:
        """(rows, columns) finite numbers from the given lines."""
        if not indices:
            raise self.error(
                "the file ends before its data; it may be truncated", len(self.lines) - 1
            )
        lines = self.rows(indices)
        try:
            table = np.loadtxt(lines, ndmin=2, comments=None)
        except ValueError:
            table = np.empty((0, 0))
        if table.shape != (len(indices), columns) or not np.isfinite(table).all():
            values = []
            for index, line in zip(indices, lines, strict=True):
                values.append(self.parse(index, line))
                if len(values[-1]) != columns:
                    hint = "; the file may be truncated" if index == indices[-1] else ""
                    raise self.error(
                        f"expected {columns} numbers, found {len(values[-1])}{hint}", index
                    )
            table = np.array(values)
        self.check_ending(indices)
        return table

    def block(self, indices: Sequence[int], rows: int, columns: int) -> np.ndarray:
        """`table` for a block whose header has announced its rows."""
        table = self.table(indices[:rows], columns)
        if len(indices) != rows:
            hint = "; the file is truncated" if len(indices) < rows else ""
            problem = f"the header announces {rows} rows, but there are {len(indices)}{hint}"
            raise self.error(problem, indices[min(rows, len(indices) - 1)])
        return table

    def header_line(self, indices: Sequence[int], position: int) -> int:
        """indices[position], which a whole header must have."""
        if position >= len(indices):
            raise self.error("the file ends inside a header; it is truncated", len(self.lines) - 1)
        return indices[position]

    def check_ending(self, indices: Sequence[int]) -> None:
        """Raise if the file stops inside its last number, which would still read as a number."""
        if len(indices) < 4 or indices[-1] != len(self.lines) - 1:
            return
        *earlier, last = (self.lines[index].split()[-1] for index in indices[-12:])
        lengths = {len(match[1]) if (match := _EXPONENT.fullmatch(word)) else 0 for word in earlier}
        if len(lengths) == 1 and len(last.lstrip("+-")) < lengths.pop():
            raise self.error(f"the file is truncated inside its last number, {last}", indices[-1])
