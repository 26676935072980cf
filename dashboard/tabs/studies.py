"""Monte Carlo studies on the sidebar's setting."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from functools import partial
from html import escape
from typing import Any, ClassVar

import xarray as xr
from panel import widgets

from pixelsim.studies import FIGURES, PENDING, failures, netcdf_bytes, study_of, to_csv

from ..session.visit import Visit
from ..views.study import Pictures, StudyPlots
from ..widgets.parts import box, button, chips, doubts, fold_apart, grid, text
from ..work import study_jobs
from ..work.shared import once
from ..work.solving import Frame
from .base import Tab
from .study_form import Settings, StudyForm
from .study_view import StudyView, Wish

_FIGURE_TITLES = ("Rate against SNR", "Rate against S", "Time against S", "States against S")
_FIGURE_BUTTONS = (
    "<p>The paper's figures, which put the sidebar on the paper's link: {}</p>".format(
        chips(
            {f"figure={name}": title for name, title in zip(FIGURES, _FIGURE_TITLES, strict=True)},
            "",
        )
    )
)
_EXAMPLE_WORDS = "Run makes a study of your own, on the sidebar's link."


def _look(
    dataset: xr.Dataset, wish: Wish, stop: threading.Event
) -> tuple[Pictures, str, list[str]]:
    """The pictures, where their study is from, and what to warn of."""
    pictures = wish.pictures(dataset)
    warnings = failures(dataset)[:3]
    if wish.study_measure != (shown := pictures.view.means.measure):
        warnings.append(f"This study has no {wish.study_measure}, so its {shown} is shown.")
    return pictures, study_jobs.origin(dataset), warnings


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
        self._plots, self._form = StudyPlots(self.theme), StudyForm(visit.choices, self.settings)
        self._view = StudyView(self.settings)
        self._start = button("Run", self._toggle, color="primary", width=90)
        self._resume = button("Resume", self._go_on, width=90, visible=False)
        self._bar, self._notes = text(min_width=200), text(visible=False)
        self._doubts: tuple[str, ...] = ()
        opener, more = fold_apart("More", self._more, width=70)
        outcome = grid(
            "means spread / means cost / shares shares",
            "1.3fr 1fr",
            *(card.at(x, "tall" if x == "means" else "") for x, card in self._plots.cards.items()),
            rows="var(--half) var(--half) 19rem",
        )
        row = box("bar", *self._form.sweep, self._start, self._resume, opener, self._bar)
        self.layout = box("stack", row, more, self._view.layout, self._notes, outcome)
        visit.actions["figure"] = self._make_figure
        self.settings.param.watch(self._replot, list(Wish._fields))
        self._studying.param.watch(self._report, ["running", "words"])
        self._studying.param.watch(self._receive, "dataset")
        self._studying.show_example()
        self._receive()

    def _more(self) -> Iterator[Any]:
        def save(kind: str, name: str, write: Callable[[xr.Dataset], bytes]) -> widgets.Button:
            return self.visit.download(f"Download {kind}", name, lambda: write(self._shown))

        files = (
            save("NetCDF", "study.nc", netcdf_bytes),
            save("CSV", "study.csv", lambda dataset: to_csv(dataset).encode()),
            save("HTML", "study.html", self._html),
        )
        yield box("bar", *self._form.boxes(), *files)
        yield self._form.schemes()
        yield text(_FIGURE_BUTTONS)
        yield self.visit.transfer.zone("Drop a saved study (.nc) here")

    @property
    def _shown(self) -> xr.Dataset:
        if self._studying.dataset is None:
            raise ValueError("There is no study to save yet.")
        return study_jobs.without_origin(self._studying.dataset)

    def _html(self, dataset: xr.Dataset) -> bytes:
        pictures = Wish.of(self.settings).pictures(dataset)
        return study_jobs.html(pictures.view, pictures.caption)

    def _make_figure(self, name: str) -> None:
        self._form.fill_for(name)
        self.visit.param.trigger("fresh")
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
        self._form.look_along_the_sweep()
        if again or repr(study) != self._studying.launched:
            self._studying.start(study)

    def _report(self, *events: Any) -> None:
        studying, bar = self._studying, ""
        dataset, words = studying.dataset, studying.words
        if dataset is not None and not words and "example" in dataset.attrs:
            words = _EXAMPLE_WORDS
        elif dataset is not None and not words:
            status = dataset["status"].values
            done, total = int((status != PENDING).sum()), status.size
            word = "Done" if done == total else "Running" if studying.running else "Stopped"
            channels = dataset.sizes["realization"]
            words = f"{word}: {done:,} of {total:,} solves, over {channels:,} channels."
            if studying.too_large:
                words += " It is too large to outlive a reload."
            if done < total:
                bar = f'<progress value="{done}" max="{total}"></progress> '
        self._start.label = "Cancel" if studying.running else "Run"
        self._resume.visible = studying.stopped
        self._bar.object = f'<p class="readout muted">{bar}{escape(words)}</p>'

    def _receive(self, *events: Any) -> None:
        dataset = self._studying.dataset
        if dataset is not None and dataset.attrs["study"] != self._definition:
            self._definition = dataset.attrs["study"]
            self._doubts = study_of(dataset).scenario.warnings
        self._report()
        self._replot()

    def draw(self, frame: Frame, before: Frame | None) -> None:
        if before is None:
            self._replot()

    def _replot(self, *events: Any) -> None:
        dataset, wish = self._studying.dataset, Wish.of(self.settings)
        if dataset is None or self.visit.view.tab != "studies":
            return
        job = partial(_look, dataset, wish)
        self.worker.submit(
            partial(once, wish, job) if "example" in dataset.attrs else job, self._show
        )

    def _show(self, outcome: tuple[Pictures, str, list[str]]) -> None:
        pictures, origin, warnings = outcome
        self._plots.show(pictures, origin)
        self._view.show(pictures)
        # Those of the sidebar's antenna are above the tab already.
        notes = doubts(self._doubts) if self._doubts != self.state.warnings else ""
        notes += "".join(f'<p class="warn">{escape(line)}</p>' for line in warnings)
        self._notes.param.update(object=notes, visible=bool(notes))
