"""A visitor's uploaded antenna and paths: their files, and their return after a reload."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import param

import pixelsim as ps
from pixelsim.common import quietly
from pixelsim.formats import Options, Report, Upload, gather, holds_paths, parse_paths, read_antenna
from pixelsim.links import GIVEN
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


@dataclass(frozen=True)
class _Traced:
    """A file of paths with its drop's id, and what it gave. The message may be only a doubt."""

    name: str = ""
    id: str = ""
    paths: ps.Paths | None = None
    message: str = ""


def _trace(name: str, data: bytes, id: str) -> _Traced:
    try:
        with quietly() as doubts:
            return _Traced(
                name, id, parse_paths(name, data), "\n".join(f"{name}: {x}" for x in doubts)
            )
    except ValueError as error:
        remedy = ". For the page, do so in load_paths and drop what save_paths writes"
        return _Traced(message=str(error) + remedy * ("choose with" in str(error)))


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


def _read(held: _Held, drop: Drop | None, stop: threading.Event) -> Iterator[_Held | _Traced]:
    if drop is None:
        yield _attempt(held)
        return
    if len(drop.files) == 1 and holds_paths(*(file := next(iter(drop.files.items())))):
        yield _trace(*file, "".join(drop.ids))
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
        self._traced, self._kept = _Traced(), _Held(Upload(), (), {})
        self._held, self._drops, self._syncing = _Held(Upload(), (), {}), list[Drop](), False
        self._worker = new_worker(on_error=lambda: self._load(replace(self._held, outcome="")))
        self.on_restored: Callable[[str], None] | None = None
        transfer.receivers["antenna"] = self._receive
        self.param.watch(self._read_again, list(OPTIONS))

    def _receive(self, drop: Drop) -> None:
        if drop.options is not None:  # what the browser had kept
            self._restore_paths(drop, *drop.options.get("paths", ("", "")))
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

    def _restore_paths(self, drop: Drop, name: str, id: str) -> None:
        drop.ids = [each for each in drop.ids if each != id]
        data, wanted = drop.files.pop(name, None), self._state.paths is None or self.on_restored
        if data and wanted and (traced := _trace(name, data, id)).paths:
            self._traced, self._state.paths = traced, traced.paths

    def _keep(self) -> None:
        """Have the browser keep the last antenna and the last paths that could be read."""
        held, traced = self._kept, self._traced
        own = {"paths": (traced.name, traced.id)} if traced.id else {}
        self._transfer.keep([*held.ids, *filter(None, [traced.id])], {**held.options, **own})

    def _take_paths(self, traced: _Traced) -> None:
        self._drops.pop(0)
        self.reading = False
        if traced.paths:
            self._traced, self._state.paths, self._state.channel = traced, traced.paths, GIVEN
            self._keep()
        if traced.message:
            self._transfer.fail(traced.message)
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

    def _load(self, held: _Held | _Traced) -> None:
        if isinstance(held, _Traced):
            self._take_paths(held)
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
