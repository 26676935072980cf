"""A process that we start must not outlive the program that it serves."""

from __future__ import annotations

import os
import threading
import time
from contextlib import suppress

import psutil

_PACE = 0.5  # seconds between two looks


def end_with(pid: int) -> None:
    """Return at once, and end this process when process `pid` has ended or has been killed.

    A program must pass on its own `os.getpid()`. In a virtual environment on Windows, python.exe is
    a launcher, so the program is not the direct parent of what it starts.
    """

    # It polls because on Windows a thread that waits on the standard input's pipe hangs new
    # processes (CPython issue 78961), and os.getppid() goes on naming a parent that has died.
    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(pid)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_PACE)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
