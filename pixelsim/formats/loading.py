"""One way in for every kind of antenna file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.directions import Mount
from ..antennas.doubts import frequency_doubts, warn_about
from ..common import blas
from ..common.checks import hertz
from ..common.notices import quietly
from ..fields.simulation import board_sphere, simulate
from ..fields.spectrum import frequency_response
from .antenna_file import MARK, from_variables
from .azimuths import resample
from .board_file import parse_board
from .exports import read_export
from .far_fields import read_far_fields
from .hfss_index import read_index
from .matrices import read_matrices, read_workspace
from .options import Load, Options, Variables, list_frequencies, same_frequency
from .physical import Balance, radiation_matrix
from .report import Report
from .sources import WHOLE_SUFFIXES, PathLike, gather, is_touchstone, suffix
from .text import FormatError, IncompleteError


def _feed_first(names: tuple[str, ...], feed_port: int | str) -> list[int]:
    """The ports' places with the feed in front. It is given by name, or by its number from 1."""
    number = int(feed_port) if isinstance(feed_port, str) and feed_port.isdecimal() else feed_port
    is_place = isinstance(number, Integral) and 1 <= int(number) <= len(names)
    if str(feed_port) in names and (isinstance(feed_port, str) or not is_place):
        number = names.index(str(feed_port)) + 1
    elif not is_place:
        raise ValueError(
            f"feed_port must be a port's name or a number from 1 to {len(names)}, got {feed_port!r}"
        )
    return sorted(range(len(names)), key=lambda port: port != int(number) - 1)


def _with_feed(report: Report, feed_port: int | str) -> Report:
    antenna = report.antenna
    names = antenna.port_names or tuple(str(port + 1) for port in range(antenna.n_switches + 1))
    order = _feed_first(names, feed_port)
    if order[0] == 0:
        return report
    square = np.ix_(order, order)
    return replace(
        report,
        antenna=replace(
            antenna,
            impedance=antenna.impedance[square],
            loss_ohms=None if antenna.loss_ohms is None else antenna.loss_ohms[square],
            patterns=antenna.patterns[:, order],
            port_names=tuple(names[port] for port in order),
            board=None,
            wires=None,
            sweep=antenna.sweep and antenna.sweep.with_ports(order),
            sphere=antenna.sphere and antenna.sphere.with_ports(order),
        ),
        pairing=[report.pairing[port] for port in order if report.pairing],
        sphere=None if report.sphere is None else report.sphere[..., order],
    )


def _mounted(name: str, antenna: Antenna, options: Options) -> Antenna:
    """A saved antenna, turned as asked. Its horizon then comes from its sphere."""
    board, sphere, sweep = antenna.board, antenna.sphere, antenna.sweep
    if sphere is None:
        own = board.mount if board else Mount()
        if any(asked not in (0, had) for asked, had in zip(options.mount(), own, strict=True)):
            raise FormatError(name, options.unturnable())
        return antenna
    if (mount := options.mount(sphere.mount)) == sphere.mount:
        return antenna
    sphere, *others = (replace(x, mount=mount) for x in (sphere, *(sweep.spheres if sweep else ())))
    if sweep and not others:
        raise FormatError(name, f"at other frequencies, it {options.unturnable()}")
    cuts = np.array([each.on_horizon(antenna.n_angles) for each in (sphere, *others)])
    return replace(
        antenna,
        patterns=cuts[0],
        sphere=sphere,
        board=board and replace(board, tilt_deg=mount.tilt_deg, roll_deg=mount.roll_deg),
        wires=None,  # they are solved upright only
        sweep=sweep and replace(sweep, patterns=cuts[1:], spheres=tuple(others)),
    )


def _read_saved(name: str, antenna: Antenna, options: Options) -> Report:
    antenna = _mounted(name, antenna, options)
    asked, known = options.frequency_hz, antenna.frequency_hz
    sweep, doubts = antenna.sweep, antenna.warnings
    if asked and known and not same_frequency(asked, known):
        have = sweep.pattern_frequencies_hz if sweep else np.array([known])
        if not same_frequency(have, asked).any():
            listed = list_frequencies(have.tolist())
            raise FormatError(name, f"has no data at {hertz(asked)}, only {listed}")
        response = frequency_response(antenna)
        antenna, doubts = response.at(asked), (*doubts, *response.warnings)

    def resampled(patterns: np.ndarray) -> tuple[np.ndarray, list[str]]:
        values = patterns.reshape(2, antenna.n_angles, -1)
        return resample(name, antenna.azimuths_deg, values, options.n_angles)

    patterns, risks = resampled(antenna.patterns)
    if sweep:
        sweep = replace(sweep, patterns=np.array([resampled(each)[0] for each in sweep.patterns]))
    return Report(
        replace(
            antenna, patterns=patterns, frequency_hz=antenna.frequency_hz or asked, sweep=sweep
        ),
        [f"{name}: a saved antenna"],
        risks=[*doubts, *risks],
    )


def _refuse_unused(name: str, options: Options, *unused: str) -> None:
    for option in unused:
        if getattr(options, option) is not None:
            raise ValueError(f"{option} does not apply to {name}; leave it out")


def _read_board(name: str, data: bytes, options: Options) -> Report:
    board = parse_board(name, data)
    if str(options.feed_port) != "1":
        raise FormatError(name, "a board file sets its own feed; edit it there")
    (tilt, roll), own = options.mount(board.mount), options.frequency_hz or board.frequency_hz
    board = replace(board, frequency_hz=own, tilt_deg=tilt, roll_deg=roll)
    read = f"{name}: a {board.columns}×{board.rows} board, {board.aperture:g} wavelengths wide"
    if board.dipole:
        read += f", {board.dipole.depth:g} above a dipole"
    if board.ground_depth:
        read += f", {board.ground_depth:g} above a ground plane"
    if board.pixel_layers == 2:
        read += ", with a second layer of pixels"
    material = "in free space, with no dielectric"
    if board.substrate:
        material = f"on a thin substrate of {board.substrate}"
    antenna, sphere = simulate(board, n_angles=options.n_angles or 72), board_sphere(board)
    balance = Balance(antenna.impedance, radiation_matrix(sphere))
    return Report(
        antenna,
        [f"{read}, at {board.mount}"],
        [f"perfect conductors {material}"],
        sphere=sphere,
        tilt_deg=tilt,
        power_balance=balance.check([str(port + 1) for port in range(antenna.n_switches + 1)]),
    )


def _main_file(files: Mapping[str, bytes]) -> str:
    found = list(filter(is_touchstone, files)) or [n for n in files if suffix(n) in WHOLE_SUFFIXES]
    if len(found) > 1:
        raise ValueError(f"{' and '.join(found[:5])} could each be the antenna; choose one of them")
    if not found:
        # Sound far fields only lack their network, and a damaged one is named at once.
        error = IncompleteError if read_far_fields(files) or read_index(files) else ValueError
        raise error(
            f"found no antenna in {', '.join(list(files)[:5]) or 'the folder or zip'}. It takes a "
            "Touchstone file (.sNp) with its far fields, a .mat or .npz file, or a .toml board"
        )
    return found[0]


@blas.one_thread()
@quietly()
def read_antenna(path: PathLike | Mapping[str, bytes], options: Options) -> Report:
    """`check_antenna` for callers that show the antenna's `warnings` in their own way."""
    files = gather(path)
    name = _main_file(files)
    if is_touchstone(name):
        _refuse_unused(name, options, "variables")
        report = read_export(name, files, options)
    elif suffix(name) == ".toml":
        _refuse_unused(name, options, "variables", "load_ohms")
        report = _read_board(name, files[name], options)
    elif MARK in (arrays := read_workspace(name, files[name])):
        _refuse_unused(name, options, "variables", "load_ohms")
        report = _read_saved(name, from_variables(name, arrays), options)
    else:
        report = read_matrices(name, arrays, options)
    report = _with_feed(report, options.feed_port)
    odd = frequency_doubts(report.antenna.frequency_hz)
    report = replace(report, risks=list(dict.fromkeys([*report.risks, *odd])))
    return replace(report, antenna=replace(report.antenna, warnings=report.warnings))


def check_antenna(
    path: PathLike | Mapping[str, bytes],
    tilt_deg: float | None = None,
    n_angles: int | None = None,
    *,
    feed_port: int | str = 1,
    frequency_hz: float | None = None,
    load_ohms: Load | None = None,
    variables: Variables | None = None,
    roll_deg: float | None = None,
) -> Report:
    """`load_antenna` with the report of what was read, assumed and checked."""
    options = Options(tilt_deg, n_angles, feed_port, frequency_hz, load_ohms, variables, roll_deg)
    report = read_antenna(path, options)
    warn_about(report.antenna.warnings)
    return report


def load_antenna(
    path: PathLike | Mapping[str, bytes],
    tilt_deg: float | None = None,
    n_angles: int | None = None,
    *,
    feed_port: int | str = 1,
    frequency_hz: float | None = None,
    load_ohms: Load | None = None,
    variables: Variables | None = None,
    roll_deg: float | None = None,
) -> Antenna:
    """Read an antenna from a folder, a zip, a single file, or file contents by name.

    It takes a Touchstone file with the ports' far fields, a .mat or .npz file with a network
    matrix and patterns, a file from `save_antenna`, or a board file.

    Args:
        tilt_deg: The tilt about x. The default is 0 for an export and a board's own.
        roll_deg: The turn about the antenna's own z axis before that, with the same default.
        n_angles: K. The default is 72, or what a .mat or .npz file holds.
        feed_port: The feed's name, or its number from 1. The other ports are the switches.
        frequency_hz: Needed where the files hold several.
        load_ohms: What the idle ports were terminated in while one was driven: one impedance or
            one a port, with 0 for a short and inf for an open. The default is the Touchstone
            file's reference, and open for a .mat or .npz file.
        variables: Which variables of a .mat or .npz file to use, by role, such as
            {"scattering": "S1", "reference": 75, "patterns": "E(theta,phi,polarization,port)"}.
            The other roles are impedance, admittance, e_theta, e_phi, theta, phi and frequency.

    Warns:
        AntennaWarning: For each failed check and risky assumption. They stay in the antenna's
            `warnings`, also when it is saved.

    Example:
        >>> from pixelsim.resources import EXAMPLE
        >>> ps.load_antenna(EXAMPLE).n_switches
        3
    """
    options = Options(tilt_deg, n_angles, feed_port, frequency_hz, load_ohms, variables, roll_deg)
    report = read_antenna(path, options)
    warn_about(report.antenna.warnings)
    return report.antenna
