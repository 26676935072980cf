"""The engine's limits, and the checks that turn bad input into a message naming the cause."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

import numpy as np

from .notices import Default

MAX_SWITCHES = 128
MAX_ANTENNAS = 8
MAX_ANGLES = 720
MAX_PAGE_SEED = 2**53 - 1  # the largest whole number that a browser holds exactly
SNR_RANGE_DB = (-50.0, 60.0)
MAX_CHANNEL_ENTRY = 1e9  # keeps 2^rate within double precision for eight streams
# Past this, a number such as 7.71154E+15 is likely a seed that a spreadsheet has rounded.
_LARGEST_WRITTEN_AS_FLOAT = 10**12


def _span(low: float, high: float) -> str:
    if math.isinf(low) and math.isinf(high):
        return ""
    if math.isinf(low):
        return f" of at most {high:g}"
    return f" of at least {low:g}" if math.isinf(high) else f" from {low:g} to {high:g}"


def plain(value: Any) -> Any:
    """One entry of a NumPy array or of a dataset as a Python value; anything else as it is."""
    return value.item() if getattr(value, "shape", None) == () else value


def whole(value: Any) -> Any:
    """A float such as 64.0 or 1e3 as an int. Anything else is returned as by `plain`."""
    largest = 2**53 - 1 if hasattr(value, "shape") else _LARGEST_WRITTEN_AS_FLOAT
    value = plain(value)
    exact = isinstance(value, float) and value.is_integer() and abs(value) <= largest
    return int(value) if exact or isinstance(value, Default) else value


def parse_whole(text: str) -> int:
    """The whole number in a text such as "64", "64.0" or "1e3"."""
    with suppress(ValueError):
        return int(text)
    if not isinstance(value := whole(float(text)), int):
        raise ValueError(f"{text!r} is no whole number")
    return value


def integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """`value` as an int in [low, high]."""
    value = whole(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be an integer{_span(low, high)}, got {value!r}")
    return int(value)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high]."""
    value = plain(value)
    real = isinstance(value, Real) and not isinstance(value, bool)
    if not real or not math.isfinite(value) or not low <= value <= high:
        raise ValueError(f"{name} must be a finite number{_span(low, high)}, got {value!r}")
    return float(value)


def positive(name: str, value: Any) -> float:
    """`value` as a finite float above zero."""
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be greater than 0, got {value!r}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    """`value` as a bool; text such as "false" is refused, since it would count as true."""
    if not isinstance(value := plain(value), bool):
        raise ValueError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """`value` as one of the given names."""
    if not isinstance(value := plain(value), str) or value not in choices:
        raise ValueError(f"unknown {name} {value!r}; choose one of {', '.join(choices)}")
    return value


def seed(value: Any) -> int | None:
    """A seed for NumPy's generator; None asks for fresh entropy."""
    if isinstance(value, str) and re.fullmatch(r"\d{1,3}(_\d{3})+", value):  # from `seed_text`
        value = int(value)
    return None if value is None else integer("seed", value, 0)


def seed_text(value: int) -> str:
    """A seed for a table. Spreadsheets round a long number, but leave 1_234_567_890_123 alone."""
    return f"{value:_}" if value >= 10**11 else str(value)


def matrix(name: str, value: Any, stacked: bool = False) -> np.ndarray:
    """A read-only complex copy of a finite, non-empty matrix or, if `stacked`, of several."""
    try:
        array = np.array(value, dtype=complex, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a matrix of numbers: {error}") from None
    if array.ndim not in (2, 2 + stacked) or array.size == 0:
        raise ValueError(f"{name} must be a non-empty matrix, got shape {array.shape}")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        kind = "NaN" if np.isnan(array[tuple(place)]) else "infinite"
        raise ValueError(f"{name}{place} is {kind}; every entry must be finite")
    return frozen(array)


def angle_pairs(name: str, value: Any) -> np.ndarray:
    """A read-only (P, 2) copy of finite angles θ and φ."""
    try:
        array = np.array(value)
    except ValueError:
        raise ValueError(f"{name} must have shape (P, 2), got rows of unequal length") from None
    if array.dtype.kind not in "iuf" or array.ndim != 2 or array.shape[1] != 2:
        got = f"shape {array.shape}" if array.dtype.kind in "iuf" else f"{array.dtype} values"
        raise ValueError(f"{name} must be (P, 2) real angles θ and φ in degrees, got {got}")
    for row in np.flatnonzero(~np.isfinite(array).all(axis=1))[:1]:
        raise ValueError(f"{name}[{row}] is {array[row].tolist()}; every angle must be finite")
    return frozen(array.astype(float, order="C"))


def bits(name: str, value: Any, shape: tuple[int, ...]) -> np.ndarray:
    """`value` as an integer array of zeros and ones with the given shape."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must have shape {shape}, got rows of unequal length") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold the bits 0 (on) and 1 (off), got {value!r}")
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, one bit a switch, got {array.shape}")
    wrong = (array != 0) & (array != 1)
    if wrong.any():
        raise ValueError(f"{name} holds {array[wrong][0]}; a bit must be 0 (on) or 1 (off)")
    return array.astype(int)


def frozen(array: np.ndarray) -> np.ndarray:
    """`array` itself, made read-only so that it can be shared between threads and caches."""
    array.flags.writeable = False
    return array


def hertz(value: float) -> str:
    """A frequency as people write it."""
    return f"{value / 1e9:.6g} GHz"


def first_few(words: Sequence[str], most: int) -> str:
    """The words between commas, ending in "…" if there are more than `most`."""
    return ", ".join([*words[:most], "…"] if len(words) > most else words)
