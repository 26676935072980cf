"""A room, seen from above: the paths from a base station to a user follow from their places.

Places are in meters, with x to the right and y up. All paths are horizontal.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.constants import speed_of_light

from ..common import checks
from ..common.notices import quietly
from .paths import Paths

SIZE_M = (12.0, 6.0)
STATION = (6.0, 1.0)
REFERENCE_M = 5.0  # the direct ray has a gain of 1 at this distance
_FREQUENCY_HZ = 2.4e9
WAVELENGTH_M = speed_of_light / _FREQUENCY_HZ
_PERMITTIVITY = 4.0  # of the walls
_SCATTERERS = 8
_CROSS_SECTION = 2.0  # m² of each, as a radar would see it
_CROSS_POLAR = 10 ** (-8 / 20)
_NEAREST_M = 0.5  # a ray grows no stronger within this distance, where it is no ray anymore
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"


def check_places(name: str, value: Any) -> str:
    """Places as their text, such as "2x4_6.5x3", from such a text or from (x, y) pairs."""
    example = f'{name} takes x and y in meters for each user, as "2x4_6.5x3" or [(2, 4), (6.5, 3)]'
    if isinstance(value, str):
        found = [re.fullmatch(f"{_NUMBER}[x×]{_NUMBER}", each) for each in value.split("_")]
        if value and not all(found):
            raise ValueError(f"{example}; got {value!r}")
        value = [(float(each[1]), float(each[2])) for each in found if each]
    pairs = list(value) if isinstance(value, Iterable) else [value]
    if not all(np.shape(pair) == (2,) for pair in pairs):
        raise ValueError(f"{example}; got {value!r}")
    checks.integer(f"the number of {name}", len(pairs), 0, checks.MAX_ANTENNAS)
    words = []
    for user, pair in enumerate(pairs, 1):
        for axis, each, most in zip("xy", pair, SIZE_M, strict=True):
            number = checks.number(f"the {axis} of user {user} in {name}", each, 0, most)
            words.append(np.format_float_positional(abs(number), trim="-"))
    return "_".join(map("x".join, zip(words[::2], words[1::2], strict=True)))


def parse_places(text: str) -> np.ndarray:
    """(n, 2) the places in a checked text."""
    return np.array(re.findall(r"[\d.]+", text), float).reshape(-1, 2)


def _reflection(cosines: np.ndarray) -> np.ndarray:
    """(n, 2, 2) Fresnel's factors of a wall, for rays with these cosines to its normal."""
    inside = np.sqrt(_PERMITTIVITY - 1 + cosines**2)
    upright = (cosines - inside) / (cosines + inside)
    level = (inside - _PERMITTIVITY * cosines) / (inside + _PERMITTIVITY * cosines)
    return np.stack([upright, level], axis=1)[..., None] * np.eye(2)


def _lengths(vectors: np.ndarray) -> np.ndarray:
    return np.linalg.norm(vectors, axis=-1)


def _angles(vectors: np.ndarray) -> np.ndarray:
    azimuths = np.degrees(np.arctan2(vectors[:, 1], vectors[:, 0]))
    return np.column_stack([np.full(len(vectors), 90.0), azimuths])


@dataclass(frozen=True, eq=False)
class Room:
    """Four walls, some point scatterers and the users.

    Attributes:
        scatterers: (n, 2) their places.
        scattering: (n, 2, 2) what each does to the two polarizations.
        places: (8, 2) where each user stands, if there are so many.
        headings_deg: (8,) where the row of each one's antenna points.
    """

    scatterers: np.ndarray
    scattering: np.ndarray
    places: np.ndarray
    headings_deg: np.ndarray

    @classmethod
    def drawn(cls, rng: np.random.Generator, places: str = "") -> Room:
        """A random room. The first users stand at `places`, which changes nothing else."""
        inner = np.subtract(SIZE_M, 0.5)
        scatterers = rng.uniform(0.5, inner, (_SCATTERERS, 2))
        phases = np.exp(2j * np.pi * rng.random((_SCATTERERS, 2, 2)))
        own = rng.uniform((0.5, 2.0), inner, (checks.MAX_ANTENNAS, 2)).round(2)
        given = parse_places(places)
        own[: len(given)] = given
        scattering = phases * [[1, _CROSS_POLAR], [_CROSS_POLAR, 1]]
        return cls(scatterers, scattering, own, rng.uniform(-180, 180, len(own)))

    def _walls(self, user: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each wall: the (4, 2) ways from the base station to the user's mirror image and from
        the user to that of the base station, and the (4,) cosines at which the wall is met."""
        across = np.tile(np.eye(2), (2, 1))
        walls = across * np.repeat([(0, 0), SIZE_M], 2, axis=0)
        leaving = 2 * walls + (1 - 2 * across) * self.places[user] - STATION
        cosines = np.abs(leaving * across).sum(axis=1) / _lengths(leaving)
        return leaving, (2 * across - 1) * leaving, cosines

    def bends(self, user: int) -> np.ndarray:
        """(P, 2) where each of a user's `paths` turns. The direct ray's is at the base station."""
        leaving, _, cosines = self._walls(user)
        gaps = np.abs([*STATION, *np.subtract(SIZE_M, STATION)])
        reach = gaps / (cosines * _lengths(leaving))
        return np.vstack([STATION, STATION + reach[:, None] * leaving, self.scatterers])

    @quietly()
    def paths(self, user: int) -> Paths:
        """The direct ray, one off each wall and one off each scatterer, in the room's own axes."""
        place, (leaving, arriving, cosines) = self.places[user], self._walls(user)
        direct = (place - STATION)[None]
        leaving = np.vstack([direct, leaving, self.scatterers - STATION])
        arriving = np.vstack([-direct, arriving, self.scatterers - place])
        scattered = np.arange(len(leaving)) > len(cosines)
        lengths = _lengths(leaving) + scattered * _lengths(arriving)
        first, second = (np.maximum(_lengths(x), _NEAREST_M) for x in (leaving, arriving))
        spread = np.where(scattered, np.sqrt(_CROSS_SECTION / (4 * np.pi)) / second, 1) / first
        delays = lengths / speed_of_light
        sizes = REFERENCE_M * spread * np.exp(-2j * np.pi * _FREQUENCY_HZ * delays)
        turns = np.concatenate([[np.diag([1, -1])], _reflection(cosines), self.scattering])
        gains = sizes[:, None, None] * turns
        return Paths(gains, _angles(leaving), _angles(arriving), delays, frequency_hz=_FREQUENCY_HZ)
