"""A study as JSON, whole: an imported antenna goes in with its matrices."""

from __future__ import annotations

import base64
import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.board import Board, board_values
from ..common.functions import Own
from ..common.notices import quietly
from ..formats.antenna_file import antenna_bytes, from_variables
from ..formats.codebook_file import codebook_text, parse_codebook
from ..formats.matrices import read_workspace
from ..formats.paths_file import parse_paths, paths_bytes
from ..formats.presets import builtin_board
from ..links.channels import IN_SPACE
from ..links.scenario import SETTINGS, Scenario, Source, check_setting, in_group
from .study import Study

_ENDS = ("antenna", "rx_antenna")
# Version 5 adds the channels in space, and their settings.
_SPACE = ("paths", *(x for x, each in SETTINGS.items() if set(each.channels) & set(IN_SPACE)))
_OFF = (*in_group("practice"), "book", *_SPACE)  # left out while they have their defaults


def _encode(source: Source, in_space: bool) -> Any:
    if isinstance(source, Antenna):
        # What no result depends on is left out, since it can be large.
        source = replace(source, sweep=None, sphere=source.sphere if in_space else None)
        return {"mat": base64.b64encode(antenna_bytes(source)).decode()}
    return source and {"board": board_values(source)}


def _decode(value: Any) -> Source:
    if value and "mat" in value:
        return from_variables(
            "the antenna", read_workspace("the antenna", base64.b64decode(value["mat"]))
        )
    return value and Board(**value["board"])


def _plain(study: Study) -> dict[str, Any]:
    values = {
        field.name: getattr(study, field.name)
        for field in fields(study)
        if field.name != "scenario"
    }
    for field in fields(Scenario):
        if field.name not in study.sweep and field.name not in _ENDS:
            values[field.name] = getattr(study.scenario, field.name)
    return values


def _sources(study: Study) -> tuple[Source, Source]:
    # The built-in board is written out, so that a study outlives a change to it.
    return study.scenario.antenna or builtin_board(), study.scenario.rx_antenna


def _in_space(study: Study) -> bool:
    """Whether it may be: a user's function can return either kind of channel."""
    return any(channel in IN_SPACE or isinstance(channel, Own) for channel in study.channels)


def version_of(study: Study) -> int:
    """The oldest format that holds it. 4 adds the axes beyond the paper, and users' functions."""
    boards = (end.board if isinstance(end, Antenna) else end for end in _sources(study))
    spheres = _in_space(study) and any(getattr(end, "sphere", None) for end in _sources(study))
    used = {*study.sweep, *study.scenario.changes(), *study.channels}
    if used & {*_SPACE, *IN_SPACE} or spheres or any(board and board.roll_deg for board in boards):
        return 5
    return 4 if study.sweep.keys() & in_group("beyond") or study.functions else 3


def to_json(study: Study) -> str:
    """All that is needed to rerun a study."""
    ends = {
        x: _encode(end, _in_space(study)) for x, end in zip(_ENDS, _sources(study), strict=True)
    }
    plain = {
        name: value
        for name, value in _plain(study).items()
        if name not in _OFF or value != getattr(Scenario, name)
    }
    if book := study.scenario.book:
        plain["book"] = codebook_text(book)
    if paths := study.scenario.paths:
        plain["paths"] = base64.b64encode(paths_bytes(paths)).decode()
    if study.functions:
        plain["functions"] = {name: function.digest for name, function in study.functions.items()}
    return json.dumps(plain | ends, default=lambda value: value.item())


@quietly()
def from_json(text: str, functions: Mapping[str, Own] | None = None) -> Study:
    """The inverse of `to_json`. A file holds no code, so only the given `functions` can run."""
    values = json.loads(text)
    digests = values.pop("functions", {})

    def named(role: str, name: str) -> str:
        if (key := f"{role} {name}") not in digests:
            return name
        return (functions or {}).get(key) or Own.stored(name, digests[key])

    values["solvers"] = [named("solver", name) for name in values["solvers"]]
    if "channel" in values["sweep"]:
        values["sweep"]["channel"] = [named("channel", x) for x in values["sweep"]["channel"]]
    elif "channel" in values:
        values["channel"] = named("channel", values["channel"])
    setting = {
        field.name: values.pop(field.name) for field in fields(Scenario) if field.name in values
    }
    setting.update({end: _decode(setting[end]) for end in _ENDS})
    if "book" in setting:
        setting["book"] = parse_codebook("the codebook", setting["book"].encode())
    if "paths" in setting:
        setting["paths"] = parse_paths("the paths", base64.b64decode(setting["paths"]))
    if setting.get("spacing") == 0:  # the default, which in space is not 0
        del setting["spacing"]
    for name in setting.keys() & SETTINGS.keys():  # earlier releases left idle settings unchecked
        try:
            check_setting(name, setting[name])
        except ValueError:
            if not SETTINGS[name].applies_to(setting.get("channel")):
                del setting[name]
    scenario = Scenario(**setting)
    if scenario.antenna == builtin_board():
        scenario = replace(scenario, antenna=None)
    return Study(scenario=scenario, **values)


def _same_source(first: Source, second: Source, diodes: bool) -> bool:
    if not (isinstance(first, Antenna) and isinstance(second, Antenna)):
        return first == second
    if first.patterns.shape != second.patterns.shape:
        return False
    # A common factor on the patterns, such as a drive power, changes no result.
    pairs = [
        (first.impedance, second.impedance),
        tuple(end.patterns / np.linalg.norm(end.patterns) for end in (first, second)),
    ]
    if first.loss_ohms is not None and second.loss_ohms is not None:
        pairs.append((first.impedance - first.loss_ohms, second.impedance - second.loss_ohms))
    if first.sphere and second.sphere and first.sphere.fields.shape == second.sphere.fields.shape:
        pairs.append(
            tuple(x.fields / np.linalg.norm(x.fields) for x in (first.sphere, second.sphere))
        )
    close = all(np.abs(a - b).max() <= 1e-10 * np.abs(a).max() for a, b in pairs)
    rest = ["on_impedance", "off_impedance", "board", *["frequency_hz"] * diodes]
    return close and all(getattr(first, name) == getattr(second, name) for name in rest)


def differences(first: Study, second: Study) -> list[str]:
    """The names of what two studies do not share. An antenna may differ by rounding."""
    if edited := [x for x, own in first.functions.items() if second.functions.get(x, own) != own]:
        return [f"the code of the {name}, or the Python version that runs it" for name in edited]
    ours, theirs = _plain(first), _plain(second)
    names = [name for name in ours if name in theirs and ours[name] != theirs[name]]
    ends = zip(_ENDS, _sources(first), _sources(second), strict=True)
    diodes = first.scenario.switch_type == "pin"  # only they depend on the frequency
    return names + [end for end, a, b in ends if not _same_source(a, b, diodes)]


def counts_no_loss(stored: Study, given: Study) -> bool:
    """Whether a stored study lacks a loss that would change its rates, as earlier releases did."""
    return given.scenario.realized and any(
        isinstance(old, Antenna)
        and isinstance(new, Antenna)
        and old.loss_ohms is None
        and new.loss_ohms is not None
        and bool(new.loss_ohms.any())
        for old, new in zip(_sources(stored), _sources(given), strict=True)
    )
