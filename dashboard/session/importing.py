"""The files of one antenna with the Import card's boxes, and what reading them gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from pixelsim.formats import IncompleteError, Options, Report, Upload, gather, read_antenna
from pixelsim.resources import EXAMPLE

BOXES = (
    "feed_port",
    "frequency_ghz",
    "tilt_deg",
    "roll_deg",
    "n_angles",
    "load_ohms",
    "variables",
)
EXAMPLE_ID = "example"  # stands for files that the server has itself
_NUMBERS = {"frequency_ghz": float, "tilt_deg": float, "roll_deg": float, "n_angles": int}


@dataclass(frozen=True)
class Import:
    """An antenna's files so far.

    Attributes:
        ids: What the browser keeps their drops under.
        boxes: What was typed for these files, by the names in `BOXES`.
        report: What they gave, if they are an antenna.
        problem: Otherwise, why they are none.
        incomplete: Whether more files or a box could settle that problem.
    """

    upload: Upload = field(default_factory=Upload)
    ids: tuple[str, ...] = ()
    boxes: Mapping[str, str] = field(default_factory=dict)
    report: Report | None = None
    problem: str = ""
    incomplete: bool = False


def example_files() -> dict[str, bytes]:
    return gather(EXAMPLE)


def _options(boxes: Mapping[str, str]) -> Options:
    given: dict[str, Any] = {name: text.strip() for name, text in boxes.items() if text.strip()}
    for name, kind in _NUMBERS.items():
        with suppress(KeyError, ValueError):  # `Options` names what is no number
            given[name] = kind(given[name].replace(",", "."))
    if (ghz := given.pop("frequency_ghz", None)) is not None:
        given["frequency_hz"] = ghz * 1e9 if isinstance(ghz, float) else ghz
    return Options(**given)


def read_import(files: Mapping[str, bytes], ids: Sequence[str], boxes: Mapping[str, str]) -> Import:
    """Try to make an antenna of the files."""
    try:
        report = read_antenna(files, _options(boxes))
    except ValueError as error:
        upload = Upload(files, blamed=getattr(error, "name", ""))
        incomplete = isinstance(error, IncompleteError)
        return Import(upload, tuple(ids), boxes, problem=str(error), incomplete=incomplete)
    return Import(Upload(files, complete=True), tuple(ids), boxes, report)


def _read_dropped(
    files: Mapping[str, bytes], ids: Sequence[str], boxes: Mapping[str, str]
) -> Import:
    """As `read_import`, but files are not refused for what was typed before they came."""
    typed = read_import(files, ids, boxes)
    if typed.report or typed.incomplete or not any(boxes.values()):
        return typed
    plain = read_import(files, ids, {})
    return replace(typed, incomplete=bool(plain.report) or plain.incomplete)


def add_files(
    files: Mapping[str, bytes], ids: Sequence[str], loaded: Import, waiting: Import
) -> Import:
    """Read a drop's files with the earlier ones that they belong to, or else by themselves."""
    attempts = [
        ({**earlier.upload.files, **files}, (*earlier.ids, *ids), earlier.boxes)
        for earlier in (waiting, loaded)
        if earlier.upload.is_continued_by(files)
    ]
    # Boxes belong to their own files, but may be filled in before the first ones come.
    attempts.append((dict(files), tuple(ids), {} if waiting.upload.files else waiting.boxes))
    failures = []
    for attempt in attempts:
        if (outcome := _read_dropped(*attempt)).report:
            return outcome
        failures.append(outcome)
    return failures[0]
