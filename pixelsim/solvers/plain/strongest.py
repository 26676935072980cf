"""The simplest practice: try the book's coders in pairs, and keep the strongest.

It needs received powers only. It has the tricks of the estimator's sounding: all transmit antennas
send with the same coder, each receive antenna listens with another, and scarce pilots go to few.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...antennas.coders import Pair
from ...links.channels import side_stream
from ...links.downlink import Downlink
from ...links.link import Link
from ...objectives.water_filling import water_fill
from ...propagation.models import complex_normal
from ..ports import Books, book_patterns, ports_of
from ..run import NEVER, Run, first_best
from ..scheme import Entry, Form, PlotStyle, Scheme


class Kept(NamedTuple):
    """The coders, the rate that the measured powers promise, and how many pairs were tried."""

    coders: Pair
    promised: float
    pairs: int


def affordable(link: Link, pilots: int, most: int) -> int:
    """How many coders an end should try. Where the energy is scarce, a few are heard well.

    The best of d entries, each with the share v of its power known, has about 1 + v·(ln d − 0.42).
    """
    measurements = pilots * link.n_rx
    counts = np.arange(1, min(math.isqrt(measurements), most) + 1)
    known = 1 / (1 + counts**2 / (measurements * link.power * link.mean_gain * link.n_tx))
    return int(counts[np.argmax(known * (np.log(counts**2) - 0.42))])


def repeats(pilots: int, columns: int, groups: int, listeners: int) -> np.ndarray:
    """(groups · listeners, columns): how often each pair is heard when all take turns."""
    rounds, rest = divmod(pilots, columns * groups)
    counts = rounds + (np.arange(columns * groups) < rest).reshape(groups, columns)
    return counts.repeat(listeners, axis=0)


def _powers(
    link: Link, books: Books, pilots: int | None, seed: int | None, most_pairs: int
) -> np.ndarray:
    """(m_R, m_T) the likely |h|² between the books' first coders, as many as the pilots reach."""
    fewer, tried = sorted(book.size for book in books)
    tried = min(tried, max(math.isqrt(most_pairs), most_pairs // fewer))
    if pilots and min(book.size for book in books) > 1:
        tried = affordable(link, pilots, tried)

    def symbols(count: int) -> tuple[int, int]:
        return min(count, books[0].size), -(-min(count, books[1].size) // link.n_rx)

    while pilots is not None and np.prod(symbols(tried)) > pilots:
        tried -= 1
    if not tried:
        return np.zeros((1, 1))
    tx, rx = (
        book_patterns(*pair)[:, :tried] for pair in zip((link.tx, link.rx), books, strict=True)
    )
    sent = tx.mean(axis=0) @ ports_of(link.tx).basis.T
    places = np.arange(rx.shape[1])
    heard = rx[places % len(rx), places] @ ports_of(link.rx).basis.T
    entries = heard.conj() @ link.matrix @ sent.T
    if pilots is not None:
        counts = repeats(pilots, *symbols(tried), link.n_rx)[: len(heard)]
        snr = counts * link.power * link.n_tx
        entries += complex_normal(side_stream(seed, "noise"), *entries.shape) / np.sqrt(snr)
        entries *= (known := snr * link.mean_gain) / (1 + known)
    return np.mean(np.abs(entries.reshape(-1, len(heard), len(sent))) ** 2, axis=0)  # over a band


def keep_strongest(
    link: Link,
    books: Books,
    pilots: int | None = None,
    seed: int | None = 0,
    most_pairs: int = NEVER,
) -> Kept:
    """Keep the strongest pair or, if that promises more, the strongest few, one for each stream.

    Args:
        pilots: The symbols to try them with; None measures every pair without noise.
        most_pairs: How many it may try.
    """
    powers, pairs = _powers(link, books, pilots, seed, most_pairs), []
    free = powers.copy()
    for _ in range(min(link.n_tx, link.n_rx, *powers.shape)):
        pairs.append(pair := np.unravel_index(free.argmax(), free.shape))
        free[pair[0]] = free[:, pair[1]] = -1
    options, values = [], []
    for streams in range(1, len(pairs) + 1):
        tx, rx = np.arange(link.n_tx) % streams, np.arange(link.n_rx) % streams
        rows, columns = np.transpose(pairs[:streams])
        promised = np.sqrt(powers[rows, columns][tx] * (rx[:, None] == tx)).astype(complex)
        values.append(link.goal.value(promised, link.power))
        coders = books[0].coders[:, columns[tx]], books[1].coders[:, rows[rx]]
        options.append(Kept(coders, water_fill(promised, link.power).rate, powers.size))
    return options[first_best(np.array(values))]


def keep_for_users(link: Downlink, books: Books, most_pairs: int) -> Kept:
    """Each user measures its own pairs. The strongest users each get a share of the antennas."""
    share = max(most_pairs // link.n_rx, 1)
    powers = np.array([_powers(each, books, None, None, share) for each in link.links])
    free, served = powers.max(axis=1), []
    for _ in range(min(link.n_tx, link.n_rx)):
        served.append(pair := np.unravel_index(free.argmax(), free.shape))
        free[pair[0]] = -1
        if len(served) < free.shape[1]:  # two users get one coder only where the book runs out
            free[:, pair[1]] = -1
    options, values, antennas = [], [], np.arange(link.n_tx)
    for count in range(1, len(served) + 1):
        users, tx = np.transpose(served[:count])[:, antennas % count]
        rx = powers[:, :, tx].max(axis=2).argmax(axis=1)
        rx[users] = powers[users, :, tx].argmax(axis=1)
        promised = np.zeros((link.n_rx, link.n_tx), complex)
        promised[users, antennas] = np.sqrt(powers[users, rx[users], tx])
        values.append(link.goal.value(promised, link.power))
        coders = books[0].coders[:, tx], books[1].coders[:, rx]
        options.append(Kept(coders, values[-1], min(powers.size, most_pairs)))
    return options[first_best(np.array(values))]


def strongest(run: Run, books: Books, sounding: tuple[int, int | None] | None = None) -> None:
    pilots, seed = sounding or (None, 0)
    if isinstance(run.link, Downlink):
        kept = keep_for_users(run.link, books, run.budget)
    else:
        kept = keep_strongest(run.link, books, pilots, seed, run.budget)
    run.believed_rate = kept.promised if sounding else None
    run.evaluations += kept.pairs - 1
    run.choose(run.problem.state(*kept.coders))


ENTRIES = {
    "strongest": Entry(
        Scheme("Strongest in book", "Tries the book's coders in pairs and keeps the strongest."),
        PlotStyle("#B5527D", "diamond_cross", "D"),
        Form(strongest),
        only_rates=True,
        uses_book=True,
        spends_pilots=True,
    )
}
