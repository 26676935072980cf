"""Every far field in a set of files, whichever tool wrote them and however it split them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from . import cst, feko, hfss
from .samples import Samples
from .sources import PATTERN_SUFFIXES, suffix
from .tables import Table, find_header, read_tables
from .text import FormatError, IncompleteFileError, TextFile

_READERS = {".ffd": hfss.read_ffd, ".ffs": cst.read_ffs, ".ffe": feko.read_ffe}
# What the files of one port may differ by, when each holds one quantity.
_QUANTITY_WORDS = re.compile(
    r"r?e?_?(theta|phi|l3[xy])|(?<![a-z])r?e[xyz](?![a-z])|magnitude|mag|abs|db(20)?|phase|angle"
    r"|c?ang|deg|rad|real|imag|re|im|[\W_]"
)


def _from_table(table: Table) -> Samples | None:
    return cst.from_text(table) or hfss.from_report(table)


def _joined(tables: Sequence[Table]) -> list[Table]:
    """Tables whose files' names differ only in their quantity, each group as one table."""
    groups: dict[tuple[str, str, float | None], list[Table]] = {}
    for table in tables:
        key = _QUANTITY_WORDS.sub("", table.name.lower()), table.label, table.frequency
        groups.setdefault(key, []).append(table)
    joined = []
    for first, *others in groups.values():
        for other in others:
            if shared := sorted(first.quantities.keys() & other.quantities.keys()):
                rival = first.quantities[shared[0]].file.name
                raise FormatError(other.name, f"holds {shared[0]}, as {rival} does for its port")
            first.quantities |= other.quantities
        joined.append(first)
    return joined


def _incomplete(table: Table) -> FormatError:
    return IncompleteFileError(
        table.name,
        f"its columns ({', '.join(table.quantities)}) make no complex far field. It takes both "
        "θ and φ components or both Ludwig-3 ones, as re and im or as magnitude and phase. Where "
        "each has a file, the names may differ only in the quantity, as in mag_rETheta_1.csv",
    )


def holds_far_field(name: str, data: bytes) -> bool:
    """Whether a file is meant as a far field, or as a part of one."""
    if suffix(name) in _READERS:
        return True
    return suffix(name) in PATTERN_SUFFIXES and find_header(TextFile(name, data)) is not None


def read_far_fields(files: Mapping[str, bytes]) -> list[Samples]:
    """Each port's field at each frequency. Files with none, such as notes, are passed over."""
    fields: list[Samples] = []
    partial: list[Table] = []
    for name, data in files.items():
        if suffix(name) not in PATTERN_SUFFIXES:
            continue
        file = TextFile(name, data)
        if suffix(name) in _READERS:
            fields += _READERS[suffix(name)](file)
        elif (header := find_header(file)) is not None:
            for table in read_tables(file, header):
                if samples := _from_table(table):
                    fields.append(samples)
                else:
                    partial.append(table)
    joined = {table: _from_table(table) for table in _joined(partial)}
    fields += filter(None, joined.values())
    for table in (table for table, samples in joined.items() if samples is None):
        # A plot of the gain may lie beside an export, but half a field is a missing file.
        is_field = any(re.search(r"\(r?e(theta|phi|l3)", name) for name in table.quantities)
        if not fields or (is_field and any(suffix(each.name) not in _READERS for each in fields)):
            raise _incomplete(table)
    return fields
