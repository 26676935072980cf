"""A user's solver, channel or objective: its name, its digest and its errors."""

from __future__ import annotations

import os
import pickle
import re
import sys
import threading
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, lru_cache, partial
from inspect import Parameter, signature, unwrap
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any

from .fingerprint import Fingerprint, is_users
from .packing import pack

_NOT_IN_NAMES = r"[^\w .=()+-]"


def _name(function: Any) -> str:
    if isinstance(function, partial) and not hasattr(function, "__name__"):
        given = (f"{k}={v}" for k, v in function.keywords.items() if isinstance(v, int | float))
        return f"{_name(function.func)}({' '.join(given)})".removesuffix("()")
    return re.sub(_NOT_IN_NAMES, "", getattr(function, "__name__", type(function).__name__))


def _code(function: Any) -> CodeType | None:
    function = unwrap(function.func if isinstance(function, partial) else function)
    return getattr(function, "__code__", getattr(type(function).__call__, "__code__", None))


def _is_users_frame(frame: FrameType, file: str | None) -> bool:
    """Whether a frame runs the user's code. `file` is that of the user's function."""
    name, module_file = frame.f_code.co_filename, frame.f_globals.get("__file__")
    if name == "<string>":  # from `python -c`, but also what a dataclass or a library generates
        return name == file and (module_file is None or is_users(module_file))
    return name == file or is_users(module_file or name)  # Cython's own names are relative


def _failure(error: BaseException, file: str | None) -> str:
    """The user's last line that an error came through, and the error. Empty if there is none."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if _is_users_frame(frame, file):
            place = f" in {frame.f_code.co_filename}, line {line}"
            return f"{place}: {type(error).__name__}: {error}".removesuffix(": ")
    return ""


@lru_cache(maxsize=8)
def _unpacked(packed: bytes, thread: int) -> Callable[..., Any]:
    """A worker's thread keeps its copy from batch to batch, with whatever that has cached."""
    return pickle.loads(packed)


class Own(str):
    """A function under its name, so that it can go wherever a solver's or a channel's name does.

    Two of them are equal if their digests are too. One from a stored study has no function.

    Attributes:
        origin: The file and the name that the command line gave, if it did.
        is_watched: Whether a solve gives up on it if it does not return, as the page's must.
    """

    origin: tuple[str, str] | None = None
    is_watched = False
    _function: Callable[..., Any] | None = None
    _packed: bytes | None = None

    @classmethod
    def of(cls, function: Callable[..., Any], taken: Collection[str], name: str = "") -> Own:
        """Named after itself, or "own-…" where that name is taken."""
        name = name or _name(function)
        own = cls(f"own-{name}" if name in taken else name)
        own._function = function
        return own

    @classmethod
    def stored(cls, name: str, digest: str, packed: bytes | None = None) -> Own:
        if re.search(_NOT_IN_NAMES, name):  # a file may say anything, and names go into pages
            raise ValueError(f"{name!r} is no function's name")
        own = cls(name)
        own.digest, own._packed = digest, packed
        return own

    @cached_property
    def digest(self) -> str:
        return Fingerprint(self._function).digest

    def sealed(self) -> Own:
        """Take the digest now, before a value that it reads can change. Returns itself."""
        self.digest = self.digest
        return self

    def watched(self) -> Own:
        """A copy that `is_watched`."""
        own = Own(self)
        vars(own).update(vars(self.sealed()), is_watched=True)
        return own

    @property
    def has_code(self) -> bool:
        """Whether it can run. One from a stored study cannot."""
        return self._function is not None or self._packed is not None

    @property
    def function(self) -> Callable[..., Any]:
        if self._function is None and self._packed is not None:
            try:
                self._function = _unpacked(self._packed, threading.get_ident())
            except Exception as error:
                problem = f"{self} cannot be loaded on a worker ({error})"
                raise ValueError(f"{problem}; use workers=1") from error
        if self._function is None:
            raise ValueError(
                f"a study's file keeps the name {self}, but not its code; build the Study again "
                "with the function"
            )
        return self._function

    @property
    def keywords(self) -> dict[str, Parameter]:
        """What it takes besides its first argument. The name "**" stands for anything."""
        if not self.has_code:
            return {"**": Parameter("unknown", Parameter.VAR_KEYWORD)}
        try:
            parameters = list(signature(self.function).parameters.values())[1:]
        except ValueError:  # compiled code may not tell
            return {}
        return {
            "**" if each.kind is each.VAR_KEYWORD else each.name: each
            for each in parameters
            if each.kind not in (each.POSITIONAL_ONLY, each.VAR_POSITIONAL)
        }

    def require_code(self) -> None:
        """Raise a ValueError unless the function is here, or can be loaded."""
        self.function  # noqa: B018

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Own) and other is not self and self.digest != other.digest:
            return False
        return other is self._function if callable(other) else str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __deepcopy__(self, memo: Any) -> Own:
        return self

    def pack(self) -> None:
        """Take the function as it is now, for other processes. Call it before each run."""
        function = self.function
        try:
            # Pickle ignores the random end. It keeps a worker from using an earlier run's copy.
            self._packed = pack(function) + os.urandom(8)
        except Exception as error:
            problem = f"{self} cannot be sent to other processes ({error})"
            raise ValueError(f"{problem}; use workers=1") from error

    def __reduce__(self) -> tuple[Any, ...]:
        """The code goes along, since a worker has neither the notebook nor the user's files."""
        if self._packed is None and self._function is not None:
            self.pack()
        return Own.stored, (str(self), self.digest, self._packed), {"is_watched": self.is_watched}

    @property
    def place(self) -> str:
        """Where it is defined, as " in mine.py, line 3"."""
        code = _code(self.function)
        return f" in {code.co_filename}, line {code.co_firstlineno}" if code else ""

    def call(self, *arguments: Any, **keywords: Any) -> Any:
        """The function's value. Whatever it raises becomes a ValueError with its file and line."""
        function = self.function
        try:
            return function(*arguments, **keywords)
        except (Exception, SystemExit) as error:
            code = _code(function)
            failure = _failure(error, code.co_filename if code else None)
            raise ValueError(f"{self} failed{failure or f'{self.place}: {error}'}") from error

    @contextmanager
    def checking(self) -> Iterator[None]:
        """A ValueError of the block is the fault of what the function returned."""
        try:
            yield
        except ValueError as error:
            raise ValueError(f"{self}{self.place} returned the wrong thing: {error}") from None


def _is_same(first: Own, second: Own) -> bool:
    """Whether two functions are the same, with all that they read.

    Equal digests do not show that, since they miss such values as a namespace.
    """
    if first._function == second._function:
        return first == second
    try:
        return pack(first.function) == pack(second.function)
    except Exception:  # what cannot be compared counts as different
        return False


def distinct(values: Iterable[Any]) -> tuple[Any, ...]:
    """Each value once. Functions must differ in name, since results go by it."""
    values, first = list(values), dict[str, Own]()
    for own in values:
        if isinstance(own, Own) and not _is_same(first.setdefault(str(own), own), own):
            raise ValueError(f"two functions are called {own}; give one another __name__")
    return tuple(dict.fromkeys(values))


@cache
def _run_file(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"pixelsim_user_{len(sys.modules)}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    sys.path.append(str(path.resolve().parent))  # for the files beside it
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        failure = _failure(error, str(path))
        if isinstance(error, SyntaxError) and not failure:
            failure = f" in {path}, line {error.lineno}: {error.msg}"
        raise ValueError(f"loading {path} failed{failure or f': {error}'}") from error
    return module


def names_code(text: str) -> bool:
    """Whether a word of the command line is meant as FILE.py:NAME."""
    return ":" in text or text.lower().endswith(".py")


def load_function(text: str, taken: Collection[str]) -> Own:
    """The function of "mine.py:guesses". It runs the file, so only a command may lead here."""
    file, _, name = text.rpartition(":")
    if not (file and name.isidentifier()):
        raise ValueError(f"{text} names no function; write it as FILE.py:NAME")
    if not (path := Path(file).expanduser()).is_file():
        raise ValueError(f"there is no file {path}")
    found = vars(module := _run_file(path, path.read_bytes()))
    if not callable(found.get(name)):
        own = (key for key, x in found.items() if getattr(x, "__module__", "") == module.__name__)
        raise ValueError(f"{path} has no function {name}; it has {', '.join(own) or 'none'}")
    function = Own.of(found[name], taken, name)
    function.origin = str(path), name
    return function
