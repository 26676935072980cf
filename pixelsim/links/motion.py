"""A receiver that moves along its own row, while the coders and the covariance are held."""

from __future__ import annotations

import math

import numpy as np
from scipy.constants import speed_of_light

from ..antennas.directions import unit_vectors
from ..fields.wired import FREQUENCY_HZ
from ..propagation.paths import Paths
from .link import Link

_PER_WAVELENGTH, _FEWEST, _MOST = 10, 8, 64  # places on the way at which the rate is taken


def wavelengths_moved(link: Link, speed_m_s: float, hold_ms: float) -> float:
    """How far the receiver gets during a hold. The carrier is 2.4 GHz where none is known."""
    known = link.rx.antenna.frequency_hz, link.antenna.frequency_hz, link.channel.frequency_hz
    return speed_m_s * 1e-3 * hold_ms * next(filter(None, known), FREQUENCY_HZ) / speed_of_light


def places_on_the_way(wavelengths: float) -> np.ndarray:
    """(T,) the middles of equal parts of the way, in wavelengths from its start."""
    count = min(max(math.ceil(_PER_WAVELENGTH * wavelengths), _FEWEST), _MOST)
    return wavelengths * (np.arange(count) + 0.5) / count


def doppler_turns(paths: Paths, places: np.ndarray) -> np.ndarray:
    """(P, T) the factor on each path's gain, once the receiver is at (T,) wavelengths along x.

    A path that arrives from ahead gets shorter, so its phase advances.
    """
    ahead = unit_vectors(*paths.arrival_deg.T)[0, :, 0]
    return np.exp(2j * np.pi * np.outer(ahead, places))
