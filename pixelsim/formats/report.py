"""What an import read and assumed, and whether the antenna is physical."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.directions import SOLID_ANGLES
from ..antennas.moments import ETA


class Check(NamedTuple):
    """One test of the data. `passed` is None where it could not be made."""

    name: str
    passed: bool | None
    detail: str

    @property
    def verdict(self) -> str:
        return {True: "ok", False: "WARNING", None: "not checked"}[self.passed]


@dataclass(frozen=True, eq=False)
class Report:
    """An antenna with the story of its import. `str` of it is what `pixelsim check` prints.

    Attributes:
        pairing: Each port's name and its far-field file, feed first.
        sphere: (directions, 3, S + 1) open-circuit patterns, where the whole sphere is known.
        tilt_deg: The tilt at which the horizon was taken from that sphere.
    """

    antenna: Antenna
    read: list[str]
    assumed: list[str] = field(default_factory=list)
    pairing: list[tuple[str, str]] = field(default_factory=list)
    sphere: np.ndarray | None = None
    tilt_deg: float = 0.0

    @property
    def checks(self) -> list[Check]:
        """Reciprocity, passivity and power balance, on the scattering matrix at 50 Ω."""
        unit = np.eye(len(self.antenna.impedance))
        drive = np.linalg.pinv(self.antenna.impedance + 50 * unit)
        scattering = unit - 100 * drive
        skew, gain = np.abs(scattering - scattering.T).max(), np.linalg.norm(scattering, 2)
        checks = [
            Check("reciprocity", bool(skew < 0.01), f"S differs from its transpose by {skew:.1g}"),
            Check(
                "passivity", bool(gain < 1.005), f"the largest singular value of S is {gain:.4f}"
            ),
        ]
        if self.sphere is None:
            return [
                *checks,
                Check("power balance", None, "it needs patterns over the whole sphere"),
            ]
        weighted = (self.sphere @ drive * np.sqrt(SOLID_ANGLES)[:, None, None]).reshape(
            -1, len(unit)
        )
        radiated = 200 / ETA * weighted.conj().T @ weighted
        accepted = unit - scattering.conj().T @ scattering
        shares = radiated.diagonal().real / np.maximum(accepted.diagonal().real, 1e-12)
        # Loss can only take power away, in any combination of ports. A wrong pairing adds some.
        excess = max(np.linalg.eigvalsh(radiated - accepted)[-1], 0)
        span = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))
        detail = f"the ports radiate {span} of the power they accept"
        if excess >= 0.001:
            detail += f"; driven together they can radiate {excess:.1%} of the incident power more"
        passed = bool(excess < 0.03 and shares.min() > 0.3)
        advice = "" if passed else "; check the pairing, the units and the drive power"
        return [*checks, Check("power balance", passed, detail + advice)]

    def sections(self) -> dict[str, list[str]]:
        """The report as lines of plain text under headings."""
        roles = ["feed", *(f"switch {number}" for number in range(1, len(self.pairing)))]
        pairs = [
            f"{role}: port {port} ← {file}"
            for role, (port, file) in zip(roles, self.pairing, strict=False)
        ]
        sections = {
            "Antenna": [
                f"S = {self.antenna.n_switches} switches, K = {self.antenna.n_angles} azimuths"
            ],
            "Read": self.read,
            "Assumed": self.assumed,
            "Pairing": pairs,
            "Checks": [f"{check.name}: {check.verdict}; {check.detail}" for check in self.checks],
        }
        return {heading: lines for heading, lines in sections.items() if lines}

    def __str__(self) -> str:
        return "\n".join(
            "\n  ".join([heading, *lines]) for heading, lines in self.sections().items()
        )
