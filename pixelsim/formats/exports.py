"""A Touchstone file and one far field a port, made into an antenna."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from ..common.checks import hertz
from .assembly import assemble
from .far_fields import read_far_fields
from .hfss_index import Listing, listed_as, read_index
from .options import Options, describe_loads, list_frequencies, same_frequency
from .pairing import IN_ORDER, pair
from .report import Report
from .samples import Samples
from .sweeps import with_sweep
from .text import FormatError, IncompleteError, IncompleteFileError
from .touchstone import Network, read_touchstone

_DIRECTIVITY = (
    "the antenna is taken as lossless, since directivity has lost the scale between ports"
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
        raise IncompleteError(f"the export holds {list_frequencies(options)}; choose the frequency")
    wanted = (options or stated)[0] if asked is None else asked
    if not same_frequency(have, wanted).any():
        raise FormatError(
            network.name, f"has no data at {hertz(wanted)}, only {list_frequencies(have.tolist())}"
        )
    return int(np.abs(have - wanted).argmin())


def _at_frequency(fields: list[Samples], frequency: float, ports: int) -> list[Samples]:
    """Files at other frequencies are left out, as long as enough remain."""
    chosen = [s for s in fields if s.frequency is None or same_frequency(s.frequency, frequency)]
    others = sorted({samples.name for samples in fields} - {samples.name for samples in chosen})
    if others and len(chosen) < ports:
        have = sorted({s.frequency or 0 for s in fields if s.name == others[0]})
        raise IncompleteFileError(
            others[0], f"has no far field at {hertz(frequency)}, only {list_frequencies(have)}"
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
    raise IncompleteFileError(
        network.name,
        "comes without far fields; add one file a port: .ffd, .ffs, .ffe, or a table with "
        "columns such as Theta [deg] and Phi [deg]",
    )


def _assumptions(ports: list[Samples]) -> list[str]:
    notes = []
    for samples in ports:
        if samples.gain == "directivity":
            notes.append(_DIRECTIVITY)
        elif samples.power_stated:
            notes.append("peak fields, each for the incident power that the export states")
        elif not samples.gain:
            notes.append(f"every port was driven alike; {samples.kind} does not say how")
        notes += samples.notes
        if samples.frequency is None:
            notes.append("the far fields, which state no frequency, are at the network's")
        if samples.origin.any():
            notes.append("each far field's phase refers to the position given for it")
    return list(dict.fromkeys(notes))


def _risks(ports: list[Samples], index: Mapping[str, Listing], balanced: bool) -> list[str]:
    """The doubts about an import that the user should be told of.

    Some doubts are settled by a power balance that holds.
    """
    risks, unlisted = [], [s.name for s in ports if listed_as(s.name) not in index]
    if index and unlisted and (len(unlisted) < len(ports) or not balanced):
        source = next(iter(index.values())).source
        risks.append(f"{source} does not list {unlisted[0]}, so it has no phase origin or power")
    elif not balanced and any(listed_as(name).startswith("exportfield") for name in unlisted):
        risks.append(
            "HFSS gives these files their phase origins in exportfield.txt or its metadata, "
            "which are missing"
        )
    if not balanced and any(samples.gain == "directivity" for samples in ports):
        risks.append(_DIRECTIVITY)
    return risks


def read_export(touchstone: str, files: Mapping[str, bytes], options: Options) -> Report:
    """The antenna of a Touchstone file and the far fields among the other files."""
    network = read_touchstone(touchstone, files[touchstone])
    fields, index = _find_fields(network, files)
    at = _choose_frequency(network, fields, options.frequency_hz)
    frequency, count = float(network.frequencies[at]), len(network.port_names)
    stated, mount = options.loads(count), options.mount()

    def assembled(place: int) -> tuple[Report, dict[str, Samples], str]:
        hertz = float(network.frequencies[place])
        known = fields if place == at else [each for each in fields if each.frequency]
        paired, method = pair(network, _at_frequency(known, hertz, count), index)
        paired = {
            name: _with_listing(samples, index.get(listed_as(samples.name)), hertz)
            for name, samples in paired.items()
        }
        report = assemble(
            network.impedance(place),
            list(paired.values()),
            network.port_names,
            network.references[place] if stated is None else stated,
            hertz,
            mount,
            options.n_angles or 72,
        )
        return report, paired, method

    report, paired, method = assembled(at)
    ports, loads = list(paired.values()), network.references[at] if stated is None else stated
    kinds = " and ".join(dict.fromkeys(samples.kind for samples in ports))
    read = [
        f"{touchstone}: {network.kind.upper()} parameters of {count} ports at {hertz(frequency)}",
        f"{count} far fields ({kinds}): {ports[0].grid}",
        f"the horizon at {mount}; files paired with ports {method}",
    ]
    if unused := sorted({s.name for s in fields} - {s.name for s in ports}):
        read.append(f"at other frequencies: {', '.join(unused)}")
    source = "the network's reference" if stated is None else "as stated"
    load = f"while one port was driven, the idle ports' load was {describe_loads(loads)} ({source})"
    risks = [
        *network.risks,
        *report.risks,
        *_risks(ports, index, bool(report.power_balance.passed)),
    ]
    # Z and Y need no reference, so theirs often only sets the unit.
    only_a_unit = network.kind != "s" and not network.normalized and (loads != 50).any()
    if stated is None and ((loads == 1).all() or only_a_unit):
        risks.append(
            f"the idle ports' load is taken as {describe_loads(loads)}, the reference of "
            f"{touchstone}, which may only normalize its numbers; state it as load_ohms"
        )
    if method == IN_ORDER:
        risks.append(f"{ports[0].name} does not name its ports; they are taken in its own order")
    report = replace(
        report,
        read=read,
        assumed=[load, *(note for note in _assumptions(ports) if note not in risks)],
        pairing=list(zip(network.port_names, paired, strict=True)),
        risks=risks,
    )
    swept = {samples.frequency for samples in fields if samples.frequency}
    return with_sweep(
        report, network.frequencies, swept, network.impedance, lambda place: assembled(place)[0]
    )
