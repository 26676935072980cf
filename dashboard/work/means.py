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
    """In bit/s/Hz, over the channels of the seeds from 0. A single link counts coupling."""

    coded: float
    fixed: float
    channels: int


def known_means(start: str) -> Means | None:
    return known(("means", start))


def work_out_means(start: str, scenario: ps.Scenario, stop: threading.Event) -> Means | None:
    """Within a job, for the scenario of one of `STARTS`."""
    solver, channels = STARTS[start].values.get("solver", "exact"), STARTS[start].channels

    def work(stop: threading.Event) -> Means:
        rates = []
        for link in map(scenario.link, range(channels)):
            best, plain = (ps.solve(link, name, threads=1) for name in (solver, "conventional"))
            if link.in_space and best.coders and not scenario.users:
                rates.append((ps.rate_with_coupling(link, *best.coders), plain.rate))
            else:
                rates.append((best.rate, plain.rate))
        coded, fixed = np.mean(rates, axis=0).tolist()
        return Means(coded, fixed, channels)

    ready = wait_until_ready([solver], stop, scenario.link())
    return once(("means", start), work, stop, lasts=True) if ready else None
