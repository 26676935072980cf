"""A visitor's uploaded antenna, paths and book, and their return after a reload.

Each drop is read and checked first, by `reading`. Only what passed changes anything here.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import param

from ..state.antennas import IMPORTED
from ..state.link import State
from ..work.worker import Worker
from .importing import BOXES, EXAMPLE_ID, Import
from .reading import Reading, Single, kept_as, read_again, read_drop, read_kept
from .transfer import Drop, Transfer


class Uploads(param.Parameterized):
    """An upload lives in its visitor's session and browser, and never on the server's disk."""

    # As typed. Panel's number boxes show NaN once they are emptied from here.
    feed_port = param.String("")
    frequency_ghz = param.String("")
    tilt_deg = param.String("")
    roll_deg = param.String("")
    n_angles = param.String("")
    load_ohms = param.String("")
    variables = param.String("")

    reading = param.Boolean(False)
    problem = param.String("", doc="Why the files that are waiting make no antenna yet.")
    names = param.List([], doc="The files that the boxes belong to.")

    def __init__(self, state: State, new_worker: Callable[..., Worker], transfer: Transfer) -> None:
        super().__init__()
        self._state, self._transfer = state, transfer
        self._loaded, self._waiting, self._singles = Import(), Import(), dict[str, Single]()
        self._line: deque[Callable[[], None]] = deque()
        self._syncing = False
        self._worker = new_worker(on_error=self._give_up)
        self.on_restored: Callable[[str], None] | None = None
        transfer.receivers["antenna"] = self._receive
        self.param.watch(self._typed, list(BOXES))
        state.param.watch(self._show, "antenna")

    def forget(self, kind: str) -> None:
        self._singles.pop(kind, None)
        setattr(self._state, kind, None)
        self._keep()

    def discard_waiting(self) -> None:
        """Give up the files that are no antenna yet."""
        self._transfer.fail("")
        self._waiting = Import()
        self._keep()
        self._show()

    @property
    def _shown(self) -> Import:
        """What the Import card's boxes belong to."""
        if self._waiting.ids:
            return self._waiting
        if self._state.antenna == "example":
            return Import(ids=(EXAMPLE_ID,))
        return self._loaded if self._loaded.ids else self._waiting

    def _show(self, *events: Any) -> None:
        if self.reading:  # the boxes may hold what is still in line
            return
        shown, self._syncing = self._shown, True
        boxes = {name: shown.boxes.get(name, "") for name in BOXES}
        self.param.update(**boxes, problem=shown.problem, names=list(shown.upload.files))
        self._syncing = False

    def _keep(self) -> None:
        """Have the browser keep the drops that are in use."""
        ids = [*self._loaded.ids, *self._waiting.ids, *(x.id for x in self._singles.values())]
        notes = kept_as(self._loaded, self._waiting, self._singles)
        self._transfer.keep(list(dict.fromkeys(ids)), notes)

    def _receive(self, drop: Drop) -> None:
        if drop.options is None:
            self._line_up(partial(self._read_drop, drop))
        elif drop.ids or drop.options:
            self._line_up(lambda: self._worker.submit(lambda stop: read_kept(drop), self._restore))
        else:
            self._restored("")

    def _typed(self, *events: Any) -> None:
        if not self._syncing:
            self._line_up(partial(self._read_again, {event.name: event.new for event in events}))

    def _line_up(self, start: Callable[[], None]) -> None:
        """Readings go in turn, since where a file belongs depends on how the last one ended."""
        self._line.append(start)
        if not (self.reading and self._worker.has_job):
            self._go_on()

    def _go_on(self) -> None:
        self.reading = bool(self._line)
        if self._line:
            self._line.popleft()()
        self._show()

    def _give_up(self) -> None:
        self._restored("")
        self._go_on()

    def _read_drop(self, drop: Drop) -> None:
        read = partial(read_drop, drop, self._loaded, self._waiting, self._state.source)
        self._worker.submit(lambda stop: read(), self._take)

    def _read_again(self, typed: dict[str, str]) -> None:
        read = partial(read_again, self._shown, typed)
        self._worker.submit(lambda stop: read(), self._take)

    def _take(self, reading: Reading) -> None:
        state, transfer, singles = self._state, self._transfer, dict(reading.singles)
        transfer.fail("")  # first, since the new state may have a message of its own
        study = singles.pop("study", None)
        if reading.loaded:
            self._load(reading.loaded, select=True)
        self._waiting = reading.waiting or self._waiting
        self._singles |= singles
        if "paths" in singles:
            state.load_paths(singles["paths"].value)
        if "book" in singles:
            state.load_book(singles["book"].value)
        if study:
            transfer.open_study(study.name, study.value)
        if reading.loaded or reading.waiting or singles:
            self._keep()
        if message := reading.message():
            transfer.fail(message)
        if reading.waiting and reading.waiting.problem:
            transfer.lead_to("antenna")
        elif study:
            transfer.lead_to("studies")
        self._go_on()

    def _load(self, new: Import, select: bool) -> None:
        state, before = self._state, self._loaded.report
        self._loaded, self._waiting = new, Import()
        if new.report:
            state.load(new.report, select)
        if before is not None and state.imported is before:  # a board went into the address
            state.imported = None

    def _restore(self, reading: Reading) -> None:
        """The address says what is selected. It also says whether the server's own files yield."""
        state, awaited = self._state, self.on_restored is not None
        if reading.loaded and (awaited or state.imported is None):
            self._load(reading.loaded, select=state.antenna == IMPORTED)
        self._waiting = reading.waiting or Import()
        for kind, single in reading.singles.items():
            if awaited or getattr(state, kind) is None:
                self._singles[kind] = single
                setattr(state, kind, single.value)
        self._keep()
        self._restored("\n".join(reading.refusals))
        self._go_on()

    def _restored(self, problem: str) -> None:
        if (notify := self.on_restored) is not None:
            self.on_restored = None
            notify(problem)
