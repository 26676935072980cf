"""A proof for several users: choose the base station's coders, and then one user's at a time.

A user's coder changes only that user's row of H. So with the base station's coders held, it is
known how strong each row can get, and that bounds all states below a choice in two ways:

- No user has more than if the others did not disturb it.
- The users whose coders are chosen have no more than if they could decode together. For all users,
  that is the capacity of the stacked channel.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...links.link import Link
from ...objectives.eigenvalues import eigenvalues
from ...objectives.precoding import on_each_subcarrier, sum_apart
from ..problem import Table, settings, state_count
from ..run import Run, is_better
from .exhaustive import cost as cost_of_all

_MOST_CODERS = 2**12  # of one antenna
_MOST_ENTRIES = 2**22  # of all users' rows, for one state of the base station
_ENTRIES = 2**17  # that are worked on at once
_FIRST_RATED = 16

Counts = tuple[int | None, int | None]


def applies(link: Link, coders: Counts = (None, None)) -> bool:
    """Whether the objective has these bounds, and the tables fit. By default, with all coders."""
    tx, rx = coders[0] or 2 ** link.tx.shape[0], coders[1] or 2 ** link.rx.shape[0]
    fits = rx * len(link.offsets_hz) * link.n_rx * link.n_tx <= _MOST_ENTRIES
    return bool(link.goal.serving) and max(tx, rx) <= _MOST_CODERS and fits


def cost(link: Link, coders: Counts = (None, None)) -> float:
    """log₁₀ of a rough run time in seconds, fitted to runs at 10 dB."""
    if link.n_rx > link.n_tx:  # the users cannot all be kept apart, so the bounds are loose
        return cost_of_all(link, False, coders) - 0.5
    states, size = math.log10(state_count(link, coders)), len(link.offsets_hz) * link.n_rx**2
    rows = (coders[1] or 2 ** link.rx.shape[0]) * len(link.offsets_hz) * link.n_rx * link.n_tx
    return max(
        math.log10(settings(link, link.tx, coders[0])) + math.log10(3e-8 * rows),
        0.75 * states + math.log10(1e-7 * size),
        cost_of_all(link, False, coders) - 0.5 * states,
    )


class _Nodes(NamedTuple):
    """n states of which only the base station and the first users are set.

    Attributes:
        station: (n,) the place of each in the present batch of the base station's states.
        picks: (n, users so far) their coders, by their places in the tables.
        powers: (n, F, K) the power of each user's row or, if it is not set, the most it can have.
    """

    station: np.ndarray
    picks: np.ndarray
    powers: np.ndarray

    def at(self, places: np.ndarray) -> _Nodes:
        return _Nodes(*(each[places] for each in self))


class _Tree:
    """All states below a batch of the base station's (B, N_T) picks."""

    def __init__(self, run: Run, tables: Sequence[Table], stations: np.ndarray) -> None:
        self._run, self._tables, self._stations = run, tables, stations
        link, stacks = run.link, run.problem.stacks
        self._apart = link.goal.serving.apart  # type: ignore[union-attr]
        self._rows = np.empty(
            (link.n_rx, len(tables[-1][0]), len(stations), *stacks.shape[::2]), complex
        )
        for user, n in np.ndindex(link.n_rx, link.n_tx):
            sent = tables[n][1][stations[:, n]]
            self._rows[user, ..., n] = stacks.entries(user, n, tables[-1][1], sent)
        parts = self._rows.view(float)
        self._powers = np.einsum("kmbfn,kmbfn->kmbf", parts, parts)

    def root(self) -> _Nodes:
        count = len(self._stations)
        most = self._powers.max(axis=1).transpose(1, 2, 0)
        return _Nodes(np.arange(count), np.empty((count, 0), int), most)

    def _children(self, nodes: _Nodes) -> _Nodes:
        """Each node with every coder of the next user."""
        user, coders = nodes.picks.shape[1], self._rows.shape[1]
        parents, picks = np.divmod(np.arange(len(nodes.station) * coders), coders)
        station, earlier, powers = nodes.at(parents)
        powers[..., user] = self._powers[user, picks, station]
        return _Nodes(station, np.column_stack([earlier, picks]), powers)

    def _channels(self, nodes: _Nodes) -> np.ndarray:
        """(n, F, users so far, N_T)."""
        users = np.arange(nodes.picks.shape[1])
        return self._rows[users, nodes.picks, nodes.station[:, None]].swapaxes(1, 2)

    def _together(self, nodes: _Nodes) -> np.ndarray:
        """(n,) bounds, if the users who are set could decode together."""
        link, users = self._run.link, nodes.picks.shape[1]
        gains, sharing = eigenvalues(self._channels(nodes)), users
        if link.goal.is_rate:  # the others add streams; to a fair rate they add nothing
            gains, sharing = np.concatenate([gains, nodes.powers[..., users:]], axis=2), 1
        return on_each_subcarrier(sum_apart, gains, link.power) / sharing

    def _promising(self, nodes: _Nodes) -> tuple[_Nodes, np.ndarray]:
        """The nodes that may hold a better state, with their bounds, from the highest down."""
        run = self._run
        run.stats["bounds"] += len(nodes.station)
        bounds = on_each_subcarrier(self._apart, nodes.powers, run.link.power)
        kept = np.flatnonzero(is_better(bounds, run.best))
        if nodes.picks.shape[1] > 1 and len(kept):
            bounds[kept] = np.minimum(bounds[kept], self._together(nodes.at(kept)))
        kept = kept[np.argsort(-bounds[kept], kind="stable")]
        return nodes.at(kept), bounds[kept]

    def _rate(self, nodes: _Nodes) -> None:
        def state(place: int) -> np.ndarray:
            picks = *self._stations[nodes.station[place]], *nodes.picks[place]
            return np.array([table[0][at] for table, at in zip(self._tables, picks, strict=True)])

        channels = self._channels(nodes)
        self._run.rate_channels(len(channels), channels.__getitem__, state)

    def search(self, nodes: _Nodes) -> None:
        """Rate every state below these nodes that could beat the best one so far."""
        run, (users, coders, _, carriers, n_tx) = self._run, self._rows.shape
        nodes, bounds = self._promising(nodes)
        are_whole = nodes.picks.shape[1] == users
        most = max(_ENTRIES // (carriers * users * (n_tx if are_whole else coders)), 1)
        # The first batches are small, since a better state prunes the later ones.
        done, size = 0, min(_FIRST_RATED, most)
        while done < (end := int(is_better(bounds, run.best).sum())) and not run.expired():
            batch = nodes.at(np.arange(done, min(done + size, end)))
            if are_whole:
                self._rate(batch)
            else:
                self.search(self._children(batch))
            done, size = done + size, min(4 * size, most)


def _stations(link: Link, coders: int, size: int) -> Iterator[np.ndarray]:
    """All states of the base station, as (size, N_T) places in its table."""
    if link.order_is_free(link.tx):
        states: Iterator[tuple[int, ...]] = itertools.combinations_with_replacement(
            range(coders), link.n_tx
        )
    else:
        states = itertools.product(range(coders), repeat=link.n_tx)
    while batch := list(itertools.islice(states, size)):
        yield np.array(batch)


def visit_by_users(run: Run, tables: Sequence[Table]) -> None:
    """Rate the states that give each antenna a coder of its table, and that no bound rules out."""
    before, size = run.evaluations, len(tables[-1][0]) * math.prod(run.problem.stacks.shape)
    for stations in _stations(run.link, len(tables[0][0]), max(_ENTRIES // size, 1)):
        if run.expired():
            break
        tree = _Tree(run, tables, stations)
        tree.search(tree.root())
    run.stats["states"] = run.evaluations - before
    run.proven = None if run.interrupted else True
