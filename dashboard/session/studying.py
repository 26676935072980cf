"""A visitor's study. After a reload or an outage, it goes on from the browser's copy."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import param
import xarray as xr

from pixelsim.studies import PENDING, Study, netcdf_bytes

from ..work import study_jobs
from ..work.worker import Job, Worker
from .transfer import Drop, Transfer, packed

_RUNNING, _AT_REST = "kept: running", "kept: at rest"  # transfer.js stores files so named
_KEEP_SECONDS, _KEEP_BYTES_A_SECOND = 3.0, 1e6
_MOST_BYTES = 5e7
_DRAWING_SECONDS = 3.0  # workers that start sooner would take the cores from the opening tab


def _is_unfinished(dataset: xr.Dataset) -> bool:
    return bool((dataset["status"].values == PENDING).any())


class Studying(param.Parameterized):
    """It goes on behind other tabs.

    Attributes:
        launched: The study that was started last, as text.
    """

    dataset = param.Parameter(doc="The results so far; None before the first.")
    running = param.Boolean(False)
    words = param.String("", doc="What it is waiting for, if anything.")

    def __init__(self, new_worker: Callable[..., Worker], transfer: Transfer) -> None:
        super().__init__()
        self._transfer, self._due, self.launched = transfer, 0.0, ""
        self._runner = new_worker(on_error=self._give_up)
        self._keeper = new_worker()
        transfer.receivers["study"], transfer.open_study = self._restore, self._open

    @property
    def too_large(self) -> bool:
        """Whether the browser cannot keep it."""
        return self.dataset is not None and self.dataset.nbytes > _MOST_BYTES

    @property
    def stopped(self) -> bool:
        """Whether it is at rest with solves still to do."""
        return self.dataset is not None and not self.running and _is_unfinished(self.dataset)

    def show_example(self) -> None:
        """Unless the visitor has a study of their own."""
        if self.dataset is None and not self._runner.has_job:
            self.receive(study_jobs.example())
            self._runner.submit(study_jobs.prepare_workers, self.receive, _DRAWING_SECONDS)

    def start(self, study: Study) -> None:
        """Run a study. If it is the one that was stopped, its finished solves are kept."""
        stopped = self.dataset if self.stopped else None
        self._launch(study, partial(study_jobs.run_or_go_on, study, stopped))

    def resume(self) -> None:
        """Go on with the study on show, whatever the form and the sidebar now say."""
        study = study_jobs.resumable(self.dataset)
        self._launch(study, partial(study_jobs.run, study, self.dataset))

    def _launch(self, study: Study, job: Job) -> None:
        self.launched, self._due = repr(study), 0.0
        self.param.update(running=True, words="Starting…")
        self._runner.submit(job, self.receive)

    def _give_up(self) -> None:
        self.launched = ""
        self.param.update(running=False, words="")
        self._keep()

    def cancel(self) -> None:
        self._runner.cancel()
        self.launched = ""
        self.param.update(running=False, words="" if self.dataset is not None else "Canceled.")
        self._keep()

    def receive(self, news: xr.Dataset | str) -> None:
        if isinstance(news, str):
            self.words = news
            return
        running = self.running and _is_unfinished(news)
        with param.parameterized.discard_events(self):  # to compare two datasets would take long
            self.dataset = news
        self.param.update(running=running, words="")
        self.param.trigger("dataset")
        if not running or (time.monotonic() >= self._due and not self._transfer.busy):
            self._keep()

    def _keep(self) -> None:
        if (dataset := self.dataset) is None or "example" in dataset.attrs:
            return
        self._due = time.monotonic() + _KEEP_SECONDS + dataset.nbytes / _KEEP_BYTES_A_SECOND
        send = partial(self._transfer.send, _RUNNING if self.running else _AT_REST)
        large = self.too_large  # an empty file makes the browser forget the study before it
        self._keeper.submit(lambda stop: packed(b"" if large else netcdf_bytes(dataset)), send)

    def _open(self, name: str, dataset: xr.Dataset) -> None:
        """Show a dropped study in place of this one."""
        self._runner.cancel()
        self.launched, self.running = "", False
        self.receive(dataset.assign_attrs(file=name))

    def _restore(self, kept: Drop) -> None:
        if self.launched:  # the visitor was quicker
            return
        name, data = kept.files.popitem()
        self.words = "Reading…"
        self._runner.submit(lambda stop: study_jobs.read(name, data), partial(self._go_on, name))

    def _go_on(self, name: str, dataset: xr.Dataset) -> None:
        self.running = name == _RUNNING
        self.receive(dataset)
        if self.running:
            self.resume()
