"""An antenna's response across frequency: interpolated for a board, as read for an import.

A board is solved at Chebyshev frequencies with every gap matched. The loads damp the resonances,
so few solves do; the shorts and switches, which bring sharp resonances back, are put in afterward.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna, short_ports
from ..antennas.board import Board
from ..antennas.directions import Mount
from ..antennas.doubts import warn_about
from ..antennas.response import FrequencyResponse
from ..antennas.sphere import Sphere
from ..antennas.sweep import Sweep, place_of
from ..common import blas, checks
from .meshing import COARSEST_CELL, bare, mesh_cells, thickest_slab
from .simulation import (
    cells_of,
    heat,
    is_lossy,
    rings_for,
    same_numbers,
    simulate,
    solve_fields,
    solve_scaled,
)
from .wired import FREQUENCY_HZ, check_wires, wired_antenna

SPAN = 0.2  # to either side of a board's frequency, by default
WIDEST_SPAN = 0.5
SAMPLES = 161
_MOST_SAMPLES = 4096
_SOLVES = (5, 9, 17, 33, 65)  # each set of frequencies holds the one before
_TOLERANCE = 1e-4  # on the series' last term
_LOAD = 300.0  # ohms; near a gap's own reactance, where it damps most


@lru_cache(maxsize=128)
def _loaded(board: Board, cells: int, scale: float, mount: Mount, n_angles: int) -> np.ndarray:
    """(G + 2K + 4n², G) currents, patterns and sphere, with `_LOAD` volts behind each load."""
    own = solve_fields(board, cells)
    fields = own if scale == 1 else solve_scaled(board, cells, scale)
    currents = np.linalg.inv(fields.impedance / _LOAD + np.eye(len(fields.impedance)))
    sphere = fields.sampled(fields.currents, rings_for((1 + SPAN) * own.stack.radius))
    outputs = fields.horizon(mount, n_angles), sphere.fields.reshape(-1, sphere.ports)
    return np.vstack([currents, np.vstack(outputs) @ currents])


@dataclass(frozen=True, eq=False)
class _Spheres(Sequence[Sphere]):
    """A board's sphere at each frequency, made when it is asked for, since all would be large.

    Attributes:
        series: (terms, 4n², G), as from `_series`.
        terms, weights: For each frequency, (terms,) polynomials and (G, P) sums of the gaps.
    """

    like: Sphere
    series: np.ndarray
    terms: list[np.ndarray]
    weights: list[np.ndarray]

    def __len__(self) -> int:
        return len(self.terms)

    def __getitem__(self, place: Any) -> Any:
        fields = np.tensordot(self.terms[place], self.series, 1) @ self.weights[place]
        rows = math.isqrt(len(fields) // 4)
        return replace(self.like, fields=fields.reshape(rows, 2 * rows, 2, -1))


def _series(
    board: Board, cells: int, span: float, n_angles: int, stop: threading.Event | None
) -> np.ndarray:
    """(terms, …, G) Chebyshev coefficients of `_loaded`, over 1 ± `span` of the frequency."""
    for count in _SOLVES:
        nodes, values = chebpts2(count).round(12), []
        for node in nodes.tolist():
            if stop is not None and stop.is_set():
                raise ValueError("the frequency sweep was stopped")
            values.append(_loaded(bare(board), cells, 1 + span * node, board.mount, n_angles))
        series = np.tensordot(np.linalg.inv(chebvander(nodes, count - 1)), values, 1)
        size = series.shape[2]
        currents, patterns = np.split(np.abs(series[:, : size + 2 * n_angles]), [size], axis=1)
        if max(currents[-1].max(), patterns[-1].max() / patterns.max()) <= _TOLERANCE:
            return series
    raise ValueError(
        f"{count} solves do not follow this board's resonances over ±{span:.0%} of its frequency; "
        "ask for a narrower band"
    )


def _frequencies(own: float, asked: ArrayLike | None) -> tuple[np.ndarray, float]:
    """(F,) ascending hertz around an antenna's `own`, and the span to solve over."""
    if asked is None:
        return own * (1 + SPAN * np.linspace(-1, 1, SAMPLES).round(12)), SPAN
    values = [checks.positive("each of frequencies_hz", each) for each in np.ravel(asked).tolist()]
    checks.integer("the number of frequencies", len(values), 1, _MOST_SAMPLES)
    hertz = np.unique(values)
    reach = round(float(np.abs(hertz / own - 1).max()), 9)
    if reach > WIDEST_SPAN:
        raise ValueError(
            f"frequencies_hz must lie within {WIDEST_SPAN:.0%} of the antenna's {own:g} Hz, "
            f"got {hertz[0]:g} to {hertz[-1]:g} Hz"
        )
    return hertz, max(reach, 1e-3)


def _board_sweep(
    antenna: Antenna,
    board: Board,
    asked: ArrayLike | None,
    cells_per_gap: int | None,
    stop: threading.Event | None,
) -> Sweep:
    cells, (hertz, span) = mesh_cells(board, cells_per_gap), _frequencies(board.frequency_hz, asked)
    if (cell := (1 + span) * board.gap_width / cells) > (1 + SPAN) * COARSEST_CELL:
        raise ValueError(
            f"at {1 + span:g} times its frequency the board's cells are {cell:.2g} wavelengths, "
            "too coarse for the field solver; ask for a narrower band or more cells_per_gap"
        )
    thickness = (1 + span) * board.slab_thickness
    if board.substrate and thickness > (1 + SPAN) * thickest_slab(board.substrate):
        raise ValueError(
            f"at {1 + span:g} times its frequency the board's substrate is too thick for the field "
            "solver; ask for a narrower band"
        )
    series = _series(board, cells, span, antenna.n_angles, stop)
    impedance, patterns, size = {}, {}, series.shape[2]
    series, whole = np.split(series, [size + 2 * antenna.n_angles], axis=1)
    like = replace(solve_fields(board, cells).sphere.with_ports([0]), mount=board.mount)
    series, spheres = series.copy(), _Spheres(like, whole.copy(), [], [])
    for frequency in hertz.tolist():
        terms = chebvander((frequency / board.frequency_hz - 1) / span, len(series) - 1)[0]
        currents, fields = np.split(np.tensordot(terms, series, 1), [size])
        drive = np.linalg.inv(currents)
        network = _LOAD * (drive - np.eye(size))
        wiring = short_ports(network, board.ports, list(board.shorted))
        impedance[frequency] = network[board.ports] @ wiring
        patterns[frequency] = fields @ (weights := drive @ wiring)
        spheres.terms.append(terms)
        spheres.weights.append(weights)
    pairs = zip(impedance.items(), spheres, strict=True) if is_lossy(board) else ()
    losses = {frequency: heat(ohms, sphere) for (frequency, ohms), sphere in pairs}
    return replace(Sweep.of(impedance, patterns, losses=losses), spheres=spheres)


def _solved_response(
    antenna: Antenna, asked: ArrayLike | None, stop: threading.Event | None
) -> FrequencyResponse:
    """Wires are quick to solve at each frequency, and an ideal element is the same at all."""
    middle = FREQUENCY_HZ if asked is None else float(np.median(np.asarray(asked, float)))
    own, each = antenna.frequency_hz or middle, {}
    if antenna.wires:
        check_wires(antenna)
    for hertz in _frequencies(own, asked)[0].tolist():
        if stop is not None and stop.is_set():
            raise ValueError("the frequency response was stopped")
        each[hertz] = antenna
        if wires := antenna.wires:
            each[hertz] = wired_antenna(wires, antenna.n_switches, antenna.n_angles, hertz / own)
    sweep = Sweep.of(
        {hertz: solved.impedance for hertz, solved in each.items()},
        {hertz: solved.patterns for hertz, solved in each.items()},
        spheres={hertz: solved.sphere for hertz, solved in each.items()},
    )
    return FrequencyResponse(replace(antenna, frequency_hz=own), sweep)


def _import_sweep(antenna: Antenna, asked: ArrayLike | None) -> Sweep:
    sweep, own = antenna.sweep, antenna.frequency_hz
    if sweep is None or own is None:
        raise ValueError(
            "this antenna is known at one frequency only. A frequency response needs a board, or "
            "an import whose files hold several frequencies"
        )
    place = place_of(sweep.frequencies_hz, own)
    fits = sweep.patterns.shape[1:] == antenna.patterns.shape
    if place is None or not fits or not same_numbers(antenna.impedance, sweep.impedance[place]):
        raise ValueError("this antenna was changed after its import, so its sweep no longer fits")
    if asked is not None:
        raise ValueError("an import has the frequencies of its files; leave frequencies_hz out")
    return sweep


@blas.one_thread()
def frequency_response(
    antenna: Antenna | Board,
    frequencies_hz: ArrayLike | None = None,
    *,
    cells_per_gap: int | None = None,
    stop: threading.Event | None = None,
) -> FrequencyResponse:
    """A board, a rival, or an antenna from a board or from files, across frequency.

    Args:
        frequencies_hz: Any within 50% of the antenna's own; by default, 161 within 20%. An import
            has those of its files.
        cells_per_gap: As in `simulate`. An antenna keeps the mesh that it was simulated with.
        stop: An event that ends the solving with a ValueError.

    Warns:
        AntennaWarning: Where an import fails a check at another frequency.

    Example:
        >>> response = ps.frequency_response(ps.simulate(ps.builtin_board("2x2")), [2.3e9, 2.4e9])
        >>> response.reflection([0, 1, 0]).shape
        (2,)
    """
    if isinstance(antenna, Board):
        antenna = simulate(antenna, cells_per_gap=cells_per_gap)
    if not isinstance(antenna, Antenna):
        raise ValueError(f"antenna must be an Antenna or a Board, got {type(antenna).__name__}")
    if antenna.wires or antenna.ideal:
        return _solved_response(antenna, frequencies_hz, stop)
    if (board := antenna.board) is None:
        sweep = _import_sweep(antenna, frequencies_hz)
        warn_about(sweep.warnings)
        return FrequencyResponse(antenna, sweep)
    if cells_per_gap is None:
        cells_per_gap = cells_of(antenna)
    elif not same_numbers(
        antenna.impedance, simulate(board, cells_per_gap=cells_per_gap).impedance
    ):
        raise ValueError(
            "this antenna's impedance is not its board's; if it was simulated with cells_per_gap, "
            "give the same here"
        )
    board = replace(board, frequency_hz=antenna.frequency_hz or board.frequency_hz)
    sweep = _board_sweep(antenna, board, frequencies_hz, cells_per_gap, stop)
    return FrequencyResponse(replace(antenna, frequency_hz=board.frequency_hz), sweep)
