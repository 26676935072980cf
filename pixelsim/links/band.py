"""A link across frequency, with its coders and its virtual channel held."""

from __future__ import annotations

import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..antennas.coders import Pair
from ..antennas.response import FrequencyResponse
from ..antennas.sweep import SAME_FREQUENCY, place_of
from ..common import blas, checks
from ..fields.spectrum import SAMPLES, SPAN, WIDEST_SPAN, frequency_response
from ..fields.wired import FREQUENCY_HZ
from ..objectives.water_filling import water_fill_all
from .downlink import check_single
from .link import Link
from .subcarriers import channel_of
from .terminal import Terminal

_IN_SPACE = 41  # frequencies; each has to visit every path


class BandRates(NamedTuple):
    """(F,) ascending hertz, and the (F,) rate at each in bit/s/Hz."""

    frequencies_hz: np.ndarray
    rates: np.ndarray


def _patterns(
    end: Terminal, response: FrequencyResponse, coders: np.ndarray, hertz: np.ndarray
) -> np.ndarray:
    """(F, N, 2K) of one end's (S, N) coders."""
    places = np.abs(hertz[:, None] - response.pattern_frequencies_hz).argmin(axis=1)
    patterns = np.stack([response.pattern(coder)[places] for coder in coders.T], axis=1)
    if end.realized:
        places = np.searchsorted(response.frequencies_hz, response.pattern_frequencies_hz[places])
        shares = np.transpose([response.efficiency(coder)[places] for coder in coders.T])
        patterns *= np.sqrt(shares)[..., None]
    if not end.interchangeable:
        spacings = end.spacing * hertz / response.antenna.frequency_hz
        patterns *= [replace(end, spacing=each).position_phases().T for each in spacings]
    return patterns


def far_fields(
    end: Terminal, response: FrequencyResponse, coders: np.ndarray, hertz: float, angles: np.ndarray
) -> np.ndarray:
    """(P, 2, N) of one end's (S, N) coders toward (P, 2) angles, each from its own position."""
    place = int(np.abs(response.pattern_frequencies_hz - hertz).argmin())
    spaced = replace(end, spacing=end.spacing * hertz / (response.antenna.frequency_hz or hertz))
    return response.far_fields(coders, angles, place) * spaced.phases_toward(angles)[:, None]


def _over_paths(
    link: Link, bits: Pair, responses: list[FrequencyResponse], hertz: float
) -> np.ndarray:
    paths = link.channel
    tx = far_fields(link.tx, responses[0], bits[0], hertz, paths.departure_deg)
    rx = far_fields(link.rx, responses[1], bits[1], hertz, paths.arrival_deg)
    return channel_of(paths, tx, rx, np.zeros(1))[0]


@blas.one_thread()
def held_rates(
    link: Link, coders: tuple[ArrayLike, ArrayLike], responses: list[FrequencyResponse]
) -> BandRates:
    """`rate_across_band` from the responses of the transmit and the receive antenna."""
    ends = link.tx, link.rx
    bits = (
        checks.bits("tx_coders", coders[0], link.tx.shape),
        checks.bits("rx_coders", coders[1], link.rx.shape),
    )
    ours, theirs = (response.pattern_frequencies_hz for response in responses)
    hertz = ours[np.abs(ours[:, None] - theirs).min(axis=1) <= SAME_FREQUENCY * ours]
    if link.in_space:
        channels = np.array([_over_paths(link, bits, responses, each) for each in hertz])
    else:
        tx, rx = (_patterns(*each, hertz) for each in zip(ends, responses, bits, strict=True))
        arrivals = (tx.reshape(-1, tx.shape[2]) @ link.channel.T).reshape(tx.shape)
        channels = rx.conj() @ arrivals.swapaxes(1, 2)
    gains = water_fill_all(channels, link.power)[1]
    return BandRates(hertz, np.log1p(gains) / np.log(2))


def link_responses(
    link: Link, frequencies_hz: ArrayLike | None = None, stop: threading.Event | None = None
) -> list[FrequencyResponse]:
    """The frequency responses of both ends' antennas. An import sets the frequencies of both."""
    antennas = dict.fromkeys((link.tx.antenna, link.rx.antenna))
    own = [antenna.frequency_hz for antenna in antennas if antenna.frequency_hz]
    if own and place_of(np.array(own[:1]), own[-1]) is None:
        raise ValueError(
            f"the two ends are designed for {own[0]:g} and {own[-1]:g} Hz, so they share no band"
        )
    imports, center = [each for each in antennas if each.is_imported], (*own, FREQUENCY_HZ)[0]
    if frequencies_hz is None and not imports:
        count = _IN_SPACE if link.in_space else SAMPLES
        frequencies_hz = center * (1 + SPAN * np.linspace(-1, 1, count).round(12))
    responses = {}
    for antenna in sorted(antennas, key=lambda antenna: not antenna.is_imported):
        responses[antenna] = response = frequency_response(antenna, frequencies_hz, stop=stop)
        if antenna.is_imported and len(imports) < len(antennas):
            hertz = response.pattern_frequencies_hz
            frequencies_hz = hertz[np.abs(hertz / center - 1) <= WIDEST_SPAN]
    return [responses[end.antenna] for end in (link.tx, link.rx)]


def rate_across_band(
    link: Link, tx_coders: ArrayLike, rx_coders: ArrayLike, frequencies_hz: ArrayLike | None = None
) -> BandRates:
    """The rate at each frequency for coders of shape (S, N_T) and (S, N_R).

    Only the antennas change: the channel stays, and so does the spacing in meters. Each frequency
    has the power P and its own water-filling. Mismatch counts if the link is `realized`.

    Args:
        frequencies_hz: As in `frequency_response`. Imports give those with patterns at both ends.
    """
    check_single(link, "rate_across_band")
    responses = link_responses(link, frequencies_hz)
    return held_rates(link, (tx_coders, rx_coders), responses)
