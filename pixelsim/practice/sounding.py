"""Which coders the antennas hold during the pilots. The plan depends on no channel.

Each of a few transmit settings meets each of a few receive settings. In a symbol all transmit
antennas hold one coder, whose fields add up as they do for data, while each receive antenna listens
with a coder of its own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..antennas.antenna import Antenna
from ..common.checks import MAX_ANTENNAS
from ..links.link import Link
from ..links.terminal import Terminal
from ..solvers.coder_table import coder_table
from ..solvers.plain.strongest import affordable, repeats
from ..solvers.pool.pool import Content, content_of

_MOST_CANDIDATES = 2048
_SETTINGS = 96  # of one end, at the most
_DESIGN_SNR = 4.0  # what the choice of coders assumes of one measurement


@dataclass(frozen=True, eq=False)
class Settings:
    """One end's m settings, the most telling first. Receive setting k is on antenna k mod N_R.

    Attributes:
        coders: (m, S).
        weights: (m, N) on the antennas; a transmit symbol is √P times its row.
        fields: (D, m) the pattern that results.
    """

    coders: np.ndarray
    weights: np.ndarray
    fields: np.ndarray

    def first(self, count: int) -> Settings:
        return Settings(self.coders[:count], self.weights[:count], self.fields[:, :count])


@dataclass(frozen=True, eq=False)
class Sounding:
    """The settings of both ends, and (m_R, m_T) how often each pair is measured."""

    tx: Settings
    rx: Settings
    counts: np.ndarray


def _weights(end: Terminal, transmits: bool) -> np.ndarray:
    """(kinds, N), taken in turns. A spaced transmitter needs all its beams to be heard in full."""
    if not transmits:
        return np.eye(end.count)
    beams = np.fft.fft(np.eye(end.count)) / math.sqrt(end.count)
    if end.interchangeable:
        return beams[:1]
    if end.antenna.ideal or end.count > MAX_ANTENNAS:
        # A base station's beams are narrow, and few pilots would miss most directions. With this
        # chirp they stay orthogonal, and each covers all directions.
        return beams * np.exp(1j * np.pi * np.arange(end.count) ** 2 / end.count)
    return beams


@lru_cache(maxsize=32)
def _settings(end: Terminal, transmits: bool) -> Settings:
    """Greedily, the coder that most reduces the uncertainty left in the patterns' span."""
    count, kinds = end.count, _weights(end, transmits)
    table = coder_table(end.radiator, end.realized)
    step = -(-len(table.coders) // _MOST_CANDIDATES)
    # Single precision breaks the ties between unit patterns, and seeded estimates rest on that.
    patterns = table.patterns[::step].astype(np.complex64).astype(complex)
    coders = table.coders[::step]
    placed = np.tensordot(kinds, end.placed(table.basis), 1)  # (kinds, D, r)
    placed /= math.sqrt(count / len(kinds))  # co-located antennas that send as one
    # What the measurements so far explain of each kind's patterns, as in a Cholesky factor.
    chosen, explained = [], np.empty((placed.shape[1], 0), complex)
    for slot in range(-(-_SETTINGS // count) * count):
        basis = placed[slot % len(kinds)]
        known = explained.conj().T @ basis
        left = basis.conj().T @ basis - known.conj().T @ known
        variances = np.sum(patterns.conj() * (patterns @ left.T), axis=1).real
        chosen.append(best := int(variances.round(9).argmax()))
        news = (basis - explained @ known) @ patterns[best]
        scale = math.sqrt(max(variances[best], 0) + 1 / _DESIGN_SNR)
        explained = np.column_stack([explained, news / scale])
    turns = np.arange(len(chosen)) % len(kinds)
    fields = np.einsum("mn,ndm->dm", kinds[turns], end.placed(end.alone.patterns(coders[chosen].T)))
    return Settings(coders[chosen], kinds[turns], fields)


@lru_cache(maxsize=32)
def _same_antenna(content: Content) -> Antenna:
    return content.antenna


def _first_copy(end: Terminal) -> Terminal:
    """A study's workers get a new copy of the antenna with every batch."""
    return replace(end, antenna=_same_antenna(content_of(end.antenna)))


def plan_sounding(link: Link, pilots: int) -> Sounding:
    """The plan for one or more symbols."""
    tx, rx = (
        _settings(_first_copy(end), transmits)
        for end, transmits in ((link.tx, True), (link.rx, False))
    )
    side = affordable(link, pilots, _SETTINGS)
    # An end with few patterns leaves its share of the settings to the other.
    spans = [(end.shape[0] + 1) * end.kinds for end in (link.tx, link.rx)]
    heard = min(side * math.sqrt(spans[1] / spans[0]), len(rx.coders))
    groups = min(max(round(heard / link.n_rx), 1), pilots)
    wanted = max(math.ceil(side**2 / (groups * link.n_rx)), 1)
    columns = min(pilots // groups, len(tx.coders), wanted + 1)
    counts = repeats(pilots, columns, groups, link.n_rx)
    return Sounding(tx.first(columns), rx.first(len(counts)), counts)
