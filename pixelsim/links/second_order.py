"""What chosen coders carry once the effects count that the solvers leave out.

Those are coupling, drift and motion. Each changes the ends' fields toward the paths, and so they
can be counted alone or together.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.antenna import Antenna
from ..antennas.coders import Pair
from ..antennas.response import FrequencyResponse
from ..common import blas, checks
from ..fields.row import check_row, embedded_fields
from ..fields.spectrum import WIDEST_SPAN, frequency_response
from ..objectives.water_filling import water_fill
from ..propagation.paths import Paths
from .band import far_fields
from .downlink import check_single
from .link import Link
from .motion import doppler_turns, places_on_the_way
from .space import modes_of
from .subcarriers import channel_of, offsets_of
from .terminal import Terminal

ENDS = ("tx", "rx")
_SLICES = 33  # of the band, at most, in each of which a board is held
_ENTRIES = 2**21  # of an array that holds several places of a moving receiver


class Effects(NamedTuple):
    """What to count.

    Attributes:
        moved: The wavelengths that the receiver moves during a hold.
    """

    coupling: bool = False
    drift: bool = False
    moved: float = 0.0


def _require_paths(what: str, link: Link) -> None:
    check_single(link, what)
    if not isinstance(link.channel, Paths):
        raise ValueError(
            f"{what} changes true far fields, so it needs a link over paths in space, such as the "
            "channel sphere or cdl-a"
        )


def _checked(link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike) -> Pair:
    return (
        checks.bits("tx_coders", tx_coders, link.tx.shape),
        checks.bits("rx_coders", rx_coders, link.rx.shape),
    )


def check_coupling(link: Link) -> None:
    """Raise the ValueError with which `rate_with_coupling` would refuse a link. This is quick."""
    _require_paths("coupling", link)
    ends = link.tx, link.rx
    if not coupled_ends(link) and any(end.antenna.is_imported for end in ends):
        raise ValueError(
            "coupling is solved from a board's metal, and an imported antenna has no geometry"
        )
    for end in ends:
        if end.antenna.geometry:
            check_row(end.antenna, end.count, end.spacing)


def coupled_ends(link: Link, is_conventional: bool = False) -> tuple[str, ...]:
    """Which of "tx" and "rx" have a geometry, so that their coupling counts."""
    are_there = link.kept_ends if is_conventional else (True, True)
    ends = zip(ENDS, (link.tx, link.rx), are_there, strict=True)
    return tuple(name for name, end, is_there in ends if is_there and end.antenna.geometry)


@lru_cache(maxsize=8)
def _response(antenna: Antenna, bandwidth_hz: float, slices: int) -> FrequencyResponse:
    if antenna.geometry:
        carrier = antenna.frequency_hz or (antenna.board.frequency_hz if antenna.board else 0)
        if offsets_of(bandwidth_hz, slices)[-1] > WIDEST_SPAN * carrier:
            raise ValueError(
                f"a band of {bandwidth_hz / 1e6:g} MHz reaches over {WIDEST_SPAN:.0%} from the "
                "antenna's frequency, which is as far as it is solved"
            )
        return frequency_response(antenna, carrier + offsets_of(bandwidth_hz, slices))
    response = frequency_response(antenna)
    if antenna.sweep and not antenna.sweep.spheres:
        raise ValueError("at its other frequencies, this antenna is known on the horizon only")
    offsets = response.pattern_frequencies_hz - antenna.frequency_hz
    if min(-offsets[0], offsets[-1]) < 0.45 * bandwidth_hz:
        raise ValueError(
            f"this antenna's far fields reach from {offsets[0] / 1e6:+g} to {offsets[-1] / 1e6:+g} "
            f"MHz around its carrier, which does not cover a band of {bandwidth_hz / 1e6:g} MHz"
        )
    return response


def check_drift(link: Link) -> None:
    """Raise a ValueError if the link has a band over which an antenna is not known."""
    for end in (link.tx, link.rx) if link.wideband else ():
        if not end.antenna.ideal:
            _response(end.antenna, link.bandwidth_hz, min(link.subcarriers, _SLICES))


def check_motion(link: Link) -> None:
    """Raise a ValueError if the link has no paths, whose directions give the Doppler shifts."""
    if not isinstance(link.channel, Paths):
        raise ValueError("a matrix has no paths to shift; return Paths from the channel's function")


def _alone(end: Terminal, coders: np.ndarray | None, angles: np.ndarray) -> np.ndarray:
    """(P, 2, N) the fields of an end as the solvers see them. Without coders, of ideal dipoles."""
    modes, phases = modes_of(end.antenna).at(angles), end.phases_toward(angles)[:, None]
    if coders is None:
        return modes[..., -1:] * phases
    sending = Terminal(modes_of(end.antenna).radiators[0], 1, 0.0, realized=True)
    return modes @ sending.patterns(coders) * phases


def _coupled(end: Terminal, coders: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """(P, 2, N) those of the whole row, with the phase that each feed's current has alone."""
    currents = np.array([1 - end.antenna.reflection(coder) for coder in coders.T])
    fields = embedded_fields(end.antenna, coders, end.spacing, angles)
    return fields * np.exp(-1j * np.angle(currents))


def _fields_by_slice(
    link: Link, end: Terminal, coders: np.ndarray | None, angles: np.ndarray, effects: Effects
) -> Iterator[np.ndarray]:
    """An end's (P, 2, N) fields in each slice of the band. Without drift, there is one slice."""
    count = min(link.subcarriers, _SLICES) if effects.drift else 1
    held = alone = _alone(end, coders, angles)
    if effects.coupling and coders is not None and end.antenna.geometry:
        held = _coupled(end, coders, angles)
    if not effects.drift or coders is None or end.antenna.ideal:
        yield from [held] * count
        return
    response = _response(end.antenna, link.bandwidth_hz, count)
    for offset in offsets_of(link.bandwidth_hz, count):
        hertz = response.antenna.frequency_hz + offset
        # What the neighbors add is small, and its own change across the band is left out.
        yield far_fields(end, response, coders, hertz, angles) + (held - alone)


def _moving_rate(
    paths: Paths, slices: Sequence[tuple[np.ndarray, ...]], beams: np.ndarray, moved: float
) -> float:
    """The mean over the way of log₂ det(I + H Q Hᴴ), for (F, N_T, streams) roots of Q."""
    places, n_rx = places_on_the_way(moved), slices[0][1].shape[2]
    size = n_rx * max(2 * len(paths), beams.shape[0] * beams.shape[1])
    total = 0.0
    for some in np.array_split(places, min(size * len(places) // _ENTRIES + 1, len(places))):
        turns, parts = doppler_turns(paths, some)[:, None, :, None], []
        for tx, rx, offsets in slices:  # each place of the receiver counts as further antennas
            moving = (turns * rx[:, :, None]).reshape(len(paths), 2, -1)
            parts.append(channel_of(paths, tx, moving, offsets))
        heard = (np.concatenate(parts) @ beams).reshape(len(beams), len(some), n_rx, -1)
        total += np.log1p(np.linalg.svd(heard, compute_uv=False) ** 2).sum()
    return float(total / (len(places) * len(beams) * np.log(2)))


@blas.one_thread()
def rate_with(link: Link, coders: Pair | None, effects: Effects) -> float:
    """The rate of coders, or of conventional MIMO, with effects that the link allows.

    The covariance is water-filled on the channel with coupling and drift, before the move.
    """
    paths, ends = link.channel, (link.tx, link.rx)
    own = coders or [
        np.zeros(end.shape, int) if is_kept else None
        for end, is_kept in zip(ends, link.kept_ends, strict=True)
    ]
    tx, rx = (
        _fields_by_slice(link, *each, effects)
        for each in zip(ends, own, (paths.departure_deg, paths.arrival_deg), strict=True)
    )
    count, carriers = min(link.subcarriers, _SLICES) if effects.drift else 1, len(link.offsets_hz)
    numbers = ((np.arange(carriers) + 0.5) * count / carriers).astype(int)
    offsets = (link.offsets_hz[numbers == number] for number in range(count))
    slices = list(zip(tx, rx, offsets, strict=True))
    filling = water_fill(np.concatenate([channel_of(paths, *each) for each in slices]), link.power)
    if not effects.moved:
        return filling.rate
    powers, beams = np.linalg.eigh(filling.covariance)
    roots = (beams * np.sqrt(np.maximum(powers, 0))[:, None])[..., -min(link.n_tx, link.n_rx) :]
    return _moving_rate(paths, slices, roots, effects.moved)


def rate_with_coupling(link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike) -> float:
    """The rate of (S, N_T) and (S, N_R) coders, with all antennas of an end solved together.

    Every feed has 50 Ω behind it, and the sources have the power P available in all. The link must
    lie in space. Coupling counts at the ends that have a geometry: boards, `ring` and `selection`.
    A new spacing of boards takes a few seconds.

    Example:
        >>> link = ps.Scenario(antenna=ps.builtin_board("2x2"), channel="cdl-c").link(seed=0)
        >>> ps.rate_with_coupling(link, *ps.solve(link).coders) > 0
        True
    """
    check_coupling(link)
    return rate_with(link, _checked(link, tx_coders, rx_coders), Effects(coupling=True))


def rate_with_drift(link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike) -> float:
    """The rate of (S, N_T) and (S, N_R) coders, with the antennas' own change across the band.

    A board is solved at each subcarrier, or in 33 slices of the band if there are more. An import
    gives each subcarrier the far fields of its nearest frequency.
    """
    _require_paths("drift", link)
    coders = _checked(link, tx_coders, rx_coders)
    if not link.wideband:
        raise ValueError("drift is an antenna's change across a band; set bandwidth_hz")
    return rate_with(link, coders, Effects(drift=True))
