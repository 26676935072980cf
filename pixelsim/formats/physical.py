"""Whether an imported antenna is physical: reciprocity, passivity and the balance of power."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..antennas.directions import SOLID_ANGLES
from ..common.checks import first_few
from ..fields.sheet import ETA

_EXCESS = 0.03  # of the incident power; coarse grids and the tools' own errors reach a third of it
_LOSSLESS = 0.9  # a balance this close needs no known scale
_LOSSY = 0.35  # at a known scale. Real losses stay above it, and most swapped files below
_LEAST_EFFICIENCY = 0.3
_NOISE = (
    0.05  # of the accepted power: what a lossless antenna's fields may miss, as our example's do
)
_OTHER_DRIVE = 0.6  # an even shortfall below this is as likely half the power, or RMS values
_USUAL = (0.5, 1.5)  # a port's share against the typical port's


class Check(NamedTuple):
    """One test of the data. `passed` is None where it could not be made."""

    name: str
    passed: bool | None
    detail: str

    @property
    def verdict(self) -> str:
        return {True: "ok", False: "WARNING", None: "not checked"}[self.passed]


POWER_UNCHECKED = Check("power balance", None, "it needs patterns over half the sphere or more")


def _matched_currents(impedance: np.ndarray) -> np.ndarray:
    """(P, P): column k flows when 1 W arrives at port k, with 50 Ω at every port."""
    return 20 * np.linalg.pinv(impedance + 50 * np.eye(len(impedance)))


def network_checks(impedance: np.ndarray) -> list[Check]:
    """Reciprocity and passivity, on the scattering matrix at 50 Ω."""
    scattering = np.eye(len(impedance)) - 5 * _matched_currents(impedance)
    skew, gain = np.abs(scattering - scattering.T).max(), np.linalg.norm(scattering, 2)
    return [
        Check("reciprocity", bool(skew < 0.01), f"S differs from its transpose by {skew:.1g}"),
        Check("passivity", bool(gain < 1.005), f"the largest singular value of S is {gain:.4f}"),
    ]


def radiation_matrix(sphere: np.ndarray) -> np.ndarray:
    """(P, P) W such that weights x on the (directions, 3, P) fields radiate xᴴWx watts."""
    weighted = (sphere * np.sqrt(SOLID_ANGLES)[:, None, None]).reshape(-1, sphere.shape[-1])
    return weighted.conj().T @ weighted / (2 * ETA)


def _typical(shares: np.ndarray) -> float:
    """The median; of two middle values, the one nearer to 100%."""
    middle = np.sort(np.maximum(shares, 1e-300))[(len(shares) - 1) // 2 : len(shares) // 2 + 1]
    return float(middle[np.abs(np.log(middle)).argmin()])


def _percent(shares: np.ndarray) -> str:
    ends = (f"{100 * share:.3g}%" if share < 0.1 else f"{share:.0%}" for share in shares)
    texts = [text for _, text in sorted(zip(shares, ends, strict=True))]
    return " to ".join(dict.fromkeys([texts[0], texts[-1]]))


@dataclass(frozen=True, eq=False)
class Balance:
    """Radiated against accepted power, for every way of driving the ports together.

    Loss can only take power away. A wrong pairing, load or phase origin adds some for some drive.
    A factor that all fields share changes no result, so it is no fault, but it would hide one if
    any factor were allowed to explain any loss. So a balance must either be nearly lossless at
    some factor, or be a plausible loss at a factor that is known.

    Attributes:
        impedance: (P, P) ohms.
        radiation: (P, P) `radiation_matrix` of the open-circuit patterns.
        currents: (P, P) what flowed for each far-field file; None is 1 W with 50 Ω at every port.
        coverage: The share of the sphere that the patterns cover.
        factors: What the fields' power may be known to be off by, such as for a 1 V source.
        stated: (P,) the watts that the export says each field carries, if it says.
    """

    impedance: np.ndarray
    radiation: np.ndarray
    currents: np.ndarray | None = None
    coverage: float = 1.0
    factors: Sequence[float] = (1.0,)
    stated: np.ndarray | None = None

    def _powers(self, currents: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """(P, P) radiated and accepted power, for weights on the columns of `currents`."""
        currents = _matched_currents(self.impedance) if currents is None else currents
        resistance = (self.impedance + self.impedance.conj().T) / 4
        return (
            currents.conj().T @ self.radiation @ currents,
            currents.conj().T @ resistance @ currents,
        )

    def _shares(self, currents: np.ndarray | None = None) -> np.ndarray:
        radiated, accepted = (power.diagonal().real for power in self._powers(currents))
        return radiated / np.maximum(accepted, 1e-12 * np.abs(accepted).max() + 1e-300)

    def _least_factor(self) -> float:
        """The smallest common factor on the power at which no drive radiates too much."""
        radiated, accepted = self._powers()
        values, vectors = np.linalg.eigh(accepted)
        whitening = vectors / np.sqrt(np.maximum(values, 0) + _EXCESS)
        return max(float(np.linalg.eigvalsh(whitening.conj().T @ radiated @ whitening)[-1]), 1e-300)

    def _against_stated(self) -> np.ndarray | None:
        if self.stated is None:
            return None
        return self._powers(self.currents)[0].diagonal().real / self.stated

    def _odd_ports(self) -> np.ndarray:
        """(P,) which files hold much more or less power than the others lead one to expect."""
        ratios = self._against_stated()
        ratios = self._shares(self.currents) if ratios is None else ratios
        relative = ratios / _typical(ratios)
        return (relative < _USUAL[0] * self.coverage) | (relative > _USUAL[1])

    def is_lossless(self) -> bool:
        """Whether, at some common factor, every drive radiates nearly what it accepts."""
        shares = self._shares()
        return bool(shares.min() > _LOSSLESS * self._least_factor())

    def common_factor(self) -> float | None:
        """The factor on all fields' power with which they balance; None if there is none."""
        shares, least = self._shares(), self._least_factor()
        if (ratios := self._against_stated()) is not None:
            if self._odd_ports().any():
                return None
            if least <= (factor := _typical(ratios)):  # the export vouches for its loss
                return 1.0 if least <= 1 and 0.5 < factor < 1.5 else factor
        typical = _typical(shares)
        if typical > _LOSSY * least and shares.min() > _USUAL[0] * self.coverage * typical:
            for factor in self.factors:
                if least <= factor < typical / (_LEAST_EFFICIENCY * self.coverage):
                    return factor
        return float(shares.max()) if self.is_lossless() else None

    def loss_ohms(self, power_stated: bool) -> np.ndarray | None:
        """(P, P) what the fields leave of the accepted power; None if their scale is in doubt.

        Args:
            power_stated: Whether the export says how hard the ports were driven. Otherwise the
                tool's usual drive is assumed, as long as no other explains the fields as well.
        """
        if self.coverage < 1 or not np.isfinite(self.radiation).all():
            return None
        factor = self.common_factor()
        if factor is None:  # an efficiency too low to pass the check may still be true
            if not power_stated or self._least_factor() > 1 or self._odd_ports().any():
                return None
            factor = 1.0
        shares = self._shares() / factor
        if self.stated is None and not (power_stated and factor == 1):
            even = self.is_lossless() and shares.max() < _OTHER_DRIVE
            if even or factor not in self.factors:
                return None
            if shares.min() > 1 - _NOISE:
                return np.zeros_like(self.impedance)
        radiated, accepted = self._powers()
        # No drive can gain power: the small excess that the balance allows is the data's error.
        watts, drives = np.linalg.eigh(accepted - radiated / factor)
        roots = np.sqrt(2 * np.maximum(watts, 0))[:, None] * drives.conj().T
        roots = roots @ np.linalg.pinv(_matched_currents(self.impedance))
        return roots.conj().T @ roots

    def check(self, ports: Sequence[str]) -> Check:
        """The verdict, with the ports at fault where some stand out."""
        if not np.isfinite(self.radiation).all():
            return Check("power balance", False, "the fields are too large to add up")
        shares, factor, odd = self._shares(self.currents), self.common_factor(), self._odd_ports()
        known = f" into the {self.coverage:.0%} of the sphere that is known"
        where = known if self.coverage < 1 else ""
        if factor is not None:
            detail = (
                f"the ports radiate {_percent(shares / factor)} of the power they accept{where}"
            )
            if factor != 1:
                detail += f", after a common factor of {factor:.3g} that changes no result"
            return Check("power balance", True, detail)
        if odd.any() and odd.sum() <= len(odd) / 2:
            names = [ports[at] for at in np.flatnonzero(odd).tolist()]
            listed = first_few(names, 8)
            subject = f"port {listed} radiates" if len(names) == 1 else f"ports {listed} radiate"
            detail = (
                f"{subject} {_percent(shares[odd])} of the accepted power{where}, and the others "
                f"{_percent(shares[~odd])}; check the drive power and the units there"
            )
        else:
            ratio = self._least_factor() / _typical(shares)
            detail = (
                f"the far fields do not fit the network at any common scale: the ports radiate "
                f"{_percent(shares)} of the power they accept{where}, but some drive of several "
                f"at once radiates {ratio:.2g} times that share. Unless the antenna is that lossy, "
                "check the pairing, the phase origins and the idle ports' load"
            )
        return Check("power balance", False, detail)
