"""Our heuristic: from many starts, give one antenna at a time the best coder that can be found.

A small antenna tries all of its coders. A large one tries some from its pool, and then walks from
flip to flip. Walks are dear, so only the better half of the states goes on after each round.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from ...common.setting import Setting
from ...links.link import Link
from ...links.stacks import coordinates
from ...links.terminal import Terminal
from ..pool.pool import Pool, growth, pool_of, uses_pool
from ..problem import Table
from ..run import Run, first_best, is_better
from ..scheme import USE_BUDGET, Entry, Form, PlotStyle, searching
from .ascent import Climber, ascend
from .exhaustive import cost

_STARTS = 20  # at an effort of 1, with all coders
_FIELD, _WALKERS = 24, 4  # states of a tournament, and how many of them walk
_LOOKED_AT, _STRONG, _RANDOM = 2048, 48, 16  # of a pool's coders in a turn
_STEPS, _BAN = 66, 4  # the steps of a walk, and the fewest for which a flipped switch is banned
_LEADERS = 4  # a walk starts from one of a turn's best coders
_BOOST = 2.0  # on the channel's entries, which is 6 dB
_PIECE = 256  # patterns between two looks at the clock

_patterns: WeakKeyDictionary[Pool, np.ndarray] = WeakKeyDictionary()
_growing = threading.Lock()


def _solving(end: Terminal) -> Iterator[None]:
    """Work out the patterns of an end's pool in full, yielding before each piece. They are kept."""
    pool, (basis, batches) = pool_of(end), coordinates(end)
    coders = pool.listed()[0]
    _patterns.setdefault(pool, np.empty((0, basis.shape[1]), complex))
    while len(_patterns[pool]) < len(coders):
        yield
        with _growing:  # several threads may take part
            if len(more := coders[len(_patterns[pool]) :][:_PIECE]):
                _patterns[pool] = np.vstack([_patterns[pool], batches.patterns(more)])


def preparation(link: Link) -> Iterator[None]:
    """Grow both ends' pools and solve their patterns, yielding before each piece of that work."""
    yield from growth(link)
    yield from _solving(link.tx)
    yield from _solving(link.rx)


def _pool_tables(run: Run) -> list[Table]:
    """Each antenna's pool, as far as it is prepared. A random coder keeps it from being empty."""
    problem, tables = run.problem, []
    for receives, end in enumerate((run.link.tx, run.link.rx)):
        antennas, pool = problem.antennas(bool(receives)), pool_of(end)
        coders, patterns = problem.tabled(antennas[0], run.rng.integers(2, size=(1, end.shape[0])))
        known = _patterns.get(pool, patterns[:0])
        listed = np.pad(pool.listed()[0], ((0, 0), (0, problem.shape[1] - end.shape[0])))
        coders = np.vstack([coders, listed[: len(known)]])
        tables += [(coders, np.vstack([patterns, known.conj() if receives else known]))] * end.count
    return tables


def _shortlist(run: Run, climber: Climber, antenna: int, pool: Table, toward: np.ndarray) -> Table:
    """The end's present coders, those of the pool that collect the most power, and random ones."""
    first = run.rng.integers(max(len(pool[0]) - _LOOKED_AT, 0) + 1)
    root = np.linalg.qr(toward.T)[1].T  # the same powers from fewer columns
    fields = (pool[1][first : first + _LOOKED_AT] @ root).view(float)
    weakness, count = -np.einsum("mk,mk->m", fields, fields), min(_STRONG, len(fields))
    strong = first + np.sort(np.argpartition(weakness, count - 1)[:count])
    places = np.append(strong, run.rng.integers(len(pool[0]), size=_RANDOM))
    peers = run.problem.antennas(antenna >= run.link.n_tx)
    coders = np.vstack([climber.coders[peers], pool[0][places]])
    return coders, np.vstack([*(climber.patterns[k] for k in peers), pool[1][places]])


def _walk(run: Run, climber: Climber, antenna: int, coder: np.ndarray, toward: np.ndarray) -> None:
    """Tabu search: take the best flip, even where it loses, and ban that switch for a while."""
    size = int(run.problem.sizes[antenna])
    banned_until, ban = np.zeros(size), min(size // 4, _BAN)
    for step in range(_steps(run, climber, antenna)):
        flips, before = run.problem.stacks.flips(antenna, coder), climber.score
        scores = climber.try_all(antenna, flips, toward)
        if run.interrupted:
            return
        allowed = np.flatnonzero((banned_until <= step) | is_better(scores, before))
        switch = allowed[first_best(scores[allowed])]
        coder, banned_until[switch] = flips[0][switch], step + 1 + ban + run.rng.integers(ban + 1)


def _steps(run: Run, climber: Climber, antenna: int) -> int:
    """How far an antenna walks. Of those that share a coder, the first walks for all."""
    peers = run.problem.antennas(antenna >= run.link.n_tx)
    if (climber.coders[peers.start : antenna] == climber.coders[antenna]).all(axis=1).any():
        return 0
    return min(_STEPS, 2 * int(run.problem.sizes[antenna]))


def _sweep(run: Run, climber: Climber, pools: list[Table], first: int, walks: bool) -> None:
    """Give each antenna with switches a turn."""
    for antenna in np.roll(run.problem.switched, -first).tolist():
        if run.expired():
            return
        toward = climber.toward(antenna)
        table = _shortlist(run, climber, antenna, pools[antenna], toward)
        scores = climber.try_all(antenna, table, toward)
        if walks and not run.interrupted:
            leaders = np.argsort(-scores.astype(np.float32), kind="stable")[:_LEADERS]
            _walk(run, climber, antenna, table[0][run.rng.choice(leaders)], toward)


def _best(field: list[Climber], count: int) -> list[Climber]:
    """The best states that differ. Copies of a state tie in their first digits."""
    by_score = {float(f"{climber.score:.8g}"): climber for climber in field}
    return [by_score[score] for score in sorted(by_score, reverse=True)[:count]]


def _tournament(run: Run, pools: list[Table], effort: float) -> None:
    """Start many states from the pools. The best walk, and half of those go on each round."""
    link, field = run.link, []
    for start in range(math.ceil(_FIELD * effort)):
        if run.expired():
            return
        field.append(climber := Climber(run, pools, min(link.n_tx, link.n_rx)))
        # Walks will make the channel stronger. So the first states are those for a stronger one,
        # which may have more streams. One has no boost, so that a cut search has a state.
        climber.set_boost(_BOOST if start else 1)
        for _ in range(2):
            _sweep(run, climber, pools, start % 2 * link.n_tx, walks=False)
    field = _best(field, first_count := math.ceil(_WALKERS * effort))
    while field:
        for climber in field * math.ceil(math.sqrt(first_count / len(field))):
            climber.set_boost(1)
            _sweep(run, climber, pools, 0, walks=True)
        field = _best(field, len(field) // 2)


def fast(run: Run, effort: float) -> None:
    """Ascend among all coders or, where those are too many, play tournaments from the pools."""
    if not uses_pool(run.link):
        ascend(run, run.problem.tables(), _STARTS * effort)
        return
    prepared = run.prepare(preparation(run.link), reserve=seconds(run.link))
    pools = _pool_tables(run)
    while effort > 0 and not run.expired():
        _tournament(run, pools, min(effort, 1))
        effort -= 1
    run.interrupted |= not prepared


def seconds(link: Link) -> float:
    """The order of magnitude of its time at an effort of 1, once prepared."""
    state = 10 ** cost(link, False, (1, 1))
    count = sum(end.count for end in (link.tx, link.rx) if end.shape[0])
    if uses_pool(link):
        return count * (0.15 + 2e4 * state)
    return 40 * count * (1e-4 + 2 ** max(link.tx.shape[0], link.rx.shape[0]) * state)


ENTRIES = {
    "fast": Entry(
        searching(
            "Fast",
            "Gives one antenna at a time the best coder that it can find. It proves nothing.",
            effort=Setting(1.0, "Scales the work of the search", 0.01, 10_000),
            use_budget=USE_BUDGET,
        ),
        PlotStyle("#D55E00", "diamond", "d"),
        Form(fast, seconds=seconds, uses_pool=uses_pool, preparation=preparation),
    )
}
