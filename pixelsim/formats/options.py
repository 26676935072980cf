"""What the user says about an import, beyond its files."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..antennas.directions import Mount
from ..antennas.sweep import SAME_FREQUENCY
from ..common import checks
from ..common.checks import hertz

Load = complex | Sequence[complex] | str
Variables = Mapping[str, str | float] | str

_LOAD_WORDS = {"open": math.inf, "short": 0.0}


@dataclass(frozen=True)
class Options:
    """The arguments of `load_antenna`, checked."""

    tilt_deg: float | None = None
    n_angles: int | None = None
    feed_port: int | str = 1
    frequency_hz: float | None = None
    load_ohms: Load | None = None
    variables: Variables | None = None
    roll_deg: float | None = None

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {}
        for name in ("tilt_deg", "roll_deg"):
            if (degrees := getattr(self, name)) is not None:
                checked[name] = checks.number(name, degrees, -180, 180)
        if self.n_angles is not None:
            checked["n_angles"] = checks.integer("n_angles", self.n_angles, 1, checks.MAX_ANGLES)
        if self.frequency_hz is not None:
            checked["frequency_hz"] = checks.positive("frequency_hz", self.frequency_hz)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def mount(self, own: Mount | None = None) -> Mount:
        """What the user asks for and, where they say nothing, the antenna's `own` or flat."""
        pairs = zip((self.tilt_deg, self.roll_deg), own or Mount(), strict=True)
        return Mount(*(usual if asked is None else asked for asked, usual in pairs))

    def unturnable(self) -> str:
        """Why a file with the horizon alone cannot have this mount."""
        turn = f"rolled by {self.roll_deg:g}" if self.roll_deg else f"tilted by {self.tilt_deg:g}"
        return f"holds the horizon only, so it cannot be {turn}°"

    def loads(self, ports: int) -> np.ndarray | None:
        """(P,) ohms on each port while another was driven; None if the user does not say."""
        if self.load_ohms is None:
            return None
        given: Any = self.load_ohms
        words = re.split(r"[\s;]+", given.strip().lower()) if isinstance(given, str) else given
        try:
            loads = np.array([complex(_LOAD_WORDS.get(w, w)) for w in np.ravel(words).tolist()])
        except (TypeError, ValueError):
            loads = np.empty(0)
        if len(loads) not in (1, ports) or np.isnan(loads).any() or (loads.real < 0).any():
            raise ValueError(
                f"load_ohms must be one impedance, or {ports} between spaces, each such as 50, "
                f"45+3j, short or open; got {given!r}"
            )
        return np.broadcast_to(loads, ports)


def describe_loads(loads: np.ndarray) -> str:
    """(P,) ohms in words."""
    words = {value: word for word, value in _LOAD_WORDS.items()}
    texts = [words.get(z) or f"{z if z.imag else z.real:.4g} Ω" for z in loads.astype(complex)]
    return texts[0] if len(set(texts)) == 1 else checks.first_few(texts, 8)


def same_frequency(first: float | np.ndarray, second: float) -> np.ndarray:
    return np.abs(first - second) <= SAME_FREQUENCY * np.abs(second)


def list_frequencies(frequencies: Sequence[float]) -> str:
    """Ascending hertz, in words."""
    if len(frequencies) <= 8:
        return ", ".join(map(hertz, frequencies))
    return (
        f"{len(frequencies)} frequencies from {hertz(frequencies[0])} to {hertz(frequencies[-1])}"
    )
