"""Training a codebook: few coders, of which one serves any channel well.

A channel asks an antenna for some pattern g, and a book delivers the largest |gᴴē|² of its coders.
In rich scattering every g is as likely, so the best book is the one whose patterns overlap least.
That needs no samples, and so cannot overfit. Where coders differ in their worth, by mismatch or by
the channel's model, such books compete with a greedy pick on sampled targets.

A seed must give one book on any machine. So targets are drawn by angle, not in a basis that LAPACK
chooses, and BLAS works in double precision, where its rounding decides nothing.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ..antennas.antenna import Antenna
from ..antennas.board import Board
from ..antennas.codebook import MAX_BOOK, Codebook
from ..common import blas, checks
from ..common.functions import Own
from ..fields.simulation import simulate
from ..links.channels import GIVEN, PathScene, Scene, draw_digest, side_stream
from ..links.link import Link
from ..links.scenario import Scenario, channel_settings, check_scenario
from ..links.space import modes_of
from ..propagation.models import complex_normal
from .coder_table import coder_table
from .pool.pool import Content, content_of

DEFAULT_SIZE = 16
_MOVES, _TEMPERATURE = 1600, 0.025
_TARGETS, _SCENES = 3072, 96
_SHORTLIST = 3000
_ORDERED = 64  # so many of a book's first coders are in the order of their use
_PRICES = (0.1, 0.4, 1.5)  # of halving a coder's worth, in overlap


def _from_paths(
    scene: PathScene, antenna: Antenna, end: int, count: int, rng: np.random.Generator
) -> np.ndarray:
    """(d, count) what each of the antenna's modes gets at one end, from random far patterns."""
    paths = scene.paths.normalized()
    gains = paths.gains if end else paths.gains.swapaxes(1, 2)
    fields = modes_of(antenna).at(paths.arrival_deg if end else paths.departure_deg)
    arriving = gains @ complex_normal(rng, len(paths), 2, count)
    return fields.reshape(2 * len(paths), -1).T @ arriving.reshape(-1, count)


def _targets(
    scenario: Scenario, antenna: Antenna, basis: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """(r, targets): what the training's own channels bring from a random far pattern."""
    size, parts = len(basis), []
    if scenario.channel in ("rayleigh", "sphere"):
        return basis.T @ complex_normal(rng, size, _TARGETS)
    # A user's scene is one channel, of any rank, and its two ends may see different things.
    own = isinstance(scenario.channel, Own)
    seeds = rng.integers(2**60, 2**62, _SCENES * (4 if own else 1))  # beyond any study's or page's
    for at, seed in enumerate(seeds.tolist()):
        scene, shape = scenario.scene(seed, antenna.n_angles), (size, _TARGETS // len(seeds))
        if isinstance(scene, PathScene):
            parts.append(_from_paths(scene, antenna, at % 2, shape[1], rng))
            continue
        mean, deviation = (np.broadcast_to(x, (size, size)) for x in (scene.mean, scene.deviation))
        mean = mean.conj().T if own and at % 2 else mean
        spread = np.sqrt(np.sum(deviation**2, axis=1, keepdims=True))
        parts.append(mean @ complex_normal(rng, *shape) + spread * complex_normal(rng, *shape))
    targets = np.hstack(parts)
    if isinstance(scene, PathScene):
        return basis.T @ targets
    return basis.T @ (targets.conj() / np.maximum(np.linalg.norm(targets, axis=0), 1e-300))


def _powers(patterns: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """(coders, targets) |gᴴē|², rounded so that coders with one pattern tie."""
    blocks = np.array_split(patterns, len(patterns) // 64 + 1)
    return np.vstack([np.square(np.abs(each @ targets)).astype(np.float32) for each in blocks])


def _spread(
    patterns: np.ndarray, costs: np.ndarray, size: int, moves: int, rng: np.random.Generator
) -> list[int]:
    """Anneal the sum of the overlaps and the (M,) own costs, by replacing one coder at a time."""
    units = patterns / np.maximum(np.linalg.norm(patterns, axis=1, keepdims=True), 1e-15)
    exponent = max(3, 0.6 * math.log2(size))  # in a large book, only near neighbors compete
    overlaps, totals = np.zeros((size, len(units)), np.float32), costs.astype(float)
    book, free = [-1] * size, np.ones(len(units), bool)
    for move, temperature in enumerate(np.linspace(_TEMPERATURE, 1e-9, max(moves, 2 * size))):
        if (old := book[place := move % size]) >= 0:
            totals -= overlaps[place]
            free[old] = True
        near = np.flatnonzero(free & (totals <= totals[free].min() + 6 * temperature))
        new = int(near[np.argmin(totals[near] - temperature * rng.gumbel(size=len(near)))])
        book[place], free[new] = new, False
        overlaps[place] = np.abs(units @ units[new].conj()) ** exponent
        totals += overlaps[place]
    return book


def _greedy(powers: np.ndarray, size: int) -> list[int]:
    """The rows that add most, one by one. Gains only shrink, so few have to be worked out anew."""
    book, reached = list[int](), np.zeros(powers.shape[1], np.float32)
    gains = powers.sum(axis=1)
    while len(book) < size:
        leaders = np.argsort(-gains, kind="stable")[:32]
        leaders = leaders[gains[leaders] >= 0]
        gains[leaders] = np.maximum(powers[leaders] - reached, 0).sum(axis=1)
        best = int(leaders[gains[leaders].argmax()])
        if gains[best] >= gains.max():
            book.append(best)
            gains[best], reached = -1, np.maximum(reached, powers[best])
    return book


def _contenders(
    patterns: np.ndarray, targets: np.ndarray, size: int, rng: np.random.Generator
) -> list[list[int]]:
    # A book takes its coders' peaks, so a heavy tail is worth more than its mean.
    worth = np.sqrt(np.mean(_powers(patterns, targets[:, ::6]) ** 2, axis=1)) + 1e-30
    if size > 1 and np.ptp(np.linalg.norm(patterns, axis=1)) > 1e-2:
        worth = np.sqrt(worth * np.linalg.norm(patterns, axis=1) ** 2)  # less of the samples' noise
    kept = np.argsort(-worth.astype(np.float32), kind="stable")[:_SHORTLIST]
    books = [kept[_greedy(_powers(patterns[kept], targets), size)].tolist()]
    costs = -np.log2(worth.astype(float) + 1e-30)
    return books + [_spread(patterns, price * costs, size, _MOVES // 4, rng) for price in _PRICES]


@lru_cache(maxsize=128)
@blas.one_thread()
def _trained(content: Content, size: int, seed: int, scenario: Scenario, sample: str) -> Codebook:
    """`sample` only tells apart, for the cache, two functions whose digests are equal."""
    antenna = content.antenna
    if isinstance(scenario.scene(0, antenna.n_angles), Scene):
        table = coder_table(antenna, scenario.realized)
    else:
        table = coder_table(modes_of(antenna).radiators[0], realized=True)
    patterns, rng = table.patterns, side_stream(seed, "training")
    size, targets = min(size, len(patterns)), _targets(scenario, antenna, table.basis, rng)
    if size == len(patterns):
        book = list(range(size))
    elif scenario.channel == "rayleigh" and not scenario.realized:
        book = _spread(patterns, np.zeros(len(patterns)), size, min(_MOVES, 100 * size), rng)
    else:
        fresh = np.hstack([_targets(scenario, antenna, table.basis, rng) for _ in range(3)])
        books = _contenders(patterns, targets, size, rng)
        book = max(books, key=lambda book: _powers(patterns[book], fresh).max(axis=0).mean())
    first = [book[at] for at in _greedy(_powers(patterns[book], targets), min(size, _ORDERED))]
    order = [*first, *(coder for coder in book if coder not in first)]
    return Codebook(table.coders[order].T, antenna)


def _book(antenna: Antenna, size: int, seed: int, scenario: Scenario) -> Codebook:
    """A book that is kept for the next call, unless a user's channel has changed by then."""
    sample = ""
    if isinstance(scenario.channel, Own):
        first, second = (draw_digest(scenario.channel, 0, antenna.n_angles) for _ in range(2))
        sample = first if first == second else ""  # or no two calls would share a book
    return _trained(content_of(antenna), size, seed, scenario, sample)


def _model(scenario: Scenario) -> Scenario:
    """The part of a scenario that a book depends on. One set of paths is too little to train on."""
    if scenario.channel == GIVEN:
        return Scenario(channel="sphere")
    settings = channel_settings(scenario)
    settings.pop("places", None)  # a book must serve a user anywhere in the room
    return Scenario(channel=scenario.channel, realized=scenario.realized, **settings)


def train_codebook(
    antenna: Antenna | Board, size: int, seed: int = 0, *, scenario: Scenario | None = None
) -> Codebook:
    """`size` distinct coders, from 1 to 1,024, with the most useful ones first.

    Args:
        seed: Of the training's own random numbers, which no channel's seed shares.
        scenario: Train for its channel model and, if it is `realized`, for realized patterns.
            By default, for the paper's model.

    Example:
        >>> ps.train_codebook(ps.builtin_antenna(6), size=8).coders.shape
        (6, 8)
    """
    antenna = simulate(antenna) if isinstance(antenna, Board) else antenna
    if not isinstance(antenna, Antenna):
        raise ValueError(f"antenna must be an Antenna or a Board, got {type(antenna).__name__}")
    scenario = Scenario() if scenario is None else check_scenario(scenario)
    size, seed = checks.integer("size", size, 1, MAX_BOOK), checks.integer("seed", seed, 0)
    book = _book(antenna, size, seed, _model(scenario))
    if book.size < size:
        raise ValueError(
            f"size is {size}, but with {antenna.n_switches} switches this antenna has only "
            f"{book.size} coders"
        )
    return book


def default_books(link: Link, scenario: Scenario | None = None) -> tuple[Codebook, Codebook]:
    """The transmitter's and the receiver's, of the scenario's size or of all coders there are."""
    scenario = scenario or Scenario(
        realized=link.realized, channel="sphere" if link.in_space else "rayleigh"
    )
    size, model = scenario.book_size or DEFAULT_SIZE, _model(scenario)
    tx, rx = (_book(end.antenna, size, 0, model) for end in (link.tx, link.rx))
    return tx, rx


def books_for(link: Link, book: object) -> tuple[Codebook, Codebook]:
    """Each end's book, from what `solve` was given. An end without switches needs none."""
    if book is None:
        return default_books(link)
    pair = book if isinstance(book, tuple | list) else (book, book)
    if len(pair) != 2 or not all(isinstance(each, Codebook) for each in pair):
        raise ValueError(
            "book must be a pixelsim.Codebook, or one for the transmitter and one for the "
            f"receiver; got {type(book).__name__}"
        )
    books = []
    for each, end, name in zip(pair, (link.tx, link.rx), ("transmit", "receive"), strict=True):
        if end.shape[0] or not link.n_bits:
            each.check(end.antenna, f"the {name} antenna")
        books.append(each if end.shape[0] else Codebook(np.zeros((0, 1))))
    return books[0], books[1]
