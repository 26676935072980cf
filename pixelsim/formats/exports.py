"""A Touchstone file and one far field a port, made into an antenna."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from pathlib import PurePosixPath

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.directions import SPHERE, horizon, on_horizon
from ..antennas.moments import ETA
from .far_fields import read_far_fields
from .hfss_index import Listing, listed_as, read_index
from .pairing import pair
from .report import Report
from .samples import Samples
from .text import FormatError, hertz
from .touchstone import Network, read_touchstone

_SAME_FREQUENCY = 1e-4  # relative


def feed_first(names: tuple[str, ...], feed_port: int | str) -> list[int]:
    """The ports' places with the feed in front. It is given by name, or by its number from 1."""
    if isinstance(feed_port, str) and feed_port in names:
        feed_port = names.index(feed_port) + 1
    number = int(feed_port) if isinstance(feed_port, str) and feed_port.isdecimal() else feed_port
    if not (isinstance(number, Integral) and 1 <= int(number) <= len(names)):
        raise ValueError(
            f"feed_port must be a port's name or a number from 1 to {len(names)}, got {feed_port!r}"
        )
    return sorted(range(len(names)), key=lambda port: port != int(number) - 1)


def same_frequency(first: float | np.ndarray, second: float) -> np.ndarray:
    return np.abs(first - second) <= _SAME_FREQUENCY * np.abs(second)


def _listed(frequencies: list[float]) -> str:
    if len(frequencies) <= 5:
        return ", ".join(map(hertz, frequencies))
    return (
        f"{len(frequencies)} frequencies from {hertz(frequencies[0])} to {hertz(frequencies[-1])}"
    )


def _with_named_frequency(samples: Samples, network: Network) -> Samples:
    """CST puts "(f=2.4)" in a file's name, in the project's unit."""
    named = re.search(r"\(f=(\d+(?:[.,]\d+)?)\)", samples.name)
    if samples.frequency is not None or named is None:
        return samples
    options = [float(named[1].replace(",", ".")) * unit for unit in (1e9, 1e6, 1e3, 1)]
    fits = (option for option in options if same_frequency(network.frequencies, option).any())
    return replace(samples, frequency=next(fits, options[0]))


def _choose_frequency(network: Network, fields: list[Samples], asked: float | None) -> int:
    stated = sorted({samples.frequency for samples in fields if samples.frequency is not None})
    have = network.frequencies
    options = [f for f in stated if same_frequency(have, f).any()] if stated else have.tolist()
    if asked is None and options and not same_frequency(options[0], options[-1]):
        raise ValueError(f"the export holds {_listed(options)}; choose the frequency")
    wanted = (options or stated)[0] if asked is None else asked
    if not same_frequency(have, wanted).any():
        raise FormatError(
            network.name, f"has no data at {hertz(wanted)}, only {_listed(have.tolist())}"
        )
    return int(np.abs(have - wanted).argmin())


def _at_frequency(fields: list[Samples], frequency: float, ports: int) -> list[Samples]:
    """Files at other frequencies are left out, as long as enough remain."""
    chosen = [s for s in fields if s.frequency is None or same_frequency(s.frequency, frequency)]
    others = sorted({samples.name for samples in fields} - {samples.name for samples in chosen})
    if others and len(chosen) < ports:
        have = sorted({s.frequency or 0 for s in fields if s.name == others[0]})
        raise FormatError(
            others[0], f"has no far field at {hertz(frequency)}, only {_listed(have)}"
        )
    return chosen


def _stated(watts: Mapping[float, float], frequency: float) -> float | None:
    return next((watts[at] for at in watts if same_frequency(at, frequency)), None)


def _with_listing(samples: Samples, listing: Listing | None, frequency: float) -> Samples:
    """A field with the phase origin and the powers that an index file gives it."""
    if listing is None:
        return samples
    power, others = _stated(listing.incident, frequency), set(listing.incident.values())
    if power is None and len(others) == 1:
        power = others.pop()
    if (power is None and others) or (power is not None and power <= 0):
        raise FormatError(
            listing.source,
            f"gives {samples.name} no incident power at {hertz(frequency)}. Export it with its "
            "port driven",
        )
    return replace(
        samples,
        origin=samples.origin if listing.origin is None else listing.origin,
        power=power or samples.power,
        power_stated=power is not None,
        radiated=_stated(listing.radiated, frequency),
    )


def _find_fields(
    network: Network, files: Mapping[str, bytes]
) -> tuple[list[Samples], dict[str, Listing]]:
    """The far fields beside the Touchstone file or, if there are none, all others."""
    folder = PurePosixPath(network.name).parent
    beside = {name: data for name, data in files.items() if PurePosixPath(name).parent == folder}
    for group in (beside, files):
        if fields := read_far_fields(group):
            return [_with_named_frequency(each, network) for each in fields], read_index(group)
    raise FormatError(
        network.name,
        "comes without far fields; add one file a port: .ffd, .ffs, .ffe, or a table with "
        "columns such as Theta [deg] and Phi [deg]",
    )


def _check_grids(ports: list[Samples]) -> None:
    grids = [samples.grid for samples in ports]
    usual = ports[grids.index(max(grids, key=grids.count))]
    for samples in ports:
        if samples.grid != usual.grid:
            raise FormatError(
                samples.name,
                f"its grid ({samples.grid}) differs from that of {usual.name} ({usual.grid})",
            )


def _to_open_circuit(
    ports: list[Samples], impedance: np.ndarray, references: np.ndarray
) -> np.ndarray:
    """(P, P) matrix that takes the files' matched-port patterns to open-circuit ones.

    A source of P watts behind Z₀ has the voltage √(8·P·Re Z₀) and drives the currents
    (Z + Z₀)⁻¹·v. A pattern given as a gain gets its scale back from the power in the network.
    """
    loaded = impedance + np.diag(references)
    scales = 1 / np.sqrt(8 * references.real * [samples.power for samples in ports])
    currents = np.linalg.pinv(loaded) * np.sqrt(8 * references.real)
    accepted = np.einsum("pk,pq,qk->k", currents.conj(), impedance, currents).real / 2
    for port, samples in enumerate(ports):
        if samples.gain:
            share = 1.0 if samples.gain == "realized gain" else max(accepted[port], 0)
            scales[port] *= np.sqrt(2 * ETA * share * samples.power / (4 * np.pi))
    return scales[:, None] * loaded


def _assumptions(ports: list[Samples], references: np.ndarray) -> list[str]:
    notes = ["each far field was computed with one port driven and the others matched"]
    for samples in ports:
        if samples.gain == "directivity":
            notes.append(
                "the antenna is lossless, since directivity has lost the scale between ports"
            )
        elif not samples.gain and not samples.power_stated:
            notes.append(
                f"{samples.power:g} W incident and peak fields; {samples.kind} does not say"
            )
        notes += samples.notes
        if samples.frequency is None:
            notes.append("the far fields, which state no frequency, are at the network's")
        if samples.origin.any():
            notes.append("each far field's phase refers to the position given for it")
    if references.imag.any():
        notes.append("each port was terminated in its own complex reference impedance")
    return list(dict.fromkeys(notes))


def read_export(
    touchstone: str,
    files: Mapping[str, bytes],
    tilt_deg: float,
    n_angles: int,
    feed_port: int | str,
    frequency_hz: float | None,
) -> Report:
    """The antenna of a Touchstone file and the far fields among the other files."""
    network = read_touchstone(touchstone, files[touchstone])
    fields, index = _find_fields(network, files)
    at = _choose_frequency(network, fields, frequency_hz)
    frequency, count = float(network.frequencies[at]), len(network.port_names)
    paired, method = pair(network, _at_frequency(fields, frequency, count), index)
    names = list(paired)
    ports = [_with_listing(s, index.get(listed_as(s.name)), frequency) for s in paired.values()]
    _check_grids(ports)
    for samples in ports:
        if not samples.covers(horizon(tilt_deg, n_angles)[0]).all():
            raise FormatError(
                samples.name,
                f"its grid ({samples.grid}) does not cover the horizon at a tilt of {tilt_deg:g}°",
            )

    impedance, order = network.impedance(at), feed_first(network.port_names, feed_port)
    conversion = _to_open_circuit(ports, impedance, network.references[at])[:, order]

    def open_circuit(directions: np.ndarray) -> np.ndarray:
        return (
            np.stack([samples.at(directions, frequency) for samples in ports], axis=-1) @ conversion
        )

    antenna = Antenna(
        impedance[np.ix_(order, order)],
        on_horizon(open_circuit, tilt_deg, n_angles),
        frequency_hz=frequency,
        port_names=tuple(network.port_names[port] for port in order),
    )
    kinds = " and ".join(dict.fromkeys(samples.kind for samples in ports))
    read = [
        f"{touchstone}: {count} ports at {hertz(frequency)}",
        f"{count} far fields ({kinds}): {ports[0].grid}",
        f"the horizon at a tilt of {tilt_deg:g}°; files paired with ports {method}",
    ]
    if unused := sorted({s.name for s in fields} - {s.name for s in ports}):
        read.append(f"left out, at other frequencies: {', '.join(unused)}")
    sphere = (
        open_circuit(SPHERE) if all(samples.covers(SPHERE).all() for samples in ports) else None
    )
    pairing = [(network.port_names[port], names[port]) for port in order]
    return Report(
        antenna, read, _assumptions(ports, network.references[at]), pairing, sphere, tilt_deg
    )
