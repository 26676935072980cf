"""The driven element of a stacked board."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ..common import checks

MAX_DEPTH = 2.0  # wavelengths; deeper stacks have more lobes than the sphere's 5° grid resolves


def depth(name: str, value: Any) -> float:
    """A distance between two layers, in wavelengths."""
    if checks.number(name, value, high=MAX_DEPTH) <= 0:
        raise ValueError(
            f"{name} must be positive, got {value:g}: the layers would touch or change places"
        )
    return float(value)


@dataclass(frozen=True)
class Dipole:
    """A perfectly conducting strip along x, centered under the pixels, in air.

    It is fed across a square gap in its middle. All dimensions are in wavelengths.

    Attributes:
        depth: How far it lies below the pixels.
        length: From tip to tip.
        width: At most a quarter of its length.
    """

    depth: float = 0.15
    length: float = 0.46
    width: float = 0.04

    def __post_init__(self) -> None:
        checked = {
            "depth": depth("the dipole's depth", self.depth),
            "length": checks.number("the dipole's length", self.length, 0.05, 2),
            "width": checks.number("the dipole's width", self.width, 0.001, 0.1),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.width > self.length / 4:
            raise ValueError(
                f"the dipole's width may be a quarter of its length, {self.length / 4:g}; "
                f"got {self.width:g}"
            )


def as_dipole(value: Any) -> Dipole | None:
    """A dipole from itself or from its values by name, as files hold them."""
    if value is None or isinstance(value, Dipole):
        return value
    names = [field.name for field in fields(Dipole)]
    if not isinstance(value, Mapping) or set(value) - set(names):
        raise ValueError(f"dipole must be a Dipole or hold {', '.join(names)}; got {value!r}")
    return Dipole(**value)
