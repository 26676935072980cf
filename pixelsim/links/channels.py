"""The channel models, and how each fades.

On the horizon, a channel is a (2K, 2K) matrix H_V whose rows receive and whose columns transmit.
Its entries have a mean power of 1, so that an SNR means the same in all models. In space, it is a
list of paths.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from ..common import checks
from ..common.functions import Own
from ..common.notices import quietly
from ..propagation import models
from ..propagation.models import complex_normal
from ..propagation.paths import Paths
from ..propagation.room import Room


def side_stream(seed: int | None, purpose: str) -> np.random.Generator:
    """Random numbers that are independent of the seed's own, which draw the scattering."""
    key = ("scene", "fading", "training", "noise", "users").index(purpose)
    return np.random.default_rng(np.random.SeedSequence(checks.seed(seed), spawn_key=(key,)))


def user_seed(seed: int | None, user: int) -> int | None:
    """The seed of a user's own channel. The first user has that of a single link."""
    return int(side_stream(seed, "users").integers(2**62, size=user)[-1]) if user else seed


@dataclass(frozen=True, eq=False)
class Scene:
    """What stays put while a channel fades: H_V = mean + deviation ∘ W, with W i.i.d. CN(0, 1)."""

    n_angles: int
    mean: np.ndarray | float = 0.0
    deviation: np.ndarray | float = 1.0

    def __post_init__(self) -> None:
        count = checks.integer("n_angles", self.n_angles, 1, checks.MAX_ANGLES)
        object.__setattr__(self, "n_angles", count)

    def fade(self, correlation: float, seed: int | None) -> Iterator[np.ndarray]:
        """Channels without end, with W ← ρ·W + √(1 − ρ²)·noise; the first is `draw(seed)`."""
        correlation = checks.number("correlation", correlation, 0, 1)
        size = 2 * self.n_angles
        scattering = complex_normal(np.random.default_rng(checks.seed(seed)), size, size)
        yield self.mean + self.deviation * scattering
        rng = side_stream(seed, "fading")
        while True:
            noise = complex_normal(rng, size, size)
            scattering = correlation * scattering + np.sqrt(1 - correlation**2) * noise
            yield self.mean + self.deviation * scattering

    def draw(self, seed: int | None) -> np.ndarray:
        """One (2K, 2K) channel."""
        return next(self.fade(0.0, seed))


@dataclass(frozen=True)
class PathScene:
    """Paths whose directions, delays and powers stay put, while their phases wander.

    Attributes:
        headings_deg: By how much the transmitter and the receiver were turned to give `paths`.
        room: Where they come from, if they follow from a geometry.
    """

    paths: Paths
    headings_deg: tuple[float, float] = (0.0, 0.0)
    room: Room | None = None

    def fade(self, correlation: float, seed: int | None) -> Iterator[Paths]:
        """Channels without end. Each path's gain has the correlation ρ with its last one."""
        correlation = checks.number("correlation", correlation, 0, 1)
        paths, rng = self.paths, side_stream(seed, "fading")
        step = np.sqrt(-2 * np.log(max(correlation, 1e-12)))  # radians
        while True:
            yield paths
            turns = np.exp(1j * step * rng.standard_normal((len(paths), 1, 1)))
            with quietly():
                paths = replace(paths, gains=paths.gains * turns)

    def draw(self, seed: int | None) -> Paths:
        return self.paths


def _facing(paths: Paths, usual: Sequence[float], *asked: float | None) -> PathScene:
    """The scene with each end turned to the heading that is asked for, or to its usual one."""
    tx, rx = (own if given is None else given for given, own in zip(asked, usual, strict=True))
    return PathScene(paths.turned(tx, rx) if tx or rx else paths, (tx, rx))


def _in_space(
    model: Callable[[np.random.Generator, float], Paths],
    rng: np.random.Generator,
    n_angles: int,
    delay_spread_ns: float,
    tx_heading_deg: float | None,
    rx_heading_deg: float | None,
) -> PathScene:
    paths, random = model(rng, 1e-9 * delay_spread_ns), rng.uniform(-180, 180, 2).tolist()
    return _facing(paths, random, tx_heading_deg, rx_heading_deg)


def _in_room(
    rng: np.random.Generator,
    n_angles: int,
    places: str,
    tx_heading_deg: float | None,
    rx_heading_deg: float | None,
    user: int = 0,
) -> PathScene:
    room = Room.drawn(rng, places)
    scene = _facing(room.paths(user), (0, room.headings_deg[user]), tx_heading_deg, rx_heading_deg)
    return replace(scene, room=room)


def given_scene(
    paths: Paths,
    tx_heading_deg: float | None,
    rx_heading_deg: float | None,
    normalize_paths: bool = False,
) -> PathScene:
    """A user's own paths. Without a heading, an end faces along their x axis."""
    paths = paths.normalized() if normalize_paths else paths
    return _facing(paths, (0, 0), tx_heading_deg, rx_heading_deg)


def _clustered(
    rng: np.random.Generator, n_angles: int, clusters: int, spread_deg: float, xpr_db: float
) -> Scene:
    azimuths, leak = 360 * np.arange(n_angles) / n_angles, 10 ** (-xpr_db / 10)
    centers = rng.uniform(0, 360, (2, 1, clusters))
    exponents = (((azimuths[:, None] - centers + 180) % 360 - 180) / spread_deg) ** 2 / 2
    lobes = np.exp(exponents.min(axis=1, keepdims=True) - exponents)
    arrival, departure = lobes / lobes.sum(axis=1, keepdims=True)
    power = np.kron([[1, leak], [leak, 1]], arrival @ departure.T)
    return Scene(n_angles, deviation=np.sqrt(power / power.mean()))


def _rician(rng: np.random.Generator, n_angles: int, k_factor_db: float) -> Scene:
    factor, size = 10 ** (k_factor_db / 10), 2 * n_angles
    (arrival, departure), phase = rng.integers(n_angles, size=2), np.exp(2j * np.pi * rng.random())
    mean = np.zeros((size, size), complex)
    for offset in (0, n_angles):
        mean[offset + arrival, offset + departure] = (
            phase * size * np.sqrt(factor / (factor + 1) / 2)
        )
    return Scene(n_angles, mean, float(np.sqrt(1 / (factor + 1))))


def own_scene(function: Own, seed: int | None, n_angles: int) -> Scene | Paths:
    """What a user's function draws. A matrix is one whole channel, with nothing left to fade."""
    drawn = function.call(np.random.default_rng(checks.seed(seed)), n_angles)
    if isinstance(drawn, Paths):
        return drawn
    with function.checking():
        if np.shape(drawn) != (shape := (2 * n_angles,) * 2):
            got = np.shape(drawn) or type(drawn).__name__
            raise ValueError(f"H_V must have shape {shape}, twice n_angles each way, got {got}")
        return Scene(n_angles, checks.matrix("H_V", drawn), 0.0)


@quietly()
def draw_digest(function: Own, seed: int, n_angles: int) -> str:
    """A checksum of the channel that a user's function draws from a seed."""
    drawn = own_scene(function, seed, n_angles)
    if isinstance(drawn, Paths):
        return drawn.digest
    return sha256(np.asarray(drawn.mean).tobytes()).hexdigest()


class ChannelModel(NamedTuple):
    """A channel model's name in a menu, and the function that draws it.

    `draw` takes a random generator, K and, by name, the settings that are declared for the model.
    """

    label: str
    draw: Callable[..., Scene | PathScene]


_CDL = {
    f"cdl-{name.lower()}": ChannelModel(
        f"3GPP CDL-{name}", partial(_in_space, partial(models.cdl, name))
    )
    for name in models.CDL_MODELS
}
DRAWN_IN_SPACE = ("sphere", *_CDL)
GIVEN = "paths"  # the channel of a scenario that holds a user's paths
ROOM = "room"
IN_SPACE = (*DRAWN_IN_SPACE, ROOM, GIVEN)
CHANNEL_MODELS = {
    "rayleigh": ChannelModel("Rich scattering", lambda rng, n_angles: Scene(n_angles)),
    "clustered": ChannelModel("Clusters", _clustered),
    "rician": ChannelModel("Line of sight", _rician),
    "sphere": ChannelModel("All directions, 3D", partial(_in_space, models.sphere)),
    **_CDL,
    ROOM: ChannelModel("A room", _in_room),
}


def rayleigh_channel(n_angles: int = 72, seed: int | None = None) -> np.ndarray:
    """The paper's rich scattering: (2K, 2K) independent CN(0, 1) entries.

    Example:
        >>> ps.rayleigh_channel(72, seed=1).shape
        (144, 144)
    """
    return Scene(n_angles).draw(seed)
