"""Everything that sets up a link but the channel's seed, as plain values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.board import Board
from ..antennas.codebook import MAX_BOOK, Codebook
from ..antennas.doubts import frequency_doubts
from ..common import blas, checks
from ..common.notices import Default, warn
from ..fields.simulation import simulate
from ..formats.presets import builtin_antenna, builtin_board
from .channels import Scene, clustered_scene, rician_scene
from .link import Link

CHANNEL_SETTINGS = {
    "rayleigh": (),
    "clustered": ("clusters", "spread_deg", "xpr_db"),
    "rician": ("k_factor_db",),
}
CHANNELS = tuple(CHANNEL_SETTINGS)
SWITCH_TYPES = ("ideal", "pin")
PRACTICE = {"book_size": (1, MAX_BOOK), "pilots": (0, 10**9), "coherence": (1, 10**12)}


Source = Antenna | Board | None


def most_switches(source: Source) -> int:
    """How many switches an antenna or a board has; None is the built-in board."""
    source = source or builtin_board()
    return source.n_switches if isinstance(source, Antenna) else len(source.switches)


def idle_settings(channel: str, changed: Mapping[str, Any]) -> dict[str, str]:
    """Those of the changed settings that belong to another channel model, each with its remedy."""
    return {
        name: f"{name}={changed[name]} has no effect on the {channel} channel; set channel={owner}"
        for owner, names in CHANNEL_SETTINGS.items()
        for name in names
        if name in changed and owner != channel
    }


@lru_cache(maxsize=64)
@blas.one_thread()
def _prepared(source: Source, switches: int, switch_type: str) -> Antenna:
    if source is None:
        antenna = builtin_antenna(switches)
    elif isinstance(source, Board):
        antenna = simulate(source.with_switches(switches))
    else:
        antenna = source.with_switches(switches)
    return antenna.with_pin_diodes() if switch_type == "pin" else antenna


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A family of links, one for each seed. The defaults are the paper's setting.

    The command line, the dashboard and studies all build their links here.

    Attributes:
        switches: S. The antenna keeps its first S switches (see `Antenna.with_switches`).
        antenna: The antenna or board with all of its switches; None is the built-in one.
        rx_antenna, rx_switches: The receiver's, where they differ. 0 switches is a fixed antenna.
        spacing, realized: As in `Link`.
        switch_type: "ideal" keeps the antenna's own switches; "pin" puts in PIN diodes.
        channel: "rayleigh", "clustered" or "rician".
        clusters, spread_deg, xpr_db: As in `clustered_channel`.
        k_factor_db: As in `rician_channel`.
        book_size: The coders of the book that is trained for the schemes of `BOOK_SOLVERS`.
        book: A book of your own instead.
        pilots: Symbols to sound the channel with; None knows it for free.
        coherence: Symbols for which the channel lasts; it gives results a `net_rate`.

    The last four bear on how a link is solved, so they take effect in `solve_scenario`.
    """

    snr_db: float = 0.0
    switches: int = Default(3)
    n_tx: int = 2
    n_rx: int = 2
    antenna: Source = None
    rx_antenna: Source = None
    rx_switches: int | None = None
    spacing: float = 0.0
    realized: bool = False
    switch_type: str = "ideal"
    channel: str = "rayleigh"
    clusters: int = 4
    spread_deg: float = 10.0
    xpr_db: float = 8.0
    k_factor_db: float = 6.0
    book_size: int | None = None
    book: Codebook | None = None
    pilots: int | None = None
    coherence: int | None = None

    def __post_init__(self) -> None:
        defaulted = isinstance(self.switches, Default)
        for field in fields(self):
            value = getattr(self, field.name)
            whole = value is not None and field.type in ("int", "int | None")
            object.__setattr__(
                self, field.name, checks.whole(value) if whole else checks.plain(value)
            )
        checks.choice("switch_type", self.switch_type, SWITCH_TYPES)
        checks.choice("channel", self.channel, CHANNELS)
        for name in ("antenna", "rx_antenna"):
            if not isinstance(value := getattr(self, name), Source):
                raise ValueError(
                    f"{name} must be an Antenna or a Board, got {type(value).__name__}"
                )
        for name, limits in PRACTICE.items():
            if (value := getattr(self, name)) is not None:
                checks.integer(name, value, *limits)
        if not isinstance(self.book, Codebook | None):
            raise ValueError(f"book must be a Codebook, got {type(self.book).__name__}")
        if self.book and self.book_size:
            raise ValueError("book_size trains a book, and book gives one; set only one of them")
        for text in idle_settings(self.channel, self.changes()).values():
            warn(text)
        own = self.antenna, self.rx_antenna if self.rx_switches is None else None
        if defaulted and (most := max(most_switches(end) if end else 0 for end in own)) > 3:
            warn(
                f"switches is 3 by default, so only 3 of the antenna's {most} switches are in use. "
                f"Set switches={most} for all of them, or switches=3 if that is meant"
            )

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of both ends' antennas."""
        each = (
            end.warnings if isinstance(end, Antenna) else frequency_doubts(end.frequency_hz)
            for end in filter(None, (self.antenna, self.rx_antenna))
        )
        return tuple(dict.fromkeys(text for texts in each for text in texts))

    def changes(self) -> dict[str, Any]:
        """The fields that differ from the paper's setting."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in values if value != field.default}

    def antennas(self) -> tuple[Antenna, Antenna]:
        """The transmit and the receive antenna, with their switches in place."""
        switches = checks.integer("switches", self.switches, 0, most_switches(self.antenna))
        tx = _prepared(self.antenna, switches, self.switch_type)
        source = self.rx_antenna or self.antenna
        most = most_switches(source)
        count = min(switches, most) if self.rx_switches is None else self.rx_switches
        return tx, _prepared(
            source, checks.integer("rx_switches", count, 0, most), self.switch_type
        )

    def scene(self, seed: int | None, n_angles: int | None = None) -> Scene:
        """The part of the seed's channel that does not fade, by default at its antenna's K."""
        angles = n_angles or self.antennas()[0].n_angles
        if self.channel == "clustered":
            return clustered_scene(angles, seed, self.clusters, self.spread_deg, self.xpr_db)
        if self.channel == "rician":
            return rician_scene(angles, seed, self.k_factor_db)
        return Scene(angles)

    def link(self, seed: int | None = 0, channel: np.ndarray | None = None) -> Link:
        """The link over the seed's channel, or over the given (2K, 2K) one."""
        if unused := [name for name in (*PRACTICE, "book") if getattr(self, name) is not None]:
            warn(
                f"a link does not hold the scenario's {' and '.join(unused)}, so solve would "
                "ignore that. Call solve_scenario(scenario, solver, channel_seed) instead"
            )
        tx, rx = self.antennas()
        return Link(
            tx,
            self.scene(seed).draw(seed) if channel is None else channel,
            self.n_tx,
            self.n_rx,
            self.snr_db,
            rx_antenna=None if rx is tx else rx,
            spacing=self.spacing,
            realized=self.realized,
        )
