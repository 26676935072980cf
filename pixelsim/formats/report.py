"""What an import read and assumed, and what speaks against the result."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.doubts import UNKNOWN_LOSS
from .physical import POWER_UNCHECKED, Check, network_checks


@dataclass(frozen=True, eq=False)
class Report:
    """An antenna with the story of its import. `str` of it is what `pixelsim check` prints.

    Attributes:
        pairing: Each port's name and its far-field file, feed first.
        sphere: (directions, 3, S + 1) open-circuit patterns, where the whole sphere is known.
        tilt_deg: The tilt at which the horizon was taken from that sphere.
        risks: Assumptions that would change the results if they were wrong, and may well be.
    """

    antenna: Antenna
    read: list[str]
    assumed: list[str] = field(default_factory=list)
    pairing: list[tuple[str, str]] = field(default_factory=list)
    sphere: np.ndarray | None = None
    tilt_deg: float = 0.0
    power_balance: Check = POWER_UNCHECKED
    risks: list[str] = field(default_factory=list)

    @property
    def checks(self) -> list[Check]:
        """Reciprocity, passivity and power balance."""
        return [*network_checks(self.antenna.impedance), self.power_balance]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The risks and the failed checks, with those that a saved antenna brought along."""
        failed = (f"{each.name}: {each.detail}" for each in self.checks if each.passed is False)
        return tuple(dict.fromkeys([*self.risks, *failed]))

    def _loss(self) -> str:
        if (loss := self.antenna.loss_ohms) is None:
            return (
                f"{UNKNOWN_LOSS}. To count it, export the whole sphere with its drive power, such "
                "as CST's .ffs, or HFSS's .ffd with its metadata"
            )
        if loss.any():
            return "what the far fields do not radiate is loss; efficiencies count it"
        return "none" if self.antenna.geometry else "none to speak of: taken as lossless"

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
            "Assumed": [*self.assumed, *(f"WARNING: {risk}" for risk in self.risks)],
            "Loss": [self._loss()],
            "Pairing": pairs,
            "Checks": [f"{check.name}: {check.verdict}; {check.detail}" for check in self.checks],
        }
        return {heading: lines for heading, lines in sections.items() if lines}

    def __str__(self) -> str:
        return "\n".join(
            "\n  ".join([heading, *lines]) for heading, lines in self.sections().items()
        )
