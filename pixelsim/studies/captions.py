"""What a study was run on, in one line."""

from __future__ import annotations

import xarray as xr

from ..antennas.antenna import Antenna
from ..formats.presets import PRESET_LABELS, RIVAL_LABELS, Source, builtin_board, most_switches
from ..links.scenario import SETTINGS
from .axes import Axis
from .labels import LABELS, study_of
from .measures import measured
from .study import ENDS

_ALWAYS = ("channel", "switches", "n_tx", "n_rx", "snr_db")
_MOST_LISTED = 4  # values of a swept setting


def _antenna(source: Source) -> str:
    if isinstance(source, str):
        return RIVAL_LABELS[source]
    if isinstance(source, Antenna) and (source.wires or source.ideal):
        return "Ideal element" if source.ideal else f"Wires with {source.n_switches} switches"
    board = source.board if isinstance(source, Antenna) else source or builtin_board()
    if board is None:
        return f"Imported antenna with {most_switches(source)} switches"
    for name, label in PRESET_LABELS.items():
        preset = builtin_board(name)
        if board == preset.with_switches(min(len(board.switches), len(preset.switches))):
            return label
    return f"Own {board.columns}×{board.rows} board"


def _setting(axis: Axis) -> str:
    if len(axis.words) <= _MOST_LISTED:
        return axis.named(", ".join(axis.words))
    if axis.numeric:
        lowest, highest = (axis.values.index(end(axis.values)) for end in (min, max))
        return axis.named(f"{axis.words[lowest]} to {axis.words[highest]}")
    return axis.named(f"{len(axis.words)} kinds")


def caption(dataset: xr.Dataset) -> str:
    """The antenna, the link and all that differs from the paper, as plain text.

    Of a swept setting it names the values that the dataset still has.
    """
    study = study_of(dataset)
    scenario = study.scenario
    parts = [] if "antenna" in study.sweep else [_antenna(scenario.antenna)]
    if scenario.rx_antenna is not None and "rx_antenna" not in study.sweep:
        parts.append(f"Receiver: {_antenna(scenario.rx_antenna)}")
    others = [x for x in (*SETTINGS, *study.sweep) if x in study.sweep or x in scenario.changes()]
    for name in dict.fromkeys([*(end for end in ENDS if end in study.sweep), *_ALWAYS, *others]):
        if name == "n_rx" and scenario.users:
            continue
        values = dataset[name].values if name in dataset.coords else list(study.values_of(name))
        title = {"long_name": ENDS.get(name, name)}
        parts.append(_setting(Axis.of(xr.DataArray(values, name=name, attrs=title))))
    if scenario.book is not None:
        parts.append(f"Own book of {scenario.book.size} coders")
    if study.time_limit is not None:
        parts.append(f"At most {study.time_limit:g} s a solve")
    if study.max_evaluations:
        parts.append(f"At most {study.max_evaluations:,} states a solve")
    if "compiled" in dataset and "objective" in dataset.coords:
        compiled = measured(dataset, "compiled")
        if (compiled == 0).any():
            parts.append("Searches that have no compiled form are timed in plain Python")
    if own := [str(x) for x in dataset["rate"].dims if x not in (*LABELS, *study.sweep)]:
        parts[0] = f"Joined along {' and '.join(own)}; the first part has: {parts[0]}"
    count = dataset["realization"].size
    return " · ".join([*parts, "1 channel" if count == 1 else f"{count:,} channels"])
