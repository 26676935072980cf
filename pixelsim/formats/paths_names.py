"""What the columns of a ray tracer's table are called, and what their names say of the units."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from .text import HERTZ

ENDS = ("departure", "arrival")
_SECONDS = {"sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_DEGREES = dict.fromkeys(("deg", "degree", "degrees"), 1.0)
_DEGREES |= dict.fromkeys(("rad", "radian", "radians"), 180 / math.pi)
_LINEAR = {"": 1.0, "lin": 1.0, "linear": 1.0}
_GAIN = "(?:gains?|a|h|g|coef|coeff|coefficient|amplitude)"


def _angles(end: str, letter: str, others: str) -> dict[str, tuple[str, dict[str, float]]]:
    """The three angles of one end.

    Args:
        letter: The last of 3GPP's names, such as the d of AoD and ZoD.
        others: More words for that end, as a regular expression.
    """
    at = f"(?:{end}|ao{letter}|do{letter}|{others})"
    angles = (
        ("azimuth", f"a?ao{letter}", "(?:az|azi|azim|azimuth|phi)"),
        ("zenith", f"za?o{letter}", "(?:zen|zenith|theta)"),
        ("elevation", f"ea?o{letter}", "(?:el|ele|elev|elevation)"),
    )
    return {
        f"{end} {angle}": (f"{short}|{at}{word}|{word}{at}", _DEGREES)
        for angle, short, word in angles
    }


def _device(short: str, words: str) -> str:
    return f"(?:{short}|{words})(?:id|index|idx|no|number|name)?"


# Each quantity's names, in lower case and without separators, and the factors of its units.
_QUANTITIES: dict[str, tuple[str, dict[str, float]]] = {
    "delay": ("(?:propagation|excess)?delays?|tau|toa|timearrival|arrivaltime", _SECONDS),
    "level": ("gains?|power|amplitude|amp|magnitude|mag", {"db": 1.0}),
    "loss": ("loss|pl|attenuation", {"db": 1.0}),
    "power": ("(?:rx|received)?power|prx|rss", {"dbm": 1.0, "dbw": 1.0}),
    "amplitude": (f"amplitude|amp|{_GAIN}?(?:magnitude|mag|abs)|abs{_GAIN}", _LINEAR),
    "phase": (f"{_GAIN}?phases?(?:shift)?", _DEGREES),
    "real": (f"{_GAIN}?(?:re|real)|(?:re|real){_GAIN}", _LINEAR),
    "imaginary": (f"{_GAIN}?(?:im|imag|imaginary)|(?:im|imag){_GAIN}", _LINEAR),
    "complex": (f"(?:complex)?{_GAIN}", _LINEAR),
    **_angles("departure", "d", "dep|tx|t"),
    **_angles("arrival", "a", "arr|rx|r"),
    "frequency": ("(?:carrier)?freq(?:uency)?|carrier|fc", HERTZ),
    "receiver": (_device("rx", "receiver|ue|user"), {"": 1.0}),
    "transmitter": (_device("tx", "transmitter|bs"), {"": 1.0}),
    "place": (
        "(?:rx|tx|ue)(?:pos)?[xyz]m?|(?:snapshot|frame|scene|link|timestep)(?:id|index|idx)?",
        {"": 1.0},
    ),
}

_POLARIZATIONS = re.compile(r"\b[agh]?(v|h|t|p|theta|phi)(v|h|t|p|theta|phi)\b")
_VERTICAL = ("v", "t", "theta")
_SYMBOLS = str.maketrans({"µ": "u", "μ": "u", "°": " deg", "θ": "theta", "φ": "phi", "ϕ": "phi"})


class Meaning(NamedTuple):
    """What a column holds.

    Attributes:
        quantity: Such as "delay", "loss" or "arrival zenith".
        factor: To seconds, degrees or hertz. It is None if the name states no unit.
        entry: The row and column in a path's 2×2 gains, if the name states polarizations.
    """

    quantity: str
    factor: float | None
    entry: tuple[int, int] | None


def meaning(name: str) -> Meaning | None:
    """What a name such as "Path loss (dB)" or "aod_el_deg" stands for; None if it is unknown."""
    words = " ".join(re.findall(r"[a-z0-9]+", name[:100].lower().translate(_SYMBOLS)))
    if not words[:1].isalpha():  # most cells that are tried are numbers
        return None
    words = re.sub(r"\b(theta|phi) (theta|phi)\b", r"\1\2", words)
    entry = None
    if match := _POLARIZATIONS.search(words):
        entry = int(match[1] not in _VERTICAL), int(match[2] not in _VERTICAL)
        words = words.replace(match[0], "", 1).strip() or "gain"
    words = re.sub(r" s$", " sec", words)  # so that "delays" is not read as delay in s
    key = re.sub(r"^(paths?|rays?)|angles?|of", "", re.sub(r"\bin\b| ", "", words))
    for quantity, (names, units) in _QUANTITIES.items():
        for unit, factor in units.items():
            if key.endswith(unit) and re.fullmatch(names, key.removesuffix(unit)):
                return Meaning(quantity, factor, entry)
    for quantity, (names, _) in _QUANTITIES.items():
        if re.fullmatch(names, key):
            return Meaning(quantity, None, entry)
    return None


def names_paths(names: Iterable[str]) -> bool:
    """Whether these are the columns of a table of paths, even if some are missing."""
    found = {each.quantity for each in map(meaning, names) if each}
    return len(found) > 2 and any(each.startswith(ENDS) for each in found)
