"""Finding a book's coders in a table, as people, spreadsheets and NumPy write one."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..common.checks import MAX_SWITCHES
from .text import COMMENT, TextFile

_SEPARATORS = ",;\t| "
_SWITCH = re.compile(r"(switch|sw|s|bit|diode|pin)[\s_#.-]*(\d{1,6})\b", re.I)
_NETWORK_ENTRIES = (11, 12, 21, 22)  # S11 is a reflection as often as a switch
_BIT = re.compile(r"([01])(?:[.,]0*)?(?:e[-+]?0+)?|(on|off)", re.I)
_HAS_BIT = re.compile(r"[01]|\b(on|off)\W+(on|off)\b", re.I)
_BIT_STRING = re.compile(r"0?b([01]+)|([01]{2,})", re.I)
_EXAMPLE = "such as switch 1,switch 2,switch 3"
_ONE_A_ROW = f"one coder in a row, under a header {_EXAMPLE}"
_ROWS_AS_CODERS = f"each row is taken as one coder; to say so, add a header {_EXAMPLE}"


class Table(NamedTuple):
    """The coders of a file.

    Attributes:
        start: The first line that is no title.
        coders: One list of S bits a coder.
        heads: What the switches' columns are called, if anything.
        doubts: What the file leaves open.
    """

    start: int
    coders: list[list[int]]
    heads: list[str]
    doubts: list[str]


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":  # "switch 1 (gap 4)" stays one cell
        return re.findall(
            r"(?:(?:switch|sw|bit|diode|pin)\s+(?=\d))?\S+(?:\s+\([^()]*\))?", line, re.I
        )
    row = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip().strip("'") for cell in row]


def _rows(file: TextFile, start: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    for index, line in enumerate(file.lines[start:], start):
        if any(cells := _cells(line, separator)):
            yield index, cells


def _uncommented(line: str) -> str:
    """A header as `np.savetxt` writes it. A lone # is a column's name."""
    return re.sub(r"^\s*#\s*(?=\w)", "", line)


def _counts_up(numbers: list[int]) -> bool:
    """Whether they are 0, 1, 2, … or 1, 2, 3, …"""
    return any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))


def _whole(cell: str) -> int | None:
    """The number in a cell such as 2, 2.0 or 2.00E+00; None for anything else."""
    if not re.fullmatch(r"\d{1,6}([.,]\d*)?(e[-+]?\d\d?)?", cell, re.I):
        return None
    value = float(cell.replace(",", "."))
    return int(value) if value.is_integer() else None


def _is_count(cells: list[str]) -> bool:
    """Whether cells count up from 0 or 1, and far enough that they cannot be bits."""
    numbers = [number for number in map(_whole, cells) if number is not None]
    return len(numbers) == len(cells) and _counts_up(numbers) and max(numbers, default=0) > 1


def _switch_columns(file: TextFile, index: int, separator: str) -> list[tuple[int, int]]:
    """Each switch's number and column, if the line is the header."""
    heads = map(_SWITCH.match, _cells(_uncommented(file.lines[index]), separator))
    found = [(match, column) for column, match in enumerate(heads) if match]
    spelled_out = any(match[1].lower() == "switch" for match, _ in found)

    def is_switch(match: re.Match[str], column: int) -> bool:
        if len(match[1]) > 1 or int(match[2]) not in _NETWORK_ENTRIES:
            return True
        below = (cells[column:] for _, cells in _rows(file, index + 1, separator))
        has_bits = any(cells and _BIT.fullmatch(cells[0]) for cells in below)
        return has_bits and not spelled_out and "db" not in match.string.lower()

    by_word: dict[str, list[tuple[int, int]]] = {"switch": []}
    for match, column in found:
        word = "switch" if len(match[1]) == 1 else match[1].lower()
        is_prose = len(found) == 1 and (separator == " " or match[0] != match.string)
        if is_switch(match, column) and (word == "switch" or not is_prose):
            by_word.setdefault(word, []).append((int(match[2]), column))
    return max(by_word.values(), key=len)  # a column "pin 1" beside the switches is a note


def _find_header(file: TextFile) -> tuple[int, str, dict[int, int]] | None:
    """The header's line, the separator, and each switch's column. A title may name a switch too."""
    readings = []
    for index, line in enumerate(file.lines):
        is_comment = _uncommented(line) != line
        for separator in sorted(_SEPARATORS, key=lambda each: (each == " ", -line.count(each))):
            found = _switch_columns(file, index, separator) if _SWITCH.search(line) else []
            if found and not (
                separator == " " and re.search(r"[,;\t|]", re.sub(r"\(.*?\)", "", line))
            ):
                rank = len(found) > 1 and not is_comment, len(found), not is_comment
                readings.append((rank, index, separator, found))
    if not readings:
        return None
    _, index, separator, found = max(readings, key=lambda reading: reading[0])
    numbers = sorted(number for number, _ in found)
    if not _counts_up(numbers) or len(numbers) > MAX_SWITCHES:
        raise file.error(
            f"the switches must be numbered from 1 or 0, each once and up to {MAX_SWITCHES}; "
            f"found {', '.join(map(str, numbers[:45]))}",
            index,
        )
    return index, separator, dict(sorted(found))


def _bit(file: TextFile, index: int, switch: int, cell: str) -> int:
    if (match := _BIT.fullmatch(cell)) is None:
        found = f"is {cell[:30]!r}" if cell else "is empty"
        raise file.error(f"switch {switch} {found}; a bit is 0 (on) or 1 (off)", index)
    return int(match[1]) if match[1] else int(match[2].lower() == "off")


def _left_out(file: TextFile, labels: dict[int, str], ours: bool) -> list[int]:
    """Which whole rows are commented out. A # may as well start a label, such as #1."""
    marked = [index for index, label in labels.items() if COMMENT.match(label)]
    counted = any(label.isdecimal() for label in labels.values())
    numbered = all(re.fullmatch(r"#\s*\d+", labels[index]) for index in marked)
    if len(marked) in (0, len(labels)) or (numbered and not counted):
        return []
    if not ours:
        raise file.error(
            f"{labels[marked[0]][:30]!r} could be a coder's label, or a coder that is commented "
            "out; remove the # or the row",
            marked[0],
        )
    return marked


def _under_header(
    file: TextFile, header: int, separator: str, columns: dict[int, int], ours: bool
) -> Table:
    heads = _cells(_uncommented(file.lines[header]), separator)
    rows = dict(_rows(file, header + 1, separator))
    plain = [cells for cells in rows.values() if not COMMENT.match(cells[0])]
    if {len(cells) for cells in plain} == {len(heads) + 1}:  # the first column may have no name
        is_marked = separator == " " and file.lines[header].split()[0] == "#"
        is_index = 0 in columns.values() and _is_count([cells[0] for cells in plain])
        if is_marked or is_index:
            heads, columns = ["#", *heads], {switch: at + 1 for switch, at in columns.items()}
    coders, labels = {}, {}
    for index, cells in rows.items():
        bits = [cells[at] if at < len(cells) else "" for at in columns.values()]
        if cells == heads or (COMMENT.match(cells[0]) and not all(map(_BIT.fullmatch, bits))):
            continue
        if any(cells[len(heads) :]):
            raise file.error(f"has more cells than the {len(heads)} columns of its header", index)
        coders[index] = [
            _bit(file, index, switch, bit) for switch, bit in zip(columns, bits, strict=True)
        ]
        labels[index] = cells[0]
    dropped = _left_out(file, labels, ours)
    lines = ", ".join(str(index + 1) for index in dropped[:12])
    doubt = f"the coders in line {lines} start with #, so they are left out"
    kept = [coder for index, coder in coders.items() if index not in dropped]
    doubts = [doubt] if dropped else []
    return Table(header, kept, [heads[at] for at in columns.values()], doubts)


def _under_numbers(file: TextFile, separator: str) -> Table | None:
    """A header of nothing but numbers, perhaps behind the name of an index, as pandas writes it."""
    for index, cells in _rows(file, 0, separator):
        numbered = {at: n for at, n in enumerate(map(_whole, cells)) if n is not None}
        if not {0, 1} & set(numbered.values()) or COMMENT.match(cells[0]):
            continue  # a title
        # "0,1" could as well be a coder, but not below an empty corner.
        has_corner = not cells[0] and numbered == {1: 0, 2: 1}
        if not (has_corner or _is_count([cells[at] for at in numbered])):
            return None
        below = [row for _, row in _rows(file, index + 1, separator)]
        for at in range(1, len(cells)):
            has_bits = all(row[at:] and _BIT.fullmatch(row[at]) for row in below)
            if below and has_bits and at not in numbered:
                problem = f"column {at + 1} holds bits, but has no number like the other switches"
                raise file.error(f"{problem}; put {_ONE_A_ROW}", index)
        columns = {number: at for at, number in numbered.items()}
        corner = " ".join(cells[: min(numbered)]).lower()
        if re.search("switch|diode|bit", corner):
            raise file.error(f"has one switch a row. Put {_ONE_A_ROW}", index)
        table = _under_header(file, index, separator, columns, ours=False)
        if re.search("code|state", corner):
            return table
        return table._replace(doubts=[_ROWS_AS_CODERS])
    return None


def _bit_strings(file: TextFile, separator: str) -> Table | None:
    """One column of words such as b010, with or without a name above it."""
    rows = [
        (index, cells)
        for index, cells in _rows(file, 0, separator)
        if not COMMENT.match(cells[0]) or any(map(_BIT_STRING.fullmatch, cells[1:]))
    ]
    width = len(rows[-1][1]) if rows else 0
    words = [[(index, "".join(cells[at : at + 1])) for index, cells in rows] for at in range(width)]
    marked = [column for column in words if re.fullmatch("0?b[01]+", column[-1][1], re.I)]
    # Without the b, a count such as 10 looks the same, so only the last of two columns may be one.
    bare = words[-1:] if width <= 2 and words and _BIT_STRING.fullmatch(words[-1][-1][1]) else []
    if len(marked) > 1:
        raise file.error("has several columns of coders; keep one", rows[-1][0])
    if not (marked or bare):
        return None
    column = (marked or bare)[0]
    first = next(at for at, (_, word) in enumerate(column) if re.match(r"b?\d|#", word, re.I))
    size, coders = len(re.sub("^0?[bB]", "", column[-1][1])), []
    for index, word in column[first:]:
        match = _BIT_STRING.fullmatch(word)
        if match is None or len(bits := match[1] or match[2]) != size:
            raise file.error(
                f"{word[:30]!r} is no coder of {size} bits. Write each like b010, since a "
                "spreadsheet drops leading zeros",
                index,
            )
        coders.append(list(map(int, bits)))
    return Table(column[first][0], coders, [], [])


def _bare_bits(file: TextFile, separator: str) -> Table | None:
    """Nothing but bits, as from `np.savetxt(path, book.coders.T)`, perhaps behind an index."""
    rows = [row for row in _rows(file, 0, separator) if not COMMENT.match(row[1][0])]
    while rows and not any(map(_BIT.fullmatch, rows[0][1])):
        del rows[0]  # a title
    has_index = _is_count([cells[0] for _, cells in rows])
    if has_index:
        rows = [(index, cells[1:]) for index, cells in rows]
    sizes = {len(cells) for _, cells in rows}
    are_bits = all(cells and all(map(_BIT.fullmatch, cells)) for _, cells in rows)
    if len(sizes) != 1 or not are_bits:
        return None
    # Any other book that is turned round has the wrong S, and is refused.
    if sizes == {len(rows)} and not has_index:
        raise file.error(
            "has no row that names the columns, so each row could be a coder or a switch. Put "
            f"{_ONE_A_ROW}"
        )
    coders = [[_bit(file, index, 0, cell) for cell in cells] for index, cells in rows]
    return Table(rows[0][0], coders, [], [_ROWS_AS_CODERS])


def read_table(file: TextFile, ours: bool) -> Table:
    """The coders of a file. `ours` says that pixelsim wrote it, so that # starts a comment."""
    file.join_quoted()
    last = next((line for line in reversed(file.lines) if _HAS_BIT.search(line)), "")
    last = re.sub(r'"[^"]*"', "note", last).strip()
    separator = next((each for each in ";\t|, " if each in last), ",")
    try:
        header = _find_header(file)
        if header and (ours or len(header[2]) > 1):
            return _under_header(file, *header, ours)
        table = _bit_strings(file, separator)
        if table is None and header:
            table = _under_header(file, *header, ours)
        table = table or _under_numbers(file, separator) or _bare_bits(file, separator)
    except csv.Error as error:
        raise file.error(f"is no codebook: {error}") from None
    if table is None:
        raise file.error(f"is no codebook: it has no row that names the columns, {_EXAMPLE}")
    return table
