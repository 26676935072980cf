"""A lesson under way: it sets the controls, points at a view, and asks before it reveals."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

import panel as pn

from pixelsim.links import in_group

from .lessons.file import Step
from .session.visit import Visit
from .state.choices import NO_LESSON, Choices
from .state.link import YOURS
from .tabs import HELD, tab_with, values_of
from .widgets.parts import box, button, text

# The sidebar shows these without a fold, so they may outlast a lesson.
_IN_SIGHT = (*in_group("link"), "solver", "yours", "antenna", "channel", "seed")
_IN_SIGHT += ("objective", "users", "places")


def _step(choices: Choices) -> Step | None:
    lesson = choices.course[choices.view.lesson]
    return lesson.steps[: choices.view.lesson_step][-1] if lesson else None


def _valid(step: Step, answer: int) -> int:
    """The answer if the step's question has one of that number, and else 0."""
    return answer if 0 < answer <= len(step.answers) else 0


def _values(step: Step, answered: bool) -> dict[str, Any]:
    """Every control at a step, on a tab that has the view in question."""
    values = values_of(step.after if answered else step.setting)
    if step.look:
        values["tab"] = tab_with(step.look, values["tab"])
    return values


def go_to(choices: Choices, lesson: int, step: int = 1, answer: int = 0) -> None:
    """Put all controls at a step of a lesson. All three numbers count from 1."""
    if (found := choices.course[lesson]) is None:
        return
    step = min(step, len(found.steps))
    answer = _valid(found.steps[step - 1], answer)
    choices.view.param.update(lesson=lesson, lesson_step=step, answer=answer)
    choices.start_over(_values(found.steps[step - 1], answered=bool(answer)))


class Guide:
    """The strip above the tab. Its buttons are built with the first lesson.

    Attributes:
        look: The view that it points at, if any.
    """

    def __init__(self, visit: Visit) -> None:
        self._choices, self._view, self.look = visit.choices, visit.view, ""
        self._visit = visit
        self.layout, self._text = box("bar lesson", visible=False), text()
        self._buttons: list[pn.widgets.Button] = []
        visit.actions["answer"] = lambda number: self._put_at(self._view.lesson_step, int(number))
        visit.actions["restore"] = lambda _: self._put_at(self._view.lesson_step, self._view.answer)
        visit.actions["lesson"] = lambda number: self._start(int(number))

    def _start(self, lesson: int) -> None:
        self._view.param.update(lesson=lesson, lesson_step=1, answer=0, answers="")
        self._put_at(1, 0)

    def _put_at(self, step: int, answer: int) -> None:
        go_to(self._choices, self._view.lesson, step, answer)
        self._visit.param.trigger("fresh")

    def _answer(self, step: Step) -> int:
        return _valid(step, self._view.answer)

    def _waits(self, step: Step) -> bool:
        """Whether the step's question has yet to be answered."""
        return bool(step.question) and not self._answer(step)

    def _turn(self, steps: int) -> None:
        """Go back or on. The answer given here is kept, and the one given there comes back."""
        view = self._view
        lesson, step = self._choices.course[view.lesson], _step(self._choices)
        if lesson is None or step is None:
            return
        if steps > 0 and self._waits(step):  # a second click can come before Next is disabled
            return
        here = min(view.lesson_step, len(lesson.steps))
        there = max(here + steps, 1)
        if there > len(lesson.steps):
            self._end("lessons")
            return
        given = {
            k: int(each) for k, each in enumerate(view.answers.split("."), 1) if int(each or 0)
        }
        if self._answer(step):
            given[here] = self._answer(step)
        answer = given.pop(there, 0)
        view.answers = ".".join(str(given.get(k + 1, 0)) for k in range(max(given, default=0)))
        self._put_at(there, answer)

    def _end(self, tab: str = "") -> None:
        """Leave the link on show, but no setting that the visitor would have to look for."""
        choices = self._choices
        values = values_of({}) | {name: choices[name] for name in _IN_SIGHT}
        choices.update(values | NO_LESSON | {"tab": tab or self._view.tab})

    def _has_strayed(self, step: Step) -> bool:
        """Whether the step's words may no longer be true of what is on show."""
        values, free = _values(step, bool(self._answer(step))), set(step.free)
        if "yours" in free and self._choices["solver"] == YOURS:  # a click on a switch selects it
            free.add("solver")
        return any(self._choices[name] != values[name] for name in HELD if name not in free)

    def _quiz(self, step: Step) -> str:
        question, given = f"<b>{escape(step.question)}</b> ", self._answer(step)
        if not given:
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
                button("Back", partial(self._turn, -1)),
                button("Next", partial(self._turn, 1), color="primary"),
                button("Leave", self._end),
            ]
            self.layout.objects = [self._text, box("bar turns", *self._buttons)]
        number, count = min(self._view.lesson_step, len(lesson.steps)), len(lesson.steps)
        # Once answered, the controls may have moved on from what the text says.
        said = "" if self._answer(step) else escape(step.text)
        place = f'<span class="muted">{number} of {count}</span>'
        markup = f"<p><b>{escape(lesson.title)}</b> {place} {said}</p>"
        markup += self._quiz(step) if step.question else ""
        if self._has_strayed(step):
            markup += (
                '<p><span class="warn">The controls have moved off this step.</span> '
                '<span class="chips"><button data-do="restore=">Put it back</button></span></p>'
            )
        self._text.object = markup
        self._buttons[0].disabled = number == 1
        self._buttons[1].param.update(
            label="Finish" if number == count else "Next",
            disabled=self._waits(step),
        )
