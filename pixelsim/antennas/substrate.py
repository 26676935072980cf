"""The laminate that a board's pixels are printed on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ..common import checks

# Beyond these, the field solver was not checked or was found wrong. See docs/printing.md.
MAX_PERMITTIVITY, MAX_LOSS_TANGENT = 11.0, 0.05


@dataclass(frozen=True)
class Substrate:
    """A dielectric slab right under the pixels, one gap wider than they are on every side.

    Attributes:
        permittivity: The relative one, εr.
        thickness_mm: It stays the same at any frequency, while the board's size does not.
        loss_tangent: tan δ.

    Example:
        >>> board = ps.Board(2, 2, 0.4, substrate=ps.Substrate(4.3, 1.6, 0.02))
        >>> bool(ps.simulate(board).loss_ohms.any())
        True
    """

    permittivity: float
    thickness_mm: float
    loss_tangent: float = 0.0

    def __post_init__(self) -> None:
        limits = {
            "permittivity": (1, MAX_PERMITTIVITY),
            "thickness_mm": (0.01, 100),
            "loss_tangent": (0, MAX_LOSS_TANGENT),
        }
        for name, (low, high) in limits.items():
            value = checks.number(f"the substrate's {name}", getattr(self, name), low, high)
            object.__setattr__(self, name, value)

    def __str__(self) -> str:
        return (
            f"{self.thickness_mm:g} mm with εr = {self.permittivity:g} and "
            f"tan δ = {self.loss_tangent:g}"
        )


# The second is Rogers RO4003C, with the permittivity that its data sheet gives for design.
LAMINATES = {"FR-4": Substrate(4.3, 1.6, 0.02), "Low-loss": Substrate(3.55, 0.813, 0.0021)}


def as_substrate(value: Any) -> Substrate | None:
    """A substrate from itself or from its values by name, as files hold them."""
    if value is None or isinstance(value, Substrate):
        return value
    names = [field.name for field in fields(Substrate)]
    if not isinstance(value, Mapping) or not {*names[:2]} <= set(value) <= {*names}:
        raise ValueError(f"substrate must be a Substrate or hold {', '.join(names)}; got {value!r}")
    return Substrate(**value)
