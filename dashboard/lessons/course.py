"""The lessons on offer: ours, and those that PIXELSIM_LESSONS names."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from pixelsim.resources import ASSETS, LESSONS_VARIABLE

from .file import Lesson

_MAX_BYTES = 200_000


@dataclass(frozen=True)
class Course:
    """Lessons by their number less one. A file with a mistake keeps its place, as a message."""

    lessons: tuple[Lesson | str, ...] = ()

    def __getitem__(self, number: int) -> Lesson | None:
        lesson = self.lessons[number - 1] if 0 < number <= len(self.lessons) else None
        return lesson if isinstance(lesson, Lesson) else None

    @property
    def problems(self) -> list[str]:
        """The files' mistakes and doubts."""
        found = (lesson if isinstance(lesson, str) else lesson.doubt for lesson in self.lessons)
        return list(filter(None, found))


def _files() -> Iterator[Path]:
    """A lecturer's own count from 10, as their links expect, so our later ones come after them."""
    own = filter(None, os.environ.get(LESSONS_VARIABLE, "").split(os.pathsep))
    ours = ASSETS / "lessons"
    for path in (ours, *(Path(each).expanduser() for each in own), ours / "later"):
        inside = sorted(path.iterdir()) if path.is_dir() else []
        texts = [p for p in inside if p.suffix.lower() in (".txt", ".md") and p.name[0] not in ".~"]
        yield from texts or [path]


def read_course(parse: Callable[[str, bytes], Lesson]) -> Course:
    """Read the files anew, so that a lecturer sees an edit on the next reload."""
    lessons: list[Lesson | str] = []
    for path in _files():
        try:
            if path.is_dir():
                raise ValueError(f"{path.name}: this folder has no .txt or .md file")
            if path.stat().st_size > _MAX_BYTES:
                raise ValueError(f"{path.name}: is too large for a lesson")
            lessons.append(parse(path.name, path.read_bytes()))
        except OSError as error:
            lessons.append(f"{path.name}: cannot be read ({error.strerror})")
        except ValueError as error:
            lessons.append(str(error))
    return Course(tuple(lessons))
