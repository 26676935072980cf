"""A visitor's uploaded antenna, paths and book: their files, and their return after a reload."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import param

from pixelsim.common import quietly
from pixelsim.formats import (
    Options,
    Report,
    Upload,
    gather,
    holds_codebook,
    holds_paths,
    parse_codebook,
    parse_paths,
    read_antenna,
)
from pixelsim.resources import EXAMPLE

from ..state.antennas import IMPORTED
from ..state.link import State
from ..work.worker import Worker
from .transfer import Drop, Transfer

OPTIONS = (
    "feed_port",
    "frequency_ghz",
    "tilt_deg",
    "roll_deg",
    "n_angles",
    "load_ohms",
    "variables",
)
_NUMBERS = {"frequency_ghz": float, "tilt_deg": float, "roll_deg": float, "n_angles": int}
_ABOUT_THE_FILES = {"load_ohms": "", "variables": ""}  # they say nothing of the next upload


@dataclass(frozen=True)
class _Held:
    """The files so far with their drops' ids and options, and how their reading ended."""

    upload: Upload
    ids: tuple[str, ...]
    options: Mapping[str, str]
    outcome: Report | str = ""


# What comes as one file, by its name in `State`: how to tell it, and how to read it.
_SINGLES: dict[str, tuple[Callable[[str, bytes], bool], Callable[[str, bytes], Any]]] = {
    "book": (holds_codebook, parse_codebook),  # first, since it may note each coder's beam
    "paths": (holds_paths, parse_paths),
}


@dataclass(frozen=True)
class _Single:
    """One such file with its drop's id, and what it gave. The message may be only a doubt."""

    kind: str
    name: str
    id: str
    value: Any = None
    message: str = ""


def _single(kind: str, name: str, data: bytes, id: str) -> _Single:
    try:
        with quietly() as doubts:
            value = _SINGLES[kind][1](name, data)
        lines = (f"{name}: {text.removeprefix(f'{name}: ')}" for text in doubts)
        return _Single(kind, name, id, value, "\n".join(lines))
    except ValueError as error:
        remedy = ". For the page, do so in load_paths and drop what save_paths writes"
        return _Single(kind, name, id, message=str(error) + remedy * ("choose with" in str(error)))


def _parse(texts: Mapping[str, str]) -> Options:
    given: dict[str, Any] = {name: text.strip() for name, text in texts.items() if text.strip()}
    for name, kind in _NUMBERS.items():
        with suppress(KeyError, ValueError):  # `Options` names what is no number
            given[name] = kind(given[name].replace(",", "."))
    if (ghz := given.pop("frequency_ghz", None)) is not None:
        given["frequency_hz"] = ghz * 1e9 if isinstance(ghz, float) else ghz
    return Options(**given)


def _attempt(held: _Held) -> _Held:
    try:
        report = read_antenna(held.upload.files, _parse(held.options))
    except ValueError as error:
        upload = replace(held.upload, blamed=getattr(error, "name", ""))
        return replace(held, upload=upload, outcome=str(error))
    return replace(held, upload=Upload(held.upload.files, complete=True), outcome=report)


def _read(held: _Held, drop: Drop | None, stop: threading.Event) -> Iterator[_Held | _Single]:
    if drop is None:
        yield _attempt(held)
        return
    for name, data in drop.files.items() if len(drop.files) == 1 else ():
        for kind in (kind for kind, (holds, _) in _SINGLES.items() if holds(name, data)):
            yield _single(kind, name, data, "".join(drop.ids))
            return
    try:
        files = gather(drop.files)
        joins = held.upload.is_continued_by(files)
    except ValueError as error:
        yield replace(held, outcome=str(error))
        return
    options = {**held.options, **_ABOUT_THE_FILES} if held.upload.complete else held.options
    readings = [_Held(Upload(files), tuple(drop.ids), options)]
    if held.upload.complete:  # the last upload's frequency or tilt may be none that this one has
        tuned, flat = {"frequency_ghz": ""}, {"tilt_deg": "", "roll_deg": ""}
        relaxed = [{**options, **unset} for unset in (tuned, flat, tuned | flat)]
        readings += [replace(readings[0], options=each) for each in relaxed if each != options]
    if joins:  # but a drop that is an antenna by itself is not spoiled by leftovers
        together = replace(held.upload, files={**held.upload.files, **files})
        readings.insert(0, _Held(together, (*held.ids, *drop.ids), held.options))
    failures = []
    for reading in map(_attempt, readings):
        if isinstance(reading.outcome, Report):
            yield reading
            return
        failures.append(reading)
    yield failures[0]


class Uploads(param.Parameterized):
    """An upload lives in its visitor's session and browser, and never on the server's disk."""

    # As typed. Panel's number boxes show NaN once they are emptied from here.
    feed_port = param.String("")
    frequency_ghz = param.String("")
    tilt_deg = param.String("")
    roll_deg = param.String("")
    n_angles = param.String("")
    load_ohms = param.String("")
    variables = param.String("")

    reading = param.Boolean(False)
    problem = param.String("", doc="Why the files so far make no antenna.")
    names = param.List([], doc="The files so far.")

    def __init__(self, state: State, new_worker: Callable[..., Worker], transfer: Transfer) -> None:
        super().__init__()
        self._state, self._transfer = state, transfer
        self._singles, self._kept = dict[str, _Single](), _Held(Upload(), (), {})
        self._held, self._drops, self._syncing = _Held(Upload(), (), {}), list[Drop](), False
        self._worker = new_worker(on_error=lambda: self._load(replace(self._held, outcome="")))
        self.on_restored: Callable[[str], None] | None = None
        transfer.receivers["antenna"] = self._receive
        self.param.watch(self._read_again, list(OPTIONS))

    def _receive(self, drop: Drop) -> None:
        if drop.options is not None:  # what the browser had kept
            for kind in _SINGLES:
                self._restore(drop, kind, *drop.options.get(kind, ("", "")))
            opens_on_another = self._state.imported is not None and self.on_restored is None
            if not drop.ids or opens_on_another:
                self._keep()
                self._restored("")
                return
            self._set_options(drop.options)
            drop.files = (gather(EXAMPLE) if "example" in drop.ids else {}) | drop.files
        self._drops.append(drop)
        if len(self._drops) == 1:
            self._start()

    def _restore(self, drop: Drop, kind: str, name: str, id: str) -> None:
        drop.ids = [each for each in drop.ids if each != id]
        data, own = drop.files.pop(name, None), getattr(self._state, kind)
        if data and (own is None or self.on_restored):
            single = _single(kind, name, data, id)
            if single.value:
                self._singles[kind] = single
                setattr(self._state, kind, single.value)

    def _keep(self) -> None:
        """Have the browser keep the last antenna, paths and book that could be read."""
        held, singles = self._kept, self._singles.values()
        own = {each.kind: (each.name, each.id) for each in singles}
        self._transfer.keep([*held.ids, *(each.id for each in singles)], {**held.options, **own})

    def forget(self, kind: str) -> None:
        self._singles.pop(kind, None)
        setattr(self._state, kind, None)
        self._keep()

    def _take(self, single: _Single) -> None:
        self._drops.pop(0)
        self.reading = False
        if single.value:
            self._singles[single.kind] = single
            (self._state.load_book if single.kind == "book" else self._state.load_paths)(
                single.value
            )
            self._keep()
        if single.message:
            self._transfer.fail(single.message)
        if self._drops:
            self._start()

    def _set_options(self, options: Mapping[str, Any]) -> None:
        self._syncing = True
        for name in options.keys() & OPTIONS:
            with suppress(ValueError):  # from a browser's storage, which may be of any age
                setattr(self, name, options[name])
        self._syncing = False

    def _read_again(self, *events: Any) -> None:
        if self._syncing:
            return
        if self._state.antenna == "example" and not (self._drops or self.problem):
            self._held = _Held(Upload(gather(EXAMPLE), complete=True), ("example",), {})
        if self._drops or self._held.upload.files:
            self._start()

    def _start(self) -> None:
        """Drops are read in turn, since where one belongs depends on how the last one ended."""
        held = replace(self._held, options={name: getattr(self, name) for name in OPTIONS})
        self.reading = True
        self._worker.submit(partial(_read, held, next(iter(self._drops), None)), self._load)

    def _load(self, held: _Held | _Single) -> None:
        if isinstance(held, _Single):
            self._take(held)
            return
        restoring = bool(self._drops) and self._drops.pop(0).options is not None
        self._held, outcome = held, held.outcome
        self._set_options(held.options)
        problem = outcome if isinstance(outcome, str) else ""
        self.param.update(reading=False, problem=problem, names=list(held.upload.files))
        if isinstance(outcome, Report):
            self._kept = held
            self._keep()
            self._state.load(outcome, select=not restoring or self._state.antenna == IMPORTED)
        if restoring:
            self._restored(problem)
        if self._drops:
            self._start()

    def _restored(self, problem: str) -> None:
        if (notify := self.on_restored) is not None:
            self.on_restored = None
            notify(problem)
