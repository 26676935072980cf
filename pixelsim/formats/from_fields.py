"""An antenna from an impedance matrix and fields that are in memory, by the route of an import."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..antennas.directions import SPHERE_SHAPE, cell_centers
from ..antennas.doubts import frequency_doubts, warn_about
from ..common import blas, checks
from ..common.notices import quietly
from .assembly import assemble
from .options import Load, Options
from .samples import Samples

_NAME = "fields"
FieldFunction = Callable[[np.ndarray], ArrayLike]


def _numbers(name: str, value: ArrayLike, shape: tuple[int, ...], meaning: str) -> np.ndarray:
    array = np.asarray(value)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}: {meaning}; got {array.shape}")
    return checks.matrix(name, array.reshape(-1, shape[-1])).reshape(shape)


def _axis(name: str, degrees: ArrayLike | None) -> np.ndarray:
    if degrees is None:
        raise ValueError(f"an array of fields needs {name}, the angles of its grid")
    axis = np.array([checks.number(f"each of {name}", x) for x in np.ravel(degrees).tolist()])
    if np.ndim(degrees) != 1 or len(axis) < 2 or (np.diff(axis) <= 0).any():
        raise ValueError(f"{name} must be a list of two or more ascending angles")
    if np.abs(axis).max() < 6.3:
        raise ValueError(f"{name} reaches only {axis[-1]:.3g}; give degrees, not radians")
    return axis


def _on_grid(
    fields: FieldFunction | ArrayLike,
    theta_deg: ArrayLike | None,
    phi_deg: ArrayLike | None,
    ports: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(n,) θ, (m,) φ, and the (n, m, 2, ports) fields there."""
    meaning = "the components along θ̂ and φ̂, and the ports"
    if not callable(fields):
        theta, phi = _axis("theta_deg", theta_deg), _axis("phi_deg", phi_deg)
        grid = len(theta), len(phi), 2, ports
        return theta, phi, _numbers(_NAME, fields, grid, f"θ, φ, {meaning}")
    if theta_deg is not None or phi_deg is not None:
        raise ValueError("theta_deg and phi_deg describe an array; a function needs neither")
    # Finer than the grid that an import keeps, and close to the poles, where formulas often fail.
    rings = 3 * SPHERE_SHAPE[0]
    angles = cell_centers(rings).T
    shape = len(angles), 2, ports
    values = _numbers("what fields returns", fields(angles), shape, f"the angles, {meaning}")
    values = values.reshape(rings, 2 * rings, 2, ports)
    return np.unique(angles[:, 0]), np.unique(angles[:, 1]), values


@blas.one_thread()
def antenna_from_fields(
    impedance: ArrayLike,
    fields: FieldFunction | ArrayLike,
    theta_deg: ArrayLike | None = None,
    phi_deg: ArrayLike | None = None,
    *,
    frequency_hz: float | None = None,
    load_ohms: Load = "open",
    tilt_deg: float = 0.0,
    roll_deg: float = 0.0,
    n_angles: int = 72,
) -> Antenna:
    """An antenna for links in space, from its network and each port's field on the whole sphere.

    The fields are r·E in peak volts, for one ampere in a port with the others open. At that
    scale, what they do not radiate counts as loss. At any other common scale, the loss is unknown.

    Args:
        impedance: (S + 1, S + 1) in ohms, with the feed first.
        fields: A function from (n, 2) angles θ and φ in degrees to (n, 2, S + 1) fields along θ̂
            and φ̂. Or an array of shape (len(theta_deg), len(phi_deg), 2, S + 1).
        load_ohms: The idle ports' load, if they were not open. Each field is then that of 1 W
            which arrives through the load. The other keywords are as in `load_antenna`.

    Warns:
        AntennaWarning: For each check of an import that fails: reciprocity, passivity and the
            balance of power.

    Example:
        >>> import numpy as np
        >>> def short_dipole(angles_deg):
        ...     along = 47.4j * np.sin(np.radians(angles_deg[:, 0]))
        ...     return np.stack([along, 0 * along], axis=1)[:, :, None]
        >>> antenna = ps.antenna_from_fields([[50]], short_dipole)
        >>> round(float(abs(antenna.far_field([], [[90, 0]])[0, 0]) ** 2), 2)
        1.5
    """
    options = Options(tilt_deg, n_angles, 1, frequency_hz, load_ohms, roll_deg=roll_deg)
    network = checks.matrix("impedance", impedance)
    if network.shape != (ports := len(network),) * 2:
        raise ValueError(f"impedance must be square, (S+1, S+1), got {network.shape}")
    checks.integer("the number of switches", ports - 1, 0, checks.MAX_SWITCHES)
    theta, phi, values = _on_grid(fields, theta_deg, phi_deg, ports)
    samples = [Samples(_NAME, _NAME, theta, phi, values[..., port], None) for port in range(ports)]
    loads, names = options.loads(ports), [str(port + 1) for port in range(ports)]
    if loads is None:
        raise ValueError("load_ohms must be an impedance, such as 50, short or open; got None")
    with quietly():
        hertz, mount = options.frequency_hz, options.mount()
        report = assemble(network, samples, names, loads, hertz, mount, n_angles)
        if report.antenna.sphere is None:
            raise ValueError(f"the fields must cover the whole sphere, but have {samples[0].grid}")
        doubts = (*report.warnings, *frequency_doubts(hertz))
        antenna = replace(report.antenna, port_names=(), warnings=doubts)
    warn_about(antenna.warnings)
    return antenna
