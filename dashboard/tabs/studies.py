"""Monte Carlo studies on the sidebar's setting."""

from __future__ import annotations

import threading
from functools import partial
from html import escape
from itertools import product
from typing import Any

import xarray as xr
from panel import widgets

from pixelsim.links import SETTINGS
from pixelsim.studies import FIGURES, PENDING, failures, netcdf_bytes, study_of, to_csv

from ..session.transfer import Drop
from ..session.visit import Visit
from ..state.url import written
from ..views.study import StudyPlots, Tables, tabulate
from ..widgets.parts import box, button, chips, doubts, grid, text, widget
from ..work import study_jobs
from ..work.solving import Frame
from .base import Tab
from .study_form import Settings, StudyForm, default_study

_EXAMPLE_CHANNELS = 20
_FIGURE_TITLES = ("Rate against SNR", "Rate against S", "Time against S", "States against S")
_FIGURE_BUTTONS = "<p>The paper's figures: {}</p>".format(
    chips(
        {f"figure={name}": title for name, title in zip(FIGURES, _FIGURE_TITLES, strict=True)}, ""
    )
)


def _tabulate(
    dataset: xr.Dataset, axis: str, point: dict[str, Any], measure: str, stop: threading.Event
) -> tuple[Tables, list[str]]:
    return tabulate(dataset, axis, point, measure), failures(dataset)


class Studies(Tab):
    Settings = Settings
    views = ("means", "spread", "cost", "shares")
    live = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._runner = visit.worker(on_error=self._finish)  # it goes on behind other tabs
        self._dataset: xr.Dataset | None = None
        self._points: dict[str, dict[str, Any]] = {}
        self._plots, self._launched = StudyPlots(self.theme), ""

        self._start = button("Run", self._toggle, color="primary", width=90)
        self._form = StudyForm(self.state, self.settings, self._start)
        self._bar, self._status, self._doubts = text(min_width=280), text(), text()
        self._axis = widget(widgets.Select, label="Along", width=210, visible=False)
        self._point = widget(widgets.Select, label="Details at", width=250)
        for menu in (self._axis, self._point):
            menu.param.watch(self._replot, "value")
        self._files = [
            visit.download("Download NetCDF", "study.nc", lambda: netcdf_bytes(self._shown)),
            visit.download("Download CSV", "study.csv", lambda: to_csv(self._shown).encode()),
        ]
        visit.transfer.receivers["study"] = self._open
        self._dropper = visit.transfer.zone(
            "study", "Drop a saved study (.nc) here", multiple=False
        )
        self._plot_area = grid(
            "means spread / means cost / shares shares",
            "1.3fr 1fr",
            *(card.at(name) for name, card in self._plots.cards.items()),
            rows="var(--half) var(--half) 19rem",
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
            *self._form.rows,
            box(
                "bar",
                text(_FIGURE_BUTTONS, sizing_mode=None, styles={"width": "min(48rem, 100%)"}),
                self._bar,
            ),
            self._outcome,
            self._dropper,
        )
        self._tell("Working out an example…")
        self._runner.submit(
            partial(study_jobs.example, default_study(_EXAMPLE_CHANNELS)), self._receive
        )
        visit.actions["figure"] = self._make_figure
        self.settings.param.watch(self._replot, "study_measure")

    @property
    def _shown(self) -> xr.Dataset:
        assert self._dataset is not None  # the buttons that ask are hidden until there is one
        return self._dataset

    def _make_figure(self, name: str) -> None:
        self._form.fill_for(name)
        self._launch(again=False)

    def _tell(self, message: str, done: int = 0, total: int = 0) -> None:
        bar = f'<progress value="{done}" max="{total}"></progress> ' if total else ""
        self._bar.object = f'<p class="readout muted">{bar}{escape(message)}</p>'

    def _toggle(self) -> None:
        if self._start.label == "Cancel":
            self._runner.cancel()
            self._finish()
            self._launched = ""
            self._report()
        else:
            self._launch()

    def _launch(self, again: bool = True) -> None:
        """Run the form's study; if it is on show or under way already, only `again`."""
        self.visit.message = ""
        try:
            study = self._form.study()
        except ValueError as error:
            self.visit.fail(str(error))
            return
        if again or repr(study) != self._launched:
            self._start.label, self._launched = "Cancel", repr(study)
            self._tell("Starting…")
            self._runner.submit(partial(study_jobs.run, study), self._receive)

    def _finish(self) -> None:
        self._start.label = "Run"

    def _open(self, drop: Drop) -> None:
        if len(drop.files) != 1:
            self.visit.fail("Drop one saved study at a time.")
            return
        self.visit.message = self._launched = ""
        self._finish()
        self._runner.submit(partial(study_jobs.read, *drop.files.popitem()), self._receive)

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
        if channels := self._dataset.attrs.get("example"):
            self._tell(f"An example: the paper's link over {channels} channels.")
            return
        self._tell(f"{word}: {done:,} of {status.size:,} solves.", done, status.size)

    def _receive(self, dataset: xr.Dataset | str) -> None:
        if isinstance(dataset, str):
            self._tell(dataset)
            return
        fresh = self._dataset is None or self._dataset.attrs["study"] != dataset.attrs["study"]
        self._dataset = dataset
        if fresh:
            study = study_of(dataset)
            sweep, warnings = study.sweep, study.scenario.warnings
            # Those of the sidebar's antenna are above the tab already.
            own = doubts(warnings) * (warnings != self.state.warnings)
            self._doubts.param.update(object=own, visible=bool(own))
            labels = product(*(dataset[axis].values.tolist() for axis in sweep))
            points = [dict(zip(sweep, each, strict=True)) for each in labels]
            names = [
                ", ".join(f"{axis} = {written(value)}" for axis, value in p.items())
                or "the one point"
                for p in points
            ]
            self._points = dict(zip(names, points, strict=True))
            axes = [axis for axis in sweep if len(sweep[axis]) > 1] or [*sweep, "snr_db"][:1]
            self._axis.param.update(
                options={SETTINGS[a].label: a for a in axes}, value=axes[0], visible=len(axes) > 1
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
                _tabulate,
                self._dataset,
                self._axis.value,
                self._points[self._point.value],
                self.settings.study_measure,
            )
            self.worker.submit(job, self._show)

    def _show(self, outcome: tuple[Tables, list[str]]) -> None:
        self._plots.show(outcome[0])
        self._status.object = "".join(
            f'<p class="warn">{escape(line)}</p>' for line in outcome[1][:3]
        )
        self._outcome.visible = True
