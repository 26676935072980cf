"""The mean rates at a starting point, so that its one channel does not pose as the rule."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

import pixelsim as ps

from ..state.starts import STARTS
from .shared import known, once
from .solving import wait_until_ready


class Means(NamedTuple):
    """In bit/s/Hz, over the channels of the seeds from 0."""

    coded: float
    fixed: float
    channels: int


def known_means(start: str) -> Means | None:
    return known(("means", start))


def work_out_means(start: str, scenario: ps.Scenario, stop: threading.Event) -> Means | None:
    """Within a job, for the scenario of one of `STARTS`."""
    solver, channels = STARTS[start].values.get("solver", "exact"), STARTS[start].channels

    def work(stop: threading.Event) -> Means:
        links = map(scenario.link, range(channels))
        rates = [
            [ps.solve(x, name, threads=1).rate for name in (solver, "conventional")] for x in links
        ]
        coded, fixed = np.mean(rates, axis=0).tolist()
        return Means(coded, fixed, channels)

    ready = wait_until_ready([solver], stop, scenario.link())
    return once(("means", start), work, stop, lasts=True) if ready else None
