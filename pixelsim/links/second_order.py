"""What chosen coders carry once an effect counts that the solvers leave out: coupling, or drift."""

from __future__ import annotations

from functools import lru_cache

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
from .link import Link, check_link
from .subcarriers import channel_of, offsets_of

_SLICES = 33  # of the band, at most, in each of which a board is held


def _require_paths(what: str, link: Link) -> None:
    check_link(link)
    if not isinstance(link.channel, Paths):
        raise ValueError(
            f"{what} changes true far fields, so it needs a link over paths in space, such as the "
            "channel sphere or cdl-a"
        )


def _checked(what: str, link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike) -> Pair:
    _require_paths(what, link)
    return (
        checks.bits("tx_coders", tx_coders, link.tx.shape),
        checks.bits("rx_coders", rx_coders, link.rx.shape),
    )


def check_coupling(link: Link) -> None:
    """Raise the ValueError with which `rate_with_coupling` would refuse a link. This is quick."""
    _require_paths("coupling", link)
    for end in (link.tx, link.rx):
        check_row(end.antenna, end.count, link.spacing)


@blas.one_thread()
def rate_with_coupling(link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike) -> float:
    """The rate of (S, N_T) and (S, N_R) coders, with all boards of an end solved together.

    Every feed has 50 Ω behind it, and the sources have the power P available in all. The link must
    lie in space, and its antennas must come from boards. A new spacing takes a few seconds.

    Example:
        >>> link = ps.Scenario(antenna=ps.builtin_board("2x2"), channel="cdl-c").link(seed=0)
        >>> ps.rate_with_coupling(link, *ps.solve(link).coders) > 0
        True
    """
    coders, paths = _checked("coupling", link, tx_coders, rx_coders), link.channel
    tx, rx = (
        embedded_fields(end.antenna, bits, link.spacing, angles)
        for end, bits, angles in zip(
            (link.tx, link.rx), coders, (paths.departure_deg, paths.arrival_deg), strict=True
        )
    )
    return water_fill(channel_of(paths, tx, rx, link.offsets_hz), link.power).rate


@lru_cache(maxsize=8)
def _response(antenna: Antenna, bandwidth_hz: float, slices: int) -> FrequencyResponse:
    if antenna.board:
        carrier = antenna.frequency_hz or antenna.board.frequency_hz
        if offsets_of(bandwidth_hz, slices)[-1] > WIDEST_SPAN * carrier:
            raise ValueError(
                f"a band of {bandwidth_hz / 1e6:g} MHz reaches over {WIDEST_SPAN:.0%} from the "
                "board's frequency, which is as far as a board is solved"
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


def _responses(link: Link) -> list[FrequencyResponse]:
    """The frequency responses of both ends' antennas across the link's band."""
    count = min(link.subcarriers, _SLICES)
    return [_response(end.antenna, link.bandwidth_hz, count) for end in (link.tx, link.rx)]


def check_drift(link: Link) -> None:
    """Raise a ValueError if the link has a band over which an antenna is not known."""
    if link.wideband:
        _responses(link)


@blas.one_thread()
def rate_with_drift(link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike) -> float:
    """The rate of (S, N_T) and (S, N_R) coders, with the antennas' own change across the band.

    A board is solved at each subcarrier, or in 33 slices of the band if there are more. An import
    gives each subcarrier the far fields of its nearest frequency.
    """
    coders, paths = _checked("drift", link, tx_coders, rx_coders), link.channel
    if not link.wideband:
        raise ValueError("drift is an antenna's change across a band; set bandwidth_hz")
    count, channels = min(link.subcarriers, _SLICES), []
    ends = (link.tx, link.rx), _responses(link), coders, (paths.departure_deg, paths.arrival_deg)
    slices = ((np.arange(link.subcarriers) + 0.5) * count / link.subcarriers).astype(int)
    for place, center in enumerate(offsets_of(link.bandwidth_hz, count)):
        tx, rx = (
            far_fields(end, response, bits, response.antenna.frequency_hz + center, angles)
            for end, response, bits, angles in zip(*ends, strict=True)
        )
        channels.append(channel_of(paths, tx, rx, link.offsets_hz[slices == place]))
    return water_fill(np.concatenate(channels), link.power).rate
