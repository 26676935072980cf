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
from ..common.functions import Own
from ..common.notices import Default, warn
from ..common.setting import Setting, declare
from ..fields.simulation import simulate
from ..formats.presets import builtin_antenna, builtin_board
from .channels import CHANNEL_MODELS, Scene, own_scene, side_stream
from .link import MAX_SPACING, Link

_CHANNELS = {name: model.label for name, model in CHANNEL_MODELS.items()}

Source = Antenna | Board | None


def most_switches(source: Source) -> int:
    """How many switches an antenna or a board has; None is the built-in board."""
    source = source or builtin_board()
    return source.n_switches if isinstance(source, Antenna) else len(source.switches)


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

    The command line, the dashboard and studies all build their links here. Each setting with plain
    values is declared below, once. A book, pilots and a coherence length bear on how a link is
    solved, so they take effect in `solve_scenario`.

    Attributes:
        antenna: The antenna or board with all of its switches; None is the built-in one.
        rx_antenna: The receiver's, where it differs.
        channel: A model's name, or a function(rng, n_angles) that returns the (2K, 2K) H_V.
        book: A book of your own, in place of one that is trained.
    """

    # fmt: off
    snr_db: float = declare(
        0.0, "The transmit power over the noise.", *checks.SNR_RANGE_DB,
        label="SNR (dB)", group="link", slider=(*checks.SNR_RANGE_DB, 1), sweep="-10:20:5")
    switches: int = declare(
        Default(3), "S: how many of the antenna's switches are free.", 0, checks.MAX_SWITCHES,
        label="Switches per antenna, S", short="Switches S", group="link", sweep="0:{switches}")
    n_tx: int = declare(
        2, "The transmitter's antennas.", 1, checks.MAX_ANTENNAS,
        label="Transmit antennas", short="Transmitters", group="link", sweep="1:4")
    n_rx: int = declare(
        2, "The receiver's antennas.", 1, checks.MAX_ANTENNAS,
        label="Receive antennas", short="Receivers", group="link", sweep="1:4")
    antenna: Source = None
    rx_antenna: Source = None
    rx_switches: int | None = declare(
        None, "The receiver's S, where it differs; 0 is a fixed antenna.", 0, checks.MAX_SWITCHES,
        label="Receiver's S", sweep="0:{switches}")
    spacing: float = declare(
        0.0, "Between the antennas of an end; their coupling is ignored.", 0, MAX_SPACING,
        label="Antenna spacing (λ)", slider=(0, 2, 0.05), sweep="0:1:0.25")
    realized: bool = declare(
        False, "Pay for mismatch and loss; all that is radiated still counts as on the horizon.",
        choices={False: "Normalized", True: "Realized (lossy)"}, label="Patterns")
    switch_type: str = declare(
        "ideal", "The antenna's own switches, or PIN diodes in their place.",
        choices={"ideal": "Ideal", "pin": "PIN diodes"}, label="Switch type", short="Switches")
    channel: Any = declare(
        "rayleigh", "The scattering's model.", choices=_CHANNELS, label="Channel")
    clusters: int = declare(
        4, "Lobes of equal power, each at a random azimuth at either end.", 1, 100,
        label="Clusters", channels=("clustered",), slider=(1, 20, 1), sweep="1,2,4,8")
    spread_deg: float = declare(
        10.0, "The standard deviation of a cluster's Gaussian lobe.", 0.1, 180,
        label="Angular spread (°)", channels=("clustered",), slider=(1, 90, 1), sweep="5,10,20,40")
    xpr_db: float = declare(
        8.0, "Co-polarized over cross-polarized power.", -60, 60,
        label="Cross-polar ratio (dB)", channels=("clustered",), slider=(-10, 30, 1))
    k_factor_db: float = declare(
        6.0, "The power of the line of sight over that of the scattering.", -60, 60,
        label="Rician factor (dB)", channels=("rician",), slider=(-20, 30, 1))
    book_size: int | None = declare(
        None, "Coders to train for the solvers codebook and strongest.", 1, MAX_BOOK,
        label="Coders in the book", group="practice", sweep="1,2,4,8,16,32")
    book: Codebook | None = None
    pilots: int | None = declare(
        None, "Symbols to estimate the channel with; without them it is known.", 0, 10**9,
        label="Pilot symbols", group="practice", sweep="0,8,18,32,72,200")
    coherence: int | None = declare(
        None, "Symbols for which the channel lasts; this gives the net rate.", 1, 10**12,
        label="Coherence length (symbols)", short="Coherence (symbols)", group="practice",
        sweep="50,100,200,500,1000")
    # fmt: on

    def __post_init__(self) -> None:
        defaulted = isinstance(self.switches, Default)
        for name in SETTINGS:
            object.__setattr__(self, name, check_setting(name, getattr(self, name)))
        for name in ("antenna", "rx_antenna"):
            if not isinstance(value := getattr(self, name), Source):
                raise ValueError(
                    f"{name} must be an Antenna or a Board, got {type(value).__name__}"
                )
        if not isinstance(self.book, Codebook | None):
            raise ValueError(f"book must be a Codebook, got {type(self.book).__name__}")
        if self.book and self.book_size:
            raise ValueError("book_size trains a book, and book gives one; set only one of them")
        # The default may exceed a small antenna's switches until a study sweeps it.
        if self.switches != Scenario.switches:
            checks.integer("switches", self.switches, 0, most_switches(self.antenna))
        if self.rx_switches is not None:
            most = most_switches(self.rx_antenna or self.antenna)
            checks.integer("rx_switches", self.rx_switches, 0, most)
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
        checks.integer("switches", self.switches, 0, most_switches(self.antenna))
        ends = zip(
            (self.antenna, self.rx_antenna or self.antenna), switch_counts(self), strict=True
        )
        tx, rx = (_prepared(source, count, self.switch_type) for source, count in ends)
        return tx, rx

    def scene(self, seed: int | None, n_angles: int | None = None) -> Scene:
        """The part of the seed's channel that does not fade, by default at its antenna's K."""
        angles = Scene(self.antennas()[0].n_angles if n_angles is None else n_angles).n_angles
        if isinstance(self.channel, Own):
            return own_scene(self.channel, seed, angles)
        draw = CHANNEL_MODELS[self.channel].draw
        return draw(side_stream(seed, "scene"), angles, **channel_settings(self))

    def link(self, seed: int | None = 0, channel: np.ndarray | None = None) -> Link:
        """The link over the seed's channel, or over the given (2K, 2K) one."""
        if unused := [
            name for name in (*in_group("practice"), "book") if getattr(self, name) is not None
        ]:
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


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"] for field in fields(Scenario) if field.metadata
}


def check_setting(name: str, value: Any) -> Any:
    """A value for one of `SETTINGS`, or a ValueError that says what would be one."""
    if name == "channel" and (callable(value) or isinstance(value, Own)):
        return (Own.of(value, CHANNEL_MODELS) if callable(value) else value).sealed()
    return SETTINGS[name].check(name, value)


def in_group(*groups: str) -> list[str]:
    """The names of the settings in these groups."""
    return [name for name, setting in SETTINGS.items() if setting.group in groups]


def idle_settings(channel: object, changed: Mapping[str, Any]) -> dict[str, str]:
    """Those of the changed settings that belong to another channel model, each with its remedy."""
    remedy = "{}={} has no effect on this channel; set channel={}"
    return {
        name: remedy.format(name, str(changed[name]).removesuffix(".0"), each.channels[0])
        for name, each in SETTINGS.items()
        if name in changed and not each.applies_to(channel)
    }


def channel_settings(scenario: Scenario) -> dict[str, Any]:
    """Those that are declared for the scenario's channel model."""
    own = (name for name, setting in SETTINGS.items() if scenario.channel in setting.channels)
    return {name: getattr(scenario, name) for name in own}


def switch_counts(scenario: Scenario) -> tuple[int, int]:
    """S at the transmitter and at the receiver."""
    if scenario.rx_switches is not None:
        return scenario.switches, scenario.rx_switches
    most = most_switches(scenario.rx_antenna or scenario.antenna)
    return scenario.switches, min(scenario.switches, most)


def clustered_channel(
    n_angles: int = 72,
    seed: int | None = None,
    *,
    clusters: int = Scenario.clusters,
    spread_deg: float = Scenario.spread_deg,
    xpr_db: float = Scenario.xpr_db,
) -> np.ndarray:
    """(2K, 2K) scattering from clusters of equal power. The keywords are those of `Scenario`."""
    model = Scenario(channel="clustered", clusters=clusters, spread_deg=spread_deg, xpr_db=xpr_db)
    return model.scene(seed, n_angles).draw(seed)


def rician_channel(
    n_angles: int = 72, seed: int | None = None, *, k_factor_db: float = Scenario.k_factor_db
) -> np.ndarray:
    """(2K, 2K) rich scattering plus a line of sight, which keeps each polarization."""
    return Scenario(channel="rician", k_factor_db=k_factor_db).scene(seed, n_angles).draw(seed)
