"""Running a study: the one path for scripts, the command line and the dashboard."""

from __future__ import annotations

import multiprocessing
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, contextmanager

import xarray as xr

from ..antennas.doubts import warn_about
from ..common import checks
from ..common.notebook import long_call
from ..common.notices import warn
from ..formats.sources import PathLike, user_path, write_atomically
from ..solvers.solve import CORES
from ..solvers.warmup import warm_up
from . import executors
from .comparing import differences
from .journal import Journal, is_begun
from .labels import study_of
from .own_channels import follows_its_seeds
from .rechecking import changed_results
from .results import Results, finished_batch, netcdf_bytes
from .resuming import restore
from .study import Study
from .work import Batch, run_units

_BATCH_SECONDS = 0.3  # also the most that a crash costs each worker, unless one unit is longer
_WORTH_PROCESSES = 5.0  # seconds of work; processes take about two to start


def _batches(results: Results, pool: executors.Pool, stop: threading.Event) -> Iterator[Batch]:
    executor, count_window = pool
    pending, running = results.pending(), set[Future[Batch]]()
    units = seconds = 0.0
    while (len(pending) or running) and not stop.is_set():
        window = count_window()
        while len(pending) and len(running) < window:
            size = min(units, _BATCH_SECONDS * units / max(seconds, 1e-9), len(pending) / window)
            taken, pending = pending[: max(1, int(size))], pending[max(1, int(size)) :]
            work = results.study, taken.tolist(), results.missing(taken)
            running.add(executor.submit(run_units, *work))
        finished, running = wait(running, 0.1, FIRST_COMPLETED)
        # Failures go last, so that the batches which came with them are kept.
        for future in sorted(finished, key=lambda each: each.cancelled() or bool(each.exception())):
            batch = future.result()
            units, seconds = units + len(batch.units), seconds + batch.seconds
            yield batch


@contextmanager
def _pool(
    results: Results, workers: int, scheduler: str | None, isolated: bool
) -> Iterator[executors.Pool]:
    """Where the rest of a study runs."""
    study = results.study
    for own in study.functions.values():
        own.require_code()
    wanted = scheduler is not None or isolated or workers > 1
    if wanted and scheduler is None and multiprocessing.current_process().daemon:
        warn(
            "a process of a multiprocessing.Pool cannot start workers, so the study runs in that "
            "process alone; set workers=1 there"
        )
        wanted = False
    if wanted and follows_its_seeds(study):
        for own in study.functions.values():
            own.pack()
        if scheduler is None:
            warm_up(study.solvers)
            finished = (lambda: results.done == study.size) if isolated else None
            pool = executors.processes(workers, finished)
        else:
            pool = executors.cluster(scheduler)
    else:
        warm_up(study.solvers)
        pool = executors.this_thread()
    with pool as opened:
        yield opened
    if not wanted:  # only now, so that the study has lost none of a list's channels to the check
        follows_its_seeds(study)


def stream_study(
    study: Study,
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    stop: threading.Event | None = None,
    isolated: bool = False,
    begun: xr.Dataset | None = None,
) -> Generator[Results, None, None]:
    """`run_study`, yielding the results at the start and after each batch.

    Args:
        isolated: Whether to keep even a small study out of this process, in workers that
            stand by for the next.
        begun: What an earlier run of this study has done.
    """
    path = None if out is None else user_path(out)
    seconds = study.check(begun is not None or bool(path and is_begun(path) and not overwrite))
    count = CORES if workers is None else checks.integer("workers", workers, 1, 256)
    journal, saved = path and Journal(path), False
    try:
        results = restore(study, path, journal, overwrite) if path and journal else Results(study)
        if begun is not None:
            if changed := changed_results(study, batch := finished_batch(begun)):
                raise ValueError(f"resume holds another study, which differs in {changed}")
            results.add(batch)
            if journal and not journal.obstacle:  # or the file would not be written
                journal.append(batch)
        if journal and journal.obstacle and results.done < study.size:
            raise journal.obstacle
        yield results
        if results.done < study.size:
            if workers is None and seconds < _WORTH_PROCESSES and not isolated:
                count = 1
            with _pool(results, count, scheduler, isolated) as opened:
                for batch in _batches(results, opened, stop or threading.Event()):
                    if journal:
                        journal.append(batch)
                    results.add(batch)
                    yield results
        if path and journal and results.done == study.size:
            if not journal.is_empty():  # otherwise the file was complete already
                write_atomically(path, netcdf_bytes(results.dataset()))
            saved = True
    finally:
        if journal:
            journal.close(remove=saved or journal.is_empty())


def run_study(
    study: Study,
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    stop: threading.Event | None = None,
    progress: Callable[[int, int], None] | None = None,
    resume: xr.Dataset | None = None,
) -> xr.Dataset:
    """Run a study and return `rate`, `seconds` and coders over solver, the axes and realization.

    Without a time limit, rates and coders are the same for any number of workers.

    Args:
        out: A NetCDF file to write. The same call resumes a run that was cut off.
        workers: Local processes. By default one a core, or none for a small study.
        scheduler: The address of a Dask scheduler to use instead.
        overwrite: Whether `out` may be replaced if it holds anything else.
        stop: An event that ends the run early; what is not done has a rate of NaN.
        progress: Called with the units done and the units in all. A notebook shows a bar
            in any case, and its interrupt acts like `stop`.
        resume: What an earlier call returned for this study. Only the rest is solved.

    Raises:
        SearchTooLarge: A search of the study would take hours and has no time limit.

    Example:
        >>> study = ps.studies.Study(["ao"], {"snr_db": [0, 10]}, realizations=5)
        >>> ps.studies.run_study(study)["rate"].dims
        ('solver', 'snr_db', 'realization')
    """
    if resume is not None and (changed := differences(study, study_of(resume))):
        raise ValueError(f"resume holds another study, which differs in {', '.join(changed)}")
    again = "the same call goes on" if out else "run_study(study, resume=dataset) goes on"
    with long_call(
        "The study", f"what is not done has a rate of NaN, and {again}", stop, 0
    ) as watch:
        where = {"workers": workers, "scheduler": scheduler, "overwrite": overwrite}
        stream = stream_study(study, out, **where, stop=watch, begun=resume)  # type: ignore[arg-type]
        warn_about(study.scenario.warnings)
        with closing(stream):
            for batch, results in enumerate(stream):
                if batch == 0 and results.note:
                    warnings.warn(results.note, stacklevel=2)
                watch.done, watch.total = results.done, study.size
                if progress is not None:
                    progress(results.done, study.size)
    return results.dataset()
