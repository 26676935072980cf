"""The Antenna tab's import: dropped files, how to read them, and the report."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import partial
from html import escape
from typing import Any

from panel import widgets

import pixelsim as ps
from pixelsim.checks import MAX_ANGLES
from pixelsim.formats.report import Report
from pixelsim.formats.sources import WHOLE_SUFFIXES, gather, suffix
from pixelsim.resources import EXAMPLE

from ..parts import box, dropper, notice, text, widget
from ..visit import Visit

_NO_REPORT = (
    '<p class="muted">'
    "Import a Touchstone file with CST, HFSS or FEKO far fields, a .mat or .npz file, or a board. "
    "What was read, assumed and checked appears here.</p>"
)
_GATHER_SECONDS = 0.4  # the files of one drop arrive one by one


def _latest(files: dict[str, bytes]) -> dict[str, bytes]:
    """A zip or a file that holds a whole antenna stands alone; loose files belong together."""
    whole = (".zip", *WHOLE_SUFFIXES)
    last = next(reversed(files))
    if suffix(last) in whole:
        return {last: files[last]}
    return {name: data for name, data in files.items() if suffix(name) not in whole}


def _read(
    files: dict[str, bytes], options: dict[str, Any], stop: threading.Event
) -> Iterator[Report | str]:
    if not stop.wait(_GATHER_SECONDS):
        try:
            yield ps.check_antenna(files, **options)
        except ValueError as error:
            yield f"{error}\nThe current antenna stays loaded."


def report_markup(report: Report) -> str:
    """The report as a table. Names from files stay text."""
    rows = ""
    for heading, lines in report.sections().items():
        cells = (
            f'<div class="{"warn" * ("WARNING" in line)}">{escape(line)}</div>' for line in lines
        )
        rows += f"<tr><th>{heading}</th><td>{''.join(cells)}</td></tr>"
    return f'<table class="report">{rows}</table>'


class Importer:
    """An upload lives in its visitor's session only, and never on disk."""

    def __init__(self, visit: Visit) -> None:
        self._state, self._worker = visit.state, visit.worker()
        self._files: dict[str, bytes] = {}
        self._problem, self._report = text(), text()
        self._options = {
            "feed_port": widget(widgets.TextInput, label="Feed port", placeholder="1"),
            "frequency_hz": widget(
                widgets.FloatInput, label="At (GHz)", value=None, start=0, placeholder="auto"
            ),
            "tilt_deg": widget(
                widgets.FloatInput,
                label="Tilted by (°)",
                value=None,
                start=-180,
                end=180,
                step=5,
                placeholder="0",
            ),
            "n_angles": widget(
                widgets.IntInput,
                label="Azimuths K",
                value=None,
                start=1,
                end=MAX_ANGLES,
                placeholder="72",
            ),
        }
        for option in self._options.values():
            option.param.watch(self._import, "value")
        prompt = "Drop a folder, a zip or files here"
        controls = box(
            "card stack",
            text("<h2>Import</h2>"),
            dropper(self._receive, prompt, multiple=True),
            box("grid", *self._options.values(), styles={"grid-template-columns": "1fr 1fr"}),
        )
        outcome = box("card stack", text("<h2>Report</h2>"), self._problem, self._report)
        self.layout = box(
            "grid",
            controls,
            outcome,
            styles={"grid-template-columns": "minmax(0, 1fr) minmax(0, 1.5fr)"},
        )
        self._state.param.watch(self._describe, ["antenna", "imported"])
        self._describe()

    def _receive(self, files: dict[str, bytes]) -> None:
        self._files = _latest(files)
        self._import()

    def _import(self, *events: Any) -> None:
        if events and self._state.antenna == "example":
            self._files = gather(EXAMPLE)
        if self._files:
            options = {
                name: field.value
                for name, field in self._options.items()
                if field.value not in (None, "")
            }
            if "frequency_hz" in options:
                options["frequency_hz"] *= 1e9
            self._problem.object = '<p class="muted">Reading…</p>'
            self._worker.submit(partial(_read, self._files, options), self._load)

    def _load(self, outcome: Report | str) -> None:
        self._problem.object = notice(outcome) if isinstance(outcome, str) else ""
        if isinstance(outcome, Report):
            self._state.load(outcome)

    def _describe(self, *events: Any) -> None:
        report = self._state.report
        self._report.object = report_markup(report) if report else _NO_REPORT
