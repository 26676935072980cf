"""Finding the table in a ray tracer's CSV or JSON file, where each row is a path."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..common.notices import warn
from .paths_names import meaning, names_paths
from .sources import reading, suffix
from .text import COMMENT, FormatError, TextFile, decode

_HEADER_LINES = 50
_HEADER_BYTES = 100_000
_SEPARATORS = ",;\t| "


@dataclass(frozen=True)
class PathTable:
    """The cells of a file as text.

    Attributes:
        heads: The names of the columns.
        rows: One cell a column, by the row's line or, if the file has no `lines`, by its number.
    """

    name: str
    heads: list[str]
    rows: dict[int, list[str]]
    lines: bool = True

    def error(self, problem: str, row: int) -> FormatError:
        if self.lines:
            return FormatError(self.name, problem, row)
        return FormatError(self.name, f"in path {row}, {problem}")


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":  # a quoted name stays one cell, and so does "delay (ns)"
        cells = re.findall(r""""[^"]*"|\S+(?:\s+[(\[][^\W\d]*°?[)\]])?""", line)
    else:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip().strip("\"'") for cell in cells]


def _find_header(file: TextFile) -> tuple[int, str, list[str]] | None:
    """The header's line, the separator and the names. A title may name columns too, but fewer."""
    readings = []
    for index, line in enumerate(file.lines[:_HEADER_LINES]):
        line = re.sub(r"^\s*[#%]\s*(?=\w)", "", line[:5000])  # as `np.savetxt` writes a header
        for separator in _SEPARATORS:
            if names_paths(heads := _cells(line, separator)):
                known = sum(meaning(head) is not None for head in heads)
                readings.append(((separator != " ", known, index), (index, separator, heads)))
    return max(readings)[1] if readings else None


def _from_text(name: str, data: bytes) -> PathTable | None:
    file = TextFile(name, data)
    file.join_quoted()
    if (header := _find_header(file)) is None:
        return None
    start, separator, heads = header
    rows = {i + 1: _cells(file.lines[i], separator) for i in file.filled() if i > start}
    rows = {line: cells for line, cells in rows.items() if any(cells) and cells != heads}
    first = next(iter(rows.values()), [])
    if len(first) == len(heads) and not re.search(r"\d", "".join(first)):  # a row of units
        joined = [f"{head} {unit}".strip() for head, unit in zip(heads, first, strict=True)]
        heads = [both if meaning(both) else head for head, both in zip(heads, joined, strict=True)]
    for line, cells in list(rows.items()):
        is_label = re.fullmatch(r"#\d+", cells[0]) and meaning(heads[0]) is None
        if not re.search(r"\d", "".join(cells)):
            del rows[line]
        elif COMMENT.match(cells[0]) and not is_label:
            if separator != " " and len(cells) == len(heads) and all(cells[1:3]):
                warn(f"{name}: line {line} starts with #, so it is left out")
            del rows[line]
        elif any(cells[len(heads) :]) or (separator == " " and len(cells) != len(heads)):
            problem = f"has {len(cells)} cells, but the header has {len(heads)} columns"
            raise FormatError(name, problem, line)
        else:
            rows[line] = cells + [""] * (len(heads) - len(cells))
    return PathTable(name, heads, rows)


def _flat(record: Mapping[str, Any]) -> dict[str, Any]:
    """Nested keys joined: {"aod": {"azimuth_deg": 10}} becomes {"aod azimuth_deg": 10}."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key} {inner}": each for inner, each in _flat(value).items()}
        else:
            flat[key] = value
    return flat


def _carrier(record: Mapping[str, Any]) -> dict[str, Any]:
    """The entries that state a frequency, which may stand beside a list of paths."""
    known = {key: meaning(key) for key in record}
    return {key: record[key] for key, x in known.items() if x and x.quantity == "frequency"}


def records_of(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """One record a path, from a list for each quantity. A single value holds for all paths."""
    known = {key: value for key, value in columns.items() if meaning(key)}
    lengths = {key: len(value) for key, value in known.items() if isinstance(value, list)}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"its columns differ in length: {lengths}")
    return [
        {key: value[row] if key in lengths else value for key, value in known.items()}
        for row in range(max(lengths.values(), default=1))
    ]


def _json_tables(value: Any) -> Iterator[list[dict[str, Any]]]:
    """The records of each table of paths, however deep it lies."""
    if isinstance(value, list):
        items = [item for item in value if isinstance(item, dict)]
        if items and names_paths(_flat(items[0])):
            yield [_flat(item) for item in items]
        else:
            for item in items:
                yield from _json_tables(item)
    elif isinstance(value, dict):
        if value.keys() >= {"columns", "data"}:  # pandas' orient="split"
            rows = [dict(zip(value["columns"], row, strict=True)) for row in value["data"]]
            yield from _json_tables(rows)
        elif names_paths(value):
            yield records_of(_flat(value))
        else:
            carrier = _carrier(value)
            for inner in value.values():
                for records in _json_tables(inner):
                    yield [carrier | record for record in records]


def _numbered_as_list(record: dict[str, Any]) -> Any:
    """pandas writes a list as {"0": …, "1": …}."""
    return list(record.values()) if record and all(map(str.isdecimal, record)) else record


def table_of(name: str, records: list[dict[str, Any]]) -> PathTable:
    """Records as a table whose rows count from 1."""
    heads = list(dict.fromkeys(key for record in records for key in record))
    rows = {
        number: ["" if record.get(head) is None else str(record[head]) for head in heads]
        for number, record in enumerate(records, 1)
    }
    return PathTable(name, heads, rows, lines=False)


def _from_json(name: str, text: str) -> PathTable | None:
    text = re.sub(r"}(?=[ \t]*\n\s*{)", "},", text)  # one record a line, with no list around them
    values = json.loads(f"[{text}]", object_hook=_numbered_as_list)
    tables = list(_json_tables(values[0] if len(values) == 1 else values))
    if len(tables) > 1:
        raise FormatError(name, f"holds {len(tables)} lists of paths; save one link a file")
    return table_of(name, tables[0]) if tables else None


def _is_json(name: str, data: bytes) -> bool:
    return suffix(name) == ".json" or bool(re.match(r"\s*(\{|\[\s*\{)", decode(data[:400])))


def read_table(name: str, data: bytes) -> PathTable | None:
    """The table of paths in a file's bytes; None if no names in it are those of paths."""
    if _is_json(name, data):
        with reading(name, "JSON"):
            return _from_json(name, decode(data))
    with reading(name, "a table"):
        return _from_text(name, data)


def has_table(name: str, data: bytes) -> bool:
    """Whether a file has the names of paths, even if the rest cannot be read."""
    if _is_json(name, data):
        keys = re.findall(r'"([^"\n]*)"\s*:', decode(data))
        return names_paths(set(keys)) or read_table(name, data) is not None
    with reading(name, "a table"):
        file = TextFile(name, data[:_HEADER_BYTES])
        file.join_quoted()
        return _find_header(file) is not None
