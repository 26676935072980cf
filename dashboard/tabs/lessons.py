"""The list of lessons."""

from __future__ import annotations

from html import escape

from ..lessons.file import Lesson
from ..session.visit import Visit
from ..widgets.parts import box, notice, text
from .base import Tab

_OWN = (
    '<p class="muted">A lesson of your own is a small text file. Serve it with '
    "<code>pixelsim serve --lessons FILE</code>; docs/lessons.md has the format.</p>"
)


def _card(number: int, lesson: Lesson | str) -> str:
    if isinstance(lesson, str):
        return notice(lesson)
    steps = f"{len(lesson.steps)} step{'s' if len(lesson.steps) > 1 else ''}"
    return (
        f"<h2>{number}. {escape(lesson.title)}</h2><p>{escape(lesson.summary)}</p>"
        f'<p><button class="start" data-do="lesson={number}">Start lesson {number}</button> '
        f'<span class="muted">{steps}</span></p>{notice(lesson.doubt)}'
    )


class Lessons(Tab):
    live = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        lessons = enumerate(visit.choices.course.lessons, 1)
        cards = "".join(f"<article>{_card(*each)}</article>" for each in lessons)
        self.layout = box("stack", text(f'<div class="lessons">{cards}</div>'), text(_OWN))
