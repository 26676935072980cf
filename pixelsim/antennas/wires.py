"""An antenna of upright wires: the geometry of the rivals `ring` and `selection`."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..common import checks

WIRE_RADIUS = 0.004  # wavelengths, or half a millimeter at 2.4 GHz
_JUNCTION = 0.1  # wavelengths


@dataclass(frozen=True)
class Wires:
    """Perfectly conducting wires along z, each with a gap in its middle on the plane z = 0.

    The first wire holds the feed, and each of the others has a switch. All is in wavelengths.

    Attributes:
        places: The x and y of each wire.
        lengths: From tip to tip.
        selects: False if a switch closes its wire's gap, so that the wire reflects. True if it
            joins the wire to the feed. The first wire is then a short stub, for the junction.
    """

    places: tuple[tuple[float, float], ...]
    lengths: tuple[float, ...]
    selects: bool = False

    def __post_init__(self) -> None:
        places = tuple(
            (checks.number("a wire's x", x, -2, 2), checks.number("a wire's y", y, -2, 2))
            for x, y in self.places
        )
        lengths = tuple(checks.number("a wire's length", each, 0.05, 1) for each in self.lengths)
        if len(places) != len(lengths):
            raise ValueError(f"there are {len(places)} places for {len(lengths)} wires")
        object.__setattr__(self, "places", places)
        object.__setattr__(self, "lengths", lengths)
        if self.closest < 4 * WIRE_RADIUS:
            raise ValueError(f"two wires are only {self.closest:.2g} wavelengths apart")

    @property
    def width(self) -> float:
        """The diameter of the circle around the feed that holds all wires."""
        return 2 * (max(math.hypot(*place) for place in self.places) + WIRE_RADIUS)

    @property
    def closest(self) -> float:
        """The least distance between two wires; infinite for a single one."""
        apart = np.linalg.norm(np.array(self.places)[:, None] - self.places, axis=2)
        return float(apart[np.triu_indices(len(apart), 1)].min(initial=math.inf))


def _around(count: int, radii: tuple[float, float], turn: float) -> list[tuple[float, float]]:
    """Places at even angles, and at the two radii in turn. `turn` is a share of one step."""
    points = np.resize(radii, count) * np.exp(2j * np.pi * (np.arange(count) + turn) / (count or 1))
    return [(point.real, point.imag) for point in points.round(12).tolist()]


def ring(
    count: int,
    driven: float,
    radius: float,
    second_radius: float,
    length: float,
    second_length: float,
    turn: float,
) -> Wires:
    """A driven dipole among `count` wires. Every second one has a radius and length of its own."""
    lengths = np.resize((length, second_length), count).tolist()
    return Wires(((0, 0), *_around(count, (radius, second_radius), turn)), (driven, *lengths))


def selection(count: int, radius: float, length: float, turn: float) -> Wires:
    """`count` dipoles on a circle, each behind a switch. With none, one dipole is fed directly."""
    if not count:
        return Wires(((0, 0),), (length,))
    places = ((0, 0), *_around(count, (radius, radius), turn))
    return Wires(places, (_JUNCTION, *[length] * count), selects=True)
