"""The finished units of a study that is under way, safe from a crash.

Rewriting the study's file after each batch would take quadratic time, so batches are appended to
an SQLite file beside it, which goes once the study's file is written.
"""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..formats.sources import check_writable
from .definition import from_json, to_json, version_of
from .results import VERSION
from .study import Study
from .work import Batch, blank_records, record_type

_INSERT = "INSERT INTO batches VALUES (?, ?, ?)"


def _row(batch: Batch) -> tuple[str, bytes, str]:
    return json.dumps(batch.units), batch.records.tobytes(), json.dumps(batch.errors)


def journal_of(out: Path) -> Path:
    """Where the journal of a study's file lies."""
    return out.with_name(out.name + ".partial")


def is_begun(out: Path) -> bool:
    """Whether a study's file or its journal exists."""
    return out.exists() or journal_of(out).exists()


class Journal:
    """Open while a run lasts, and locked against any other run.

    Attributes:
        obstacle: Why nothing can be written there. A finished study can still be read.
    """

    def __init__(self, out: Path) -> None:
        self.path = journal_of(out)
        self.obstacle: OSError | None = None
        try:
            check_writable(out)
            if self.path.exists() and not os.access(self.path, os.W_OK):
                raise PermissionError(f"cannot write {self.path}: it is read-only")
        except OSError as error:
            self.obstacle = error
        try:
            self._database = sqlite3.connect(
                ":memory:" if self.obstacle else self.path, timeout=0.5
            )
        except sqlite3.OperationalError as error:
            raise OSError(f"cannot write {self.path}: {error}") from None
        try:
            self._database.executescript(
                """
                PRAGMA locking_mode = EXCLUSIVE;
                BEGIN EXCLUSIVE;
                CREATE TABLE IF NOT EXISTS study (version INTEGER, definition TEXT);
                CREATE TABLE IF NOT EXISTS batches (units TEXT, records BLOB, errors TEXT);
                COMMIT;
                """
            )
        except sqlite3.DatabaseError as error:
            self._database.close()
            if "locked" in str(error):
                raise ValueError(
                    f"another run is writing {out}; wait for it or choose another file"
                ) from None
            raise ValueError(
                f"{self.path} is not a study's journal ({error}); move it away"
            ) from None

    def study(self) -> Study | None:
        """The study that was begun here, if any."""
        row = self._database.execute("SELECT version, definition FROM study").fetchone()
        if row and not 1 <= row[0] <= VERSION:
            raise ValueError(
                f"{self.path} has version {row[0]}; this pixelsim reads up to version {VERSION}"
            )
        return row and from_json(row[1])

    def version(self) -> int:
        """The format's version of the last write. A study must have been begun."""
        return self._database.execute("SELECT version FROM study").fetchone()[0]

    def begin(self, study: Study, *batches: Batch) -> None:
        """Start afresh, with these batches, in one step."""
        with self._database as database:
            database.execute("DELETE FROM batches")
            database.execute("DELETE FROM study")
            database.execute("INSERT INTO study VALUES (?, ?)", (version_of(study), to_json(study)))
            database.executemany(_INSERT, map(_row, batches))

    def batches(self, study: Study) -> Iterator[Batch]:
        """The finished batches, in the order in which they were stored.

        Those of version 1, which a journal may begin with, have shorter records.
        """
        for text, data, errors in self._database.execute("SELECT * FROM batches"):
            records = blank_records(study, len(units := json.loads(text)))
            kind = record_type(study, counted=len(data) == records.nbytes)
            stored = np.frombuffer(data, kind).reshape(records.shape)
            for name in kind.names or ():
                records[name] = stored[name]
            yield Batch(units, records, json.loads(errors))

    def append(self, batch: Batch) -> None:
        try:
            with self._database as database:
                database.execute("UPDATE study SET version = 3 WHERE version < 3")  # today's `fast`
                database.execute(_INSERT, _row(batch))
        except sqlite3.OperationalError as error:
            raise OSError(f"cannot write {self.path}: {error}") from None

    def is_empty(self) -> bool:
        return self._database.execute("SELECT 1 FROM batches LIMIT 1").fetchone() is None

    def close(self, remove: bool) -> None:
        self._database.close()
        if remove and not self.obstacle:
            self.path.unlink(missing_ok=True)
