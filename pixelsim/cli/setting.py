"""The flags that choose an antenna and lift the paper's idealizations."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..antennas.antenna import Antenna
from ..antennas.doubts import UNKNOWN_LOSS
from ..common.notices import warn
from ..formats import loading
from ..formats.codebook_file import load_codebook
from ..formats.options import Options
from ..formats.presets import PRESETS, builtin_board
from ..formats.report import Report
from ..links.scenario import CHANNELS, SWITCH_TYPES, Scenario, Source, most_switches
from ..resources import ASSETS, EXAMPLE

_BEYOND: dict[str, tuple[Any, str]] = {
    "rx_switches": (int, "the receiver's S if it differs; 0 is a fixed antenna"),
    "spacing": (float, "wavelengths between the antennas of an end"),
    "switch_type": (str, " or ".join(SWITCH_TYPES)),
    "channel": (str, ", ".join(CHANNELS)),
    "clusters": (int, "of the clustered channel"),
    "spread_deg": (float, "a cluster's angular spread"),
    "xpr_db": (float, "the clustered channel's cross-polarization ratio"),
    "k_factor_db": (float, "the Rician factor"),
}
_PRACTICE = {
    "book_size": "coders to train for the solvers codebook and strongest",
    "pilots": "symbols to estimate the channel with",
    "coherence": "symbols for which the channel lasts; gives the net rate",
}
IMPORT_FLAGS = ("tilt_deg", "n_angles", "feed_port", "frequency_ghz", "load_ohms", "variables")
ANTENNA_HELP = f"a folder, zip or file, or one of {', '.join(PRESETS)}, example"


def add_import_flags(parser: Any) -> None:
    """How to read an antenna."""
    parser.add_argument("--tilt-deg", type=float, help="about x; default: 0, or a board's own")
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


def add_setting_flags(parser: argparse.ArgumentParser) -> None:
    """The antenna's flags and those of `Scenario`, but for the four axes."""
    add_antenna_flags(parser)
    group = parser.add_argument_group("beyond the paper")
    group.add_argument("--rx-antenna", metavar="PATH", help="another antenna for the receiver")
    group.add_argument(
        "--realized",
        action="store_true",
        help="pay for mismatch and loss; all that is radiated still counts as on the horizon",
    )
    for name, (kind, text) in _BEYOND.items():
        default = getattr(Scenario, name)
        text += "" if default is None else "; default: %(default)s"
        group.add_argument(f"--{name.replace('_', '-')}", type=kind, default=default, help=text)


def add_practice_flags(parser: argparse.ArgumentParser, swept: bool = False) -> None:
    """A book, pilots and a coherence length, each one number or, if `swept`, a sweep's values."""
    group = parser.add_argument_group("in practice; each is off by default")
    for name, text in _PRACTICE.items():
        kind: dict[str, Any] = {"metavar": "VALUES"} if swept else {"type": int, "metavar": "N"}
        group.add_argument(f"--{name.replace('_', '-')}", help=text, **kind)
    group.add_argument("--book", metavar="FILE.csv", help="a codebook of your own")


def read_antenna(text: str, arguments: argparse.Namespace) -> Report:
    """A path or, where there is no such path, a preset's name. Its warnings go to stderr."""
    shipped = {name: ASSETS / "boards" / f"{name}.toml" for name in PRESETS} | {"example": EXAMPLE}
    ghz = arguments.frequency_ghz
    options = Options(
        arguments.tilt_deg,
        arguments.n_angles,
        arguments.feed_port or 1,
        None if ghz is None else ghz * 1e9,
    )
    if Path(text).exists() or text not in shipped:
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
    preset = text is None or (text in PRESETS and not Path(text).exists())
    if preset and all(getattr(arguments, name) is None for name in IMPORT_FLAGS):
        return builtin_board(text) if text else None
    return read_antenna(text or PRESETS[0], arguments).antenna


def scenario_of(arguments: argparse.Namespace, **axes: Any) -> Scenario:
    """The scenario of the flags and the given axes. S defaults to a book's, or to at most 3."""
    antenna = antenna_of(arguments.antenna, arguments)
    values: dict[str, Any] = {name: getattr(arguments, name) for name in (*_BEYOND, "realized")}
    values["switches"] = min(Scenario().switches, most := most_switches(antenna))
    # `paper` sweeps S and has no such flag, and a preset has the paper's S like the default board.
    unset = getattr(arguments, "switches", "") is None and not arguments.book
    if unset and most > values["switches"] and arguments.antenna not in (None, *PRESETS):
        warn(f"only 3 of the antenna's {most} switches are in use; --switches {most} takes all")
    if getattr(arguments, "book", None):
        values["book"] = load_codebook(arguments.book)
        values["switches"] = min(len(values["book"].coders), most_switches(antenna))
    values |= {name: value for name, value in axes.items() if value is not None}
    rx_antenna = antenna_of(arguments.rx_antenna, arguments) if arguments.rx_antenna else None
    for end in (antenna, rx_antenna) if arguments.realized else ():
        if isinstance(end, Antenna) and end.loss_ohms is None:
            warn(UNKNOWN_LOSS)
    return Scenario(antenna=antenna, rx_antenna=rx_antenna, **values)
