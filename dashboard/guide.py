"""A lesson under way: it sets the controls, points at a view, and asks before it reveals."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

import panel as pn

from .lessons.file import Step
from .session.visit import Visit
from .state.choices import Choices
from .state.link import State
from .tabs import tab_with, values_of
from .widgets.parts import box, button, text


def _step(choices: Choices) -> Step | None:
    lesson = choices.course[choices.view.lesson]
    return lesson.steps[: choices.view.lesson_step][-1] if lesson else None


def _values(step: Step, answered: bool) -> dict[str, Any]:
    """Every control at a step, on a tab that has the view in question."""
    values = values_of(step.after if answered else step.setting)
    if step.look:
        values["tab"] = tab_with(step.look, values["tab"])
    return values


def go_to(choices: Choices, lesson: int, step: int = 1, answer: int = 0) -> None:
    """Put all controls at a step of a lesson. All three numbers count from 1."""
    choices.view.param.update(lesson=lesson, lesson_step=step, answer=answer)
    if (found := _step(choices)) is not None:
        values = _values(found, answered=bool(answer and found.question))
        choices.state.antenna = values["antenna"]  # first, since it sets the range of S
        choices.update(values)


class Guide:
    """The strip above the tab. Its buttons are built with the first lesson.

    Attributes:
        look: The view that it points at, if any.
    """

    def __init__(self, visit: Visit) -> None:
        self._choices, self._view, self.look = visit.choices, visit.view, ""
        self.layout, self._text = box("bar lesson", visible=False), text()
        self._buttons: list[pn.widgets.Button] = []
        visit.actions["answer"] = lambda number: self._go(0, int(number))
        visit.actions["restore"] = lambda _: self._go(0, self._view.answer)
        visit.actions["lesson"] = lambda number: go_to(self._choices, int(number))

    def _go(self, steps: int, answer: int = 0) -> None:
        view, lesson = self._view, self._choices.course[self._view.lesson]
        if lesson is not None:
            step = min(view.lesson_step, len(lesson.steps)) + steps
            if step > len(lesson.steps):
                self._end("lessons")
            else:
                go_to(self._choices, view.lesson, max(step, 1), answer)

    def _end(self, tab: str = "") -> None:
        self._view.param.update(lesson=0, lesson_step=1, answer=0, tab=tab or self._view.tab)

    def _has_strayed(self, step: Step) -> bool:
        """Whether the step's words may no longer be true of what is on show."""
        values = _values(step, bool(self._view.answer))
        held = (name for name in State.LINK if name not in step.free)
        return any(self._choices[name] != values[name] for name in held)

    def _quiz(self, step: Step) -> str:
        question, given = f"<b>{escape(step.question)}</b> ", self._view.answer
        if not 0 < given <= len(step.answers):
            buttons = (
                f'<button data-do="answer={number}">{escape(answer)}</button>'
                for number, answer in enumerate(step.answers, 1)
            )
            return f'<p>{question}<span class="chips">{"".join(buttons)}</span></p>'
        grade = ("good", "Right:") if given == step.right else ("warn", "No. The answer:")
        answer = (
            f'<span class="{grade[0]}">{grade[1]} {escape(step.answers[step.right - 1])}.</span>'
        )
        return f'<p role="log">{question}{answer} {escape(step.reveal)}</p>'

    def draw(self) -> None:
        lesson, step = self._choices.course[self._view.lesson], _step(self._choices)
        self.layout.visible, self.look = step is not None, step.look if step else ""
        if lesson is None or step is None:
            return
        if not self._buttons:
            self._buttons = [
                button("Back", partial(self._go, -1)),
                button("Next", partial(self._go, 1), color="primary"),
                button("Leave", self._end),
            ]
            self.layout.objects = [self._text, box("bar turns", *self._buttons)]
        number, count = min(self._view.lesson_step, len(lesson.steps)), len(lesson.steps)
        # Once answered, the controls may have moved on from what the text says.
        said = "" if step.question and self._view.answer else escape(step.text)
        place = f'<span class="muted">{number} of {count}</span>'
        markup = f"<p><b>{escape(lesson.title)}</b> {place} {said}</p>"
        markup += self._quiz(step) if step.question else ""
        if self._has_strayed(step):
            markup += (
                '<p><span class="warn">The link has moved off this step.</span> '
                '<span class="chips"><button data-do="restore=">Put it back</button></span></p>'
            )
        self._text.object = markup
        self._buttons[0].disabled = number == 1
        self._buttons[1].param.update(
            label="Finish" if number == count else "Next",
            disabled=bool(step.question) and not self._view.answer,
        )
