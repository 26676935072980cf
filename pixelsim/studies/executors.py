"""Where a study's batches run: this thread, local processes or a Dask cluster."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager

import loky

from ..solvers.run import ThisThread

Pool = tuple[Executor, int]  # with the number of batches to keep in flight


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def this_thread() -> Iterator[Pool]:
    yield ThisThread(), 1


@contextmanager
def processes(workers: int) -> Iterator[Pool]:
    """Unlike the standard library's pool, loky's needs no `__main__` guard in a user's script."""
    pool = loky.ProcessPoolExecutor(workers, initializer=_serve, initargs=(os.getpid(),))
    try:
        yield pool, 2 * workers
    except BrokenExecutor:
        raise OSError(
            "a worker process died; what was finished is kept, so run the study again"
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """The scheduler gives the batches of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise ValueError('a scheduler needs Dask: run pip install ".[dask]" in the clone') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False), 2 * max(sum(client.nthreads().values()), 2)
