"""One way in for every kind of antenna file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from .. import blas, checks
from ..antennas.antenna import Antenna
from ..antennas.simulation import board_sphere, simulate
from .antenna_file import MARK, from_variables
from .board_file import parse_board
from .exports import feed_first, read_export, same_frequency
from .matrices import find_matrices, read_variables
from .report import Report
from .sources import WHOLE_SUFFIXES, PathLike, gather, is_touchstone, suffix
from .text import FormatError, hertz


def _resampled(antenna: Antenna, n_angles: int) -> Antenna:
    turns = np.arange(antenna.n_angles + 1)
    closed = antenna.patterns.reshape(2, antenna.n_angles, -1)[:, turns % antenna.n_angles]
    spline = CubicSpline(turns / antenna.n_angles, closed, axis=1, bc_type="periodic")
    return replace(
        antenna, patterns=spline(np.arange(n_angles) / n_angles).reshape(2 * n_angles, -1)
    )


def _with_feed(antenna: Antenna, feed_port: int | str) -> Antenna:
    ports = antenna.n_switches + 1
    names = antenna.port_names or tuple(str(number) for number in range(1, ports + 1))
    order = feed_first(names, feed_port)
    if order[0] == 0:
        return antenna
    return replace(
        antenna,
        impedance=antenna.impedance[np.ix_(order, order)],
        patterns=antenna.patterns[:, order],
        port_names=tuple(names[port] for port in order),
        board=None,
    )


def _read_matrices(name: str, data: bytes, tilt_deg: float | None, n_angles: int | None) -> Report:
    variables, notes = read_variables(name, data), list[str]()
    if MARK in variables:
        antenna, read = from_variables(name, variables), "a saved antenna"
    else:
        impedance, patterns, notes = find_matrices(name, variables)
        try:
            antenna, read = Antenna(impedance, patterns), "an impedance matrix and patterns"
        except ValueError as error:
            raise FormatError(name, str(error)) from None
    if tilt_deg and tilt_deg != (antenna.board and antenna.board.tilt_deg):
        raise FormatError(name, f"holds the horizon only, so it cannot be tilted by {tilt_deg:g}°")
    if n_angles not in (None, antenna.n_angles):
        notes.append(f"its {antenna.n_angles} azimuths are dense enough to interpolate")
        antenna = _resampled(antenna, n_angles or 0)
    return Report(antenna, [f"{name}: {read}"], notes)


def _main_file(files: Mapping[str, bytes]) -> str:
    found = list(filter(is_touchstone, files)) or [n for n in files if suffix(n) in WHOLE_SUFFIXES]
    if len(found) > 1:
        raise ValueError(f"{' and '.join(found[:5])} could each be the antenna; choose one of them")
    if not found:
        raise ValueError(
            f"found no antenna in {', '.join(list(files)[:5]) or 'the folder or zip'}. It takes a "
            "Touchstone file (.sNp) with its far fields, a .mat or .npz file, or a .toml board"
        )
    return found[0]


@blas.one_thread()
def check_antenna(
    path: PathLike | Mapping[str, bytes],
    tilt_deg: float | None = None,
    n_angles: int | None = None,
    *,
    feed_port: int | str = 1,
    frequency_hz: float | None = None,
) -> Report:
    """`load_antenna` with the report of what was read, assumed and checked."""
    tilt_deg = None if tilt_deg is None else checks.number("tilt_deg", tilt_deg, -180, 180)
    n_angles = (
        None if n_angles is None else checks.integer("n_angles", n_angles, 1, checks.MAX_ANGLES)
    )
    frequency_hz = None if frequency_hz is None else checks.positive("frequency_hz", frequency_hz)
    files = gather(path)
    name = _main_file(files)
    if is_touchstone(name):
        return read_export(name, files, tilt_deg or 0.0, n_angles or 72, feed_port, frequency_hz)
    if suffix(name) == ".toml":
        board = parse_board(name, files[name])
        if str(feed_port) != "1":
            raise FormatError(name, "a board file sets its own feed; edit it there")
        tilt_deg = board.tilt_deg if tilt_deg is None else tilt_deg
        board = replace(board, frequency_hz=frequency_hz or board.frequency_hz)
        read = f"{name}: a {board.columns}×{board.rows} board, {board.aperture:g} wavelengths wide"
        antenna = simulate(board, tilt_deg, n_angles or 72)
        notes = ["perfect conductors in free space"]
        return Report(
            antenna,
            [f"{read}, at a tilt of {tilt_deg:g}°"],
            notes,
            [],
            board_sphere(board),
            tilt_deg,
        )
    report = _read_matrices(name, files[name], tilt_deg, n_angles)
    antenna, known = _with_feed(report.antenna, feed_port), report.antenna.frequency_hz
    if frequency_hz and known and not same_frequency(frequency_hz, known):
        raise FormatError(name, f"has no data at {hertz(frequency_hz)}, only {hertz(known)}")
    return replace(report, antenna=replace(antenna, frequency_hz=known or frequency_hz))


def load_antenna(
    path: PathLike | Mapping[str, bytes],
    tilt_deg: float | None = None,
    n_angles: int | None = None,
    *,
    feed_port: int | str = 1,
    frequency_hz: float | None = None,
) -> Antenna:
    """Read an antenna from a folder, a zip, a single file, or file contents by name.

    It takes a Touchstone file with one far field a port, a .mat or .npz file with an impedance
    matrix and open-circuit patterns, a file from `save_antenna`, or a board file.

    Args:
        tilt_deg: The tilt about x. The default is 0 for an export and a board's own.
        n_angles: K. The default is 72, or what a .mat or .npz file holds.
        feed_port: The feed's name, or its number from 1. The other ports are the switches.
        frequency_hz: Needed where the files hold several.
    """
    return check_antenna(
        path, tilt_deg, n_angles, feed_port=feed_port, frequency_hz=frequency_hz
    ).antenna
