"""A lesson's keywords, also where an editor has dressed them up or a finger has slipped.

Prose may start with the same words, so a doubtful line counts only if the rest fits the keyword.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from difflib import get_close_matches

WORDS = ("set", "look", "free", "text", "ask", "wrong", "right", "then", "reveal")

_PLAIN = re.compile(r"([A-Za-z]+)\s*:\s*(.*)")
_MARKS = "*_`"
_DRESSED = re.compile(
    rf"(?:[-+>•·–—#\s{_MARKS}]|\d+[.)])*([^\W\d_]+)[{_MARKS}]*(\s*[:：;=]\s*|\s+)(.*)"
)


class Keywords:
    """Tells keywords from text, given the names that they take.

    Args:
        controls: Those of the link. A line that only sets one of them has lost its `set:`.
        held: The controls that `free:` may name.
    """

    def __init__(
        self, views: Collection[str], controls: Collection[str], held: Collection[str]
    ) -> None:
        self.views, self.held, self._controls = views, held, controls

    def _fits(self, word: str, value: str, asking: bool) -> bool:
        if word in ("set", "then"):
            return _is_setting(value)
        if word == "look":
            return value.lower() in self.views
        if word == "free":
            return all(name in self.held for name in value.replace(",", " ").split())
        return asking or word == "ask"

    def split(self, line: str, asking: bool) -> tuple[str, str]:
        """The keyword and its value; no keyword for text. Raises ValueError at a near miss.

        Args:
            asking: Whether the step has a question, so that answers may follow.
        """
        plain = _PLAIN.fullmatch(line)
        if plain and plain[1].lower() in WORDS:
            word, value = plain[1].lower(), plain[2]
            return word, value.strip("`*") if word in ("set", "then", "look", "free") else value
        if plain and plain[1].islower() and not plain[2].startswith("//"):
            way_out = f"choose from {', '.join(WORDS)}, or put text: before it"
            raise ValueError(f"unknown keyword {plain[1]}; {way_out}")
        if _is_setting(line) and line.partition("=")[0].strip() in self._controls:
            raise ValueError("this line sets nothing; put set: or text: before it")
        if (dressed := _DRESSED.fullmatch(line)) is None:
            return "", line
        word, colon = dressed[1].lower(), dressed[2].strip() in (":", "：")
        value = dressed[3].strip(f"{_MARKS} ")
        if word in WORDS and colon and self._fits(word, value, asking):
            return word, value
        # "Task:" and "Light:" may well be prose, so keywords that take prose need a close match.
        meant = get_close_matches(word, ("set", "then", "look", "free"), cutoff=0.5)
        meant += [each for each in ("wrong", "right", "reveal") if colon and _slipped(word, each)]
        for near in (near for near in meant if value and self._fits(near, value, asking)):
            if colon or word == near:
                raise ValueError(f"did you mean {near}: here? If this is text, put text: before it")
        return "", line


def _slipped(word: str, keyword: str) -> bool:
    return word[0] == keyword[0] and bool(get_close_matches(word, [keyword], cutoff=0.8))


def _is_setting(text: str) -> bool:
    pairs = re.sub(r"\s*=\s*", "=", text.rpartition("?")[2]).replace("&", " ").split()
    return bool(pairs) and all(re.match(r"[a-z_0-9]{2,}=", pair) for pair in pairs)
