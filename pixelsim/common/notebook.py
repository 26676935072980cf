"""In a notebook, a long call shows its progress, and an interrupt keeps what it has finished.

Anywhere else, Ctrl-C stays a KeyboardInterrupt, since a script would go on with half a result.
"""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from .notices import warn

_SHOWN_AFTER, _PACE = 1.0, 0.3  # seconds
_INSISTING = 5.0  # seconds within which a second interrupt ends the cell, as a loop needs


def in_notebook() -> bool:
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    return hasattr(shell, "kernel")


class Watch(threading.Event):
    """A stop that the user's own event or the notebook's interrupt sets.

    Attributes:
        done, total: The progress, for the call to fill in. Without it, the seconds are shown.
    """

    active, _last_interrupt = False, -_INSISTING

    def __init__(self, stop: threading.Event | None, patience: float) -> None:
        super().__init__()
        self._stop, self._patience, self._started = stop, patience, time.monotonic()
        self.done, self.total, self.interrupted = 0, 0, False

    def is_set(self) -> bool:
        return self.interrupted or (self._stop is not None and self._stop.is_set())

    def on_interrupt(self, *frame: Any) -> None:
        now, before = time.monotonic(), Watch._last_interrupt
        Watch._last_interrupt = now
        if self.interrupted or now - before < _INSISTING or now - self._started < self._patience:
            raise KeyboardInterrupt
        self.interrupted = True

    def _bar(self, title: str) -> dict[str, str]:
        """The progress so far, as HTML and as plain text for a console such as Spyder's."""
        seconds = f"{time.monotonic() - self._started:.0f} s"
        if self.total:
            bar = f'<progress value="{self.done}" max="{self.total}"></progress>'
            words = f"{title}: {self.done:,} of {self.total:,}, {seconds}"
        else:
            bar, words = "<progress></progress>", f"{title}: {seconds}"
        return {"text/html": f"{bar} {escape(words)}", "text/plain": words}

    def show(self, title: str, ended: threading.Event) -> None:
        from IPython.display import display

        if ended.wait(_SHOWN_AFTER):
            return
        handle = display(self._bar(title), raw=True, display_id=True)
        while not ended.wait(_PACE):
            handle.update(self._bar(title), raw=True)
        handle.update({"text/html": "", "text/plain": ""}, raw=True)


@contextmanager
def long_call(
    title: str, kept: str, stop: threading.Event | None = None, patience: float = _SHOWN_AFTER
) -> Iterator[Watch]:
    """The block must end soon after its watch `is_set`, and return what it has.

    Args:
        kept: What the user gets after an interrupt, in words.
        patience: Seconds before which an interrupt ends the cell, since it was meant for a loop
            around many quick calls.
    """
    watch = Watch(stop, patience)
    if Watch.active or not in_notebook() or threading.current_thread() != threading.main_thread():
        yield watch
        return
    ended = threading.Event()
    shower = threading.Thread(target=watch.show, args=(title, ended), daemon=True)
    usual = signal.signal(signal.SIGINT, watch.on_interrupt)
    try:
        Watch.active = True
        shower.start()
        yield watch
    finally:
        signal.signal(signal.SIGINT, usual)
        Watch.active = False
        ended.set()
    shower.join()
    if watch.interrupted:
        warn(f"{title} was interrupted; {kept}")
