"""The numbers on the way from one antenna's coder to the channel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.checks import MAX_ANTENNAS
from ..fields.simulation import surface_current
from ..links.downlink import Downlink, check_single
from ..links.link import Link
from ..links.terminal import Terminal
from ..solvers.result import Result
from .insight import amplitude_db, offered_power, pattern_db
from .rays import strongest_paths

_PICTURE_SIDE, _PICTURED_PATHS = 144, 500


def locate(link: Link, antenna: int) -> tuple[int, Terminal, int]:
    """An antenna's side (0 transmits), its end and its place there. Transmitters count first."""
    antenna = min(antenna, link.n_tx + link.n_rx - 1)
    return (0, link.tx, antenna) if antenna < link.n_tx else (1, link.rx, antenna - link.n_tx)


def antenna_names(link: Link) -> list[str]:
    """Such as "TX 1" and "RX 2", or "User 2" where there are several users."""
    ends = ("TX", link.n_tx), ("User" if isinstance(link, Downlink) else "RX", link.n_rx)
    return [f"{side} {place + 1}" for side, count in ends for place in range(count)]


def drawn_antennas(link: Link) -> dict[int, str]:
    """The antennas to draw, by their numbers, with their names.

    A row of ideal elements, or of more antennas than may have switches, is drawn once: "TX 1–64".
    """
    names = dict(enumerate(antenna_names(link)))
    rows = {0: link.tx} if isinstance(link, Downlink) else {0: link.tx, link.n_tx: link.rx}
    for first, end in rows.items():
        if end.count > (1 if end.antenna.ideal else MAX_ANTENNAS):
            names[first] += f"–{end.count}"
            for place in range(1, end.count):
                del names[first + place]
    return names


@dataclass(frozen=True, eq=False)
class Signal:
    """One antenna of a result. What needs a coder is None for conventional MIMO.

    Attributes:
        coder: (S,) bits.
        currents: (S + 1,) amperes in the ports, for one at the feed.
        surface_db: The board's current density under its peak; None without a geometry.
        impedance: At the feed, in ohms.
        peak_db, peak_deg: The pattern's highest level over an omnidirectional one, and where.
        offered: (K, N_T + N_R), as from `offered_power`; None in space.
        channel_db: The power of H_V's entries over their mean, at most 144 × 144 of them. In
            space, (n, 3) for the strongest paths: both azimuths, and dB under the first.
        channel_power: That mean or, in space, the paths' co-polar power.
    """

    coder: np.ndarray | None
    currents: np.ndarray | None
    surface_db: np.ndarray | None
    impedance: complex | None
    reflection_db: float | None
    peak_db: float
    peak_deg: float
    offered: np.ndarray | None
    channel_db: np.ndarray
    channel_power: float


def _matrix(link: Link) -> tuple[np.ndarray, float]:
    power, step = float(np.mean(np.abs(link.channel) ** 2)), -(-len(link.channel) // _PICTURE_SIDE)
    return amplitude_db(link.channel[::step, ::step] / np.sqrt(power or 1)), power


def _paths(link: Link) -> tuple[np.ndarray, float]:
    order, shares = strongest_paths(paths := link.channel, _PICTURED_PATHS)
    azimuths = (end[order, 1] % 360 for end in (paths.departure_deg, paths.arrival_deg))
    return np.column_stack([*azimuths, amplitude_db(np.sqrt(shares / shares[0]))]), link.mean_gain


def follow_signal(link: Link, result: Result, antenna: int) -> Signal:
    """The signal at one antenna, counted as in `locate`."""
    check_single(link, "the signal's path")
    side, end, place = locate(link, antenna)
    coder = currents = surface = impedance = reflection = None
    if result.coders is not None:
        coder = result.coders[side][:, place]
        currents, impedance = end.antenna.currents(coder), end.antenna.input_impedance(coder)
        reflection = float(amplitude_db(end.antenna.reflection(coder)))
        if end.antenna.board is not None:
            density = surface_current(end.antenna, coder)
            surface = amplitude_db(density / np.nanmax(density))
    levels = pattern_db((result.tx_patterns, result.rx_patterns)[side])[:, :, place].max(axis=0)
    picture, power = _paths(link) if link.in_space else _matrix(link)
    return Signal(
        coder=coder,
        currents=currents,
        surface_db=surface,
        impedance=impedance,
        reflection_db=reflection,
        peak_db=float(levels.max()),
        peak_deg=float(end.antenna.azimuths_deg[levels.argmax()]),
        offered=None if link.in_space else np.hstack(offered_power(link, result)),
        channel_db=picture,
        channel_power=power,
    )
