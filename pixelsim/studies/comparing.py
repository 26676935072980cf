"""Whether two studies are the same one, so that one may go on from the other's results."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.sphere import Sphere
from ..antennas.sweep import Sweep
from ..common.notices import quietly
from ..formats.presets import Source
from .definition import plain_values, sources_of
from .study import ENDS, Study


def _close(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two arrays are equal but for rounding, as after a second import. NaN is unknown."""
    if first.shape != second.shape:
        return False
    slack = 1e-10 * np.abs(np.nan_to_num(first)).max(initial=0)
    return np.allclose(first, second, rtol=0, atol=slack, equal_nan=True)


def _same_fields(first: np.ndarray, second: np.ndarray) -> bool:
    """A common factor on them, such as a drive power, changes no result."""
    return _close(first / np.linalg.norm(first), second / np.linalg.norm(second))


def _same_sphere(first: Sphere, second: Sphere) -> bool:
    return _same_fields(first.fields, second.fields)


def _same_sweep(first: Sweep, second: Sweep) -> bool:
    names = ["frequencies_hz", "pattern_frequencies_hz", "impedance"]
    if first.losses is not None and second.losses is not None:
        names.append("losses")
    arrays_alike = all(_close(getattr(first, name), getattr(second, name)) for name in names)
    return arrays_alike and all(map(_same_sphere, first.spheres, second.spheres))


def _same_source(first: Source, second: Source, study: Study) -> bool:
    """What only one of them has is left out: a file drops what its study does not need."""
    if not (isinstance(first, Antenna) and isinstance(second, Antenna)):
        return first == second
    if not (
        _close(first.impedance, second.impedance) and _same_fields(first.patterns, second.patterns)
    ):
        return False
    ours, theirs, impedance = first.loss_ohms, second.loss_ohms, first.impedance
    if ours is not None and theirs is not None and not _close(impedance - ours, impedance - theirs):
        return False
    if first.sphere and second.sphere and not _same_sphere(first.sphere, second.sphere):
        return False
    drifts = True in study.values_of("drift")
    if drifts and first.sweep and second.sweep and not _same_sweep(first.sweep, second.sweep):
        return False
    rest = ["on_impedance", "off_impedance", "board", "wires", "ideal"]
    if drifts or "pin" in study.values_of("switch_type"):  # only these depend on the frequency
        rest.append("frequency_hz")
    return all(getattr(first, name) == getattr(second, name) for name in rest)


def differences(first: Study, second: Study) -> list[str]:
    """The names of what two studies do not share. An antenna may differ by rounding."""
    if edited := [x for x, own in first.functions.items() if second.functions.get(x, own) != own]:
        return [f"the code of the {name}, or the Python version that runs it" for name in edited]
    ours, theirs = plain_values(first), plain_values(second)
    names = [name for name in ours if name in theirs and ours[name] != theirs[name]]
    ends = list(zip(ENDS, sources_of(first), sources_of(second), strict=True))
    for end in ENDS if "sweep" not in names else ():
        swept = first.sweep.get(end, {}).items()
        ends += [(f"the {end} {label}", own, second.sweep[end][label]) for label, own in swept]
    return names + [end for end, a, b in ends if not _same_source(a, b, first)]


def with_sweeps(stored: Study, given: Study) -> Study:
    """A stored study with its imports' other frequencies, which earlier releases left out."""
    if True not in stored.values_of("drift"):
        return stored
    ends: dict[str, Any] = {
        end: replace(old, sweep=new.sweep)
        for end, old, new in zip(ENDS, sources_of(stored), sources_of(given), strict=True)
        if isinstance(old, Antenna) and isinstance(new, Antenna) and not old.sweep
    }
    with quietly():
        return replace(stored, scenario=replace(stored.scenario, **ends))


def counts_no_loss(stored: Study, given: Study) -> bool:
    """Whether a stored study lacks a loss that would change its rates, as earlier releases did."""
    return given.scenario.realized and any(
        isinstance(old, Antenna)
        and isinstance(new, Antenna)
        and old.loss_ohms is None
        and new.loss_ohms is not None
        and bool(new.loss_ohms.any())
        for old, new in zip(sources_of(stored), sources_of(given), strict=True)
    )
