"""A channel as a list of paths in space."""

from __future__ import annotations

import hashlib
import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..common import checks
from ..common.notices import quietly, warn
from .sionna import arrays_of, one_link
from .units import check_amplitudes, check_angles

MAX_PATHS = 100_000
ARRAYS = ("gains", "departure_deg", "arrival_deg", "delays_s")
_ENDS = ARRAYS[1:3]
_LONGEST_DELAY = 1e-3  # seconds, or 300 km
_NO_GAIN = "gains are amplitudes, not decibels, so write 0 where there is none"


def _numbers(name: str, value: Any, kinds: str) -> np.ndarray:
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of unequal length") from None
    if array.dtype.kind not in kinds:
        wanted = "numbers" if "c" in kinds else "real numbers"
        raise ValueError(f"{name} must hold {wanted}, got {array.dtype} values")
    return array


def _shaped(given: dict[str, Any]) -> dict[str, np.ndarray]:
    arrays = {x: _numbers(x, given[x], "iufc" if x == "gains" else "iuf") for x in ARRAYS}
    gains = arrays["gains"]
    if not gains.size:
        raise ValueError("there are no paths: nothing reaches the receiver")
    if gains.shape[1:] != (2, 2):
        raise ValueError(
            f"gains must have shape (P, 2, 2), got {gains.shape}. Each path needs both "
            "polarizations at both ends: gains[p, i, j] arrives as i if sent as j, with θ first"
        )
    if len(gains) > MAX_PATHS:
        raise ValueError(
            f"there are {len(gains):,} paths, and the limit is {MAX_PATHS:,}; keep the strongest"
        )
    for name in ARRAYS[1:]:
        if arrays[name].shape != (shape := (len(gains), 2)[: 1 + (name in _ENDS)]):
            raise ValueError(
                f"{name} must have shape {shape} to fit the gains, got {arrays[name].shape}"
            )
    return arrays


def _without_padding(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Leave out the empty paths with which ray tracers fill up their arrays.

    Their gains are zero or NaN. A NaN may also be a gain that was lost, so it counts as padding
    only where the path has no delay or no direction either.
    """
    gains = arrays["gains"]
    untraced = np.isnan(gains).all(axis=0)
    if untraced.any() and not untraced.all():
        entries = " and ".join(f"gains[:, {i}, {j}]" for i, j in np.argwhere(untraced))
        warn(f"every path has NaN in {entries}, which is taken as no gain")
        gains = np.where(untraced, 0, gains)
    angles = np.hstack([arrays[name] for name in _ENDS])
    nowhere = ~(arrays["delays_s"] >= 0) | np.isnan(angles).any(axis=1) | ~angles.any(axis=1)
    empty = (gains == 0) | (np.isnan(gains) & nowhere[:, None, None])
    kept = ~empty.all(axis=(1, 2))
    if not kept.any():
        raise ValueError("every path is empty, with a gain of zero: nothing reaches the receiver")
    arrays = arrays | {"gains": gains}
    for name, array in arrays.items():
        broken = kept & ~np.isfinite(array).reshape(len(array), -1).all(axis=1)
        if broken.any():
            problem = f"{name}[{broken.argmax()}] is NaN or infinite"
            advice = _NO_GAIN if name == "gains" else "a path with a gain must be finite"
            raise ValueError(f"{problem}; {advice}")
    return {name: array[kept] for name, array in arrays.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """P paths between two antennas, up to 100,000. Those without any gain are left out.

        H(f) = Σ  C_R(arrival)ᵀ · gains · C_T(departure) · exp(−j2π·f·delay)

    C is an antenna's `far_field`, and f the offset from the carrier. An angle pair is θ from the
    zenith and φ from x toward y. Both pairs point away from their antenna.

    Attributes:
        gains: (P, 2, 2) amplitudes, with the path loss and the carrier's phase. Rows arrive and
            columns leave, along θ̂ and then φ̂.
        departure_deg, arrival_deg: (P, 2).
        delays_s: (P,).
        frequency_hz: The carrier for which they were traced, if it is known.

    Example:
        >>> sight = ps.Paths([[[1, 0], [0, -1]]], [[90, 0]], [[90, 180]], [0])
        >>> len(sight)
        1
    """

    gains: np.ndarray
    departure_deg: np.ndarray
    arrival_deg: np.ndarray
    delays_s: np.ndarray
    _: KW_ONLY
    frequency_hz: float | None = None

    def __post_init__(self) -> None:
        for name, array in _without_padding(_shaped(vars(self))).items():
            kind = complex if name == "gains" else float
            object.__setattr__(self, name, checks.frozen(np.ascontiguousarray(array, kind)))
        if self.frequency_hz is not None:
            hertz = checks.positive("frequency_hz", self.frequency_hz)
            object.__setattr__(self, "frequency_hz", hertz)
        check_angles({name: getattr(self, name) for name in _ENDS})
        if (longest := np.abs(self.delays_s).max()) > _LONGEST_DELAY:
            raise ValueError(
                f"delays_s reaches {longest:.4g} seconds, and the limit is {_LONGEST_DELAY:g}. If "
                "those are nanoseconds, multiply by 1e-9; if not, subtract the shortest delay"
            )
        if not 1e-30 <= (largest := np.abs(self.gains).max()) <= checks.MAX_CHANNEL_ENTRY:
            raise ValueError(f"the largest gain is {largest:.3g}; it must be from 1e-30 to 1e9")
        check_amplitudes(self.gains)

    def __repr__(self) -> str:
        return f"Paths({len(self)} paths, gain_db={self.gain_db:.1f})"

    def __len__(self) -> int:
        return len(self.gains)

    @cached_property
    def digest(self) -> str:
        """A word that stands for all its numbers."""
        digest = hashlib.sha256(repr(self.frequency_hz).encode())
        for name in ARRAYS:
            digest.update(getattr(self, name).data)
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Paths) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def gain_db(self) -> float:
        """The mean co-polar power of all paths together: the path loss, as a negative number."""
        powers = np.sum(np.abs(self.gains) ** 2, axis=0)
        return 10 * math.log10((powers.trace() or powers.sum()) / 2)

    @quietly()
    def normalized(self) -> Paths:
        """These paths without their loss, so that the SNR is what isotropic antennas receive."""
        return replace(self, gains=self.gains * 10 ** (-self.gain_db / 20))

    @quietly()
    def turned(self, tx_heading_deg: float, rx_heading_deg: float) -> Paths:
        """These paths as the ends see them after turning by so many degrees, from x toward y."""
        ends = {name: getattr(self, name).copy() for name in _ENDS}
        for angles, heading in zip(ends.values(), (tx_heading_deg, rx_heading_deg), strict=True):
            angles[:, 1] = (angles[:, 1] - checks.number("a heading", heading) + 180) % 360 - 180
        return replace(self, **ends)

    @classmethod
    def from_sionna(
        cls, paths: Any, receiver: int | None = None, transmitter: int | None = None
    ) -> Paths:
        """The result of Sionna RT's `PathSolver`, with its path loss and its carrier.

        Trace with one antenna of `pattern="iso", polarization="VH"` at each end, and leave the
        devices unturned. A turn is refused where the line of sight or a reflection shows it.

        Args:
            receiver, transmitter: Which of several, counted from 0.
        """
        arguments = one_link(arrays_of(paths), receiver, transmitter)
        with quietly():  # Sionna's units and order of angles are known
            return cls(**arguments)
