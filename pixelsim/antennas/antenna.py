"""A pixel antenna as a network of ports: from a coder to currents, pattern and reflection."""

from __future__ import annotations

import cmath
import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from numbers import Complex

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from ..common import checks
from ..common.cards import card
from .board import Board
from .coders import bit_string
from .doubts import ODD_FREQUENCY, frequency_doubts, warn_about
from .sketches import sketch
from .sphere import Sphere
from .sweep import Sweep
from .wires import Wires

NEGLIGIBLE = 1e-13  # relative size at which a pivot or a field is rounding noise


def singular_error(coder: np.ndarray) -> ValueError:
    """The error for a coder whose port currents are undetermined."""
    return ValueError(
        f"the port system is singular for coder {bit_string(coder)}: the impedance matrix of "
        "its closed switches has no inverse. Check for repeated, zero or lossless resonant ports"
    )


def silent_error(coder: np.ndarray) -> ValueError:
    """The error for a coder whose pattern cannot be normalized."""
    return ValueError(
        f"the pattern of coder {bit_string(coder)} is zero at every angle, so it cannot be "
        "normalized. Check the patterns and the tilt"
    )


def short_ports(impedance: np.ndarray, kept: list[int], shorted: list[int]) -> np.ndarray:
    """(ports, kept) currents for one ampere in each kept port; the unlisted ports are open."""
    wiring = np.eye(len(impedance), dtype=complex)[:, kept]
    wiring[shorted] = -np.linalg.solve(
        impedance[np.ix_(shorted, shorted)], impedance[np.ix_(shorted, kept)]
    )
    return wiring


def pin_diode(frequency_hz: float) -> tuple[complex, complex]:
    """The ohms of the diode of `Antenna.with_pin_diodes`, on and off."""
    s = 2j * math.pi * frequency_hz
    return 1.5 + s * 0.7e-9, 1 / (s * 0.15e-12 + 1 / 5e3) + s * 0.7e-9


def _checked_loss(given: np.ndarray | None, ports: int) -> np.ndarray:
    if given is None or np.all(np.asarray(given, object) == 0):
        return checks.frozen(np.zeros((ports, ports), complex))
    loss = checks.matrix("loss_ohms", given)
    if loss.shape != (ports, ports):
        raise ValueError(f"loss_ohms must have the shape of impedance, got {loss.shape}")
    slack = 1e-6 * np.abs(loss).max()
    if np.abs(loss - loss.conj().T).max() > slack or np.linalg.eigvalsh(loss)[0] < -slack:
        raise ValueError("loss_ohms must be Hermitian and positive semidefinite")
    return loss


@dataclass(frozen=True, eq=False, repr=False)
class Antenna:
    """An antenna with one feed (port 0) and S switched ports.

    A coder b is S bits: 0 turns a switch on (a short), 1 turns it off (an open). For one ampere
    at the feed the switch currents are i = −(Z_PP + Z_L(b))⁻¹ z_PA, and the field is the sum of
    the ports' patterns weighted by their currents.

    Attributes:
        impedance: Z, (S + 1, S + 1), in ohms.
        patterns: (2K, S + 1) far field of each port for a unit current with the others open:
            K azimuths from 0 in vertical polarization, then the same in horizontal.
        on_impedance, off_impedance: A switch's impedance in each state, in ohms.
        loss_ohms: (S + 1, S + 1) L: currents i turn ½·iᴴLi watts into heat in the metal and the
            substrate. 0 is a lossless antenna, such as a board; None says that the loss is unknown.
        board, wires: The geometry, where it is known.
        ideal: Whether it is a formula and not metal, as `dipole` and `sector` are. It then has no
            size and no coupling, and is the same at every frequency.
        frequency_hz: The frequency of the data, where it is known.
        port_names: S + 1 names, feed first; empty if the ports have none.
        warnings: Why its data may be wrong: the failed checks and risky assumptions of its import.
        sweep: An import's data at all frequencies of its files, for `frequency_response`.
        sphere: The ports' fields in all directions, which a channel in space needs. Boards have
            it, and so do imports that cover the whole sphere.

    Example:
        >>> antenna = ps.builtin_antenna(switches=3)
        >>> antenna.pattern([0, 1, 0]).shape
        (144,)
    """

    impedance: np.ndarray
    patterns: np.ndarray
    _: KW_ONLY
    on_impedance: complex = 0.0
    off_impedance: complex = math.inf
    loss_ohms: np.ndarray | None = None
    board: Board | None = None
    frequency_hz: float | None = None
    port_names: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sweep: Sweep | None = None
    sphere: Sphere | None = None
    wires: Wires | None = None
    ideal: bool = False

    def __post_init__(self) -> None:
        for name in ("impedance", "patterns"):
            object.__setattr__(self, name, checks.matrix(name, getattr(self, name)))
        ports = len(self.impedance)
        if self.impedance.shape != (ports, ports):
            raise ValueError(f"impedance must be square, (S+1, S+1), got {self.impedance.shape}")
        if self.patterns.shape[1] != ports or len(self.patterns) % 2:
            raise ValueError(
                f"patterns must have shape (2K, {ports}): an even number of rows and a column "
                f"for each port of the impedance matrix, got {self.patterns.shape}"
            )
        checks.integer("the number of switches", self.n_switches, 0, checks.MAX_SWITCHES)
        checks.integer("the number of angles", self.n_angles, 1, checks.MAX_ANGLES)
        if not self.patterns.any():
            raise ValueError("patterns is zero everywhere; the antenna must radiate")
        on, off = self.on_impedance, self.off_impedance
        if not isinstance(on, Complex) or not cmath.isfinite(on):
            raise ValueError(f"on_impedance must be a finite number of ohms, got {on!r}")
        if not isinstance(off, Complex) or cmath.isnan(off) or off in (0, on):
            raise ValueError(
                f"off_impedance must be a number of ohms other than 0 and on_impedance, got {off!r}"
            )
        if min(complex(on).real, complex(off).real) < 0:
            raise ValueError(f"a switch cannot have negative resistance, got {on!r} and {off!r}")
        if self.board is not None and len(self.board.switches) != self.n_switches:
            raise ValueError(
                f"board has {len(self.board.switches)} switches, impedance {self.n_switches}"
            )
        if self.wires is not None and len(self.wires.lengths) < ports:
            raise ValueError(f"there are {len(self.wires.lengths)} wires for {ports} ports")
        if self.loss_ohms is not None or self.board is not None:
            object.__setattr__(self, "loss_ohms", _checked_loss(self.loss_ohms, ports))
        if not isinstance(self.sphere, Sphere | None):
            raise ValueError(f"sphere must be another antenna's, got {type(self.sphere).__name__}")
        if self.sphere and self.sphere.ports != ports:  # `replace` has given it other ports
            object.__setattr__(self, "sphere", None)
        if self.frequency_hz is not None:
            hertz = checks.positive("frequency_hz", self.frequency_hz)
            object.__setattr__(self, "frequency_hz", hertz)
        given, odd = list(map(str, self.warnings)), frequency_doubts(self.frequency_hz)
        warn_about(text for text in odd if text not in given)
        others = (text for text in given if not text.startswith(ODD_FREQUENCY))
        object.__setattr__(self, "warnings", (*others, *odd))
        object.__setattr__(self, "port_names", tuple(map(str, self.port_names)))
        if len(self.port_names) not in (0, ports):
            raise ValueError(f"port_names must hold {ports} names, got {len(self.port_names)}")

    def __repr__(self) -> str:
        return f"Antenna(n_switches={self.n_switches}, n_angles={self.n_angles})"

    def _repr_html_(self) -> str:
        on, off = self.on_impedance, self.off_impedance
        ideal, azimuths = (on, off) == (0, math.inf), f"{self.n_angles} azimuths"
        facts = {
            "switches": f"{self.n_switches}, "
            + ("ideal" if ideal else f"{on:.3g} Ω on, {off:.3g} Ω off"),
            "pixels": self.board and f"{self.board.columns}×{self.board.rows}",
            "wires": self.wires and str(len(self.wires.lengths)),
            "frequency": self.frequency_hz and checks.hertz(self.frequency_hz),
            "patterns": f"{azimuths}, and the whole sphere" if self.sphere else azimuths,
            "ports": checks.first_few(self.port_names, 7),
            "warning": ". ".join(self.warnings),
        }
        return card("Antenna", facts, sketch(self).thumbnail())

    @property
    def n_switches(self) -> int:
        """S, the number of bits in a coder."""
        return len(self.impedance) - 1

    @property
    def n_angles(self) -> int:
        """K, the number of azimuths."""
        return len(self.patterns) // 2

    @property
    def geometry(self) -> Board | Wires | None:
        """The metal from which its coupling and its other frequencies can be solved."""
        return self.board or self.wires

    @property
    def is_imported(self) -> bool:
        """Whether nothing is known of it but its data, which hold for their own frequencies."""
        return not (self.geometry or self.ideal)

    @property
    def azimuths_deg(self) -> np.ndarray:
        """(K,) azimuths of the patterns' rows, in degrees."""
        return 360 * np.arange(self.n_angles) / self.n_angles

    @property
    def parked_coder(self) -> np.ndarray:
        """(S,) the bits that switches keep once `with_switches` fixes them: off, but for a
        board's `parked_on`."""
        if self.board is None:
            return np.ones(self.n_switches, int)
        return np.isin(self.board.switches, self.board.parked_on, invert=True).astype(int)

    def with_switches(self, count: int) -> Antenna:
        """This antenna with only its first `count` switches; the rest become ideal shorts or
        opens, as in `parked_coder`."""
        ports = checks.integer("switches", count, 0, self.n_switches) + 1
        if count == self.n_switches:
            return self
        shorted = ports + np.flatnonzero(self.parked_coder[count:] == 0)
        wiring = short_ports(self.impedance, list(range(ports)), shorted.tolist())
        return replace(
            self,
            impedance=self.impedance[:ports] @ wiring,
            patterns=self.patterns @ wiring,
            loss_ohms=None if self.loss_ohms is None else wiring.conj().T @ self.loss_ohms @ wiring,
            board=self.board and self.board.with_switches(count),
            port_names=self.port_names[:ports],
            sweep=self.sweep and self.sweep.with_ports(range(ports)),
            sphere=self.sphere and self.sphere.mixed(wiring),
        )

    def with_pin_diodes(self) -> Antenna:
        """This antenna with typical packaged PIN diodes as switches, at its frequency or 2.4 GHz.

        On is 1.5 Ω; off is 0.15 pF in parallel with 5 kΩ. Both have 0.7 nH in series.
        """
        on, off = pin_diode(self.frequency_hz or 2.4e9)
        return replace(self, on_impedance=on, off_impedance=off)

    @cached_property
    def _conditions(self) -> np.ndarray:
        """(2, S, S + 1): for each bit value and switch, the row c with c · currents = 0."""
        voltage, current = self.impedance[1:], np.eye(self.n_switches + 1)[1:]
        leak = 0 if cmath.isinf(self.off_impedance) else 1 / self.off_impedance
        rows = np.stack([voltage + self.on_impedance * current, current + leak * voltage])
        largest = np.abs(rows).max(axis=2, keepdims=True, initial=0)
        return rows / np.where(largest > 0, largest, 1)

    def currents(self, coder: ArrayLike) -> np.ndarray:
        """(S + 1,) port currents in amperes, for one ampere at the feed."""
        bits = checks.bits("coder", coder, (self.n_switches,))
        currents = np.zeros(self.n_switches + 1, complex)
        currents[0] = 1
        live = np.flatnonzero((bits == 0) | cmath.isfinite(self.off_impedance))
        if len(live):
            rows = self._conditions[bits[live], live]
            factors, _, solution, failed = lapack.zgesv(rows[:, live + 1], -rows[:, 0])
            if failed or lapack.zgecon(factors, 1.0)[0] < NEGLIGIBLE:
                raise singular_error(bits)
            currents[live + 1] = solution
        return currents

    def pattern(self, coder: ArrayLike) -> np.ndarray:
        """ē(b): the (2K,) far field of a coder, scaled to unit norm."""
        currents = self.currents(coder)
        field = np.einsum("kp,p->k", self._scaled_patterns, currents)
        norm = np.linalg.norm(field)
        if norm <= NEGLIGIBLE * np.abs(currents).max():
            raise silent_error(np.asarray(coder))
        return field / norm

    @cached_property
    def _scaled_patterns(self) -> np.ndarray:
        return self.patterns / np.abs(self.patterns).max()

    @cached_property
    def whole_sphere(self) -> Sphere:
        """`sphere`, or a ValueError that says how to get one."""
        if self.sphere is None:
            remedy = "Import it from far fields that cover the whole sphere"
            if self.board is not None:
                remedy = "ps.simulate(antenna.board) has the whole sphere; save that again"
            raise ValueError(
                "this antenna is known on the horizon only, but a channel in space needs its "
                f"field in every direction. {remedy}"
            )
        ours, theirs = self._scaled_patterns, self.sphere.on_horizon(self.n_angles)
        theirs = theirs / (np.abs(theirs).max() or 1)
        if abs(np.vdot(ours, theirs)) <= 0.9 * np.linalg.norm(ours) * np.linalg.norm(theirs):
            raise ValueError(
                "this antenna's patterns on the horizon do not fit its sphere. If they were "
                "changed, simulate or import it again"
            )
        return self.sphere

    def far_field(self, coder: ArrayLike, angles_deg: ArrayLike) -> np.ndarray:
        """(P, 2) complex field along θ̂ and φ̂, whose squared norm is the realized gain.

        It follows the mounting, and its mean power over the sphere is `efficiency(coder)`. Its
        phase is relative to the feed's current.

        Args:
            angles_deg: (P, 2) θ from the zenith, and φ from x toward y.
        """
        sphere, currents = self.whole_sphere, self.currents(coder)
        norm = np.linalg.norm(sphere.root @ currents)
        if norm <= NEGLIGIBLE * np.abs(sphere.root).max() * np.abs(currents).max():
            raise silent_error(np.asarray(coder))
        weights = currents * (math.sqrt(self.efficiency(coder)) / norm)
        return sphere.at(checks.angle_pairs("angles_deg", angles_deg)) @ weights

    def input_impedance(self, coder: ArrayLike) -> complex:
        """The impedance at the feed, in ohms."""
        return complex(self.impedance[0] @ self.currents(coder))

    def reflection(self, coder: ArrayLike, reference: float = 50.0) -> complex:
        """The feed's reflection coefficient against `reference` ohms."""
        reference = checks.positive("reference", reference)
        impedance = self.input_impedance(coder)
        if impedance == -reference:
            raise ValueError(f"the input impedance is {-reference:g} ohms, which is not passive")
        return (impedance - reference) / (impedance + reference)

    def efficiency(self, coder: ArrayLike, reference: float = 50.0) -> float:
        """The share of a `reference`-ohm source's available power that the coder radiates.

        It counts mismatch, the switches' loss and `loss_ohms`. Where that is unknown, the true
        efficiency may be lower.
        """
        reference = checks.positive("reference", reference)
        currents = self.currents(coder)
        voltages = self.impedance @ currents
        lost = 0 if self.loss_ohms is None else self.loss_ohms @ currents
        radiated = max(np.vdot(currents, voltages - lost).real, 0.0)
        return float(4 * reference * radiated / max(abs(voltages[0] + reference) ** 2, 1e-300))

    def is_reciprocal(self, tolerance: float = 1e-6) -> bool:
        """Whether Z equals its transpose, to `tolerance` times its largest entry."""
        error = np.abs(self.impedance - self.impedance.T).max()
        return bool(error <= tolerance * np.abs(self.impedance).max())

    def is_passive(self, tolerance: float = 1e-6) -> bool:
        """Whether no currents draw power out, to `tolerance` times Z's largest entry."""
        least = np.linalg.eigvalsh(self.impedance + self.impedance.conj().T)[0] / 2
        return bool(least >= -tolerance * np.abs(self.impedance).max())
