"""A link in space, brought into the paper's form H = E_Rᴴ V E_T, so that every scheme runs on it.

All fields of an antenna are sums of a few modes that are orthonormal over the sphere. A coder's
pattern is then a short list of coordinates whose squared norm is its efficiency, and V is the
channel between the two ends' modes. The paths are summed once, into V.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from weakref import WeakValueDictionary

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.board import usual_spacing
from ..antennas.sphere import Sphere
from ..common import blas, checks
from ..common.notices import quietly
from ..propagation.models import complex_normal
from ..propagation.paths import Paths
from .subcarriers import MAX_ENTRIES, add_paths
from .terminal import SeparateTerminal, Terminal

_DIPOLE_GAIN = 1.6409  # of a half-wave dipole, or 2.15 dBi
_FAINTEST_MODE = 1e-11
_LIKELY_WIDTH = 0.5  # wavelengths, of a pixel antenna
_CHUNK = 1024  # paths
_matrices: WeakValueDictionary[object, np.ndarray] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Modes:
    """An antenna's d modes. The last is the dipole of conventional MIMO, which no coder has.

    Attributes:
        mix: (P, d) each mode as a sum of the ports' fields.
        radiators: The antenna with its ports' coordinates as patterns, to send and to receive. The
            second is conjugated, since the paper's form conjugates the receiver once more.
    """

    sphere: Sphere
    mix: np.ndarray
    radiators: tuple[Antenna, Antenna]

    def at(self, angles_deg: np.ndarray) -> np.ndarray:
        """(n, 2, d) their fields at (n, 2) angles."""
        ports = self.sphere.at(angles_deg).reshape(-1, len(self.mix))
        fields, theta = (ports @ self.mix).reshape(len(angles_deg), 2, -1), np.radians(angles_deg)
        sin, cos = np.sin(theta[:, 0]), np.cos(theta[:, 0])
        along = np.cos(np.pi / 2 * cos) / np.maximum(sin, 1e-8)
        fields[:, 0, -1] = math.sqrt(_DIPOLE_GAIN) * along
        return fields


@lru_cache(maxsize=48)
@blas.one_thread()
@quietly()
def modes_of(antenna: Antenna) -> Modes:
    """The same on any machine: random weights part equal singular values, a probe fixes phases."""
    sphere, rng = antenna.whole_sphere, np.random.default_rng(0)
    lengths = np.linalg.norm(sphere.root, axis=0)
    weights = rng.uniform(1, 2, len(lengths)) / np.where(lengths > 0, lengths, np.inf)
    left, singular, right = np.linalg.svd(sphere.root * weights, full_matrices=False)
    kept = singular > _FAINTEST_MODE * singular[0]
    turns = np.exp(1j * np.angle(right[kept] @ complex_normal(rng, len(lengths))))
    spare = 2 - int(kept.sum()) % 2  # an antenna's patterns have an even number of rows
    mix = weights[:, None] * right[kept].conj().T * (turns / singular[kept])
    coordinates = np.pad((left[:, kept] * turns).conj().T @ sphere.root, ((0, spare), (0, 0)))
    sending = replace(antenna, patterns=coordinates, sphere=None, sweep=None)
    numbers = ("impedance", "patterns", "loss_ohms", "on_impedance", "off_impedance")
    known = {x: value for x in numbers if (value := getattr(sending, x)) is not None}
    receiving = replace(sending, **{name: value.conjugate() for name, value in known.items()})
    return Modes(sphere, np.pad(mix, ((0, 0), (0, spare))), (sending, receiving))


@lru_cache(maxsize=48)
def _cut(antenna: Antenna) -> np.ndarray:
    ring = np.column_stack([np.full(antenna.n_angles, 90.0), antenna.azimuths_deg])
    fields = modes_of(antenna).at(ring).swapaxes(0, 1)
    return fields.reshape(2 * len(ring), -1) / math.sqrt(len(ring))


@dataclass(frozen=True)
class SpaceTerminal(SeparateTerminal):
    """An end in space, whose coordinates are the modes of each of its antennas."""

    receives: bool

    @property
    def radiator(self) -> Antenna:
        return modes_of(self.antenna).radiators[self.receives]

    def basis(self) -> np.ndarray:
        """The modes themselves, which are few."""
        return np.eye(len(self.radiator.patterns))

    def on_horizon(self, patterns: np.ndarray) -> np.ndarray:
        """The far fields there over √K, so that a gain of 1 all round has unit norm."""
        fields = super().on_horizon(patterns)
        return _cut(self.antenna) @ (fields.conj() if self.receives else fields)

    def shapes(self, coders: np.ndarray) -> np.ndarray:
        alone = replace(self, count=1)
        return alone.on_horizon(self.alone.patterns(coders))

    def conventional_patterns(self) -> np.ndarray:
        """Vertical half-wave dipoles."""
        return self._in_row(np.eye(len(self.radiator.patterns), dtype=complex)[:, -1:])

    def toward(self, angles_deg: np.ndarray) -> np.ndarray:
        """(n, 2, D) the field of each coordinate at (n, 2) angles."""
        phases = self.phases_toward(angles_deg)
        fields = phases[:, None, :, None] * modes_of(self.antenna).at(angles_deg)[:, :, None]
        return fields.reshape(len(phases), 2, -1)


@blas.one_thread()
def matrix_of(
    tx: SpaceTerminal, rx: SpaceTerminal, paths: Paths, offsets: np.ndarray
) -> np.ndarray:
    """V, (F, D_R, D_T) at (F,) hertz from the carrier. Links that differ in SNR alone share it."""
    if (matrix := _matrices.get(key := (tx, rx, paths, offsets.tobytes()))) is None:
        sizes = [end.count * len(end.radiator.patterns) for end in (rx, tx)]
        if len(offsets) > (most := max(MAX_ENTRIES // math.prod(sizes), 1)):
            raise ValueError(
                f"subcarriers is {len(offsets)}, but with so many antennas and switches the "
                f"channel fits in memory for {most} at most"
            )
        matrix = np.zeros((len(offsets), *sizes), complex)
        for part in (slice(start, start + _CHUNK) for start in range(0, len(paths), _CHUNK)):
            sent, heard = tx.toward(paths.departure_deg[part]), rx.toward(paths.arrival_deg[part])
            add_paths(matrix, paths.gains[part] @ sent, heard, paths.delays_s[part], offsets)
        _matrices[key] = checks.frozen(matrix)
    return matrix


def _width(antenna: Antenna) -> float:
    return antenna.geometry.width if antenna.geometry else 0.0


def default_spacing(antennas: Iterable[Antenna]) -> float:
    """The wavelengths between neighbors in rows of these antennas: 1, or more for wide ones."""
    return usual_spacing(max(map(_width, antennas), default=0.0))


def check_room(name: str, end: Terminal) -> None:
    """Refuse a row whose antennas overlap. `name` is the setting that gave its spacing."""
    width = _width(end.antenna)
    if end.count > 1 and (end.spacing < width or not end.spacing):
        kind = "boards" if end.antenna.board else "antennas"
        size = f"the {kind} are {width:.3g} wavelengths wide" if width else "antennas have a size"
        is_shared = name == "spacing" and getattr(end, "receives", False)
        raise ValueError(
            f"{name} is {end.spacing:g}, but {size} and cannot overlap in space. Set at least "
            f"their width{' in rx_spacing' if is_shared else ''}, or leave {name} out"
        )


def overlap_doubts(ends: Iterable[Terminal]) -> list[str]:
    """A warning if antennas of unknown size stand so close that they likely overlap."""
    for end in ends:
        if end.count > 1 and end.antenna.is_imported and end.spacing < _LIKELY_WIDTH:
            return [
                f"the antennas are {end.spacing:g} wavelengths apart and may overlap. That cannot "
                "be checked, since an imported antenna's size is unknown"
            ]
    return []
