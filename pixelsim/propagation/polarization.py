"""Whether a trace's gains are those of bare paths, or already hold something of its antennas.

A trace does not say how its devices were turned, and a file does not name their patterns. But
physics fixes the gains of the direct path and of a single reflection, so these show both.
"""

from __future__ import annotations

import numpy as np

from ..antennas.directions import unit_vectors
from ..common.notices import warn

RETRACE = (
    'Trace with one antenna of pattern="iso", polarization="VH" at each end, and leave the devices '
    "unturned"
)
_ROUNDING = 3e-3  # well above the errors of a trace in single precision
_SPECULAR = 1  # Sionna's InteractionType.SPECULAR; 0 is no interaction


def check_entries(gains: np.ndarray) -> None:
    """Refuse (P, receiving, sending) gains that are not between two polarizations at each end."""
    if gains.shape[1:] != (2, 2):
        problem = "lacks a polarization" if 1 in gains.shape[1:] else "is of whole arrays"
        raise ValueError(
            f"the trace {problem}: a path has {gains.shape[1]}×{gains.shape[2]} gains, not 2×2. "
            f"{RETRACE}"
        )
    sizes = np.abs(np.nan_to_num(gains))
    for first, second in (sizes.swapaxes(0, 1), sizes.T):
        # Two antennas of one polarization see every path equally strong.
        if sizes.any() and np.allclose(first, second, rtol=1e-3, atol=0):
            raise ValueError(
                "at one end the trace has two antennas of one polarization, or two slanted ones. "
                f"{RETRACE}"
            )


def _check_strength(gain: complex, delay: float, hertz: float | None) -> None:
    """Warn unless a line of sight has the gain of free space, exp(−jψ) / 2ψ with ψ = 2π·f·delay."""
    if delay <= 0:  # the delays were normalized, so the distance is lost
        return
    phase = 2 * np.pi * hertz * delay if hertz else 1 / (2 * abs(gain))
    has_free_phase = abs(np.angle(gain * np.exp(1j * phase))) < 0.02 + 1e-6 * phase
    excess_db = 20 * np.log10(2 * phase * abs(gain))
    # A wall changes the phase as well, while a pattern changes the size alone.
    if hertz and abs(excess_db) > 0.1 and (has_free_phase or excess_db > 0):
        warn(
            f"the line of sight is {excess_db:+.1f} dB off that of free space, so the trace seems "
            f"to hold an antenna's pattern. {RETRACE}"
        )
    elif not hertz and not has_free_phase:
        warn(
            "the direct path is not that of free space. Either it meets a wall head-on, or the "
            f"trace holds an antenna's pattern; save frequency_hz to tell which. {RETRACE}"
        )


def _check_direct(change: np.ndarray, delay: float, hertz: float | None, clear: bool) -> None:
    """Check the (2, 2) matrix by which the direct path changes a field, in the sender's basis.

    Free space gives a multiple of the identity. A wall gives a symmetric matrix, and turned or
    slanted antennas a real rotation. `clear` says that the path is known to meet no wall.
    """
    largest = change.flat[np.abs(change).argmax()]
    unit = change * (abs(largest) / largest) * np.sqrt(2) / np.linalg.norm(change)
    twist = np.abs(unit - unit.trace() / 2 * np.eye(2)).max()
    is_real = np.abs(unit.imag).max() < _ROUNDING / 3
    is_rotation = is_real and np.allclose(unit @ unit.T, np.eye(2), atol=_ROUNDING / 3)
    if twist > _ROUNDING and (clear or is_rotation):
        raise ValueError(
            "the line of sight is no multiple of diag(1, −1), so a device was turned, or its "
            f"antenna has another pattern or polarization. {RETRACE}"
        )
    if abs(unit[0, 1] - unit[1, 0]) > 0.15 or (is_real and twist > 0.05):
        warn(
            "the direct path is no multiple of diag(1, −1). Unless it passes several walls, a "
            f"device was turned, or its antenna has another pattern or polarization. {RETRACE}"
        )
    elif twist <= _ROUNDING or is_real:
        _check_strength(change.trace() / 2, delay, hertz)


def _check_reflections(gains: np.ndarray, leaving: np.ndarray, arriving: np.ndarray) -> None:
    """A field at right angles to the plane of one reflection stays at right angles to it."""
    normals = np.cross(leaving[0], arriving[0])
    sines = np.linalg.norm(normals, axis=1)
    sent = np.einsum("ipc,pc->pi", leaving[1:], normals)
    kept = np.einsum("ipc,pc->pi", arriving[1:], normals)
    received = np.einsum("pij,pj->pi", gains, sent)
    leaks = np.abs(received[:, 0] * kept[:, 1] - received[:, 1] * kept[:, 0])
    allowed = 3 * _ROUNDING * sines**2 * np.linalg.norm(gains, axis=(1, 2))
    has_plane = sines > 0.05
    if (leaks > allowed)[has_plane].any():
        raise ValueError(
            "the reflections mix the polarizations, so a device was turned, as by look_at, or its "
            f"antenna has another pattern or polarization. {RETRACE}"
        )


def check_bare(
    gains: np.ndarray,
    ends_deg: np.ndarray,
    delays_s: np.ndarray,
    hertz: float | None,
    interactions: np.ndarray | None,
) -> None:
    """Refuse or warn of gains that a turned device or an antenna's pattern has changed.

    Args:
        gains: (P, 2, 2), with the carrier's phase.
        ends_deg: (2, P, 2): θ and φ of the departures, and of the arrivals.
        delays_s: (P,).
        hertz: The carrier, if it is known.
        interactions: (depth, P): Sionna's codes for what each path meets, if they are known.
    """
    real = np.isfinite(gains).all(axis=(1, 2)) & gains.any(axis=(1, 2))
    real &= np.isfinite(ends_deg).all(axis=(0, 2)) & np.isfinite(delays_s)
    if not real.any():
        return
    gains, delays_s = gains[real].astype(complex), delays_s[real]
    leaving, arriving = (unit_vectors(*angles[real].T) for angles in ends_deg)
    first, clear = delays_s.argmin(), False
    if interactions is not None:
        interactions = interactions[:, real]
        clear = not interactions[:, first].any()
    if np.linalg.norm(leaving[0, first] + arriving[0, first]) < 1e-3:
        # This is diag(1, −1), except along the vertical, where the two ends choose φ freely.
        bases = leaving[1:, first] @ arriving[1:, first].T
        _check_direct(bases @ gains[first], delays_s[first], hertz, clear)
    if interactions is not None:
        once = interactions.sum(axis=0) == _SPECULAR
        _check_reflections(gains[once], leaving[:, once], arriving[:, once])
