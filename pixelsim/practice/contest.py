"""A fair contest: an antenna's delivered rate as a multiple of that of conventional MIMO.

Both run on the same channels and pay the same costs. Each gets the number of pilots that is best
for it, which for conventional MIMO is none.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..common import checks
from ..common.notices import quietly
from ..links.scenario import Scenario
from ..solvers.planning import rough_seconds
from .realization import Realization
from .tradeoffs import PILOTS, Mean, affordable_channels, quick_solver

_FIRST_CHANNELS = 4
# Pilots are chosen on channels of their own, or the best of several noisy means would flatter.
_TRIAL_SEEDS = range(10**9, 10**9 + 16)


class Gain(NamedTuple):
    """One scenario against its own baseline, over the channels of the seeds from 0.

    Attributes:
        scenario: With its best number of pilots, if it has pilots and a coherence length.
        ratio, margin: `rate` over `baseline`, and half the width of its 95% interval.
        rate, baseline: The mean delivered rates of the antenna and of conventional MIMO.
        problem: Why there are no rates; or what they leave out.
    """

    label: str
    scenario: Scenario
    ratio: float = math.nan
    margin: float = math.nan
    rate: float = math.nan
    baseline: float = math.nan
    channels: int = 0
    problem: str = ""


class _Stopped(Exception):
    """The caller wants no more."""


@lru_cache(maxsize=2**15)
def _kept_rates(scenario: Scenario, solver: str, seed: int) -> tuple[float, float]:
    realization = Realization.of(scenario, seed)
    ours, theirs = (realization.solve(name, threads=1) for name in (solver, "conventional"))
    return ours.delivered_rate, theirs.delivered_rate


def _rates(
    scenario: Scenario, solver: str, seeds: range, stop: threading.Event | None
) -> np.ndarray:
    """(2, seeds) the delivered rates of a scheme and of conventional MIMO."""
    rates = []
    for seed in seeds:
        if stop and stop.is_set():
            raise _Stopped
        rates.append(_kept_rates(scenario, solver, seed))
    return np.transpose(rates)


@quietly()
def with_best_pilots(
    scenario: Scenario, solver: str, stop: threading.Event | None = None
) -> Scenario:
    """The scenario with the pilots that leave a scheme the highest net rate.

    It stays as it is unless it has both pilots and a coherence length. The effects that follow the
    choice of coders cost all counts about the same share, so the trials leave them out.
    """
    if scenario.pilots is None or scenario.coherence is None:
        return scenario
    plain, means = replace(scenario, coupling=False, drift=False, speed_m_s=0.0), {}
    for pilots in (count for count in (0, *PILOTS) if count < scenario.coherence):
        means[pilots] = _rates(replace(plain, pilots=pilots), solver, _TRIAL_SEEDS, stop)[0].mean()
        # Once the pilots take a quarter of the time and the rate falls, it does not rise again.
        if pilots > scenario.coherence / 4 and means[pilots] < max(means.values()):
            break
    return replace(scenario, pilots=max(means, key=means.__getitem__))


def measure(
    gain: Gain, channels: int, solver: str | None = None, stop: threading.Event | None = None
) -> Gain:
    """A gain with its numbers, by default from the best search that is quick on its link."""
    realization = Realization.of(gain.scenario, 0)
    solver = solver or quick_solver(realization.link)
    scenario = with_best_pilots(gain.scenario, solver, stop)
    ours, theirs = _rates(scenario, solver, range(channels), stop)
    if not theirs.any():
        raise ValueError("conventional MIMO delivers nothing here, so there is no ratio")
    ratio = ours.mean() / theirs.mean()
    # The delta method: to first order, a ratio of means errs as the mean of these does.
    margin = Mean.of((ours - ratio * theirs) / theirs.mean()).margin
    numbers = float(ratio), float(margin), float(ours.mean()), float(theirs.mean())
    return Gain(gain.label, scenario, *numbers, channels, realization.missing)


def _affordable(gains: Sequence[Gain]) -> int:
    """How many channels to give each gain. The last that has numbers is about the dearest."""
    for gain in (gain for gain in reversed(gains) if gain.channels):
        link = Realization.of(gain.scenario, 0).link
        return affordable_channels(2 * rough_seconds(link, quick_solver(link)))
    return _FIRST_CHANNELS


def growing(
    gains: Sequence[Gain], channels: int | None = None, stop: threading.Event | None = None
) -> Iterator[tuple[Gain, ...]]:
    """All gains as they come: one by one on a few channels, and then together on ever more.

    So two gains that both have numbers have them from the same channels. One that comes with a
    `problem` is left as it is.
    """
    found, count = list(gains), _FIRST_CHANNELS
    planned = None if channels is None else checks.integer("channels", channels, 2)
    while gains:
        for place, gain in enumerate(gains):
            try:
                if not gain.problem:
                    found[place] = measure(gain, min(count, planned or count), stop=stop)
            except ValueError as error:
                found[place] = gain._replace(problem=str(error))
            except _Stopped:
                return
            if count == _FIRST_CHANNELS or place == len(gains) - 1:
                yield tuple(found)
        planned = planned or _affordable(found)
        if count >= planned:
            return
        count *= 2
