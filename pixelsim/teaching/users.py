"""What there is to see of several users: the room from above, and who hears whom."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..links.channels import PathScene
from ..links.downlink import Downlink
from ..links.link import Link
from ..links.scenario import Scenario
from ..objectives.precoding import disturbs
from ..propagation.room import SIZE_M, STATION, WAVELENGTH_M
from ..solvers.result import Result
from .insight import pattern_db, side_by_side
from .rays import strongest_paths
from .signal import drawn_antennas, locate

_RAYS = 4  # for each user
_LOBE_M = 0.55  # the radius at which a gain of 1 is drawn


class FloorPlan(NamedTuple):
    """A link in the room. Points are complex numbers, x + jy in meters.

    Attributes:
        corner: The one across from the origin.
        places: (K,) those of the users, or of the single receiver.
        lobes: For each drawn antenna, whose it is and a closed curve around it. The curve's radius
            grows with the root of the gain on the horizon. The base station counts as −1.
        rays: For each of the strongest, its user, its (3,) corners and its share of that user's
            power.
    """

    corner: complex
    station: complex
    scatterers: np.ndarray
    places: np.ndarray
    lobes: list[tuple[int, np.ndarray]]
    rays: list[tuple[int, np.ndarray, float]]


def _lobe(link: Link, antenna: int, gains: np.ndarray, heading_deg: float) -> np.ndarray:
    """An antenna's curve about the middle of its row, for (K,) gains by azimuth."""
    _, end, place = locate(link, antenna)
    is_alone = len({n for n in drawn_antennas(link) if locate(link, n)[1] is end}) == 1
    along = 0 if is_alone else (place - (end.count - 1) / 2) * end.spacing * WAVELENGTH_M
    turns = np.exp(2j * np.pi * np.arange(len(gains)) / len(gains))
    return (along + _LOBE_M * np.sqrt(gains) * turns) * np.exp(1j * np.radians(heading_deg))


def floor_plan(scenario: Scenario, seed: int, link: Link, result: Result) -> FloorPlan:
    """For a result on the seed's link of a scenario in the room."""
    scenes = [scenario.scene(seed, 1, user) for user in range(scenario.users or 1)]
    headings = [scene.headings_deg for scene in scenes if isinstance(scene, PathScene)]
    if not isinstance(scenes[0], PathScene) or (room := scenes[0].room) is None:
        raise ValueError(f"only the channel room has a floor plan, and this is {scenario.channel}")
    station, places = complex(*STATION), room.places[: len(scenes)] @ [1, 1j]
    gains, lobes, rays = np.sum(10 ** (pattern_db(side_by_side(result)) / 10), axis=0), [], []
    for antenna in drawn_antennas(link):
        side, _, place = locate(link, antenna)
        user = place if side and scenario.users else 0
        curve = _lobe(link, antenna, gains[:, antenna], headings[user][side])
        lobes.append((user, places[user] + curve) if side else (-1, station + curve))
    for user, paths in enumerate(link.channels if isinstance(link, Downlink) else [link.channel]):
        bends = room.bends(user) @ [1, 1j]
        for path, share in zip(*strongest_paths(paths, _RAYS), strict=True):
            rays.append((user, np.array([station, bends[path], places[user]]), float(share)))
    return FloorPlan(complex(*SIZE_M), station, room.scatterers @ [1, 1j], places, lobes, rays)


def hearing(link: Downlink, result: Result) -> tuple[np.ndarray, np.ndarray]:
    """Two (K, K) tables of the signal for user j at user k, at [k, j].

    Returns:
        Its power in dB over the noise, as a mean across a band; and whether it disturbs that user.
    """
    heard = np.abs(result.effective_channel @ result.precoder) ** 2
    powers = heard.reshape(-1, link.n_rx, link.n_rx).mean(axis=0)
    return 10 * np.log10(np.maximum(powers, 1e-30)), disturbs(link.n_rx, link.serving.cancels)
