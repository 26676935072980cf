"""What a user's function consists of: its code, the helpers it calls and the values it reads."""

from __future__ import annotations

import dis
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = (
    *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")),
    site.getusersitepackages(),
    str(Path(__file__).parents[1] / "_")[:-1],
    "<frozen",
)
_CHANGING = {"append", "extend", "add", "update", "setdefault", "insert", "pop", "clear"}


def is_users(file: str | None) -> bool:
    """Whether a file belongs to no library, nor to pixelsim."""
    return bool(file) and not str(file).startswith(_LIBRARIES)


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    for step in dis.get_instructions(code):
        if isinstance(step.argval, CodeType):
            yield from _steps(step.argval)
        elif step.opname not in ("NOP", "EXTENDED_ARG"):
            yield step


def _written(steps: list[dis.Instruction]) -> set[str]:
    """Names that the code changes, such as a counter or a log. They differ from run to run."""
    names = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    for step, second, third in zip(steps, steps[1:], steps[2:], strict=False):
        method = second.opname in ("LOAD_METHOD", "LOAD_ATTR") and second.argval in _CHANGING
        item = third.opname == "STORE_SUBSCR" or (third.opname, third.arg) == ("COPY", 2)
        if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and (method or item):
            names.add(step.argval)
    return names


class Fingerprint:
    """A digest that comments, line numbers and the file's name leave as it is.

    Attributes:
        modules: The user's modules that the function needs.
    """

    def __init__(self, function: Any) -> None:
        self.modules: set[ModuleType] = set()
        self._home, self._seen = getattr(function, "__module__", None), dict[int, Any]()
        self.digest = hashlib.sha256("\n".join(self._parts(function)).encode()).hexdigest()[:16]

    def _is_own(self, value: Any) -> bool:
        module = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
        if module and is_users(getattr(module, "__file__", None)):
            self.modules.add(module)
            return True
        home = getattr(value, "__module__", "")
        return module is None or home == "__main__" or home == self._home != "functools"

    def _function(self, function: FunctionType) -> Iterator[str]:
        code, cells = function.__code__, {}
        steps = list(_steps(code))
        for step in steps:
            jumps = step.opcode in dis.hasjrel
            yield from (step.opname, *self._parts(None if jumps else step.argval))
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # not assigned yet
                cells[name] = cell.cell_contents
        yield from self._parts((function.__defaults__, function.__kwdefaults__))
        known, used = function.__globals__ | cells, {s.argval for s in steps if "ATTR" in s.opname}
        used |= {step.argval for step in steps if step.opname == "LOAD_METHOD"}
        read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"} | cells.keys()
        for name in sorted((read - _written(steps)) & known.keys()):
            value = known[name]
            if isinstance(value, ModuleType) and self._is_own(value):
                value = {key: each for key, each in vars(value).items() if key in used}
            yield from self._parts(value)

    def _parts(self, value: Any) -> Iterator[str]:
        if isinstance(
            value, bool | int | float | complex | str | bytes | np.generic | range | None
        ):
            yield repr(value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, set | frozenset):
            yield from sorted("".join(self._parts(each)) for each in value)
        elif isinstance(value, tuple):
            yield from (part for each in value for part in self._parts(each))
        elif id(value) not in self._seen:
            self._seen[id(value)] = value
            yield from self._composite(value)

    def _composite(self, value: Any) -> Iterator[str]:
        if isinstance(value, list | dict):
            yield from self._parts(tuple(value.items() if isinstance(value, dict) else value))
        elif isinstance(value, partial):
            yield from self._parts((value.func, value.args, value.keywords))
        elif isinstance(value, MethodType):
            yield from self._parts((value.__func__, value.__self__))
        elif isinstance(value, FunctionType) and self._is_own(value):
            yield from self._function(value)
            yield from self._parts(getattr(value, "__wrapped__", None))
        elif isinstance(value, type) and self._is_own(value):
            own = (x for name, x in vars(value).items() if callable(x) or name[:2] != "__")
            yield from self._parts((*own, *value.__bases__))
        elif isinstance(value, type | FunctionType | ModuleType):
            yield value.__name__
        elif hasattr(value, "__wrapped__"):  # cached, compiled or static
            yield from self._parts(value.__wrapped__)
        else:
            state = getattr(value, "__dict__" if self._is_own(type(value)) else "__name__", None)
            yield from self._parts((type(value), state))
