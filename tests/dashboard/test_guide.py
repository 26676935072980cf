"""The strip that leads through a lesson."""

from urllib.parse import parse_qsl

import numpy as np
import pytest
from panel.widgets import Button

from dashboard.guide import Guide, go_to
from dashboard.session.visit import Visit
from dashboard.state import url
from dashboard.tabs import new_choices

CODERS = np.ones((1, 1), int), np.ones((1, 1), int)


@pytest.fixture(autouse=True)
def nothing_is_solved(monkeypatch):
    monkeypatch.setattr(Visit, "_solve", lambda visit, *events: None)


class Student:
    def __init__(self, lesson=0, step=1, answer=0):
        self.choices = new_choices()
        self.state, self.view = self.choices.state, self.choices.view
        self.visit = Visit(self.choices, post=lambda callback: None)
        self.guide = Guide(self.visit)
        go_to(self.choices, lesson, step, answer)

    def reads(self):
        self.guide.draw()
        return self.guide.layout[0].object

    def button(self, label):
        self.guide.draw()
        return next(each for each in self.guide.layout.select(Button) if each.label == label)

    def press(self, *labels):
        """Also a disabled button, as when a click is on its way while the page changes."""
        for label in labels:
            self.button(label).clicks += 1

    def in_a_new_tab(self):
        friend = Student()
        assert url.apply(friend.choices, dict(parse_qsl(url.encode(self.choices)))) == []
        return friend


@pytest.mark.parametrize(
    "change", [{"solver": "fast"}, {"starts": 3}, {"solver_seed": 1}, {"budget": 0.01}, {"seed": 5}]
)
def test_any_change_to_the_result_brings_put_it_back(change):
    student = Student(4, 2)
    before = student.reads()
    student.choices.update(change)
    assert "Put it back" in student.reads()
    student.visit.actions["restore"]("")
    assert student.reads() == before
    assert "Put it back" not in before


def test_a_step_that_invites_clicks_on_switches_allows_them_but_not_reset():
    student = Student(1, 4)
    student.state.set_yours(CODERS)
    assert "Put it back" not in student.reads()
    student.state.reset()
    assert "Put it back" in student.reads()
    student = Student(7, 4)
    student.state.set_yours(CODERS)
    assert "Put it back" not in student.reads()


def test_a_double_click_on_next_stops_at_the_question():
    student = Student(3)
    student.press("Next", "Next")
    assert (student.view.lesson_step, student.button("Next").disabled) == (2, True)


def test_answers_come_back_with_their_steps_also_in_a_new_tab():
    student, seen = Student(10), []
    for answer in "312":
        student.visit.actions["answer"](answer)
        seen.append((student.reads(), student.state.channel, student.state.antenna))
        student.press("Next")
    student = student.in_a_new_tab()
    for expected in reversed(seen):
        student.press("Back")
        assert (student.reads(), student.state.channel, student.state.antenna) == expected
    student.press("Next", "Next")
    assert student.reads() == seen[2][0]
    student.visit.actions["lesson"]("10")
    assert "answer" not in url.encode(student.choices)


def test_an_answer_that_the_question_lacks_is_none():
    unanswered, linked, copied = Student(3, 2), Student(3, 2, 9), Student(3, 2)
    copied.view.answer = 9
    for student in (linked, copied):
        student.press("Next")
        assert (student.reads(), student.state.snr_db) == (unanswered.reads(), -5)
        assert student.button("Next").disabled


@pytest.mark.parametrize("lesson", range(1, 13))
def test_leaving_or_finishing_keeps_only_what_the_sidebar_shows(lesson):
    in_sight = {"snr_db", "switches", "n_tx", "n_rx", "solver", "yours", "antenna", "channel"}
    count = len(new_choices().course[lesson].steps)
    for step, label in [*((k, "Leave") for k in range(1, count + 1)), (count, "Finish")]:
        student = Student(lesson, step, 1)
        before = {name: student.choices[name] for name in in_sight}
        student.press(label)
        assert dict(parse_qsl(url.encode(student.choices))).keys() <= {*in_sight, "seed", "tab"}
        assert {name: student.choices[name] for name in in_sight} == before


def test_a_step_leaves_nothing_to_undo():
    student, fresh = Student(1), []
    student.visit.param.watch(fresh.append, "fresh")
    student.state.set_yours(CODERS)
    student.press("Next")
    student.state.undo()
    friend = Student(1, 2)
    friend.state.undo()
    assert url.encode(student.choices) == url.encode(friend.choices)
    assert len(fresh) == 1
