"""A setting, declared once. Its check, flag, URL parameter, widget and study axis follow."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from . import checks
from .functions import Own

FLAGS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True)
class Setting:
    """A flag, a number in [low, high], or one of `choices`. With no default, it may be off.

    Attributes:
        doc: What it does, in one sentence.
        choices: Its values. A mapping also gives their names on the page, as it may for a flag.
        label, short: Its name with its unit: on an axis, and in the sidebar if that differs.
        group: "link" for the paper's own settings, "beyond" or "practice".
        channels: The channel models that it applies to; none means all. "own" is a user's function.
        slider: The start, end and step of its slider. Without one it gets a box.
        sweep: The values that the page suggests for a study, if not the slider's or the choices.
        checker: For a text that is not one of a few choices: what `check` does.
    """

    default: Any
    doc: str
    low: float = 0
    high: float = 0
    choices: Collection[Any] = ()
    _: KW_ONLY
    label: str = ""
    short: str = ""
    group: str = "beyond"
    channels: tuple[str, ...] = ()
    slider: tuple[float, float, float] | None = None
    sweep: str = ""
    checker: Callable[[str, Any], str] | None = None

    @property
    def kind(self) -> type:
        """bool, int, float or str: that of its default or, without one, of its upper limit."""
        example = self.high if self.default is None else self.default
        kinds = (kind for kind in (bool, float, str) if isinstance(example, kind))
        return next(kinds, int)

    def applies_to(self, channel: object) -> bool:
        return (
            not self.channels or ("own" if isinstance(channel, Own) else channel) in self.channels
        )

    def check(self, name: str, value: Any) -> Any:
        """`value` if it is accepted; otherwise a ValueError that says what would be."""
        if value is None and self.default is None:
            return None
        if self.checker:
            return self.checker(name, value)
        if self.kind is bool:
            return checks.flag(name, value)
        if self.kind is str:
            return checks.choice(name, value, self.choices)
        if self.kind is int:
            return checks.integer(name, value, int(self.low), self.high)
        return checks.number(name, value, self.low, self.high)

    def read(self, text: str) -> Any:
        """A typed value as one of its `kind`, if it is one. Its range is not checked."""
        if self.kind is bool:
            return FLAGS.get(text.lower(), text)
        return checks.parse_whole(text) if self.kind is int else self.kind(text)

    def parse(self, name: str, text: str) -> Any:
        """`check` for a value that was typed."""
        value: Any = (text := text.strip())
        with suppress(ValueError):
            value = self.read(text)
        return self.check(name, value)


def declare(*arguments: Any, **keywords: Any) -> Any:
    """A dataclass's field that is a `Setting`."""
    setting = Setting(*arguments, **keywords)
    return field(default=setting.default, metadata={"setting": setting})
