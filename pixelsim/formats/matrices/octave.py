"""Octave's text files, which its `save` writes by default."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ..text import decode
from .containers import MAX_DEPTH, Arrays, Budget, cell, sparse, within

_MAX_RANGE = 10**7


def range_of(numbers: Sequence[float], budget: Budget) -> Arrays:
    """A range from its base, limit and step, as a row."""
    base, limit, step = numbers[:3]
    steps = (limit - base) / step if step else -1
    if not -1 <= steps < _MAX_RANGE:
        return {}
    count = math.floor(steps + 1e-9) + 1
    budget.spend(8 * count)
    return {"": base + step * np.arange(count)[None]}


class _Reader:
    """A cursor in the text. Each variable is `# key: value` lines, then its numbers."""

    def __init__(self, text: str, budget: Budget) -> None:
        self.text, self.at, self.budget = text, 0, budget

    def take(self, pattern: str) -> str | None:
        """The pattern's group, if the text goes on with it."""
        if (found := re.compile(pattern).match(self.text, self.at)) is None:
            return None
        self.at = found.end()
        return found[1]

    def entry(self, key: str) -> int | None:
        value = self.take(rf"\s*# {key}: *(\d+).*\n")
        return None if value is None else int(value)

    def body(self) -> str:
        """The text up to the next variable."""
        end = self.text.find("\n# name:", self.at - 1) + 1 or len(self.text)
        body, self.at = self.text[self.at : end], end
        return re.sub(r"(?m)^#.*", "", body)

    def numbers(self) -> np.ndarray:
        text = re.sub(r"\bNA\b", "nan", self.body())
        return np.array(re.sub(r"[(),]", " ", text).split(), float)

    def skip_string(self, shape: list[int]) -> None:
        """A string may hold anything, even what looks like a variable."""
        lengths = [math.prod(shape)] if shape else []
        for _ in range(self.entry("elements") or 0):
            self.advance(self.entry("length") or 0)
        for length in lengths:
            self.advance(length)

    def advance(self, size: int) -> None:
        """Move on by bytes of UTF-8."""
        if self.at >= len(self.text):
            raise ValueError("it is truncated")
        self.at += len(self.text[self.at : self.at + size].encode()[:size].decode(errors="ignore"))

    def shape(self) -> list[int]:
        if self.entry("ndims") is not None:
            return list(map(int, (self.take(r"(.*)\n") or "").split()))
        return [size for size in (self.entry("rows"), self.entry("columns")) if size is not None]

    def variable(self, depth: int = 0) -> tuple[str, Arrays]:
        name, kind = self.take(r"\s*# name: *(.*)\n"), self.take(r"# type: *(?:global )?(.*)\n")
        if name is None or kind is None or depth > MAX_DEPTH:
            raise ValueError("it is truncated, or a variable has no name and type")
        self.entry("nnz")
        self.take(r"(# classname:.*)\n")
        shape, arrays = self.shape(), Arrays()
        if kind == "cell":
            arrays = cell(shape, [self.variable(depth + 1)[1] for _ in range(math.prod(shape))])
        elif kind.strip() == "lazy_index":  # what `find` returns; it wraps a plain matrix
            arrays = self.variable(depth + 1)[1]
        elif "struct" in kind or kind.strip() == "class":  # the fields of a struct array are cells
            for _ in range(self.entry("length") or 0):
                field, inner = self.variable(depth + 1)
                arrays |= within(f".{field}", inner)
        elif "string" in kind:
            self.skip_string(shape)
        elif re.search("scalar|matrix|range", kind) and not re.search("bool|permutation", kind):
            return name.strip(), self.array(name, kind, shape)
        elif "function" in kind:  # the variables that it captured follow it
            captured = re.compile(r"(?:(?!# name:).*\n)*?# length: (\d+)\n").match(
                self.text, self.at
            )
            self.body()
            for _ in range(int(captured[1]) if captured else 0):
                self.variable(depth + 1)
        self.body()
        return name.strip(), arrays

    def array(self, name: str, kind: str, shape: list[int]) -> Arrays:
        by_rows = len(shape) == 2 and "# rows:" in self.text[max(self.at - 60, 0) : self.at]
        values, width = self.numbers(), 1 + ("complex" in kind)
        if "range" in kind:
            return range_of(values.tolist(), self.budget)
        if "sparse" in kind:
            rows, columns, *parts = values.reshape(-1, 2 + width).T
            entries = parts[0] + 1j * parts[1] if width == 2 else parts[0]
            return sparse(shape, rows - 1, columns - 1, entries, self.budget)
        count = min(shape) if "diagonal" in kind else math.prod(shape)
        if len(values) != width * count:
            raise ValueError(f"{name} has {len(values)} of its {width * count} numbers")
        values = values.view(complex) if width == 2 else values
        if "diagonal" in kind:
            return sparse(shape, np.arange(count), np.arange(count), values, self.budget)
        return {"": values.reshape(shape or (1, 1), order="C" if by_rows else "F")}


def read_octave(data: bytes, budget: Budget) -> Arrays:
    text = "\n" + decode(data)
    if not text.endswith("\n"):
        text += "\n"
    reader, arrays = _Reader(text, budget), Arrays()
    reader.at = 1
    reader.body()
    while reader.at < len(text):
        arrays |= within(*reader.variable())
    return arrays
