"""Lessons as small text files; docs/lessons.md has the format."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

import pixelsim as ps
from pixelsim.formats import decode_prose

from .keywords import Keywords

VERSION = 1
Query = Mapping[str, str]
Check = Callable[[Query], list[str]]  # what is wrong with a setting


@dataclass
class Step:
    """One screen of a lesson.

    Attributes:
        setting: The controls that differ from their defaults, as in an address.
        after: The same once the question is answered.
        look: The view to point at.
        free: Controls that may move without leaving the lesson.
        right: The right one of `answers`, counted from 1.
    """

    setting: Query
    after: Query
    text: str = ""
    look: str = ""
    free: tuple[str, ...] = ()
    question: str = ""
    answers: list[str] = field(default_factory=list)
    right: int = 0
    reveal: str = ""


@dataclass
class Lesson:
    """All of its texts are plain, and must be escaped where they are shown.

    Attributes:
        doubt: What had to be assumed of its file.
    """

    title: str
    summary: str = ""
    steps: list[Step] = field(default_factory=list)
    doubt: str = field(default="", compare=False)


class _Reader:
    """Raises ValueError about the line that it was last given."""

    def __init__(self, check: Check, keywords: Keywords) -> None:
        self.lesson: Lesson | None = None
        self._check, self._keywords = check, keywords
        self._goes_on = "text"  # where a line without a keyword belongs

    def read(self, line: str) -> None:
        if self.lesson is None:
            self._begin(line)
            return
        steps = self.lesson.steps
        if line.startswith("##"):
            if re.match(r"#+\s*set\s*:.*=", line, re.I):
                raise ValueError("the rest of a ## line sets nothing; put set: on the next line")
            before = steps[-1].after if steps else {}
            steps.append(Step(before, before))
            self._goes_on = "text"
            return
        if line.startswith("# "):
            raise ValueError("a file holds one lesson; a step starts with ##")
        word, value = self._keywords.split(line, asking=bool(steps and steps[-1].question))
        if word and not steps:
            raise ValueError(f"{word}: belongs to a step, which starts with a line ##")
        if word:
            self._keyword(steps[-1], word, value)
        elif steps:
            self._add_text(steps[-1], self._goes_on, line)
        else:
            self.lesson.summary = f"{self.lesson.summary} {line}".strip()

    def _begin(self, line: str) -> None:
        if stated := re.fullmatch(r"version\s*[:：]\s*(.*)", line, re.I):
            if stated[1] != str(VERSION):
                raise ValueError(f"has version {stated[1]}; this pixelsim reads version {VERSION}")
        elif re.match(r"#\s*[^#\s]", line):
            self.lesson = Lesson(line[1:].strip())
        else:
            raise ValueError("a lesson starts with its title, such as: # Two streams")

    def _add_text(self, step: Step, name: str, text: str) -> None:
        if name == "answers":
            step.answers[-1] += f" {text}"
        else:
            setattr(step, name, f"{getattr(step, name)} {text}".strip())
        self._goes_on = name

    def _setting(self, before: Query, value: str) -> Query:
        """A whole address says all; a few controls change only themselves."""
        _, whole, query = value.rpartition("?")
        pairs = re.sub(r"\s*=\s*", "=", query).replace("&", " ").split()
        if odd := [pair for pair in pairs if "=" not in pair]:
            raise ValueError(f"{odd[0]} sets nothing; write controls such as snr_db=10 switches=4")
        given = dict(parse_qsl("&".join(pairs), keep_blank_values=True))
        setting = {**({} if whole else before), **given}
        for name in ("theme", "lesson", "lesson_step", "answer", "answers"):  # the visitor's own
            setting.pop(name, None)
        if complaints := self._check(setting):
            raise ValueError(complaints[0])
        return setting

    def _keyword(self, step: Step, word: str, value: str) -> None:
        if word in ("wrong", "right", "then", "reveal") and not step.question:
            raise ValueError(f"{word}: needs a question before it, on a line ask:")
        if not value and word != "set":
            raise ValueError(f"{word}: has nothing after it")
        if word == "set":
            if step.question:
                raise ValueError("set: goes before the question; use then: for after the answer")
            step.setting = step.after = self._setting(step.setting, value)
        elif word == "then":
            step.after = self._setting(step.after, value)
        elif word == "look":
            step.look = _one_of("view", value.lower(), self._keywords.views)
        elif word == "free":
            names = value.replace(",", " ").split()
            step.free = tuple(_one_of("control", name, self._keywords.held) for name in names)
        elif word in ("wrong", "right"):
            if word == "right" and step.right:
                raise ValueError("a question has one right answer")
            step.answers.append(value)
            step.right, self._goes_on = (
                len(step.answers) if word == "right" else step.right,
                "answers",
            )
        elif word == "ask" and step.question:
            raise ValueError("a step has one question; start another step with ##")
        else:
            self._add_text(step, "question" if word == "ask" else word, value)


def _one_of(kind: str, value: str, choices: Collection[str]) -> str:
    if value not in choices:
        raise ValueError(f"unknown {kind} {value}; choose from {', '.join(choices)}")
    return value


def parse_lesson(name: str, data: bytes, check: Check, keywords: Keywords) -> Lesson:
    """The lesson in a file's bytes; a `FormatError` names the line of a mistake."""
    reader, starts = _Reader(check, keywords), []
    text, doubt = decode_prose(name, data)
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line := line.strip():
                reader.read(line)
        except ValueError as error:
            raise ps.FormatError(name, str(error), number) from None
        starts += [number] if line.startswith("##") else []
    if reader.lesson is None or not starts:
        raise ps.FormatError(name, "a lesson needs a title (# …) and at least one step (##)")
    for number, step in zip(starts, reader.lesson.steps, strict=True):
        if not (step.text or step.question):
            raise ps.FormatError(name, "this step has no text", number)
        if step.question and (len(step.answers) < 2 or not step.right):
            problem = "this step's question needs a line right: and at least one line wrong:"
            raise ps.FormatError(name, problem, number)
    reader.lesson.doubt = doubt
    return reader.lesson
