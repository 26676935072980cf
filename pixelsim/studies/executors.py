"""Where a study's batches run: this thread, local processes or a Dask cluster."""

from __future__ import annotations

import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import closing, contextmanager, suppress
from importlib.util import find_spec
from typing import Any

import loky

from ..common.processes import end_with
from ..common.this_thread import ThisThread
from ..links.scenario import Scenario
from ..solvers.first_use import compile_solver
from ..solvers.registry import SOLVERS
from ..solvers.warmup import on_disk

Pool = tuple[Executor, Callable[[], int]]  # with the number of batches to keep in flight

_KEPT = "what was finished is kept, so run the study again"
_CENSUS_SECONDS = 1.0
_IDLE_SECONDS = 300
_standby: dict[int, Any] = {}
_standby_lock = threading.Lock()


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with(parent)


@contextmanager
def this_thread() -> Iterator[Pool]:
    yield ThisThread(), lambda: 1


def _new_pool(workers: int) -> Any:
    """Unlike the standard library's pool, loky's needs no `__main__` guard in a user's script."""
    return loky.ProcessPoolExecutor(
        workers, timeout=_IDLE_SECONDS, initializer=_serve, initargs=(os.getpid(),)
    )


def _get_ready() -> None:
    """Load in a worker what its first batch would have to."""
    for solver in filter(on_disk, SOLVERS):
        compile_solver(solver)
    Scenario().link()


def stand_by(workers: int) -> None:
    """Start processes for the next isolated study, since that takes longer than a small one does.

    They end after some idle minutes.
    """
    with _standby_lock, suppress(BrokenExecutor):
        pool = _standby.pop(workers, None) or _new_pool(workers)
        for _ in range(workers):
            pool.submit(_get_ready)
        _standby[workers] = pool


@contextmanager
def processes(workers: int, finished: Callable[[], bool] | None = None) -> Iterator[Pool]:
    """Worker processes, which end with the block.

    Args:
        finished: If given, those of `stand_by` serve, and stand by again if it says yes.
    """
    with _standby_lock:
        pool = (_standby.pop(workers, None) if finished else None) or _new_pool(workers)
    try:
        yield pool, lambda: 2 * workers
    except BrokenExecutor:
        raise OSError(f"a worker process died; {_KEPT}") from None
    finally:
        with _standby_lock:
            kept = finished and finished() and _standby.setdefault(workers, pool) is pool
        if not kept:
            pool.shutdown(kill_workers=True)


@contextmanager
def _without_dask_s_log() -> Iterator[None]:
    """The client logs tracebacks of the failures that are raised here as one line."""
    # A result that is on its way when the scheduler dies fails inside Tornado's loop.
    names = ("distributed", "distributed.client", "tornado.application")
    levels = {log: log.level for log in map(logging.getLogger, names)}
    for log in levels:
        log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


def _window(client: Any) -> Callable[[], int]:
    """Two batches for each thread that the cluster has now, since workers may join at any time."""
    threads, due = 0, 0.0

    def window() -> int:
        nonlocal threads, due
        if client.status != "running":  # a result that was on its way would be awaited for ever
            raise CancelledError
        if time.monotonic() >= due:
            threads, due = sum(client.nthreads().values()), time.monotonic() + _CENSUS_SECONDS
        return 2 * max(threads, 2)

    return window


def _require_same_python(client: Any, address: str) -> None:
    """Code that travels as bytecode crashes another minor version, so this check sends none."""
    versions, ours = client.get_versions(), "{}.{}".format(*sys.version_info)
    machines = {f"the scheduler {address}": versions["scheduler"]}
    machines |= {f"the worker {name}": each for name, each in versions["workers"].items()}
    for machine, found in machines.items():
        theirs = ".".join(found["host"]["python"].split(".")[:2])
        if theirs != ours:
            raise ValueError(
                f"{machine} runs Python {theirs}, and this is Python {ours}; use one version on "
                "the whole cluster"
            )


def _require_pixelsim(client: Any, address: str) -> None:
    """Refuse a cluster on which pixelsim is not installed.

    Without it the scheduler cannot unpack a batch, and a worker ends when it gets one.
    """

    def has_it() -> bool:  # a local function travels as code, so it runs without pixelsim
        return find_spec("pixelsim") is not None

    lacking = [f"the worker {name}" for name, found in client.run(has_it).items() if not found]
    if lacking := lacking if client.run_on_scheduler(has_it) else [f"the scheduler {address}"]:
        raise ValueError(
            f"{lacking[0]} cannot import pixelsim; install it on the scheduler and on every worker"
        )


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """The scheduler gives the batches of a worker that dies to another."""
    try:
        import distributed
        from distributed.comm import CommClosedError
    except ImportError:
        raise ValueError('a scheduler needs Dask: run pip install ".[dask]" in the clone') from None
    with _without_dask_s_log():
        try:
            with warnings.catch_warnings():  # Dask's table of versions; one line follows instead
                warnings.filterwarnings("ignore", r"(?s)Mismatched versions.*\| python")
                client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        with closing(client):
            try:
                _require_same_python(client, address)
                _require_pixelsim(client, address)
                yield client.get_executor(pure=False), _window(client)
            except distributed.KilledWorker:
                problem = "one batch ended several Dask workers, which may lack memory or pixelsim"
                raise OSError(f"{problem}; {_KEPT}") from None
            except Exception as error:
                if (
                    isinstance(error, CancelledError | CommClosedError)
                    or client.status != "running"
                ):
                    raise OSError(f"lost the Dask scheduler at {address}; {_KEPT}") from None
                if "deserializ" in str(error) or isinstance(error, ImportError):
                    problem = f"the Dask cluster at {address} has another version of pixelsim"
                    raise OSError(f"{problem} or of Dask; {_KEPT}") from None
                raise
