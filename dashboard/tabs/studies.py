"""Monte Carlo studies on the sidebar's setting."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from html import escape
from itertools import product
from typing import Any, ClassVar

import xarray as xr
from panel import widgets

from pixelsim.links import SETTINGS
from pixelsim.studies import FIGURES, PENDING, failures, netcdf_bytes, study_of, to_csv

from ..session.visit import Visit
from ..state.url import written
from ..views.study import StudyPlots, Tables, tabulate
from ..widgets.parts import box, button, chips, doubts, fold_apart, grid, minus, text, widget
from ..work.solving import Frame
from .base import Tab
from .study_form import Settings, StudyForm, default_study

_FIGURE_TITLES = ("Rate against SNR", "Rate against S", "Time against S", "States against S")
_FIGURE_BUTTONS = "<p>The paper's figures: {}</p>".format(
    chips(
        {f"figure={name}": title for name, title in zip(FIGURES, _FIGURE_TITLES, strict=True)}, ""
    )
)


_of_examples: dict[tuple[object, ...], Tables] = {}


def _tabulate(
    dataset: xr.Dataset, axis: str, point: dict[str, Any], measure: str, stop: threading.Event
) -> tuple[Tables, list[str]]:
    if "example" not in dataset.attrs:
        return tabulate(dataset, axis, point, measure), failures(dataset)
    if (key := (dataset.attrs["study"], axis, *point.values(), measure)) not in _of_examples:
        _of_examples[key] = tabulate(dataset, axis, point, measure)
    return _of_examples[key], []


def _in_words(axis: str, value: Any) -> str:
    """Such as "SNR 5 dB"."""
    setting = SETTINGS[axis]
    name, _, unit = (setting.short or setting.label).removesuffix(")").partition(" (")
    if setting.kind in (str, bool) and isinstance(setting.choices, Mapping):
        return f"{name}: {setting.choices.get(value, value)}"
    if axis == "bandwidth_hz":
        value, unit = value / 1e6, "MHz"
    return f"{name} {minus(written(value))} {unit}".strip().replace(" °", "°")


class Studies(Tab):
    Settings = Settings
    views: ClassVar = {
        "means": "Mean rate",
        "spread": "Distribution",
        "cost": "Rate versus time",
        "shares": "Switches on",
    }
    live = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._studying, self._definition = visit.studying, ""
        self._points: dict[str, dict[str, Any]] = {}
        self._plots, self._form = StudyPlots(self.theme), StudyForm(self.state, self.settings)
        self._start = button("Run", self._toggle, color="primary", width=90)
        self._resume = button("Resume", self._go_on, width=90, visible=False)
        self._bar, self._notes, self._doubts = text(min_width=200), text(visible=False), ""
        self._axis = widget(widgets.Select, label="Along", width=190, visible=False)
        self._point = widget(widgets.Select, label="Details at", width=170)
        for menu in (self._axis, self._point):
            menu.param.watch(self._replot, "value")
        opener, more = fold_apart("More", self._more, width=70)
        self._outcome = grid(
            "means spread / means cost / shares shares",
            "1.3fr 1fr",
            *(card.at(name) for name, card in self._plots.cards.items()),
            rows="var(--half) var(--half) 19rem",
        )
        buttons = self._start, self._resume, opener
        row = *self._form.sweep, *buttons, self._bar, self._axis, self._point
        self.layout = box("stack", box("bar", *row), more, self._notes, self._outcome)
        visit.actions["figure"] = self._make_figure
        self.settings.param.watch(self._replot, "study_measure")
        self._studying.param.watch(self._report, ["running", "words"])
        self._studying.param.watch(self._receive, "dataset")
        self._studying.show_example(default_study())
        self._receive()

    def _more(self) -> Iterator[Any]:
        def save(kind: str, name: str, write: Callable[[xr.Dataset], bytes]) -> widgets.Button:
            return self.visit.download(f"Download {kind}", name, lambda: write(self._shown))

        files = save("NetCDF", "study.nc", netcdf_bytes), save("CSV", "study.csv", _csv)
        yield box("bar", *self._form.boxes(), *files)
        yield self._form.schemes()
        yield text(_FIGURE_BUTTONS)
        yield self.visit.transfer.zone("Drop a saved study (.nc) here")

    @property
    def _shown(self) -> xr.Dataset:
        if self._studying.dataset is None:
            raise ValueError("There is no study to save yet.")
        return self._studying.dataset

    def _make_figure(self, name: str) -> None:
        self._form.fill_for(name)
        self._launch(again=False)

    def _toggle(self) -> None:
        if self._studying.running:
            self._studying.cancel()
        else:
            self._launch()

    def _go_on(self) -> None:
        self.visit.message = ""
        if self._studying.stopped:  # a double click may come before the button has gone
            self._studying.resume()

    def _launch(self, again: bool = True) -> None:
        """Run the form's study; if it is on show or under way already, only `again`."""
        self.visit.message = ""
        try:
            study = self._form.study()
        except ValueError as error:
            self.visit.fail(str(error))
            return
        if again or repr(study) != self._studying.launched:
            self._studying.start(study)

    def _report(self, *events: Any) -> None:
        studying, bar = self._studying, ""
        dataset, words = studying.dataset, studying.words
        if dataset is not None and not words and (channels := dataset.attrs.get("example")):
            words = f"An example at S = 3, over {channels} channels. Run takes the sidebar's link."
        elif dataset is not None and not words:
            status = dataset["status"].values
            done, total = int((status != PENDING).sum()), status.size
            word = "Done" if done == total else "Running" if studying.running else "Stopped"
            channels = dataset.sizes["realization"]
            words = f"{word}: {done:,} of {total:,} solves, over {channels:,} channels."
            words += " It is too large to outlive a reload." * studying.too_large
            bar = f'<progress value="{done}" max="{total}"></progress> ' * (done < total)
        self._start.label = "Cancel" if studying.running else "Run"
        self._resume.visible = studying.stopped
        self._bar.object = f'<p class="readout muted">{bar}{escape(words)}</p>'

    def _receive(self, *events: Any) -> None:
        dataset = self._studying.dataset
        if dataset is not None and dataset.attrs["study"] != self._definition:
            study, self._definition = study_of(dataset), dataset.attrs["study"]
            sweep, warnings = study.sweep, study.scenario.warnings
            # Those of the sidebar's antenna are above the tab already.
            self._doubts = doubts(warnings) * (warnings != self.state.warnings)
            labels = product(*(dataset[axis].values.tolist() for axis in sweep))
            points = [dict(zip(sweep, each, strict=True)) for each in labels]
            names = [", ".join(map(_in_words, p, p.values())) or "the one point" for p in points]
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
        dataset, point = self._studying.dataset, self._points.get(self._point.value)
        if dataset is not None and point is not None and self.visit.view.tab == "studies":
            job = partial(_tabulate, dataset, self._axis.value, point, self.settings.study_measure)
            self.worker.submit(job, self._show)

    def _show(self, outcome: tuple[Tables, list[str]]) -> None:
        self._plots.show(outcome[0])
        failed = "".join(f'<p class="warn">{escape(line)}</p>' for line in outcome[1][:3])
        self._notes.param.update(object=self._doubts + failed, visible=bool(self._doubts + failed))


def _csv(dataset: xr.Dataset) -> bytes:
    return to_csv(dataset).encode()
