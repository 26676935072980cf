"""The list of lessons."""

from __future__ import annotations

from functools import partial

from ..lessons import LESSONS
from ..parts import box, button, text
from ..visit import Visit
from .base import Tab


class Lessons(Tab):
    live = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        cards = [
            box(
                "card",
                text(f"<h2>{number}. {lesson.title}</h2><p>{lesson.text}</p>"),
                button(
                    f"Start lesson {number}",
                    partial(visit.choices.start_lesson, number),
                    color="primary",
                ),
                styles={"gap": "0.7rem", "padding": "1rem", "justify-content": "space-between"},
            )
            for number, lesson in enumerate(LESSONS, 1)
        ]
        self.layout = box("grid", *cards, styles={"grid-template-columns": "1fr 1fr"})
