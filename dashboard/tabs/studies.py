"""Monte Carlo studies on the sidebar's setting."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from html import escape
from typing import Any

import panel as pn
import param
import xarray as xr
from panel import widgets

import pixelsim as ps
from pixelsim.solvers import CORES
from pixelsim.studies import (
    AXES,
    AXIS_LABELS,
    PENDING,
    Study,
    failures,
    netcdf_bytes,
    parse_study,
    parse_values,
    stream_study,
    study_of,
    to_csv,
)

from ..controls import number_box
from ..parts import box, button, doubts, download, grid, text, widget
from ..solving import Frame, is_ready
from ..state import label
from ..transfer import Drop
from ..views.study import StudyPlots, Tables, tabulate
from ..visit import Visit
from .base import Tab

_VALUES = {"snr_db": "-10:20:5", "switches": "0:{}", "n_tx": "1:4", "n_rx": "1:4"}
_REDRAW_SECONDS = 1.0
# Each study has its own processes, so a class cannot all run one at once.
_TURNS = threading.BoundedSemaphore(2)


def _run(study: Study, stop: threading.Event) -> Iterator[xr.Dataset | str]:
    study.check()
    while not (all(map(is_ready, study.solvers)) and _TURNS.acquire(blocking=False)):
        yield "Waiting for another study, or for the solvers to compile…"
        if stop.wait(0.5):
            return
    try:
        due = 0.0
        with closing(stream_study(study, workers=CORES, stop=stop, isolated=True)) as stream:
            for results in stream:
                if time.monotonic() >= due or results.done == study.size:
                    yield results.dataset().copy(deep=True)
                    due = time.monotonic() + _REDRAW_SECONDS
    finally:
        _TURNS.release()


def _open(name: str, data: bytes, stop: threading.Event) -> Iterator[xr.Dataset]:
    yield parse_study(name, data)


def _tabulate(
    dataset: xr.Dataset, axis: str, point: dict[str, Any], stop: threading.Event
) -> Iterator[tuple[Tables, list[str]]]:
    yield tabulate(dataset, axis, point), failures(dataset)


class Settings(param.Parameterized):
    study_axis: Any = param.Selector(objects=["snr_db", "switches", "n_tx", "n_rx"])
    study_values = param.String("-10:20:5")
    study_solvers = param.String(
        "exact,ao,sebo,conventional,best-single-off,all-on",
        regex=rf"\A(({'|'.join(ps.SOLVERS)})(,|\Z))*\Z",
        doc="solvers' names between commas",
    )
    realizations = param.Integer(100, bounds=(1, 10_000))
    study_limit = param.Number(None, bounds=(0.001, 60), allow_None=True)


class Studies(Tab):
    Settings = Settings
    live = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._runner, self._plotter = visit.worker(on_error=self._finish), visit.worker()
        self._dataset: xr.Dataset | None = None
        self._points: dict[str, dict[str, Any]] = {}
        self._plots = StudyPlots(self.theme)

        axes = {AXIS_LABELS[axis]: axis for axis in AXES}
        schemes = {label(name): name for name in ps.SOLVERS}
        self._schemes = widget(
            widgets.CheckButtonGroup,
            options=schemes,
            value=[name for name in ps.SOLVERS if name in self.settings.study_solvers.split(",")],
            css_classes=["chips"],
        )
        self._schemes.param.watch(self._choose_schemes, "value")
        self._start = button("Run", self._toggle, color="primary", width=90)
        self._bar, self._status, self._doubts = text(), text(), text()
        self._axis = widget(widgets.Select, label="Along", width=210, visible=False)
        self._point = widget(widgets.Select, label="Details at", width=250)
        for menu in (self._axis, self._point):
            menu.param.watch(self._replot, "value")
        self._files = [
            download("Download NetCDF", "study.nc", lambda: netcdf_bytes(self._shown)),
            download("Download CSV", "study.csv", lambda: to_csv(self._shown).encode()),
        ]
        visit.transfer.receivers["study"] = self._open
        self._dropper = visit.transfer.zone(
            "study", "Drop a saved study (.nc) here", multiple=False
        )
        self._plot_area = grid(
            "means spread / means cost / shares shares",
            "1.3fr 1fr",
            *(card.at(name) for name, card in self._plots.cards.items()),
            rows="repeat(2, calc(H / 2 - 0.4rem)) 19rem",
            reserve=21.8,
        )
        self._outcome = box(
            "stack",
            self._doubts,
            box("bar", self._axis, self._point, *self._files, self._status),
            self._plot_area,
            visible=False,
        )
        self.layout = box(
            "stack",
            box(
                "bar",
                widget(
                    widgets.Select,
                    self.settings.param.study_axis,
                    label="Sweep",
                    options=axes,
                    width=210,
                ),
                widget(
                    widgets.TextInput,
                    self.settings.param.study_values,
                    label="Values (1,2,4 or 0:6:2)",
                ),
                number_box(self.settings, "realizations", "Channels", step=50),
                widget(
                    widgets.FloatInput,
                    self.settings.param.study_limit,
                    label="Limit per solve (s)",
                    placeholder="none",
                    step=0.1,
                ),
                self._start,
            ),
            self._schemes,
            self._bar,
            self._outcome,
            self._dropper,
        )
        self._tell("The rest of the setting comes from the sidebar.")
        self.settings.param.watch(self._suggest_values, "study_axis")

    @property
    def _shown(self) -> xr.Dataset:
        assert self._dataset is not None  # the buttons that ask are hidden until there is one
        return self._dataset

    def _choose_schemes(self, event: Any) -> None:
        self.settings.study_solvers = ",".join(name for name in ps.SOLVERS if name in event.new)

    def _suggest_values(self, event: Any) -> None:
        self.settings.study_values = _VALUES[event.new].format(min(6, self.state.most_switches))

    def _tell(self, message: str, done: int = 0, total: int = 0) -> None:
        bar = f'<progress value="{done}" max="{total}"></progress> ' if total else ""
        self._bar.object = f'<p class="readout muted">{bar}{escape(message)}</p>'

    def _toggle(self) -> None:
        state, self.visit.message = self.state, ""
        if self._start.label == "Cancel":
            self._runner.cancel()
            self._finish()
            self._report()
            return
        names = list(filter(None, self.settings.study_solvers.split(",")))
        try:
            study = Study(
                names,
                {
                    self.settings.study_axis: parse_values(
                        self.settings.study_axis, self.settings.study_values
                    )
                },
                state.scenario(),
                self.settings.realizations,
                state.seed,
                self.settings.study_limit,
                {name: state.options(name, seeded=False) for name in names},
            )
        except ValueError as error:
            self.visit.fail(str(error))
            return
        self._start.label = "Cancel"
        self._runner.submit(partial(_run, study), self._receive)

    def _finish(self) -> None:
        self._start.label = "Run"

    def _open(self, drop: Drop) -> None:
        if len(drop.files) != 1:
            self.visit.fail("Drop one saved study at a time.")
            return
        self.visit.message = ""
        self._finish()
        self._runner.submit(partial(_open, *drop.files.popitem()), self._receive)

    def _report(self) -> None:
        if self._dataset is None:
            self._tell("Canceled.")
            return
        status = self._dataset["status"].values
        done = int((status != PENDING).sum())
        if done == status.size:
            self._finish()
        word = (
            "Done"
            if done == status.size
            else "Running"
            if self._start.label == "Cancel"
            else "Stopped"
        )
        self._tell(f"{word}: {done:,} of {status.size:,} solves.", done, status.size)

    def _receive(self, dataset: xr.Dataset | str) -> None:
        if isinstance(dataset, str):
            self._tell(dataset)
            return
        fresh = self._dataset is None or self._dataset.attrs["study"] != dataset.attrs["study"]
        self._dataset = dataset
        with pn.io.hold():
            if fresh:
                study = study_of(dataset)
                sweep, warnings = study.sweep, study.scenario.warnings
                # Those of the sidebar's antenna are above the tab already.
                own = doubts(warnings) * (warnings != self.state.scenario().warnings)
                self._doubts.param.update(object=own, visible=bool(own))
                points = [{axis: getattr(point, axis) for axis in sweep} for point in study.points]
                names = [
                    ", ".join(f"{axis} = {value:g}" for axis, value in p.items()) or "the one point"
                    for p in points
                ]
                self._points = dict(zip(names, points, strict=True))
                axes = [axis for axis in sweep if len(sweep[axis]) > 1] or [*sweep, "snr_db"][:1]
                self._axis.param.update(
                    options={AXIS_LABELS[a]: a for a in axes}, value=axes[0], visible=len(axes) > 1
                )
                self._point.param.update(options=names, value=names[len(names) // 2])
            self._report()
        self._replot()

    def draw(self, frame: Frame, before: Frame | None) -> None:
        if before is None:
            self._replot()

    def _replot(self, *events: Any) -> None:
        if (
            self._dataset is not None
            and self._point.value in self._points
            and self.visit.view.tab == "studies"
        ):
            job = partial(
                _tabulate, self._dataset, self._axis.value, self._points[self._point.value]
            )
            self._plotter.submit(job, self._show)

    def _show(self, outcome: tuple[Tables, list[str]]) -> None:
        with pn.io.hold():
            self._plots.show(outcome[0])
            self._status.object = "".join(
                f'<p class="warn">{escape(line)}</p>' for line in outcome[1][:3]
            )
            self._outcome.visible = True
