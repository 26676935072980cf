"""A workspace, made into an antenna."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...antennas.antenna import Antenna
from ...common import checks
from ...common.checks import hertz
from ..assembly import assemble, per_ampere
from ..azimuths import resample
from ..options import Options, describe_loads, same_frequency
from ..report import Report
from ..sweeps import with_sweep
from ..text import FormatError
from .containers import Arrays
from .frequencies import Frequencies
from .layouts import Layout, stated_angles
from .networks import Network, find_networks, find_references, join_blocks, read_impedance
from .patterns import Patterns, find_patterns, named_patterns
from .unlabeled import other_reading
from .variables import Workspace


def _choose_frequency(
    workspace: Workspace, frequencies: Frequencies, network: Network, patterns: Patterns, count: int
) -> tuple[int, int, float | None]:
    """The frequency's index in the network and in the `count` patterns, and its hertz."""
    owners = (network.variable, len(network.matrices)), (patterns.variables[0], count)
    swept = [size > 1 for _, size in owners]
    own, asked = (
        None if all(swept) else frequencies.single(certain=not any(swept)),
        frequencies.asked,
    )
    if asked and own and not same_frequency(asked, own):
        raise workspace.error(f"has no data at {hertz(asked)}, only {hertz(own)}")
    frequency, places = own or asked, [0, 0]
    for at, (variable, size) in enumerate(owners):
        if size > 1:
            places[at], frequency = frequencies.find(variable, size, frequency)
    if any(swept) and not all(swept) and not own:
        unswept = owners[swept.index(False)][0].shown
        workspace.risks.append(
            f"{unswept} states no frequency; it is taken to be at {hertz(frequency or 0)}"
        )
    return places[0], places[1], frequency


def _note_angles(workspace: Workspace, patterns: Patterns, layout: Layout) -> None:
    """Stated angles that play no part may mean that the patterns are not the horizon."""
    if not layout.angles:
        order = ", vertical polarization first" if len(patterns.parts) == 1 else ""
        workspace.assumed.append(f"the patterns are K equally spaced azimuths from 0{order}")
    if layout.theta is not None and len(layout.theta) > 1:
        return
    thetas, phis = stated_angles(workspace)
    for name, degrees in thetas:
        if name in layout.angles and layout.theta is None and phis:
            workspace.risks.append(f"the patterns run over {name}; it is taken as the azimuth")
        elif np.ptp(degrees) == 0 and abs(degrees.flat[0] - 90) > 0.01 and layout.angles:
            cut = f"{name} puts the patterns at θ = {degrees.flat[0]:.4g}°"
            workspace.risks.append(f"{cut}; they are taken as the horizon")
    unused = [name for name, degrees in (*thetas, *phis) if degrees.size > 1]
    if unused and not layout.angles:
        workspace.risks.append(
            f"{' and '.join(unused)} fit no axis of {patterns.shown}, so are ignored"
        )


def _doubt_unlabeled(
    workspace: Workspace, patterns: Patterns, layout: Layout, values: np.ndarray
) -> None:
    halved = len(patterns.parts) == 1 and "polarization" not in layout.axes
    if looks := other_reading(values, halved):
        problem = (
            f"{patterns.shown} could be K azimuths in two polarizations, but looks like {looks}"
        )
        if not {"patterns", "e_theta", "e_phi"} & {*workspace.choices, patterns.shown}:
            raise workspace.error(problem, patterns.choice)
        workspace.risks.append(problem)


def _on_horizon(
    workspace: Workspace, layout: Layout, values: np.ndarray, options: Options
) -> np.ndarray:
    """(2K, P) patterns from the (m, 2, P) values of one cut."""
    if any(options.mount()):
        raise workspace.error(options.unturnable())
    azimuths = layout.phi
    if not layout.is_consistent:
        workspace.risks.append(
            "the patterns differ at azimuths that are 360° apart; the first is used"
        )
    size = np.abs(values).max()
    closed = len(values) > 8 and np.abs(values[0] - values[-1]).max() <= 1e-6 * size
    if not layout.angles and closed and np.abs(values[0] - values[1]).max() > 1e-4 * size:
        workspace.assumed.append("the last azimuth repeats the first, so it is 360°")
        azimuths = np.linspace(0, 360, len(values))
    patterns, risks = resample(workspace.name, azimuths, values.swapaxes(0, 1), options.n_angles)
    workspace.risks += risks
    return patterns


def _idle_loads(
    workspace: Workspace, network: Network, index: int, patterns: Patterns, options: Options
) -> tuple[np.ndarray, str]:
    """(P,) ohms, and why they may be wrong, if they well may."""
    if (stated := options.loads(network.ports)) is not None:
        return stated, ""
    if patterns.says_loaded:
        references = find_references(workspace, network, index)
        if references is not None:
            return references, ""
        doubt = f"{patterns.shown} is taken to have 50 Ω on the idle ports; state their load_ohms"
        return np.full(network.ports, 50, complex), doubt
    doubt = (
        f"{patterns.shown} is taken to have the idle ports open, but patterns beside "
        f"{network.kind.upper()} often do not; state their load_ohms"
    )
    doubtful = network.kind in ("s", "y") and not patterns.says_open
    return np.full(network.ports, math.inf, complex), doubt * doubtful


def _assemble(
    workspace: Workspace,
    layout: Layout,
    at: int,
    impedance: np.ndarray,
    loads: np.ndarray,
    frequency: float | None,
    options: Options,
) -> tuple[Report, str]:
    """The antenna with the patterns at one place of their frequencies, and their grid in words."""
    assert layout.values is not None
    ports = layout.samples(workspace.name, at)
    if len(ports[0].theta) == 1:
        fields = _on_horizon(workspace, layout, layout.values[at, 0], options)
        if not np.isinf(loads).all():
            fields = fields @ per_ampere(impedance, loads, 1.0)
        return Report(Antenna(impedance, fields, frequency_hz=frequency), []), "the horizon"
    checks.matrix("patterns", layout.values[at].reshape(-1, len(ports)))
    names = [str(port + 1) for port in range(len(ports))]
    held = min(len(ports[0].folded[1]), checks.MAX_ANGLES)
    n_angles = options.n_angles or (72 if workspace.port_by_port else held)  # as for any export
    report = assemble(impedance, ports, names, loads, frequency, options.mount(), n_angles)
    return report, f"{ports[0].grid}; the horizon at {options.mount()}"


def _read(workspace: Workspace, options: Options) -> Report:
    trouble, named = join_blocks(workspace), named_patterns(workspace)
    taken = [variable for patterns in named for variable in patterns.variables]
    sizes = {size for variable in taken for size in variable.array.shape}
    networks = find_networks(workspace, sizes, taken, trouble)
    network, frequencies = networks[0], Frequencies(workspace, options.frequency_hz)
    count, used = len(network.matrices), [each.variable for each in networks]
    if count > 1 and count not in frequencies.sizes:
        frequencies.along(network.variable, count)  # raises: the sweep has no frequencies
    patterns, layout = find_patterns(
        workspace, named, used, network.ports, frequencies.sizes, count > 1
    )
    assert layout.values is not None
    index, at, frequency = _choose_frequency(
        workspace, frequencies, network, patterns, len(layout.values)
    )
    impedance, reading = read_impedance(workspace, networks, index)
    impedance = checks.matrix("impedance", impedance)
    loads, doubt = _idle_loads(workspace, network, index, patterns, options)
    _note_angles(workspace, patterns, layout)
    for places in (each for each in workspace.named("elementposition") if each.array.any()):
        workspace.risks.append(
            f"{places.shown} is ignored: all patterns are taken to have one phase origin. In "
            "QuaDRiGa, set the positions to zero or fold them in with combine_pattern"
        )

    if not layout.angles:
        _doubt_unlabeled(workspace, patterns, layout, layout.values[at, 0].swapaxes(0, 1))
    report, grid = _assemble(workspace, layout, at, impedance, loads, frequency, options)

    if len(patterns.parts) > len(patterns.variables):
        workspace.assumed.append(f"{patterns.shown} is the only polarization; the other is zero")
    axes = ", ".join(layout.axes) + "".join(f"; angles from {name}" for name in layout.angles)
    load = f"while one port was driven, the idle ports' load was {describe_loads(loads)}"
    report = replace(
        report,
        read=[
            f"{workspace.name}: {reading}" + (f", at {hertz(frequency)}" if frequency else ""),
            f"{patterns.shown} is the patterns ({axes})",
            grid,
        ],
        assumed=[load, *workspace.assumed],
        risks=[
            *workspace.risks,
            *report.risks,
            *([doubt] if doubt and not report.power_balance.passed else []),
        ],
    )
    if count == 1:
        return report

    swept, own = frequencies.along(network.variable, count), np.empty(0)
    if len(layout.values) > 1:
        own = frequencies.along(patterns.variables[0], len(layout.values))

    def impedance_at(place: int) -> np.ndarray:
        return read_impedance(workspace, networks[:1], place)[0]

    def report_at(place: int) -> Report:
        nearest = int(np.abs(own - swept[place]).argmin())
        loads = _idle_loads(workspace, network, place, patterns, options)[0]
        data = impedance_at(place), loads, float(swept[place])
        return _assemble(workspace, layout, nearest, *data, options)[0]

    return with_sweep(report, swept, own.tolist(), impedance_at, report_at)


def read_matrices(name: str, arrays: Arrays, options: Options) -> Report:
    """The antenna among a file's arrays. Where two readings remain, it is refused with both."""
    workspace = Workspace.of(name, arrays, options.variables)
    try:
        return _read(workspace, options)
    except FormatError:
        raise
    except ValueError as error:
        raise FormatError(name, str(error)) from None
