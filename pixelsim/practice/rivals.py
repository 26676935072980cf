"""An antenna against what else its switches could buy, at equal S."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ..common.checks import MAX_ANTENNAS
from ..common.notices import quietly
from ..formats.presets import ANTENNA_LABELS, Source, as_source, most_switches
from ..links.scenario import Scenario, check_scenario, switch_counts
from .contest import Gain, growing

_SWITCHES = (1, 3, 6, 12, 20)
_RIVALS = ("ring", "selection", "steerable")
_OWN = "Your antenna"


def _label(source: Source) -> str:
    source = source or as_source("antenna", "5x5")
    named = (label for name, label in ANTENNA_LABELS.items() if as_source(name, name) == source)
    return next(named, _OWN)


def _entered(scenario: Scenario, switched: list[int], source: Source, switches: int) -> Scenario:
    """The scenario with so many switches, and with a rival if one is given, at these ends."""
    ends, counts = list(scenario.sources), [0, 0]
    for end in switched:
        ends[end] = source or ends[end]
        counts[end] = min(switches, most_switches(ends[end]))
    rx_antenna = None if ends[0] == ends[1] else ends[1] or as_source("rx_antenna", "5x5")
    own = counts[0] if most_switches(ends[0]) else switches
    return replace(
        scenario, antenna=ends[0], rx_antenna=rx_antenna, switches=own, rx_switches=counts[1]
    )


@quietly()
def entries_of(scenario: Scenario, switches: Iterable[int] | None = None) -> list[Gain]:
    """The scenario's own antenna and each rival at each S, not yet measured.

    A rival takes the place of the ends that have switches, so a base station stays. Books are left
    out, since one is for a single antenna.
    """
    objective = scenario.objective if check_scenario(scenario).users else "capacity"
    scenario = replace(scenario, book=None, book_size=None, objective=objective)
    counts, most = switch_counts(scenario), list(map(most_switches, scenario.sources))
    switched = [end for end in (0, 1) if counts[end]] or [end for end in (0, 1) if most[end]]
    own_most = max((most[end] for end in switched), default=0)
    contestants: dict[str, Source] = (
        {_label(scenario.sources[switched[0]]): None} if switched else {}
    )
    for name in _RIVALS:
        contestants.setdefault(ANTENNA_LABELS[name], as_source(name, name))
    if switches is None:  # an antenna with few switches is shown up to its last
        switches = {*_SWITCHES, min(own_most or 1, _SWITCHES[-1])}
    if not switched:  # then they stand at the user's end: the smaller one, or both
        sizes = scenario.n_tx, scenario.n_rx  # a user's is 1
        switched = [end for end in (0, 1) if sizes[end] == min(sizes) <= MAX_ANTENNAS]
    return [
        Gain(label, _entered(scenario, switched, source, count))
        for count in sorted(switches)
        for label, source in contestants.items()
        if switched and count <= (most_switches(source) if source else own_most)
    ]


def switches_of(gain: Gain) -> int:
    """The S of an entry."""
    return max(switch_counts(gain.scenario))


def against_rivals(
    scenario: Scenario, channels: int = 100, switches: Iterable[int] | None = None
) -> tuple[Gain, ...]:
    """The gain of the scenario's antenna, and of `ring`, `selection` and `steerable` in its place.

    Each stands at the ends that have switches, and pays all of the scenario's costs.

    Args:
        switches: The values of S; by default 1, 3, 6, 12 and 20.

    Returns:
        One entry for each S and antenna, as from `where_the_gain_goes`.

    Example:
        >>> scenario = ps.Scenario(antenna="ring", channel="cdl-c")
        >>> [entry.label for entry in ps.against_rivals(scenario, channels=2, switches=[2])]
        ['Ring of wires', 'Choice of dipoles', 'Steerable board']
    """
    if not (entries := entries_of(scenario, switches)):
        raise ValueError("no rival fits: each needs S up to 40, and an end of up to 8 antennas")
    *_, found = growing(entries, channels)
    return found
