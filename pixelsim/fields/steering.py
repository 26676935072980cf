"""A seeded search for the layout with the most true gain toward the horizon.

A target is a few clusters of rays near the horizon, mostly in vertical polarization. Two boards
with PIN diodes stand side by side. As a solver would, they pick the coder that is best without
coupling, and the score is the gain that this coder has with coupling. It is a geometric mean, since
a rate is a logarithm. The targets are the search's own: it sees no channel model.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..antennas.antenna import pin_diode, short_ports
from ..antennas.board import Board, usual_spacing
from ..common import blas
from ..propagation.models import complex_normal
from .annealing import Gains, Layout, anneal_layout
from .row import driven, row_of
from .simulation import Fields

_TARGETS, _ECHOES, _CLUSTERS, _RAYS = 400, 2, 2, 4  # so many clusters to an echo
_ELEVATION_DEG, _SPREAD_DEG = 12.0, 7.0  # standard deviations: of the clusters, and within one
_HORIZONTAL = 0.4  # of the vertical field: the far end is vertical, and scattering turns some


class Targets:
    """The random clusters of rays that a layout is scored on.

    Attributes:
        angles: (rays, 2) θ and φ of all their rays, in degrees.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        shape = (_ECHOES, _TARGETS, _CLUSTERS, 1)
        centers = np.stack([rng.normal(90, _ELEVATION_DEG, shape), rng.uniform(0, 360, shape)], -1)
        offsets = rng.normal(0, _SPREAD_DEG, (*shape[:3], _RAYS, 2))
        self.angles = (centers + offsets).reshape(-1, 2)
        powers = rng.gamma(0.6, size=shape)
        powers /= _RAYS * powers.sum(axis=(0, 2), keepdims=True)
        rays = complex_normal(rng, *shape[:3], _RAYS, 2) * np.sqrt(powers)[..., None]
        self._rays = (rays * [1, _HORIZONTAL]).reshape(_ECHOES, _TARGETS, 1, -1)

    def responses(self, fields: np.ndarray) -> np.ndarray:
        """(echoes, targets, n) what the targets get of (rays, 2, n) fields toward `angles`."""
        each = fields.reshape(_ECHOES, _TARGETS, self._rays.shape[-1], -1)
        return (self._rays @ each)[:, :, 0]


def pair_score(responses: np.ndarray, currents: np.ndarray) -> float:
    """The score of two coupled antennas.

    Args:
        responses: (echoes, targets, P) of their P ports.
        currents: (targets, P, 2) with each target's coder in both, and one feed driven.
    """
    fields = responses.swapaxes(0, 1) @ currents
    gains = np.sum(fields.real**2 + fields.imag**2, axis=(1, 2)) / 2
    return float(np.exp(np.log(gains + 1e-300).mean()))


class _TrueGains(Gains):
    favors_symmetry = True

    def __init__(self, board: Board, fields: Fields, rng: np.random.Generator) -> None:
        targets = Targets(rng)
        angles, responses = targets.angles, targets.responses
        sphere = replace(fields.sphere, mount=board.mount)
        super().__init__(fields.impedance, sphere.root, responses(sphere.at(angles)))
        self._row = row = row_of(board, 2, usual_spacing(board.width))
        self._paired = responses(row.far_fields(np.eye(len(row.impedance)), board.mount, angles))
        self._diode = pin_diode(board.frequency_hz)

    @staticmethod
    def _closed(layout: Layout) -> np.ndarray:
        """(2^S, 1, S)."""
        size = len(layout.ports) - 1
        return (np.arange(2**size)[:, None, None] >> np.arange(size)) & 1

    def of_coders(self, layout: Layout) -> np.ndarray:
        ports = list(layout.ports)
        wiring = short_ports(self.impedance, ports, layout.shorted())
        currents = driven(self.impedance[ports] @ wiring, self._closed(layout), *self._diode)
        return self.received(currents[..., 0], wiring)

    def score(self, layout: Layout) -> float:
        row, picks = self._row, self.of_coders(layout).argmax(axis=0)
        ports, (used, picks) = (
            row.numbers(list(layout.ports)),
            np.unique(picks, return_inverse=True),
        )
        wiring = short_ports(row.impedance, ports, row.numbers(layout.shorted()))
        closed = self._closed(layout)[used].repeat(2, axis=1)
        currents = driven(row.impedance[ports] @ wiring, closed, *self._diode)
        return pair_score(self._paired @ wiring, currents[picks])


@blas.one_thread()
def search_steerable_layout(
    board: Board,
    switches: int | None = None,
    *,
    starts: int = 4,
    steps: int = 6000,
    seed: int | None = 0,
    stop: threading.Event | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Board:
    """Give `board`'s gaps the roles with the most true gain toward the horizon, for real channels.

    It counts mismatch, the loss of PIN diodes, polarization, and a neighbor at the usual spacing.
    The board is best upright with a vertical feed: `tilt_deg=90, roll_deg=90`. The arguments are
    those of `search_matched_layout`.
    """
    goal = partial(_TrueGains, board)
    return anneal_layout(board, goal, switches, starts, steps, seed, stop, progress)
