"""An impedance matrix and one sampled far field a port, made into an antenna."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.directions import SOLID_ANGLES, SPHERE, SPHERE_SHAPE, Mount, horizon, on_horizon
from ..antennas.sphere import Sphere
from ..fields.sheet import ETA
from .options import describe_loads
from .physical import POWER_UNCHECKED, Balance, Check, radiation_matrix
from .report import Report
from .samples import DISAGREEMENT, Samples
from .text import FormatError

_LEAST_COVERAGE = 0.45
_USUAL_LOADS = (50, 0, math.inf)


def per_ampere(impedance: np.ndarray, loads: np.ndarray, watts: np.ndarray | float) -> np.ndarray:
    """(P, P) inverse of the currents that flowed: it takes driven fields to open-circuit ones.

    A source of P watts behind Z_L has the voltage √(8·P·Re Z_L) and drives (Z + Z_L)⁻¹·v. Where
    no power arrives through a load, the source is 1 V behind a short, or 1 A into an open.
    """
    opened = np.isinf(loads)
    finite = np.where(opened, 0, loads)
    system = np.where(opened[:, None], np.eye(len(loads)), impedance + np.diag(finite))
    return system / np.sqrt(np.where(finite.real > 0, 8 * finite.real * watts, 1))[:, None]


def _drive(
    impedance: np.ndarray, ports: Sequence[Samples], loads: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The (P, P) currents of each file, and the matrix that takes the files to open circuits.

    A pattern given as a gain gets its scale back from the power in the network.
    """
    conversion = per_ampere(impedance, loads, np.array([samples.power for samples in ports]))
    currents = np.linalg.pinv(conversion)
    accepted = np.einsum("pk,pq,qk->k", currents.conj(), impedance, currents).real / 2
    for port, samples in enumerate(ports):
        if samples.gain:
            watts = samples.power if samples.gain == "realized gain" else max(accepted[port], 0)
            conversion[port] *= np.sqrt(2 * ETA * watts / (4 * np.pi))
    return currents, conversion


def _check_power(
    impedance: np.ndarray,
    ports: Sequence[Samples],
    names: Sequence[str],
    loads: np.ndarray,
    driven: np.ndarray,
    coverage: float,
) -> tuple[Check, np.ndarray | None]:
    """The power balance, and the antenna's (P, P) loss in ohms where the fields tell it."""
    radiation, first = radiation_matrix(driven), ports[0]
    stated = [samples.radiated for samples in ports]

    def balance(loads: np.ndarray) -> Balance:
        currents, conversion = _drive(impedance, ports, loads)
        factors, resistance = [1.0], float(np.median(loads.real))
        if first.usual_volts and not first.power_stated and 0 < resistance < math.inf:
            factors.append(first.usual_volts**2 / (8 * resistance * first.power))
        return Balance(
            impedance,
            conversion.conj().T @ radiation @ conversion,
            currents,
            coverage,
            factors,
            np.array(stated) if all(stated) else None,
        )

    own = balance(loads)
    check = own.check(
        [name if name == str(at) else f"{at} ({name})" for at, name in enumerate(names, 1)]
    )
    for load in () if check.passed or not np.isfinite(radiation).all() else _USUAL_LOADS:
        if balance(other := np.full(len(loads), load, complex)).is_lossless():
            advice = f". They do fit if that load was {describe_loads(other)}; if so, set load_ohms"
            return check._replace(detail=check.detail + advice), None
    if any(samples.gain == "directivity" for samples in ports):
        return check, None
    return check, own.loss_ohms(all(samples.power_stated or samples.gain for samples in ports))


def _check_grids(ports: Sequence[Samples], mount: Mount, n_angles: int) -> None:
    grids = [samples.grid for samples in ports]
    usual = ports[grids.index(max(grids, key=grids.count))]
    for samples in ports:
        if samples.grid != usual.grid:
            raise FormatError(
                samples.name,
                f"its grid ({samples.grid}) differs from that of {usual.name} ({usual.grid})",
            )
    for samples in ports:
        if not samples.covers(horizon(mount, n_angles)[0]).all():
            raise FormatError(
                samples.name,
                f"its grid ({samples.grid}) does not cover the horizon at {mount}",
            )


def assemble(
    impedance: np.ndarray,
    ports: Sequence[Samples],
    names: Sequence[str],
    loads: np.ndarray,
    frequency: float | None,
    mount: Mount,
    n_angles: int,
) -> Report:
    """The antenna with its power balance. The caller adds what was read and assumed.

    Args:
        ports, names: Each port's far field and name, in the order of the (P, P) impedance.
        loads: (P,) ohms on each port while another was driven.
    """
    _check_grids(ports, mount, n_angles)
    conversion = _drive(impedance, ports, loads)[1]

    def driven(directions: np.ndarray) -> np.ndarray:
        return np.stack([samples.at(directions, frequency or 0) for samples in ports], axis=-1)

    patterns = on_horizon(lambda directions: driven(directions) @ conversion, mount, n_angles)
    antenna = Antenna(impedance, patterns, frequency_hz=frequency, port_names=tuple(names))
    covered = np.all([samples.covers(SPHERE) for samples in ports], axis=0)
    coverage = 1.0 if covered.all() else float(SOLID_ANGLES @ covered / (4 * np.pi))
    power, sphere = POWER_UNCHECKED, None
    if coverage >= _LEAST_COVERAGE:
        fields = driven(SPHERE) * covered[:, None, None]
        power, loss = _check_power(impedance, ports, names, loads, fields, coverage)
        antenna = replace(antenna, loss_ohms=loss)
        if covered.all() and np.isfinite(vectors := fields @ conversion).all():
            sphere, whole = vectors, Sphere.of(lambda directions: vectors, SPHERE_SHAPE[0])
            antenna = replace(antenna, sphere=replace(whole, mount=mount))
    risks = [
        f"{samples.name} gives one direction, such as a pole, fields that differ by "
        f"{samples.disagreement:.0%}; check its components and its angles"
        for samples in ports
        if (samples.disagreement or 0) > DISAGREEMENT
    ]
    return Report(
        antenna, [], sphere=sphere, tilt_deg=mount.tilt_deg, power_balance=power, risks=risks[:1]
    )
