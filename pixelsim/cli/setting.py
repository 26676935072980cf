"""The flags that choose an antenna and lift the paper's idealizations."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..antennas.antenna import Antenna
from ..antennas.doubts import UNKNOWN_LOSS
from ..common.functions import load_function, names_code
from ..common.notices import quietly, warn
from ..formats import loading
from ..formats.antenna_file import antenna_bytes
from ..formats.codebook_file import load_codebook
from ..formats.options import Options
from ..formats.paths_file import load_paths
from ..formats.presets import (
    ANTENNA_LABELS,
    PRESETS,
    RIVAL_LABELS,
    Source,
    as_source,
    builtin_antenna,
    most_switches,
)
from ..formats.report import Report
from ..links.channels import IN_SPACE
from ..links.scenario import SETTINGS, Scenario, in_group
from ..propagation.paths import Paths
from ..resources import ASSETS, EXAMPLE

_GROUPS = {
    "link": "the link",
    "beyond": "beyond the paper",
    "practice": "in practice; each is off by default",
}
_FUNCTIONS = ("channel", "objective")  # these may be a user's own
_CHECKED_SWITCHES = 6  # a ring is another antenna at each S, and `check` reports on this one
IMPORT_FLAGS = (
    "tilt_deg",
    "roll_deg",
    "n_angles",
    "feed_port",
    "frequency_ghz",
    "load_ohms",
    "variables",
)
ANTENNA_HELP = f"a folder, zip or file, or one of {', '.join(ANTENNA_LABELS)}, example"


def add_import_flags(parser: Any) -> None:
    """How to read an antenna."""
    parser.add_argument("--tilt-deg", type=float, help="about x; default: 0, or a board's own")
    parser.add_argument("--roll-deg", type=float, help="about its own z, before the tilt")
    parser.add_argument("--n-angles", type=int, help="K; default: 72, or what a .mat file holds")
    parser.add_argument("--feed-port", help="a port's name, or its number from 1; default: 1")
    parser.add_argument("--frequency-ghz", type=float, help="where the files hold several")
    parser.add_argument(
        "--load-ohms",
        help="the idle ports' load in the far fields, such as 50, short or open; default: the "
        "Touchstone file's reference, or open for a .mat file",
    )
    parser.add_argument(
        "--variables",
        action="append",
        metavar="ROLE=NAME",
        help="what to read from a .mat or .npz file, such as impedance=Z1,patterns=E",
    )


def add_antenna_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("antenna")
    group.add_argument("--antenna", metavar="PATH", help=ANTENNA_HELP)
    add_import_flags(group)


def add_paths_flags(parser: Any) -> None:
    parser.add_argument(
        "--paths", metavar="FILE", help="your own channel: .npz, .mat, .csv or .json"
    )
    for role in ("receiver", "transmitter"):
        parser.add_argument(f"--{role}", type=int, metavar="N", help="of several in it, from 0")


def paths_of(arguments: argparse.Namespace) -> Paths | None:
    """The paths that the flags name."""
    if arguments.paths:
        return load_paths(arguments.paths, arguments.receiver, arguments.transmitter)
    if (arguments.receiver, arguments.transmitter) != (None, None):
        raise ValueError("--receiver and --transmitter choose from a file; give it with --paths")
    return None


def add_setting_flags(parser: argparse.ArgumentParser, *groups: str, swept: bool = False) -> None:
    """The antenna's flags, and one for each setting of the groups: by default, of all."""
    add_antenna_flags(parser)
    for group in groups or _GROUPS:
        flags = parser.add_argument_group(_GROUPS[group])
        for name in in_group(group):
            setting = SETTINGS[name]
            text = f"{setting.label}. {setting.doc}"
            if setting.kind is str and setting.choices:
                text += f" One of {', '.join(setting.choices)}."
            if name in _FUNCTIONS:
                text += " Or a function of yours, as FILE.py:NAME."
            text += "" if setting.default in (None, "") else f" Default: {setting.default}."
            alone: dict[str, Any] = {"nargs": "?", "const": "true"} if setting.kind is bool else {}
            word = "VALUES" if swept else "VALUE"
            flags.add_argument(f"--{name.replace('_', '-')}", metavar=word, help=text, **alone)
        if group == "beyond":
            flags.add_argument("--rx-antenna", metavar="PATH", help="the receiver's, if it differs")
            add_paths_flags(flags)
        elif group == "practice":
            flags.add_argument("--book", metavar="FILE.csv", help="a codebook of your own")


def given_settings(arguments: argparse.Namespace) -> dict[str, str]:
    """Each setting that has a flag, as it was typed."""
    return {name: text for name in SETTINGS if (text := getattr(arguments, name, None)) is not None}


def parse_setting(name: str, text: str) -> Any:
    """A flag's value. Only here, and never on the page, may a setting name code."""
    if name in _FUNCTIONS and names_code(text):
        return load_function(text.strip(), SETTINGS[name].choices)
    return SETTINGS[name].parse(name, text)


def read_antenna(text: str, arguments: argparse.Namespace) -> Report:
    """A path or, where there is no such path, a preset's name. Its warnings go to stderr."""
    shipped = {name: ASSETS / "boards" / f"{name}.toml" for name in PRESETS} | {"example": EXAMPLE}
    ghz = arguments.frequency_ghz
    options = Options(
        arguments.tilt_deg,
        arguments.n_angles,
        arguments.feed_port or 1,
        None if ghz is None else ghz * 1e9,
        roll_deg=arguments.roll_deg,
    )
    if text in RIVAL_LABELS and not Path(text).exists():
        count = min(_CHECKED_SWITCHES, most_switches(text))
        report = loading.read_antenna(
            {f"{text}.mat": antenna_bytes(builtin_antenna(count, text))}, options
        )
    elif Path(text).exists() or text not in shipped:
        variables = arguments.variables and " ".join(arguments.variables)
        options = replace(options, load_ohms=arguments.load_ohms, variables=variables)
        report = loading.read_antenna(text, options)
    else:  # what the user says of their files is not about a preset at the other end
        report = loading.read_antenna(shipped[text], options)
    for warning in report.antenna.warnings:
        print(f"pixelsim: warning: {text}: {warning}", file=sys.stderr)
    return report


def antenna_of(text: str | None, arguments: argparse.Namespace) -> Source:
    """The antenna that a flag names."""
    is_named = text is None or (text in ANTENNA_LABELS and not Path(text).exists())
    flags = [name for name in IMPORT_FLAGS if getattr(arguments, name) is not None]
    if is_named and text in RIVAL_LABELS and flags:
        warn(f"--{flags[0].replace('_', '-')} has no effect on {text}")
    if is_named and (text in RIVAL_LABELS or not flags):
        return as_source("antenna", text)
    return read_antenna(text or PRESETS[0], arguments).antenna


def swept_antennas(arguments: argparse.Namespace) -> dict[str, dict[str, Source]]:
    """For each flag that lists several antennas, those by their names or paths."""
    texts = {end: getattr(arguments, end) or "" for end in ("antenna", "rx_antenna")}
    return {
        end: {name: antenna_of(name, arguments) for name in map(str.strip, text.split(",")) if name}
        for end, text in texts.items()
        if "," in text.strip(",") and not Path(text).exists()
    }


def scenario_of(arguments: argparse.Namespace, swept: Mapping[str, Any] | None = None) -> Scenario:
    """The scenario of the flags that are not swept. S defaults to a book's, or to at most 3."""
    swept = swept or {}

    def source(end: str) -> Source:
        if end in swept:
            return max(swept[end].values(), key=most_switches)
        text = getattr(arguments, end)
        return antenna_of(text, arguments) if text or end == "antenna" else None

    antenna, rx_antenna = source("antenna"), source("rx_antenna")
    most = most_switches(antenna) or most_switches(rx_antenna or antenna)
    values: dict[str, Any] = {"switches": min(3, most)}
    # `paper` sweeps S and has no such flag, and a preset has the paper's S like the default board.
    unset = getattr(arguments, "switches", "") is None and not arguments.book
    is_own = isinstance(antenna, Antenna) and arguments.antenna not in (None, *PRESETS)
    if unset and is_own and most_switches(antenna) > values["switches"]:
        warn(f"only 3 of the antenna's {most} switches are in use; --switches {most} takes all")
    if getattr(arguments, "book", None):
        values["book"] = load_codebook(arguments.book)
        values["switches"] = min(len(values["book"].coders), most)
    for name, text in given_settings(arguments).items():
        values |= {} if name in swept else {name: parse_setting(name, text)}
    if "users" in swept:  # their objective needs some
        values["users"] = max(swept["users"])
    values["paths"] = paths = paths_of(arguments)
    usual = "snr_db" not in swept and "normalize_paths" not in swept
    if (
        paths
        and usual
        and not values.get("normalize_paths")
        and paths.gain_db + values.get("snr_db", 0) < -30
    ):
        warn(
            f"the paths lose {-paths.gain_db:.0f} dB, so next to nothing arrives at this SNR. "
            "Raise --snr-db by as much, or add --normalize-paths"
        )
    in_space = paths or set((arguments.channel or "").split(",")) & set(IN_SPACE)
    lossy = in_space or values.get("realized") or "realized" in swept
    for end in (antenna, rx_antenna) if lossy else ():
        if isinstance(end, Antenna) and end.loss_ohms is None:
            warn(UNKNOWN_LOSS)
    with quietly() if "channel" in swept else nullcontext():  # any model's setting may apply then
        return Scenario(antenna=antenna, rx_antenna=rx_antenna, **values)
