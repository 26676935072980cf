"""What may be wrong with an antenna's data, and how its users are told."""

from __future__ import annotations

from collections.abc import Iterable

from ..common.notices import warn

UNKNOWN_LOSS = (
    "the loss in this antenna's metal and substrate is unknown, so its efficiency may be too high"
)
ODD_FREQUENCY = "the frequency is"
_PLAUSIBLE_HZ = (1e6, 1e13)


class AntennaWarning(UserWarning):
    """An antenna's data failed a check or was read on a risky assumption."""


def warn_about(warnings: Iterable[str]) -> None:
    """Issue each as an `AntennaWarning`."""
    for text in warnings:
        warn(text, AntennaWarning)


def frequency_doubts(hertz: float | None) -> tuple[str, ...]:
    """One line if a frequency looks like one in the wrong unit."""
    if hertz is None or _PLAUSIBLE_HZ[0] <= hertz <= _PLAUSIBLE_HZ[1]:
        return ()
    unit, factor = ("GHz", 1e9) if hertz < 300 else ("MHz", 1e6)
    remedy = f"For {hertz:g} {unit}, set frequency_hz={hertz * factor:g}"
    if hertz > _PLAUSIBLE_HZ[1]:
        remedy = "Where GHz are asked for, give a number such as 2.4"
    return (f"{ODD_FREQUENCY} {hertz:g} Hz, which decides what PIN diodes do. {remedy}",)
