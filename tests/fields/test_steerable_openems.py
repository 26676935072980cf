"""The `steerable` board at S = 6 against openEMS. docs/methods.md says how its file was made.

The file holds `s`, (frequencies, 7, 7) against 50 Ω at `hertz`, with the feed as the first port.
Its `e` is (port, θ̂ or φ̂, `theta`, `phi`) at 2.4 GHz in the board's own frame: r·E in peak volts
for 1 W incident on that port, with 50 Ω on the others.
"""

import itertools
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RectBivariateSpline

import pixelsim as ps

from .. import oracle
from ..support import correlation, even_angles

pytestmark = pytest.mark.long

IN_AIR = Path(__file__).parent / "openems" / "steerable-in-air.npz"
CODERS = list(itertools.product((0, 1), repeat=6))
OMEGA = 2 * np.pi * 2.4e9
PIN_OHMS = np.array([1.5, 1 / (1j * OMEGA * 0.15e-12 + 1 / 5e3)]) + 1j * OMEGA * 0.7e-9  # on, off
# The board stands upright. Each column is one of its own axes, in the world's frame.
BOARD_AXES = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])


def polarizations(angles_deg):
    """(P, 2, 3) θ̂ and φ̂ at (P, 2) angles."""
    theta_hat = oracle.directions(np.add(angles_deg, [90, 0]))
    return np.stack([theta_hat, np.cross(oracle.directions(angles_deg), theta_hat)], axis=1)


class FullWave:
    """The board with PIN diodes, from openEMS's waves and fields and none of our code."""

    def __init__(self, path):
        with np.load(path) as data:
            self.scattering = data["s"][np.argmin(np.abs(data["hertz"] - 2.4e9))]
            self._fields, self._theta, self._phi = data["e"], data["theta"], data["phi"]

    def _incident(self, coder):
        """(7,) the waves into the ports: 1 at the feed, and what each diode sends back."""
        ohms = PIN_OHMS[list(coder)]
        loads = np.r_[0, (ohms - 50) / (ohms + 50)]
        return np.linalg.solve(np.eye(7) - loads[:, None] * self.scattering, np.eye(7)[0])

    def reflection(self, coder):
        return self.scattering[0] @ self._incident(coder)

    def _interpolated(self, grid, own_deg):
        """(P,) from (theta, phi) samples, of which three turns make the spline periodic."""
        phi, turns = np.r_[self._phi - 360, self._phi, self._phi + 360], np.tile(grid, 3)
        real = RectBivariateSpline(self._theta, phi, turns.real)
        imaginary = RectBivariateSpline(self._theta, phi, turns.imag)
        return real.ev(*own_deg.T) + 1j * imaginary.ev(*own_deg.T)

    def far_field(self, coder, angles_deg):
        """(P, 2) along the world's θ̂ and φ̂. Its squared norm is the realized gain."""
        x, y, z = (oracle.directions(angles_deg) @ BOARD_AXES).T
        own_deg = np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)]).T
        # An isotropic antenna that radiates 1 W has an r·E of √60 peak volts.
        grids = np.tensordot(self._incident(coder), self._fields, axes=1) / np.sqrt(60)
        parts = np.stack([self._interpolated(grid, own_deg) for grid in grids], axis=1)
        vectors = np.einsum("pc,pcx->px", parts, polarizations(own_deg)) @ BOARD_AXES.T
        return np.einsum("pcx,px->pc", polarizations(angles_deg), vectors)


def scenario(board="steerable", **settings):
    return ps.Scenario(antenna=board, switches=6, switch_type="pin", **settings)


def agreement(full_wave, board="steerable"):
    """(3, 64) for each coder: the error in its reflection, the correlation of its pattern over
    the sphere, and our efficiency less that of openEMS."""
    antenna, angles, rows = scenario(board).antennas()[0], even_angles(400), []
    for coder in CODERS:
        ours, theirs = antenna.far_field(coder, angles), full_wave.far_field(coder, angles)
        error = abs(antenna.reflection(coder) - full_wave.reflection(coder))
        efficiency = np.sum(np.abs(theirs) ** 2) / len(angles)
        rows.append([error, correlation(ours, theirs), antenna.efficiency(coder) - efficiency])
    return np.transpose(rows)


def rates_of_our_picks(full_wave, model, channels):
    """(3, channels) bit/s/Hz at 2×2 and 0 dB: as we expect, by openEMS's fields, and of dipoles."""
    offsets, rows = oracle.subcarrier_offsets(20e6, 8), []
    for seed in range(channels):
        paths = ps.cdl_paths(model, seed)
        link = scenario(channel=paths, spacing=1.0, bandwidth_hz=20e6, subcarriers=8).link()
        picked = ps.solve(link, "exact")
        tx, rx = ([partial(full_wave.far_field, coder) for coder in end.T] for end in picked.coders)
        theirs = oracle.channel(vars(paths), tx, rx, 1.0, offsets)
        dipoles = oracle.channel(
            vars(paths), [oracle.dipole] * 2, [oracle.dipole] * 2, 1.0, offsets
        )
        rows.append([picked.rate, oracle.rate(theirs, 1.0), oracle.rate(dipoles, 1.0)])
    return np.transpose(rows)


def test_reflections_patterns_and_efficiencies_match_for_all_coders():
    reflection_errors, correlations, efficiency_errors = agreement(FullWave(IN_AIR))
    assert np.median(reflection_errors) < 0.04
    assert reflection_errors.max() < 0.07
    assert np.median(correlations) > 0.995
    assert correlations.min() > 0.99
    assert np.abs(efficiency_errors).max() < 0.05


@pytest.mark.parametrize("model", ["A", "C", "D"])
def test_our_picks_keep_their_rate_with_the_fields_of_openems(model):
    expected, confirmed, dipoles = rates_of_our_picks(FullWave(IN_AIR), model, channels=10)
    assert confirmed == pytest.approx(expected, rel=0.08)
    assert confirmed.mean() == pytest.approx(expected.mean(), rel=0.04)
    assert confirmed.mean() > 1.5 * dipoles.mean()
