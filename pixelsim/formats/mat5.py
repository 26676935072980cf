"""The numbers, texts and structs in a MATLAB file of version 5 to 7.

SciPy's reader trusts the type codes in a file, and a damaged one crashes the whole process. That
would let one upload end a class's server, so this subset is read here.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from itertools import islice

import numpy as np

from . import sources

_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_STRUCT, _CHAR, _NUMERIC = 2, 4, range(6, 16)
_COMPLEX = 0x800
_TYPES = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
_TYPES |= {_UTF8: "B", 17: "H", 18: "I"}

Element = tuple[int, memoryview]


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes, packed into the tag
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("it is truncated")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _values(element: Element, order: str) -> np.ndarray:
    if element[0] not in _TYPES:
        raise ValueError(f"it is damaged: {element[0]} is no type of number")
    return np.frombuffer(element[1], order + _TYPES[element[0]])


def _arrays(data: memoryview, order: str, field: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """A variable by name, or a struct's fields as "struct.field"; nothing for other classes."""
    parts = _elements(data, order)
    flags = int(_values(next(parts), order)[0]) if len(data) else 0
    if flags & 0xFF not in (_STRUCT, _CHAR, *_NUMERIC):
        return
    shape, name, first, *rest = islice(parts, 10_000)
    dimensions = _values(shape, order).tolist()
    key, values = field or bytes(name[1]).decode("latin-1"), _values(first, order)
    if flags & 0xFF == _CHAR:
        text = values.tobytes().decode() if first[0] == _UTF8 else "".join(map(chr, values))
        yield key, np.array(text)
    elif flags & 0xFF != _STRUCT:
        if flags & _COMPLEX:
            with np.errstate(invalid="ignore"):  # the antenna names a NaN by its place
                values = values + 1j * _values(rest[0], order)
        yield key, values.reshape(dimensions, order="F")
    elif dimensions == [1, 1] and len(rest) > 1:
        names = np.frombuffer(rest[0][1], f"S{values[0]}")
        for own, (_, content) in zip(names, rest[1:], strict=True):
            yield from _arrays(content, order, f"{key}.{own.decode('latin-1')}")


def read_mat5(name: str, data: bytes) -> dict[str, np.ndarray]:
    """Arrays by name. Compressed variables count toward the import's limit as they unpack."""
    if data[126:128] not in (b"IM", b"MI"):
        raise ValueError("it has no header of MATLAB 5 or later")
    order, total = "<" if data[126:128] == b"IM" else ">", 0
    arrays: dict[str, np.ndarray] = {}
    for kind, content in _elements(memoryview(data)[128:], order):
        if kind == _COMPRESSED:
            inflated = zlib.decompressobj().decompress(content, sources.MAX_BYTES + 1)
            sources.check_size(name, total := total + len(inflated))
            kind, content = next(_elements(memoryview(inflated), order))
        if kind != _MATRIX:
            raise ValueError("it is damaged: a variable has no matrix header")
        arrays.update(_arrays(content, order))
    return arrays
