"""A study as JSON, whole: an imported antenna goes in with its matrices."""

from __future__ import annotations

import base64
import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from ..antennas.antenna import Antenna
from ..antennas.board import Board, board_values
from ..common.checks import MAX_ANTENNAS
from ..common.functions import Own
from ..common.notices import quietly
from ..formats.antenna_file import antenna_bytes, from_variables
from ..formats.codebook_file import codebook_text, parse_codebook
from ..formats.matrices import read_workspace
from ..formats.paths_file import parse_paths, paths_bytes
from ..formats.presets import Source, builtin_board
from ..links.channels import IN_SPACE, ROOM
from ..links.scenario import SETTINGS, Scenario, check_setting, in_group, switch_counts
from .study import ENDS, EarlierStudy, Study

# Version 5 adds the channels in space, and their settings.
_SPACE = ("paths", *(x for x, each in SETTINGS.items() if set(each.channels) & set(IN_SPACE)))
# These are written only if they are changed, or earlier releases could not read a study.
_OFF = (*in_group("practice"), "book", "objective", "rx_spacing", "users", *_SPACE)
_DELIVERS = "delivered_rate"  # marks a study that keeps it


def _encode(source: Source, study: Study) -> Any:
    if isinstance(source, Antenna):
        # What no result depends on is left out, since it can be large.
        sweep = source.sweep if True in study.values_of("drift") else None
        source = replace(source, sweep=sweep, sphere=source.sphere if _in_space(study) else None)
        return {"mat": base64.b64encode(antenna_bytes(source)).decode()}
    if isinstance(source, str):
        return {"name": source}
    return source and {"board": board_values(source)}


def _decode(value: Any) -> Source:
    if value and "mat" in value:
        return from_variables(
            "the antenna", read_workspace("the antenna", base64.b64decode(value["mat"]))
        )
    return value and (value["name"] if "name" in value else Board(**value["board"]))


def plain_values(study: Study) -> dict[str, Any]:
    """A study's fields and its scenario's, but for what is swept. Antennas have only labels."""
    values = {
        field.name: getattr(study, field.name)
        for field in fields(study)
        if field.name != "scenario"
    }
    values["sweep"] = {axis: tuple(each) for axis, each in study.sweep.items()}
    for field in fields(Scenario):
        if field.name not in study.sweep and field.name not in ENDS:
            values[field.name] = getattr(study.scenario, field.name)
    return values


def sources_of(study: Study) -> tuple[Source, Source]:
    """Both ends' antennas. The built-in one is written out, so that a study outlives a change."""
    return study.scenario.antenna or builtin_board(), study.scenario.rx_antenna


def _in_space(study: Study) -> bool:
    """Whether it may be: a user's function can return either kind of channel."""
    return any(channel in IN_SPACE or isinstance(channel, Own) for channel in study.channels)


def has_one_switched_end(study: Study) -> list[bool]:
    """At which points conventional MIMO may keep an end as it is, which it does since format 8."""
    return [
        (point.channel in IN_SPACE or isinstance(point.channel, Own))
        and switch_counts(point).count(0) == 1
        for point in study.points
    ]


def _compares_fairly(study: Study) -> bool:
    """Whether it has a rival, two different ends, an axis of antennas or a delivered rate."""
    for source in study.sources:
        if isinstance(source, str) or (
            isinstance(source, Antenna) and (source.wires or source.ideal)
        ):
            return True
    counts = *study.values_of("n_tx"), *study.values_of("n_rx")
    if {*study.sweep, *study.scenario.changes()} & {"rx_spacing", "hold_ms"}:
        return True
    if study.sweep.keys() & ENDS or _DELIVERS in study.extra_rates or max(counts) > MAX_ANTENNAS:
        return True
    return "conventional" in study.solvers and _in_space(study) and any(has_one_switched_end(study))


def version_of(study: Study) -> int:
    """The oldest format that holds it. 4 adds the axes beyond the paper, and users' functions.

    6 adds traces, and 7 adds objectives, budgets of states, and swept limits and options. 8 adds
    rivals, different ends, the delivered rate, several users, the room and printed boards.
    """
    boards = [getattr(end, "board", end) for end in study.sources]
    printed = any(isinstance(x, Board) and (x.substrate or x.pixel_layers > 1) for x in boards)
    if _compares_fairly(study) or study.scenario.users or ROOM in study.channels or printed:
        return 8
    budgets = study.max_evaluations or any(
        "use_budget" in study.options[name] for name in study.solvers if not isinstance(name, Own)
    )
    if study.has_objective or budgets or study.sweep.keys() - SETTINGS.keys():
        return 7
    if study.traces:
        return 6
    spheres = _in_space(study) and any(getattr(end, "sphere", None) for end in sources_of(study))
    used = {*study.sweep, *study.scenario.changes(), *study.channels}
    if used & {*_SPACE, *IN_SPACE} or spheres or any(getattr(x, "roll_deg", 0) for x in boards):
        return 5
    return 4 if study.sweep.keys() & in_group("beyond") or study.functions else 3


def to_json(study: Study) -> str:
    """All that is needed to rerun a study."""
    ends = {x: _encode(end, study) for x, end in zip(ENDS, sources_of(study), strict=True)}
    plain = {
        name: value
        for name, value in plain_values(study).items()
        if name not in _OFF or value != getattr(Scenario, name)
    }
    for name in ("traces", "max_evaluations"):
        if not getattr(study, name):  # or earlier releases could not read it
            plain.pop(name, None)
    for end in study.sweep.keys() & ENDS:
        plain["sweep"][end] = {x: _encode(each, study) for x, each in study.sweep[end].items()}
    if _DELIVERS in study.extra_rates:
        plain[_DELIVERS] = True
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
    digests, delivers = values.pop("functions", {}), values.pop(_DELIVERS, False)
    for end in values["sweep"].keys() & ENDS:
        values["sweep"][end] = {x: _decode(each) for x, each in values["sweep"][end].items()}

    def named(role: str, name: str) -> str:
        if (key := f"{role} {name}") not in digests:
            return name
        return (functions or {}).get(key) or Own.stored(name, digests[key])

    values["solvers"] = [named("solver", name) for name in values["solvers"]]
    for role in ("channel", "objective"):
        if role in values["sweep"]:
            values["sweep"][role] = [named(role, x) for x in values["sweep"][role]]
        elif role in values:
            values[role] = named(role, values[role])
    setting = {
        field.name: values.pop(field.name) for field in fields(Scenario) if field.name in values
    }
    setting.update({end: _decode(setting[end]) for end in ENDS})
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
    if "users" in values["sweep"]:  # their objective needs some
        setting["users"] = values["sweep"]["users"][0]
    scenario = Scenario(**setting)
    if scenario.antenna == builtin_board():
        scenario = replace(scenario, antenna=None)
    study = Study(scenario=scenario, **values)
    if _DELIVERS in study.extra_rates and not delivers:
        return EarlierStudy(scenario=scenario, **values)
    return study
