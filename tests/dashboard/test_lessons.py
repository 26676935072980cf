"""Each lesson's claims hold of what is on show while they are read, and no figure lacks a claim."""

import re
from dataclasses import replace

import numpy as np
import pytest

from dashboard.tabs import new_choices
from dashboard.work.solving import Request

from .lesson_claims import AFTER, BEFORE, CLAIMS, at

COURSE = new_choices().course
DIGITS = r"-?\b\d+(?:[,.]\d+)*(?!\d|GPP)"
# Not "one", which is seldom a figure.
WORDS = (
    r"\b(?:zero|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen|dozen"
    r"|(?:twen|thir|for|fif|six|seven|eigh|nine)ty|hundred|thousand|[mb]illion"
    r"|half|halve|third|quarter|fifth|twice|double|triple|percent)(?:th)?s?\b"
)


@pytest.fixture(autouse=True)
def few_schemes_with_time_to_finish(monkeypatch):
    """The claims are about these, and must not turn on the machine's speed."""

    def solvers(request, offered=Request.solvers.fget):
        wanted = [request.selected, "fast", "conventional"]
        # Beyond its table it would use all of its time, and users in line loosen its bounds.
        if request.scenario.switches <= 12 and not request.scenario.users:
            wanted.append("exact")
        return tuple(name for name in offered(request) if name in wanted)

    of = Request.of
    monkeypatch.setattr(Request, "solvers", property(solvers))
    monkeypatch.setattr(Request, "of", lambda state: replace(of(state), budget=600))


def passages(lesson, number):
    """A step's words, by the frame that they speak of. A question looks ahead to its answer."""
    if number == 0:
        return {BEFORE: f"{lesson.title}\n{lesson.summary}"}
    step = lesson.steps[number - 1]
    if not step.question:
        return {BEFORE: step.text}
    return {
        BEFORE: step.text,
        AFTER: f"{step.question}\n{step.answers[step.right - 1]}\n{step.reveal}",
    }


def untested_figures(number, lesson):
    figures = []
    for step in range(len(lesson.steps) + 1):
        words = "\n".join(passages(lesson, step).values())
        for claim in CLAIMS:
            if (claim.lesson, claim.step) == (number, step):
                words = words.replace(claim.phrase, "…", 1)
        figures += [(step, each) for each in re.findall(f"{DIGITS}|{WORDS}", words, re.I)]
    return figures


def test_every_lesson_has_steps_that_point_and_a_question():
    assert (len(COURSE.lessons), COURSE.problems) == (13, [])
    for lesson in COURSE.lessons:
        assert len(lesson.steps) >= 3
        assert all(step.look for step in lesson.steps)
        assert any(step.question and step.reveal for step in lesson.steps)


@pytest.mark.parametrize("number", range(1, len(COURSE.lessons) + 1))
def test_every_figure_of_a_lesson_has_a_claim(number):
    assert untested_figures(number, COURSE[number]) == []


def test_a_new_figure_is_noticed():
    first, *rest = COURSE[3].steps
    longer = replace(first, text=f"{first.text} It has 3.50, or twice as much.")
    lesson = replace(COURSE[3], steps=[longer, *rest])
    assert untested_figures(3, lesson) == [(1, "3.50"), (1, "twice")]


def test_every_claim_quotes_its_step_once():
    """Also the dear ones, which are not measured in every run."""
    for claim in CLAIMS:
        words = "\n".join(passages(COURSE[claim.lesson], claim.step).values())
        assert words.count(claim.phrase) == 1, claim


def case(claim):
    marks = [pytest.mark.long] if claim.lesson >= 7 else []
    marks += [pytest.mark.thorough] if claim.dear else []
    return pytest.param(claim, marks=marks, id=f"{claim.lesson}.{claim.step} {claim.phrase}")


@pytest.mark.parametrize("claim", [case(claim) for claim in CLAIMS])
def test_a_claim_holds(claim):
    parts = passages(COURSE[claim.lesson], claim.step)
    answer = next(answer for answer, words in parts.items() if claim.phrase in words)
    measured = claim.measure(at(claim.lesson, max(claim.step, 1), answer))
    quoted = re.findall(DIGITS, claim.phrase)
    if not quoted:
        assert measured is True or measured is np.True_
        return
    for text, value in zip(quoted, np.ravel(measured), strict=True):
        decimals = len(text.partition(".")[2])
        assert f"{value:,.{decimals}f}" == text
