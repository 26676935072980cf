"""The Antenna tab's import: dropped files, how to read them, and the report."""

from __future__ import annotations

from html import escape
from typing import Any

from panel import widgets

from pixelsim.formats import Report

from ..session.visit import Visit
from ..widgets.parts import box, button, text, widget

_NO_REPORT = (
    '<p class="muted">'
    "Import a Touchstone file with CST, HFSS or FEKO far fields, a .mat or .npz file, or a board. "
    "What was read, assumed and checked appears here.</p>"
)
_FIELDS = {
    "feed_port": ("Feed port", "1"),
    "frequency_ghz": ("At (GHz)", "auto"),
    "tilt_deg": ("Tilted by (°)", "0"),
    "roll_deg": ("Rolled by (°)", "0"),
    "n_angles": ("Azimuths K", "auto"),
    "load_ohms": ("Idle ports' load (Ω)", "auto, 50, short, open"),
    "variables": ("Variables", "impedance=Z patterns=E"),
}


def report_markup(report: Report) -> str:
    """The report as a table. Names from files stay text."""
    rows = ""
    for heading, lines in report.sections().items():
        cells = (
            f'<div class="{"warn" if "WARNING" in line else ""}">{escape(line)}</div>'
            for line in lines
        )
        rows += f"<tr><th>{heading}</th><td>{''.join(cells)}</td></tr>"
    return f'<table class="report">{rows}</table>'


class Importer:
    def __init__(self, visit: Visit) -> None:
        self._state, self._uploads = visit.state, visit.uploads
        self._files, self._problem, self._report = text(), text(), text()
        self._reading = text('<p class="muted">Reading…</p>')
        fields = {
            name: widget(
                widgets.TextInput, visit.uploads.param[name], label=label, placeholder=placeholder
            )
            for name, (label, placeholder) in _FIELDS.items()
        }
        self._discard = button("Discard these files", visit.uploads.discard_waiting)
        controls = box(
            "card stack import",  # transfer.js scrolls to it
            text("<h2>Import</h2>"),
            visit.transfer.zone("Drop a folder, a zip or files here"),
            self._files,
            self._problem,
            self._discard,
            box("grid", *fields.values(), styles={"grid-template-columns": "1fr 1fr"}),
        )
        outcome = box("card stack", text("<h2>Report</h2>"), self._reading, self._report)
        self.layout = box(
            "grid",
            controls,
            outcome,
            styles={"grid-template-columns": "minmax(0, 1fr) minmax(0, 1.5fr)"},
        )
        self._state.param.watch(self._describe, ["antenna", "imported"])
        self._uploads.param.watch(self._describe, ["reading", "problem", "names"])
        self._describe()

    def _describe(self, *events: Any) -> None:
        report, uploads = self._state.report, self._uploads
        self._report.object = report_markup(report) if report else _NO_REPORT
        names = ", ".join(uploads.names[:12])
        if len(uploads.names) > 12:
            names += f", … ({len(uploads.names)} files)"
        self._files.param.update(
            object=f'<p class="muted files">{escape(names)}</p>', visible=bool(names)
        )
        problem = f"Not complete yet: {uploads.problem}. The current antenna stays loaded."
        self._problem.object = f'<p class="warn">{escape(problem)}</p>' if uploads.problem else ""
        self._problem.visible = self._discard.visible = bool(uploads.problem)
        self._reading.visible = uploads.reading
