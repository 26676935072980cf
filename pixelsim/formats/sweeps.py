"""An import at the frequencies besides the chosen one."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from ..antennas.sweep import Sweep
from ..common import checks
from .options import list_frequencies, same_frequency
from .report import Report


def with_sweep(
    report: Report,
    frequencies: np.ndarray,
    with_patterns: Collection[float],
    impedance_at: Callable[[int], np.ndarray],
    report_at: Callable[[int], Report],
) -> Report:
    """The report with all frequencies in its antenna. Trouble at the others fails no import.

    Args:
        frequencies: (F,) the network's hertz. The functions take a place among them.
        with_patterns: The hertz at which there are patterns.
    """
    antenna, stated = report.antenna, np.array(list(with_patterns))
    if (own := antenna.frequency_hz) is None or len(frequencies) < 2:
        return report
    impedance, patterns = {own: antenna.impedance}, {own: antenna.patterns}
    losses, spheres = {own: antenna.loss_ohms}, {own: antenna.sphere}
    nearest = {int(np.abs(frequencies - hertz).argmin()) for hertz in stated}
    doubts: dict[str, list[tuple[float, str]]] = {}
    for place, hertz in enumerate(frequencies.tolist()):
        if hertz <= 0 or hertz in impedance:
            continue
        try:
            impedance[hertz] = checks.matrix("impedance", impedance_at(place))
            if place in nearest and same_frequency(stated, hertz).any():
                other = report_at(place)
                patterns[hertz], losses[hertz] = other.antenna.patterns, other.antenna.loss_ohms
                spheres[hertz] = other.antenna.sphere
                for check in (check for check in other.checks if check.passed is False):
                    doubts.setdefault(f"{check.name} fails", []).append((hertz, check.detail))
        except ValueError as error:
            lost = "patterns are" if hertz in impedance else "network is"
            doubts.setdefault(f"the {lost} left out", []).append((hertz, str(error)))
    warnings = [
        f"{what} at {list_frequencies(sorted(hertz for hertz, _ in cases))}: {cases[0][1]}"
        for what, cases in doubts.items()
    ]
    kept = (
        f"for the bandwidth, the network at {list_frequencies(sorted(impedance))} and the patterns "
        f"at {list_frequencies(sorted(patterns))}"
    )
    known = {hertz: loss for hertz, loss in losses.items() if loss is not None}
    sweep = Sweep.of(impedance, patterns, warnings, known, spheres)
    return replace(report, antenna=replace(antenna, sweep=sweep), read=[*report.read, kept])
