"""An antenna across frequency: each coder's reflection, efficiency, matched band and pattern."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.notices import quietly
from .antenna import Antenna
from .sweep import Sweep, place_of

MATCHED_DB = -10.0
_KEPT_CURVES = 64


class Band(NamedTuple):
    """Frequencies over which a coder is matched.

    Attributes:
        cut: Whether it reaches an end of the data, so that it may be wider.
    """

    low_hz: float
    high_hz: float
    cut: bool

    @property
    def fraction(self) -> float:
        """The band's width as a share of its middle frequency."""
        return 2 * (self.high_hz - self.low_hz) / (self.high_hz + self.low_hz)


@dataclass(frozen=True, eq=False, repr=False)
class FrequencyResponse:
    """An antenna at F frequencies, of which G have patterns. For a board, all do.

    PIN diodes change with the frequency; any other switch keeps its impedances.

    Attributes:
        antenna: The antenna at its own frequency.
    """

    antenna: Antenna
    _sweep: Sweep

    def __repr__(self) -> str:
        return f"FrequencyResponse({self.antenna}, {len(self.frequencies_hz)} frequencies)"

    @property
    def frequencies_hz(self) -> np.ndarray:
        """(F,), ascending."""
        return self._sweep.frequencies_hz

    @property
    def pattern_frequencies_hz(self) -> np.ndarray:
        """(G,), ascending."""
        return self._sweep.pattern_frequencies_hz

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why an import's data at its other frequencies may be wrong."""
        return self._sweep.warnings

    @cached_property
    @quietly()  # a network may be swept from a few hertz
    def _antennas(self) -> list[Antenna]:
        """One a frequency. Where patterns are unknown, those of `antenna` hold their place."""
        own, sweep, antennas = self.antenna, self._sweep, []
        diodes = own.with_pin_diodes()
        has_diodes = (own.on_impedance, own.off_impedance) == (
            diodes.on_impedance,
            diodes.off_impedance,
        )
        patterns = dict(zip(sweep.pattern_frequencies_hz, sweep.patterns, strict=True))
        for hertz, impedance in zip(sweep.frequencies_hz, sweep.impedance, strict=True):
            antenna = replace(
                own,
                impedance=impedance,
                patterns=patterns.get(hertz, own.patterns),
                loss_ohms=own.loss_ohms if sweep.losses is None else sweep.loss_at(hertz),
                frequency_hz=float(hertz),
                board=None,
                wires=None,
                sphere=None,
            )
            antennas.append(antenna.with_pin_diodes() if has_diodes else antenna)
        return antennas

    def at(self, frequency_hz: float) -> Antenna:
        """The antenna at one of `pattern_frequencies_hz`, to within 0.01%."""
        have = self.pattern_frequencies_hz
        if (place := place_of(have, checks.positive("frequency_hz", frequency_hz))) is None:
            nearest = have[np.abs(have - frequency_hz).argmin()]
            raise ValueError(
                f"there are no patterns at {frequency_hz:g} Hz; the nearest are at {nearest:g} Hz"
            )
        antenna = self._antennas[int(np.searchsorted(self.frequencies_hz, have[place]))]
        with quietly():
            return (
                replace(antenna, sphere=spheres[place])
                if (spheres := self._sweep.spheres)
                else antenna
            )

    @cached_property
    def _known(self) -> dict[tuple[str, float, bytes], np.ndarray]:
        return {}

    def _curve(self, method: str, coder: ArrayLike, *reference: float) -> np.ndarray:
        """One of `Antenna`'s methods at every frequency. The latest curves are kept."""
        bits = checks.bits("coder", coder, (self.antenna.n_switches,))
        key = method, sum(checks.positive("reference", ohms) for ohms in reference), bits.tobytes()
        if (curve := self._known.get(key)) is None:
            antennas = self._antennas
            if method == "pattern":
                places = np.searchsorted(self.frequencies_hz, self.pattern_frequencies_hz)
                antennas = [antennas[place] for place in places]
            curve = np.array([getattr(each, method)(bits, *reference) for each in antennas])
            if len(self._known) >= _KEPT_CURVES:
                self._known.clear()
            self._known[key] = curve
        return curve.copy()

    def reflection(self, coder: ArrayLike, reference: float = 50.0) -> np.ndarray:
        """(F,) the feed's reflection coefficient against `reference` ohms."""
        return self._curve("reflection", coder, reference)

    def efficiency(self, coder: ArrayLike, reference: float = 50.0) -> np.ndarray:
        """(F,) as in `Antenna.efficiency`.

        An import's loss is known only where it has far fields. Between those frequencies the share
        that the loss leaves is interpolated, and beyond them it is held.
        """
        curve = self._curve("efficiency", coder, reference)
        known = np.array([each.loss_ohms is not None for each in self._antennas])
        if known.any() and not known.all():
            lossless = [
                replace(self._antennas[place], loss_ohms=None).efficiency(coder, reference)
                for place in np.flatnonzero(known)
            ]
            shares, hertz = curve[known] / np.maximum(lossless, 1e-300), self.frequencies_hz
            curve[~known] *= np.interp(hertz[~known], hertz[known], shares)
        return curve

    def pattern(self, coder: ArrayLike) -> np.ndarray:
        """(G, 2K) the coder's unit pattern."""
        return self._curve("pattern", coder)

    def far_fields(self, coders: np.ndarray, angles_deg: np.ndarray, place: int) -> np.ndarray:
        """(P, 2, N) each `far_field` of (S, N) coders, at one place of the G frequencies."""
        if not self._sweep.spheres:
            raise ValueError("at its other frequencies, this antenna is known on the horizon only")
        at = int(np.searchsorted(self.frequencies_hz, self.pattern_frequencies_hz[place]))
        currents = np.column_stack([self._antennas[at].currents(coder) for coder in coders.T])
        shares = [self.efficiency(coder)[at] for coder in coders.T]
        return self._sweep.spheres[place].gains(currents, shares, angles_deg)

    def drift(self, coder: ArrayLike) -> np.ndarray:
        """(G,) 1 − |ē(f)ᴴē(f₀)|², the share of the pattern's power that has left its shape."""
        overlap = self.pattern(coder).conj() @ self.antenna.pattern(coder)
        return np.maximum(1 - np.abs(overlap) ** 2, 0)

    def bands(self, coder: ArrayLike, reference: float = 50.0) -> list[Band]:
        """Every band in which the coder reflects −10 dB or less; edges lie between samples."""
        excess = np.abs(self.reflection(coder, reference)) - 10 ** (MATCHED_DB / 20)
        hertz, count = self.frequencies_hz, len(excess)

        def edge(inside: int, outside: int) -> float:
            if outside in (-1, count):
                return float(hertz[inside])
            return float(np.interp(0, excess[[inside, outside]], hertz[[inside, outside]]))

        turns = np.flatnonzero(np.diff(np.r_[False, excess <= 0, False])).reshape(-1, 2)
        return [
            Band(edge(first, first - 1), edge(end - 1, end), first == 0 or end == count)
            for first, end in turns.tolist()
        ]

    def band(self, coder: ArrayLike, reference: float = 50.0) -> Band | None:
        """The one of `bands` around the antenna's own frequency; None if it is unmatched there."""
        own, bands = self.antenna.frequency_hz or 0, self.bands(coder, reference)
        return next((band for band in bands if band.low_hz <= own <= band.high_hz), None)
