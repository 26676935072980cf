"""From wires to an antenna, alone or in a coupled row, through the thin-wire solver."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.directions import cell_centers
from ..antennas.sphere import Sphere
from ..antennas.wires import WIRE_RADIUS, Wires
from ..common import blas
from .simulation import rings_for, same_numbers
from .thin_wire import SolvedWires, solve_wires

FREQUENCY_HZ = 2.4e9  # as the boards'; it decides what PIN diodes do
_BRANCH_OHMS = 6.5  # the loss of a selector's path, besides that of its diodes: about 0.4 dB


@dataclass(frozen=True, eq=False)
class WiredRow:
    """N copies of some wires along x. The ports are each copy's feed and S switches in turn.

    Attributes:
        wiring: (all wires, N·(S + 1)) the currents in the wires' gaps, for one ampere in a port.
        loss: (N·(S + 1), N·(S + 1)) as `Antenna.loss_ohms`.
    """

    solved: SolvedWires
    wiring: np.ndarray
    loss: np.ndarray

    @property
    def impedance(self) -> np.ndarray:
        """Between the ports, in ohms."""
        return self.wiring.T @ self.solved.impedance @ self.wiring + self.loss

    def far_fields(self, currents: np.ndarray, angles_deg: np.ndarray) -> np.ndarray:
        """(P, 2, n) r·E in volts toward (P, 2) angles, for n sets of currents in the ports."""
        return self.solved.far_fields(self.wiring @ currents, angles_deg)


@lru_cache(maxsize=32)
@blas.one_thread()
def wired_row(
    wires: Wires, switches: int, count: int = 1, spacing: float = 0.0, scale: float = 1.0
) -> WiredRow:
    """A row at `scale` times the wires' own frequency. Wires past the first switches stay open."""
    centers = spacing * (np.arange(count) - (count - 1) / 2)
    places = (np.outer(centers, [1, 0])[:, None] + wires.places).reshape(-1, 2)
    solved = solve_wires(scale * places, scale * np.tile(wires.lengths, count), scale * WIRE_RADIUS)
    wiring, loss = np.eye(len(wires.lengths), switches + 1), np.zeros(switches + 1)
    if wires.selects:  # what flows into a dipole does not flow into the junction's stub
        wiring[0, 1:], loss[1:] = -1, _BRANCH_OHMS
    return WiredRow(solved, np.kron(np.eye(count), wiring), np.diag(np.tile(loss, count)))


def check_wires(antenna: Antenna) -> Wires:
    """An antenna's wires, or a ValueError if they do not give its impedance."""
    wires = antenna.wires
    if not (
        wires and same_numbers(antenna.impedance, wired_row(wires, antenna.n_switches).impedance)
    ):
        raise ValueError("this antenna's impedance is not that of its wires; make it again")
    return wires


@blas.one_thread()
def wired_antenna(
    wires: Wires, switches: int | None = None, n_angles: int = 72, scale: float = 1.0
) -> Antenna:
    """The wires as an antenna, by default with all of their switches."""
    row = wired_row(wires, len(wires.lengths) - 1 if switches is None else switches, scale=scale)
    rings = rings_for(scale * float(np.hypot(wires.width, max(wires.lengths))) / 2)
    fields = row.far_fields(np.eye(len(row.loss)), cell_centers(rings).T)
    sphere = Sphere(fields.reshape(rings, 2 * rings, 2, -1))
    return Antenna(
        row.impedance,
        sphere.on_horizon(n_angles),
        loss_ohms=row.loss,
        frequency_hz=scale * FREQUENCY_HZ,
        sphere=sphere,
        wires=wires,
    )
