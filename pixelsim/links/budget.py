"""The link budget, which converts between SNR and transmit power and affects nothing else."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..common import checks


@dataclass(frozen=True)
class LinkBudget:
    """SNR = P·β/σ² with path gain β = β₀·(d / 1 m)^−α. The defaults are the paper's."""

    reference_gain_db: float = -30.0
    distance_m: float = 600.0
    exponent: float = 3.5
    noise_dbm: float = -90.0

    def __post_init__(self) -> None:
        for name in ("reference_gain_db", "distance_m", "exponent", "noise_dbm"):
            check = checks.positive if name in ("distance_m", "exponent") else checks.number
            object.__setattr__(self, name, check(name, getattr(self, name)))

    @property
    def path_gain_db(self) -> float:
        """β, in dB."""
        return self.reference_gain_db - 10 * self.exponent * math.log10(self.distance_m)

    def transmit_power_dbm(self, snr_db: float) -> float:
        """The transmit power that gives `snr_db`."""
        return checks.number("snr_db", snr_db) + self.noise_dbm - self.path_gain_db

    def snr_db(self, transmit_power_dbm: float) -> float:
        """The SNR that `transmit_power_dbm` gives."""
        return checks.number("transmit_power_dbm", transmit_power_dbm) - self.transmit_power_dbm(0)
