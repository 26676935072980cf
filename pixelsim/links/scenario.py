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
from ..common.notices import Default, DefaultName, DefaultNumber, warn
from ..common.setting import Setting, declare
from ..fields.simulation import simulate
from ..formats.presets import Source, as_source, builtin_antenna, most_switches
from ..objectives import OBJECTIVES, as_objective
from ..propagation.models import CDL_MODELS
from ..propagation.paths import Paths
from ..propagation.room import check_places, parse_places
from .channels import (
    CHANNEL_MODELS,
    DRAWN_IN_SPACE,
    GIVEN,
    IN_SPACE,
    ROOM,
    PathScene,
    Scene,
    given_scene,
    own_scene,
    side_stream,
    user_seed,
)
from .downlink import FOR_USERS, MAX_USERS, Downlink, check_for_users
from .link import (
    MAX_FIXED_ANTENNAS,
    MAX_SNR_DB,
    MAX_SPACING,
    USUAL_SPACING,
    Link,
    check_count,
    highest_snr_db,
)
from .subcarriers import MAX_BANDWIDTH_HZ, MAX_SUBCARRIERS, NO_DELAYS, USUAL_SUBCARRIERS

_CHANNELS = {name: model.label for name, model in CHANNEL_MODELS.items()} | {GIVEN: "Your paths"}
_WITH_PATHS = (*IN_SPACE, "own")
_BAND, _EFFECTS = ("bandwidth_hz", "subcarriers"), ("drift", "coupling")
_MOTION = ("speed_m_s", "hold_ms")
# What only a single link can have, each with the reason.
SINGLE_ONLY = {
    "rx_spacing": "each user has one antenna",
    **dict.fromkeys(("pilots", "coherence"), "their channels are taken as known"),
    **dict.fromkeys((*_EFFECTS, "speed_m_s"), "it is rated for a single link only"),
}
# The defaults for a single link, and for several users.
_DEFAULTS = {
    "n_rx": (Default(2), Default(1)),
    "objective": (DefaultName("capacity"), DefaultName(FOR_USERS[0])),
}
_LEAST_SPREAD_NS = 1.0  # 30 cm of path; less was likely given in another unit


@lru_cache(maxsize=64)
@blas.one_thread()
def _prepared(source: Source, switches: int, switch_type: str) -> Antenna:
    if source is None:
        antenna = builtin_antenna(switches)
    elif isinstance(source, str):
        antenna = builtin_antenna(switches, source)
    elif isinstance(source, Board):
        antenna = simulate(source.with_switches(switches))
    else:
        antenna = source.with_switches(switches)
    return antenna.with_pin_diodes() if switch_type == "pin" else antenna


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A family of links, one for each seed. The defaults are the paper's setting.

    The command line, the dashboard and studies all build their links here. Each setting with plain
    values is declared below, once. A book, pilots, a coherence length, drift, coupling and motion
    bear on how a link is solved and rated, so they take effect in `solve_scenario`.

    Attributes:
        antenna: An antenna or a board with all of its switches, or a name that `builtin_antenna`
            takes. None is the built-in board.
        rx_antenna: The receiver's, where it differs.
        channel: A model's name, `Paths`, or a function(rng, n_angles) that returns either the
            (2K, 2K) H_V or `Paths`.
        objective: A name or a function, as for `Link`. With `users` it is as for `Downlink`, and
            zero-forcing by default.
        places: Where the users stand in the "room": (x, y) pairs in meters, or their text.
        paths: Where `Paths` are kept, with "paths" as the channel's name.
        book: A book of your own, in place of one that is trained.

    Example:
        >>> ps.Scenario(switches=6, snr_db=10).link(seed=1).n_bits
        24
    """

    # fmt: off
    snr_db: float = declare(
        0.0, "The transmit power over the noise.", checks.SNR_RANGE_DB[0], MAX_SNR_DB,
        label="SNR (dB)", group="link", slider=(*checks.SNR_RANGE_DB, 1), sweep="-10:20:5")
    switches: int = declare(
        Default(3), "S: how many of the antenna's switches are free.", 0, checks.MAX_SWITCHES,
        label="Switches per antenna, S", short="Switches S", group="link", sweep="0:{switches}")
    n_tx: int = declare(
        2, "The transmitter's antennas; over 8 only without switches.", 1, MAX_FIXED_ANTENNAS,
        label="Transmit antennas", short="Transmitters", group="link", sweep="1:4")
    n_rx: int = declare(
        _DEFAULTS["n_rx"][0],
        "The receiver's antennas; over 8 only without switches.", 1, MAX_FIXED_ANTENNAS,
        label="Receive antennas", short="Receivers", group="link", sweep="1:4")
    users: int | None = declare(
        None, "Users with one antenna each, in place of a single receiver.", 1, MAX_USERS,
        label="Users", sweep="1:4")
    objective: Any = declare(
        _DEFAULTS["objective"][0], "What the schemes maximize.",
        choices={name: each.label for name, each in OBJECTIVES.items()}, label="Objective")
    antenna: Source = None
    rx_antenna: Source = None
    rx_switches: int | None = declare(
        None, "The receiver's S, where it differs; 0 is a fixed antenna.", 0, checks.MAX_SWITCHES,
        label="Receiver's S", sweep="0:{switches}")
    spacing: float = declare(
        USUAL_SPACING,
        "Between the antennas of an end. In space the default is 1, or more for wide boards.",
        0, MAX_SPACING,
        label="Antenna spacing (λ)", slider=(0, 2, 0.05), sweep="0:1:0.25")
    rx_spacing: float | None = declare(
        None, "The receiver's spacing, where it differs.", 0, MAX_SPACING,
        label="Receiver's spacing (λ)", sweep="0.75:1.5:0.25")
    realized: bool = declare(
        False, "Pay for mismatch and loss; all that is radiated still counts as on the horizon.",
        choices={False: "Normalized", True: "Realized (lossy)"}, label="Patterns")
    switch_type: str = declare(
        "ideal", "The antenna's own switches, or PIN diodes in their place.",
        choices={"ideal": "Ideal", "pin": "PIN diodes"}, label="Switch type", short="Switches")
    channel: Any = declare(
        DefaultName("rayleigh"), "The scattering's model.", choices=_CHANNELS, label="Channel",
        sweep="rayleigh,clustered,rician")
    paths: Paths | None = None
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
    delay_spread_ns: float = declare(
        100.0, "The scale of the paths' delays, which counts across a band.", 0, 10_000,
        label="Delay spread (ns)", channels=DRAWN_IN_SPACE, slider=(0, 1000, 10),
        sweep="10,30,100,300,1000")
    places: str = declare(
        "", "The users' x and y in meters, such as 2x4_6.5x3; by default random.",
        label="Places (m)", channels=(ROOM,), sweep="6x2,6x3,6x4,6x5", checker=check_places)
    tx_heading_deg: float | None = declare(
        None, "Where the transmitter's row points; by default random, or as traced.", -360.0, 360.0,
        label="Transmitter's heading (°)", short="TX heading (°)", channels=_WITH_PATHS,
        slider=(-180, 180, 5), sweep="-180:150:30")
    rx_heading_deg: float | None = declare(
        None, "Where the receiver's row points; by default random, or as traced.", -360.0, 360.0,
        label="Receiver's heading (°)", short="RX heading (°)", channels=_WITH_PATHS,
        slider=(-180, 180, 5), sweep="-180:150:30")
    normalize_paths: bool = declare(
        False, "Leave out the path loss: the SNR is then what isotropic antennas receive.",
        choices={False: "Kept", True: "Left out"}, label="Path loss", channels=(GIVEN,))
    bandwidth_hz: float = declare(
        0.0, "The width of an OFDM band that one set of coders serves; 0 is one frequency.",
        0, MAX_BANDWIDTH_HZ,
        label="Bandwidth (Hz)", short="Band", channels=_WITH_PATHS, slider=(0, 100e6, 1e6),
        sweep="0,5e6,10e6,20e6,40e6")
    subcarriers: int = declare(
        USUAL_SUBCARRIERS, "The equal slices of that band.", 1, MAX_SUBCARRIERS,
        label="Subcarriers", channels=_WITH_PATHS, sweep="1,4,16,64")
    drift: bool = declare(
        False, "Also rate the coders with the antennas' own change across the band.",
        choices={False: "Held at carrier", True: "Rate it too"}, label="Antennas' drift",
        channels=_WITH_PATHS)
    coupling: bool = declare(
        False, "Also rate the coders with all antennas of an end solved together.",
        choices={False: "Left out", True: "Rate it too"}, label="Coupling", channels=_WITH_PATHS)
    speed_m_s: float = declare(
        0.0, "The receiver moves along its row, which counts in the delivered rate.", 0, 1000,
        label="Receiver's speed (m/s)", short="Speed (m/s)", channels=_WITH_PATHS,
        slider=(0, 40, 0.5), sweep="0,1,3,10,30")
    hold_ms: float = declare(
        10.0, "For so long, a moving receiver's coders and covariance are held.", 0, 10_000,
        label="Hold time (ms)", channels=_WITH_PATHS, slider=(0, 100, 1), sweep="1,3,10,30,100")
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
        self._take_paths()
        for name in SETTINGS:
            value = getattr(self, name)
            if name in _DEFAULTS and isinstance(value, Default | DefaultName):
                value = _DEFAULTS[name][self.users is not None]  # so `replace` can add users
            else:
                value = check_setting(name, value)
            object.__setattr__(self, name, value)
        self._check_users()
        if self.spacing == 0 and self.channel not in IN_SPACE and not isinstance(self.channel, Own):
            object.__setattr__(self, "spacing", USUAL_SPACING)  # on the horizon they are the same
        if not isinstance(self.channel, Own):
            checks.number("snr_db", self.snr_db, checks.SNR_RANGE_DB[0], self.highest_snr_db)
        for name in ("antenna", "rx_antenna"):
            object.__setattr__(self, name, as_source(name, getattr(self, name)))
        if not isinstance(self.book, Codebook | None):
            raise ValueError(f"book must be a Codebook, got {type(self.book).__name__}")
        if self.book and self.book_size:
            raise ValueError("book_size trains a book, and book gives one; set only one of them")
        # The default may exceed a small antenna's switches until a study sweeps it.
        if self.switches != Scenario.switches:
            self._check_switches()
        if self.rx_switches is not None and (most := most_switches(self.sources[1])):
            checks.integer("rx_switches", self.rx_switches, 0, most)
        for name, count in zip(("n_tx", "n_rx"), switch_counts(self), strict=True):
            check_count(name, getattr(self, name), count)
        for text in (*idle_settings(self.channel, self.changes()).values(), *self.doubts):
            warn(text)
        own = self.antenna, self.rx_antenna if self.rx_switches is None else None
        whole = (most_switches(end) for end in own if isinstance(end, Antenna | Board))
        if defaulted and (most := max(whole, default=0)) > 3:
            warn(
                f"switches is 3 by default, so only 3 of the antenna's {most} switches are in use. "
                f"Set switches={most} for all of them, or switches=3 if that is meant"
            )

    @property
    def sources(self) -> tuple[Source, Source]:
        """What the transmitter and the receiver are made of."""
        return self.antenna, self.rx_antenna or self.antenna

    def _check_switches(self) -> None:
        """S is the transmitter's or, if that has no switches at all, the receiver's."""
        tx, rx = map(most_switches, self.sources)
        checks.integer("switches", self.switches, 0, tx or rx or checks.MAX_SWITCHES)

    def _check_users(self) -> None:
        if self.users is None:
            if self.objective in FOR_USERS:
                raise ValueError(f"the objective {self.objective} is for several users; set users")
            return
        check_for_users(self.objective)
        if self.n_rx != 1:
            raise ValueError(f"n_rx is {self.n_rx}, but each user has one antenna; leave n_rx out")
        if self.channel == GIVEN:
            raise ValueError(
                "your paths are one channel, and each user needs its own. Choose a channel model, "
                "or give pixelsim.Downlink the paths of each"
            )
        for name, reason in SINGLE_ONLY.items():
            if getattr(self, name) != SETTINGS[name].default:
                raise ValueError(f"{name} does not apply to several users: {reason}")

    @property
    def receivers(self) -> int:
        """The receive antennas of the link, or of all users together."""
        return self.users or self.n_rx

    def _key(self) -> tuple[Any, ...]:
        """What two equal scenarios share.

        In space, a spacing of 0 that was given differs from the default of 1 or more.
        """
        values = (getattr(self, field.name) for field in fields(self))
        return *values, isinstance(self.spacing, DefaultNumber)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _take_paths(self) -> None:
        if isinstance(self.channel, Paths):
            object.__setattr__(self, "paths", self.channel)
        if not isinstance(self.paths, Paths | None):
            raise ValueError(f"paths must be a pixelsim.Paths, got {type(self.paths).__name__}")
        if self.paths and isinstance(self.channel, Paths | DefaultName):
            object.__setattr__(self, "channel", GIVEN)
        is_given = isinstance(self.channel, str) and self.channel == GIVEN
        if is_given and not self.paths:
            raise ValueError("channel is paths, but there are none; give paths=, or --paths FILE")
        if self.paths and not is_given:
            warn("the paths have no effect on this channel; set channel=paths")

    @property
    def highest_snr_db(self) -> float:
        """60, and more by the loss of its own paths."""
        lossy = self.channel == GIVEN and not self.normalize_paths
        return highest_snr_db(self.paths if lossy else None)

    @property
    def doubts(self) -> list[str]:
        """The settings that look like mistakes, as far as its link cannot see them."""
        doubts = []
        if self.uses("delay_spread_ns") and self.delay_spread_ns < _LEAST_SPREAD_NS:
            doubts.append(
                f"delay_spread_ns is {self.delay_spread_ns:g} nanoseconds; for seconds, multiply "
                "by 1e9, and for microseconds by 1e3"
            )
        if self.uses("hold_ms") and self.hold_ms != Scenario.hold_ms and not self.speed_m_s:
            doubts.append("hold_ms has no effect while the receiver stands still; set speed_m_s")
        if self.uses("places") and (count := len(parse_places(self.places))) > (self.users or 1):
            doubts.append(f"places has {count} users, and not all of them are there; set users")
        return doubts

    @property
    def idle_switches(self) -> list[str]:
        """The S that no end can take. It is no mistake while a study may yet sweep the antennas."""
        tx, rx = map(most_switches, self.sources)
        idle = []
        if self.switches not in (0, Scenario.switches) and not (tx or rx):
            idle.append(f"switches={self.switches} has no effect, since neither end has any")
        if self.rx_switches and not rx:
            idle.append(
                f"rx_switches={self.rx_switches} has no effect, since the receiver has none"
            )
        return idle

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of both ends' antennas."""
        each = (
            end.warnings if isinstance(end, Antenna) else frequency_doubts(end.frequency_hz)
            for end in self.sources
            if isinstance(end, Antenna | Board)
        )
        return tuple(dict.fromkeys(text for texts in each for text in texts))

    def uses(self, name: str) -> bool:
        """Whether a setting is on, and applies to its channel."""
        return bool(getattr(self, name)) and SETTINGS[name].applies_to(self.channel)

    def changes(self) -> dict[str, Any]:
        """The fields that differ from the paper's setting."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in values if value != field.default}

    def antennas(self) -> tuple[Antenna, Antenna]:
        """The transmit and the receive antenna, with their switches in place."""
        self._check_switches()
        ends = zip(self.sources, switch_counts(self), strict=True)
        tx, rx = (_prepared(source, count, self.switch_type) for source, count in ends)
        return tx, rx

    def scene(
        self, seed: int | None, n_angles: int | None = None, user: int = 0
    ) -> Scene | PathScene:
        """The part of a user's channel that does not fade, by default at its antenna's K."""
        angles = Scene(self.antennas()[0].n_angles if n_angles is None else n_angles).n_angles
        settings = channel_settings(self)
        if self.channel == ROOM:  # all users are in the same one
            settings["user"] = user
        else:
            seed = user_seed(seed, user)
        if self.channel in CHANNEL_MODELS:
            return CHANNEL_MODELS[self.channel].draw(side_stream(seed, "scene"), angles, **settings)
        own = own_scene(self.channel, seed, angles) if self.channel != GIVEN else self.paths
        if not isinstance(own, Scene):
            return given_scene(own, **settings)  # type: ignore[arg-type]
        if any(value is not None for value in settings.values()):
            warn(f"a heading has no effect, since {self.channel} returns a matrix and not Paths")
        return own

    def link(self, seed: int | None = 0, channel: Any = None) -> Link:
        """The link over the seed's channel, or over the given one. With users, a `Downlink`."""
        practice = (x for x in (*in_group("practice"), "book") if getattr(self, x) is not None)
        if unused := [*practice, *filter(self.uses, (*_EFFECTS, "speed_m_s"))]:
            warn(
                f"a link does not hold the scenario's {' and '.join(unused)}, so solve would "
                "ignore that. Call solve_scenario(scenario, solver, channel_seed) instead"
            )
        for text in self.idle_switches:
            warn(text)
        tx, rx = self.antennas()
        if channel is None:
            seed = int(np.random.default_rng().integers(2**62)) if seed is None else seed
            users = range(self.users or 1)
            drawn = [self.scene(seed, user=k).draw(user_seed(seed, k)) for k in users]
            channel = drawn if self.users else drawn[0]
        first = channel[0] if self.users and isinstance(channel, list | tuple) else channel
        names = ["n_tx", "snr_db", "spacing", "realized", "objective"]
        if self.uses("subcarriers") or isinstance(first, Paths):
            names += _BAND
        if not self.users:
            names += ["n_rx", "rx_spacing"]
        keywords = {name: getattr(self, name) for name in names}
        kind = Downlink if self.users else Link
        return kind(tx, channel, rx_antenna=None if rx is tx else rx, **keywords)


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"] for field in fields(Scenario) if field.metadata
}


def check_scenario(scenario: Any) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise ValueError(f"scenario must be a pixelsim.Scenario, got {type(scenario).__name__}")
    return scenario


def check_setting(name: str, value: Any) -> Any:
    """A value for one of `SETTINGS`, or a ValueError that says what would be one."""
    if name == "channel" and (callable(value) or isinstance(value, Own)):
        return (Own.of(value, _CHANNELS) if callable(value) else value).sealed()
    if name == "objective":
        value = as_objective(value)
        return value.sealed() if isinstance(value, Own) else value
    if isinstance(value, DefaultNumber | DefaultName):  # a link tells the usual spacing from 0
        return value if name == "spacing" else str(value)
    return SETTINGS[name].check(name, value)


def in_group(*groups: str) -> list[str]:
    """The names of the settings in these groups."""
    return [name for name, setting in SETTINGS.items() if setting.group in groups]


def idle_settings(channel: object, changed: Mapping[str, Any]) -> dict[str, str]:
    """The changed settings that have no effect on this channel model, each with its remedy."""
    remedies = {}
    for name, each in SETTINGS.items():
        if name in changed and not each.applies_to(channel):
            value = str(changed[name]).removesuffix(".0")
            remedy = f"{name}={value} has no effect on this channel; set channel={each.channels[0]}"
            remedies[name] = f"{remedy}. {NO_DELAYS.capitalize()}" if name in _BAND else remedy
    return remedies


def channel_settings(scenario: Scenario) -> dict[str, Any]:
    """The settings that belong to the scenario's channel model, with their values."""
    own = (
        name
        for name, setting in SETTINGS.items()
        if setting.channels
        and setting.applies_to(scenario.channel)
        and name not in _BAND + _EFFECTS + _MOTION
    )
    return {name: getattr(scenario, name) for name in own}


def switch_counts(scenario: Scenario) -> tuple[int, int]:
    """S at the transmitter and at the receiver."""
    tx, rx = map(most_switches, scenario.sources)
    own = scenario.switches if scenario.rx_switches is None else scenario.rx_switches
    return scenario.switches if tx else 0, min(own, rx)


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
    return np.asarray(model.scene(seed, n_angles).draw(seed))


def rician_channel(
    n_angles: int = 72, seed: int | None = None, *, k_factor_db: float = Scenario.k_factor_db
) -> np.ndarray:
    """(2K, 2K) rich scattering plus a line of sight, which keeps each polarization."""
    model = Scenario(channel="rician", k_factor_db=k_factor_db)
    return np.asarray(model.scene(seed, n_angles).draw(seed))


def cdl_paths(
    model: str,
    seed: int | None = None,
    *,
    delay_spread_ns: float = Scenario.delay_spread_ns,
    tx_heading_deg: float | None = None,
    rx_heading_deg: float | None = None,
) -> Paths:
    """One draw of CDL-A to CDL-E of 3GPP TR 38.901, with a mean co-polar power of 1.

    Args:
        model: "A" to "E". D and E have a line of sight, which is the first path.
        tx_heading_deg, rx_heading_deg: 0 keeps the table's azimuths; the default is random.

    Example:
        >>> ps.cdl_paths("C", seed=0).gains.shape
        (480, 2, 2)
    """
    letter = model.upper().removeprefix("CDL-") if isinstance(model, str) else model
    scenario = Scenario(
        channel=f"cdl-{checks.choice('CDL model', letter, CDL_MODELS).lower()}",
        delay_spread_ns=delay_spread_ns,
        tx_heading_deg=tx_heading_deg,
        rx_heading_deg=rx_heading_deg,
    )
    return scenario.scene(seed, 1).draw(seed)  # type: ignore[return-value]
