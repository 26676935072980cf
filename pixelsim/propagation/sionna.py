"""Between Sionna RT and pixelsim: its traces as our paths, and our coders as its patterns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..common import checks
from ..common.notices import warn
from .polarization import RETRACE, check_bare, check_entries

ANGLES = ("theta_t", "phi_t", "theta_r", "phi_r")
NAMES = ("a", "tau", *ANGLES)
_FROM_CIR = "a, tau = paths.cir(normalize_delays=False, out_type='numpy')"


def _check_isotropic(array: Any) -> None:
    import mitsuba as mi

    theta, phi = mi.Float([0.4, 1.5, 2.6]), mi.Float([-2.0, 0.3, 1.1])
    fields = [[np.array(part.real) + 1j * np.array(part.imag) for part in pattern(theta, phi)]
              for pattern in array.antenna_pattern.patterns]  # fmt: skip
    if len(fields) != 2 or not np.allclose(fields, np.eye(2)[..., None], atol=1e-5):
        raise ValueError(f"the trace already holds an antenna's pattern or polarization. {RETRACE}")


def arrays_of(paths: Any) -> dict[str, np.ndarray]:
    """The arrays of a result of Sionna RT's path solver, as its users save them."""
    if not all(hasattr(paths, name) for name in ("cir", *ANGLES)):
        raise ValueError(
            f"expected the result of Sionna RT's PathSolver, got {type(paths).__name__}. For "
            "saved arrays, use load_paths"
        )
    is_real_trace = type(paths).__module__.startswith("sionna")
    if is_real_trace:
        if not hasattr(paths, "tx_array"):
            raise ValueError(
                f"the trace is of a Sionna before version 1.0; save {', '.join(NAMES)} for "
                "load_paths, with a and tau from paths.cir()"
            )
        _check_isotropic(paths.tx_array)
        _check_isotropic(paths.rx_array)
    if not np.prod(paths.theta_t.shape):
        raise ValueError("the trace has no paths: nothing reaches the receiver")
    a, tau = paths.cir(normalize_delays=False, out_type="numpy")
    found = {"a": a, "tau": tau} | {name: getattr(paths, name) for name in ANGLES}
    if hasattr(paths, "interactions"):
        found["interactions"] = paths.interactions
    if hasattr(paths, "_frequency"):  # a trace has no public way to its scene or its carrier
        found["frequency_hz"] = paths._frequency
    elif is_real_trace:
        warn("this Sionna does not tell the carrier, so it is not checked against the antenna's")
    return {name: np.asarray(x.numpy() if hasattr(x, "numpy") else x) for name, x in found.items()}


def _without_batch(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The arrays without the axis that Sionna before version 1.0 puts in front of each."""
    a, tau = arrays["a"], arrays["tau"]
    batched = [name for name in NAMES[1:] if arrays[name].ndim in (4, 6)]
    lacks_time = "tau" in batched and a.ndim == 6 and a.shape[-2:] == (2, tau.shape[-1])
    if (a.ndim == 7 and np.iscomplexobj(a)) or lacks_time:
        batched.append("a")
    for name in batched:
        if len(arrays[name]) != 1:
            raise ValueError(
                f"{name} has a batch axis of {len(arrays[name])} in front, as from a Sionna before "
                "version 1.0; save one entry of it in each array"
            )
    if "a" in batched and not lacks_time:
        warn(
            "a has the batch axis of a Sionna before version 1.0, where paths.a has the same shape "
            "but lacks the carrier's phase. It is taken to be from paths.cir()"
        )
    return {name: array[0] if name in batched else array for name, array in arrays.items()}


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


def _of_one_link(
    name: str, values: np.ndarray, shape: tuple[int, ...], rx: int, tx: int
) -> np.ndarray:
    """(P,) delays or angles between two devices, where `shape` is that of the coefficients."""
    short = shape[0], shape[2], shape[4]
    if values.shape == shape:  # without a synthetic array, each polarization has a copy
        copies = values[rx, :, tx].reshape(4, -1)
        if not np.allclose(copies, copies[0], rtol=1e-7, atol=0, equal_nan=True):
            raise ValueError(
                f"{name} differs between the two ports of a device, so they are two antennas of "
                f"one polarization, and the trace lacks the other. {RETRACE}"
            )
        return copies[0]
    if values.shape == short or (short[2] == 1 and values.shape == short[:2]):
        return values.reshape(short)[rx, tx]
    raise ValueError(f"{name} has shape {values.shape}, but a calls for {short}")


def _interactions(arrays: Mapping[str, np.ndarray], rx: int, tx: int) -> np.ndarray | None:
    """(depth, P): what each path between two devices meets, if the trace says so."""
    codes = arrays.get("interactions")
    if codes is None or codes.shape[1:] != arrays["tau"].shape or codes.ndim not in (4, 6):
        return None
    return codes[:, rx, tx] if codes.ndim == 4 else codes[:, rx, 0, tx, 0]


def one_link(
    arrays: Mapping[str, np.ndarray], receiver: int | None, transmitter: int | None
) -> dict[str, Any]:
    """The arguments of `Paths` for one pair of devices.

    Args:
        arrays: Those in `NAMES`, and perhaps frequency_hz and interactions.
    """
    hertz = None
    if "frequency_hz" in arrays:
        hertz = checks.positive("frequency_hz", float(np.ravel(arrays["frequency_hz"])[0]))
    if not arrays["a"].size:
        raise ValueError("the trace has no paths: nothing reaches the receiver")
    arrays = _without_batch(arrays)
    a, has_carrier = _coefficients(arrays["a"], hertz is not None)
    rx, tx = _which("receiver", len(a), receiver), _which("transmitter", a.shape[2], transmitter)
    check_entries(gains := np.moveaxis(a[rx, :, tx], -1, 0))
    own = np.array([_of_one_link(name, arrays[name], a.shape, rx, tx) for name in NAMES[1:]], float)
    delays, angles = own[0], own[1:]
    if np.abs(np.nan_to_num(angles[:, gains.any(axis=(1, 2))])).max(initial=0) > 6.2832:
        raise ValueError("Sionna's angles are radians, but these exceed 2π; save them unconverted")
    if not has_carrier:
        gains = gains * np.exp(-2j * np.pi * (hertz or 0) * delays)[:, None, None]
    ends = np.degrees(angles).reshape(2, 2, -1).swapaxes(1, 2)
    check_bare(gains, ends, delays, hertz, _interactions(arrays, rx, tx))
    return {
        "gains": gains,
        "departure_deg": ends[0],
        "arrival_deg": ends[1],
        "delays_s": delays,
        "frequency_hz": hertz,
    }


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
