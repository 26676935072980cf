"""MATLAB files of version 5 to 7.

SciPy's reader trusts the type codes in a file, and a damaged one crashes the whole process. That
would let one upload end a class's server, so the classes that hold numbers are read here.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import sources
from .containers import MAX_DEPTH, Arrays, Budget, by_columns, cell, within

_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC = 1, 2, 4, 5, range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200
_TYPES = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
_TYPES |= {_UTF8: "B", 17: "H", 18: "I"}
_MAX_ITEMS = 50_000  # of a cell or struct; a larger one is passed over

Element = tuple[int, memoryview]


@dataclass(frozen=True)
class _Reader:
    order: str
    budget: Budget

    def elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # up to four bytes, packed into the tag
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            # Octave announces four bytes too many for a text matrix of up to four characters.
            size -= size % 8 if kind == _MATRIX else 0
            if at + 8 + size > len(data):
                raise ValueError("it is truncated")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def values(self, element: Element) -> np.ndarray:
        if element[0] not in _TYPES:
            raise ValueError(f"it is damaged: {element[0]} is no type of number")
        return np.frombuffer(element[1], self.order + _TYPES[element[0]])

    def numbers(self, parts: Iterator[Element], flags: int) -> np.ndarray:
        values = self.values(next(parts))
        with np.errstate(invalid="ignore"):  # the antenna names a NaN by its place
            return values + 1j * self.values(next(parts)) if flags & _COMPLEX else values

    def variable(self, data: memoryview, depth: int = 0) -> tuple[str, Arrays]:
        """A name with its arrays; none for objects, functions and logical arrays."""
        parts = self.elements(data)
        flags = int(self.values(next(parts))[0]) if len(data) else 0
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCT, _CHAR, _SPARSE, *_NUMERIC) or flags & _LOGICAL:
            return "", {}
        shape, name = self.values(next(parts)).tolist(), bytes(next(parts)[1]).decode("latin-1")
        if kind == _CHAR:
            code, content = element = next(parts, (_UTF8, memoryview(b"")))
            if code == _UTF8:
                return name, {"": np.array(bytes(content).decode(errors="replace"))}
            return name, {"": np.array("".join(map(chr, self.values(element))))}
        if kind == _SPARSE:
            rows, starts = self.values(next(parts)), self.values(next(parts))
            return name, by_columns(shape, rows, starts, self.numbers(parts, flags), self.budget)
        if kind in _NUMERIC:
            return name, {"": self.numbers(parts, flags).reshape(shape, order="F")}
        if depth > MAX_DEPTH or np.prod(shape, dtype=float) > _MAX_ITEMS:
            return name, {}
        fields = [""]
        if kind == _STRUCT:
            length = self.values(next(parts))[0]
            names = np.frombuffer(next(parts)[1], f"S{length}") if length else ()
            fields = [f".{field.decode('latin-1')}" for field in names]
        items: list[Arrays] = [{} for _ in range(int(np.prod(shape)))]
        for item in items:
            for field in fields:
                item |= within(field, self.variable(next(parts)[1], depth + 1)[1])
        return name, cell(shape, items)


def read_matlab(data: bytes, budget: Budget) -> Arrays:
    """Compressed variables count toward the import's limit as they unpack."""
    reader, arrays = _Reader("<" if data[126:128] == b"IM" else ">", budget), Arrays()
    try:
        for kind, content in reader.elements(memoryview(data)[128:]):
            if kind == _COMPRESSED:
                inflated = zlib.decompressobj().decompress(content, sources.MAX_BYTES + 1)
                budget.spend(len(inflated))
                kind, content = next(reader.elements(memoryview(inflated)))
            if kind != _MATRIX:
                raise ValueError("it is damaged: a variable has no matrix header")
            name, found = reader.variable(content)
            arrays |= within(name, found) if name else {}  # the nameless one holds objects
    except StopIteration:
        raise ValueError("it is damaged: a variable lacks a part") from None
    return arrays
