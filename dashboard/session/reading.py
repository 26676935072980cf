"""Reading and checking what was dropped. It runs off the server's thread, and changes nothing."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pixelsim as ps
from pixelsim.common import quietly
from pixelsim.formats import Source, most_switches, parse_codebook, parse_paths, sort_files

from ..work import study_jobs
from .importing import BOXES, EXAMPLE_ID, Import, add_files, example_files, read_import
from .transfer import Drop

_PARSERS: dict[str, Callable[[str, bytes], Any]] = {
    "paths": parse_paths,
    "book": parse_codebook,
    "study": study_jobs.read,
}
_WHAT_IT_TAKES = (
    "It takes an antenna (a Touchstone file with its far fields, a .mat or .npz file, or a .toml "
    "board), paths (.npz, .mat, .csv or .json), a book (.csv) or a saved study (.nc)."
)


@dataclass(frozen=True)
class Single:
    """Paths, a book or a study, with its file's name and its drop's id."""

    name: str
    id: str
    value: Any


@dataclass
class Reading:
    """What may now be taken, and what the visitor must be told.

    Attributes:
        loaded: A new antenna.
        waiting: Files that are no antenna yet.
        singles: By kind: "paths", "book" or "study".
    """

    loaded: Import | None = None
    waiting: Import | None = None
    singles: dict[str, Single] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def message(self) -> str:
        lines = list(self.refusals)
        taken = ["antenna", *self.singles] if self.loaded else list(self.singles)
        if self.refusals and taken:
            lines.append(f"The rest was loaded: the {' and the '.join(taken)}.")
        elif self.refusals and not self.waiting:
            lines.append("Nothing was changed.")
        if self.waiting and self.waiting.problem:
            lines.append(f"The antenna is not complete yet: {self.waiting.problem}")
            lines.append("Drop the rest, or fill in the box under Import on the Antenna tab.")
        return "\n".join([*lines, *self.doubts])


def _listed(files: Mapping[str, bytes]) -> str:
    names = ", ".join(list(files)[:5])
    return f"{names}, …" if len(files) > 5 else names


def _check_book(name: str, book: ps.Codebook, source: Source) -> None:
    """The book must suit the antenna at the book's own S, which the page then takes."""
    switches = min(len(book.coders), most_switches(source))
    with quietly():
        antenna, _ = ps.Scenario(antenna=source, switches=switches).antennas()
    try:
        book.check(antenna, "the current antenna")
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _add_single(
    reading: Reading, kind: str, files: Mapping[str, bytes], id: str, source: Source
) -> None:
    if len(files) > 1:
        reading.refusals.append(f"{_listed(files)}: each could be the {kind}; drop one of them.")
        return
    ((name, data),) = files.items()
    try:
        with quietly() as doubts:
            value = _PARSERS[kind](name, data)
        if isinstance(value, ps.Codebook):
            _check_book(name, value, source)
    except ValueError as error:
        remedy = ". For the page, do so in load_paths and drop what save_paths writes"
        reading.refusals.append(f"{error}{remedy}" if "choose with" in str(error) else str(error))
        return
    reading.singles[kind] = Single(name, id, value)
    if kind != "study":  # its tab shows the doubts about its antenna
        reading.doubts += [f"{name}: {text.removeprefix(f'{name}: ')}" for text in doubts]


def _pass_over_results(reading: Reading, kinds: dict[str, dict[str, bytes]]) -> None:
    """Beside an export, a table of coders may list results. A book must say that it is one."""
    books = {}
    for name, data in kinds.pop("book", {}).items():
        if "book" in name.rpartition("/")[2].lower() or re.search(rb"(?i)book|switch", data[:200]):
            books[name] = data
        else:
            reading.doubts.append(f"{name} was passed over. If it is a book, drop it by itself.")
    if books:
        kinds["book"] = books


def read_drop(drop: Drop, loaded: Import, waiting: Import, source: Source) -> Reading:
    """Each kind of file in a new drop is taken or refused by itself.

    Args:
        source: The antenna on show, which a book must suit unless the drop brings another.
    """
    kinds, reading = sort_files(drop.files), Reading()
    if "antenna" in kinds:  # notes and logs beside an export are passed over
        _pass_over_results(reading, kinds)
        outcome = add_files(kinds["antenna"], drop.ids, loaded, waiting)
        if outcome.report:
            reading.loaded, source = outcome, outcome.report.antenna
        elif outcome.incomplete:
            reading.waiting = outcome
        else:
            reading.refusals.append(outcome.problem)
    elif "unknown" in kinds or not kinds:
        names = _listed(kinds.get("unknown", drop.files)) or "these files"
        reading.refusals.append(f"The page found nothing to read in {names}. {_WHAT_IT_TAKES}")
    for kind in _PARSERS:
        if kind in kinds:
            _add_single(reading, kind, kinds[kind], "".join(drop.ids), source)
    return reading


def read_again(shown: Import, typed: Mapping[str, str]) -> Reading:
    """The Import card's files, with what was just typed into its boxes."""
    boxes = {**shown.boxes, **typed}
    if not shown.ids:
        return Reading(waiting=Import(boxes=boxes))
    outcome = read_import(shown.upload.files or example_files(), shown.ids, boxes)
    if outcome.report:
        return Reading(loaded=outcome)
    return Reading(waiting=outcome) if shown.problem else Reading(refusals=[outcome.problem])


def kept_as(loaded: Import, waiting: Import, singles: Mapping[str, Single]) -> dict[str, Any]:
    """What the browser must remember beside the drops, for `read_kept`."""
    return {
        **loaded.boxes,
        **{kind: (single.name, single.id) for kind, single in singles.items()},
        "antenna": loaded.ids,
        "waiting": {"antenna": waiting.ids, **waiting.boxes},
    }


def _kept_import(
    drops: Mapping[str, Mapping[str, Mapping[str, bytes]]], notes: Mapping[str, Any]
) -> Import | None:
    """None if the browser has lost one of its drops."""
    ids, files = notes.get("antenna", list(drops)), dict[str, bytes]()
    boxes = {name: str(notes[name]) for name in BOXES if name in notes}
    if any(id not in drops for id in ids):
        return None
    for id in ids:
        files |= drops[id].get("antenna", {})
    return read_import(files, ids, boxes) if files else Import(boxes=boxes)


def read_kept(kept: Drop) -> Reading:
    """What the browser sends after a reload, where each file's name starts with its drop's id."""
    notes, drops = kept.options or {}, {}
    for id in kept.ids:
        prefix = f"{id}/"
        own = {n.removeprefix(prefix): x for n, x in kept.files.items() if n.startswith(prefix)}
        drops[id] = sort_files(example_files() if id == EXAMPLE_ID else own)
    reading = Reading(waiting=_kept_import(drops, notes.get("waiting", {"antenna": ()})))
    loaded = _kept_import(drops, notes)
    if loaded and loaded.report:
        reading.loaded = loaded
    elif loaded and loaded.problem:
        reading.refusals.append(loaded.problem)
    for kind in ("paths", "book"):
        name, id = notes.get(kind, ("", ""))
        if data := drops.get(id, {}).get(kind, {}).get(name):
            with quietly():
                reading.singles[kind] = Single(name, id, _PARSERS[kind](name, data))
    return reading
