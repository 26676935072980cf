"""A good state for a search that runs out of time, from a few of its many subcarriers.

On a large link, a search needs seconds to rate its first states. The same search on every k-th
subcarrier takes a fraction of that, and its state is nearly as good for the whole band.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....links.link import Link, with_matrix
from .problem import ascent_seconds, building_seconds
from .run import BandRun

_MOST = 16  # subcarriers of a sketch
_LEAST_SAVING = 8  # a sketch has at most one of so many, so that it costs a finished search little
_AMPLE = 4  # times the rough seconds; with more time than that, no sketch is needed


def _thinned(link: Link, seconds: float) -> Link:
    """The link on evenly spread subcarriers, as many as leave most of the seconds to a search."""
    affordable = link.subcarriers * seconds / 4 / building_seconds(link)
    count = max(int(min(_MOST, link.subcarriers / _LEAST_SAVING, affordable)), 1)
    places = ((np.arange(count) + 0.5) * link.subcarriers / count).astype(int)
    return replace(with_matrix(link, link.matrix[places]), subcarriers=count)


def _is_short_of_time(run: BandRun) -> bool:
    link = run.link
    if link.subcarriers < 2 or not run.problem.is_large:
        return False
    return run.seconds_left() < _AMPLE * (building_seconds(link) + ascent_seconds(link))


def sketched(
    search: Callable[..., None], sketch: Callable[..., None] | None = None
) -> Callable[..., None]:
    """`search` with a sketch to fall back on. One that ends in time finds what it would without.

    Args:
        sketch: The search on few subcarriers, with the same options; by default, `search`.
    """

    def both(run: BandRun, **options: Any) -> None:
        if not _is_short_of_time(run):
            search(run, **options)
            return
        problem, link = run.problem, run.link
        first = run.beside(_thinned(link, run.seconds_left()))
        begun = first.started
        (sketch or search)(first, **options)
        run.started += first.started - begun  # its preparation
        if not first.steps:
            search(run, **options)
            return
        state = first.steps[-1].state
        if run.seconds_left() > problem.closing_seconds():
            gain = problem.gain_of(link.rate(*problem.coders(state)))
            search(run, **options)
            if run.interrupted:
                run.offer(state, gain, rated=first.evaluations)
        else:
            run.interrupted = True
            run.evaluations += first.evaluations
            run.choose(state)

    return both
