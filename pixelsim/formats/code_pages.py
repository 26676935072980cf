"""Prose that is not in Unicode. No file says which Windows code page it was saved in."""

from __future__ import annotations

import re

from .text import FormatError, decode, unicode_encoding

_ALPHABETS = (
    "àâæçèéêëîïôùûüÿœ",  # French
    "äöüßé",  # German
    "áéíñóúü",  # Spanish
    "àèéìíîòóùú",  # Italian
    "áàâãçéêíóôõúü",  # Portuguese
    "àçèéíïòóúü",  # Catalan
    "áéèíëïóöúü",  # Dutch
    "åäöæøéšž",  # Nordic
    "áæðéíóöúýþ",  # Icelandic
)
_LETTER = "[À-ÖØ-öø-ÿœŒšŠžŽŸ]"
# Other scripts come out as runs of accented letters, and Polish letters as symbols inside words.
_NONSENSE = re.compile(
    rf"[\ufffd¤¦¨¯¸ƒ]|{_LETTER}{{4}}|\b{_LETTER}{{2,}}\b|[¹²³¼½¾£¥¢ª][^\W\d]"
    r"|[^\W\d][¹¼½¾£¥¢¿¡]|[^\W\d]{3}³"
)
_WAY_OUT = "save it as UTF-8"


def decode_prose(name: str, data: bytes) -> tuple[str, str]:
    """The text, and what was assumed of it. Only Western European can do without Unicode."""
    text = decode(data)
    if unicode_encoding(data):
        return text, ""
    letters = set("".join(re.findall(_LETTER, text)).lower())
    odd = _NONSENSE.search(text)
    if not odd and not any(letters <= set(alphabet) for alphabet in _ALPHABETS):
        odd = re.search(_LETTER, text)
    if odd:
        problem = f"is not in UTF-8, and does not read as Western European either; {_WAY_OUT}"
        raise FormatError(name, problem, text.count("\n", 0, odd.start()) + 1)
    doubt = f"{name} is read as Western European (Windows-1252). If letters look wrong, {_WAY_OUT}."
    return text, doubt if letters else ""
