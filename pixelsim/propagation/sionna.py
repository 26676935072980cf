"""Between Sionna RT and pixelsim: its traces as our paths, and our coders as its patterns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..common import checks
from ..common.notices import warn

ANGLES = ("theta_t", "phi_t", "theta_r", "phi_r")
NAMES = ("a", "tau", *ANGLES)
_RETRACE = 'Trace with one antenna of pattern="iso", polarization="VH" at each end'
_FROM_CIR = "a, tau = paths.cir(normalize_delays=False, out_type='numpy')"


def _check_isotropic(array: Any) -> None:
    import mitsuba as mi

    theta, phi = mi.Float([0.4, 1.5, 2.6]), mi.Float([-2.0, 0.3, 1.1])
    fields = [[np.array(part.real) + 1j * np.array(part.imag) for part in pattern(theta, phi)]
              for pattern in array.antenna_pattern.patterns]  # fmt: skip
    if len(fields) != 2 or not np.allclose(fields, np.eye(2)[..., None], atol=1e-5):
        raise ValueError(
            f"the trace already holds an antenna's pattern or polarization. {_RETRACE}"
        )


def arrays_of(paths: Any) -> dict[str, np.ndarray]:
    """The arrays of a result of Sionna RT's path solver, as its users save them."""
    if not all(hasattr(paths, name) for name in ("cir", *ANGLES)):
        raise ValueError(
            f"expected the result of Sionna RT's PathSolver, got {type(paths).__name__}. For "
            "saved arrays, use load_paths"
        )
    if type(paths).__module__.startswith("sionna"):
        _check_isotropic(paths.tx_array)
        _check_isotropic(paths.rx_array)
    if not np.prod(paths.theta_t.shape):
        raise ValueError("the trace has no paths: nothing reaches the receiver")
    a, tau = paths.cir(normalize_delays=False, out_type="numpy")
    angles = {name: getattr(paths, name) for name in ANGLES}
    angles = {name: x.numpy() if hasattr(x, "numpy") else x for name, x in angles.items()}
    return {name: np.asarray(value) for name, value in {"a": a, "tau": tau, **angles}.items()}


def _which(role: str, count: int, asked: int | None) -> int:
    if asked is None and count > 1:
        raise ValueError(
            f"the trace has {count} {role}s, but a link has one; choose with {role}=0 to "
            f"{count - 1}"
        )
    return checks.integer(role, 0 if asked is None else asked, 0, count - 1)


def _coefficients(a: np.ndarray, has_frequency: bool) -> tuple[np.ndarray, bool]:
    """(rx, its antennas, tx, its antennas, paths), and whether the carrier's phase is in them."""
    if a.ndim == 6 and len(a) == 2 and not np.iscomplexobj(a):  # the pair `paths.a`
        if not has_frequency:
            raise ValueError(
                "a is the real and imaginary pair of paths.a, which lacks the carrier's phase. "
                f"Save frequency_hz with it, or take {_FROM_CIR}"
            )
        return a[0] + 1j * a[1], False
    if a.ndim == 5:
        warn(
            "a has no axis of time, so it could be from paths.cir() or from paths.a, which lacks "
            f"the carrier's phase. It is taken as the first; to be sure, save {_FROM_CIR}"
        )
        return a, True
    if a.ndim != 6:
        raise ValueError(
            f"a has shape {a.shape}, but Sionna's is (receivers, 2, transmitters, 2, paths, "
            f"times). Save it whole, from {_FROM_CIR}"
        )
    if a.shape[5] > 1:
        warn(f"the trace has {a.shape[5]} time steps; only the first is used")
    return a[..., 0], True


def _check_polarizations(gains: np.ndarray) -> None:
    """Two antennas of one polarization see every path equally strong."""
    if gains.shape[1:] != (2, 2):
        problem = "lacks a polarization" if 1 in gains.shape[1:] else "is of whole arrays"
        raise ValueError(
            f"the trace {problem}: a path has {gains.shape[1]}×{gains.shape[2]} gains, not 2×2. "
            f"{_RETRACE}"
        )
    sizes = np.abs(gains)
    for first, second in (sizes.swapaxes(0, 1), sizes.T):
        if sizes.any() and np.allclose(first, second, rtol=1e-3, atol=0):
            raise ValueError(
                "at one end the trace has two antennas of one polarization, and lacks the other. "
                f"{_RETRACE}"
            )


def one_link(
    arrays: Mapping[str, np.ndarray], receiver: int | None, transmitter: int | None
) -> dict[str, Any]:
    """The arguments of `Paths` for one pair of devices, from `NAMES` and any frequency_hz."""
    hertz = float(np.ravel(arrays["frequency_hz"])[0]) if "frequency_hz" in arrays else None
    if not arrays["a"].size:
        raise ValueError("the trace has no paths: nothing reaches the receiver")
    a, has_carrier = _coefficients(arrays["a"], hertz is not None)
    rx, tx = _which("receiver", len(a), receiver), _which("transmitter", a.shape[2], transmitter)
    _check_polarizations(gains := np.moveaxis(a[rx, :, tx], -1, 0))
    own = {}
    for name in NAMES[1:]:
        values, short = arrays[name], (len(a), a.shape[2], len(gains))
        if values.shape == a.shape:  # without a synthetic array, each polarization has a copy
            own[name] = values[rx, 0, tx, 0]
        elif values.shape in (short, short[:2] * (len(gains) == 1)):
            own[name] = values.reshape(short)[rx, tx]
        else:
            raise ValueError(f"{name} has shape {values.shape}, but a calls for {short}")
    delays, angles = own["tau"].astype(float), np.array([own[name] for name in ANGLES], float)
    if np.abs(np.nan_to_num(angles[:, gains.any(axis=(1, 2))])).max(initial=0) > 6.2832:
        raise ValueError("Sionna's angles are radians, but these exceed 2π; save them unconverted")
    if not has_carrier:
        gains = gains * np.exp(-2j * np.pi * (hertz or 0) * delays)[:, None, None]
    departure, arrival = np.degrees(angles).reshape(2, 2, -1).swapaxes(1, 2)
    ends = {"departure_deg": departure, "arrival_deg": arrival}
    return {"gains": gains, **ends, "delays_s": delays, "frequency_hz": hertz}


def sionna_pattern(antenna: Antenna, coder: ArrayLike, *, receive: bool) -> Any:
    """A coder's `far_field` as a Sionna RT `AntennaPattern`, for a device that is not turned.

    Args:
        receive: Whether it is for the receiver. Sionna conjugates that end's pattern, so this one
            is conjugated beforehand.
    """
    receive = checks.flag("receive", receive)
    if not isinstance(antenna, Antenna):
        raise ValueError(f"antenna must be a pixelsim.Antenna, got {type(antenna).__name__}")
    # On a grid of 1°, with a margin past the poles and the seam for the cubic's outer points.
    grid = np.mgrid[-1:183, -181:183].astype(float)
    table = antenna.far_field(coder, grid.reshape(2, -1).T)
    table = table.conj() if receive else table
    try:
        import sionna.rt  # noqa: I001  (first, since it chooses Mitsuba's variant)
        import drjit as dr
        import mitsuba as mi
    except ImportError as error:
        raise ImportError(
            f'{error}; install Sionna RT with pip install "pixelsim[sionna]"'
        ) from None
    planes = [mi.Float(np.array(plane, np.float32)) for plane in table.view(float).T]

    def neighbors(degrees: Any) -> list[tuple[Any, Any]]:
        """The four nearest rows of the grid, with the weights of a cubic through them."""
        t = degrees - (below := dr.floor(degrees))
        weights = (
            -t * (t - 1) * (t - 2) / 6,
            (t + 1) * (t - 1) * (t - 2) / 2,
            -(t + 1) * t * (t - 2) / 2,
            (t + 1) * t * (t - 1) / 6,
        )
        return [(mi.UInt(below) + step, weight) for step, weight in enumerate(weights)]

    def pattern(theta: Any, phi: Any) -> tuple[Any, Any]:
        around = dr.rad2deg(phi) + 180
        around = dr.clip(around - 360 * dr.floor(around / 360), 0, 360)
        sums = [mi.Float(0) for _ in planes]
        for row, first in neighbors(dr.clip(dr.rad2deg(theta), 0, 180)):
            for column, second in neighbors(around):
                place = dr.minimum(row * grid.shape[2] + column, len(table) - 1)
                for at, plane in enumerate(planes):
                    sums[at] = sums[at] + first * second * dr.gather(mi.Float, plane, place)
        return mi.Complex2f(*sums[:2]), mi.Complex2f(*sums[2:])

    made = type("CoderPattern", (sionna.rt.AntennaPattern,), {})()
    made.patterns = [pattern]
    return made
