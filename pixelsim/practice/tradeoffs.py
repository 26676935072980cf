"""Does it pay? Mean rates against the book's size and against the pilots, around a scenario."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from ..common.notices import quietly
from ..links.link import Link
from ..links.scenario import Scenario
from ..solvers.forms import form_of
from ..solvers.planning import rough_seconds
from ..solvers.registry import ENTRIES
from .realization import Realization, data_share

PILOTS = (2, 4, 8, 18, 32, 72, 128, 200, 450, 1000, 3200)
_SIZES = tuple(2**bits for bits in range(9))
_SECONDS, _FEWEST, _MOST = 8.0, 8, 100  # the work to aim for, and the channels that it may buy


class Mean(NamedTuple):
    """Means over the channels, and half the width of their 95% intervals."""

    value: np.ndarray
    margin: np.ndarray

    @classmethod
    def of(cls, samples: np.ndarray) -> Mean:
        """The mean of (channels, …) samples, with Student's interval. NaN is left out."""
        known = ~np.isnan(samples)
        with np.errstate(invalid="ignore", divide="ignore"):  # under two samples give NaN
            mean = np.sum(samples, axis=0, where=known) / (count := known.sum(axis=0))
            variance = np.sum((samples - mean) ** 2, axis=0, where=known) / (count - 1)
            return cls(mean, stdtrit(count - 1.0, 0.975) * np.sqrt(variance / count))


@dataclass(frozen=True, eq=False)
class BookRates:
    """The rates with books of several sizes, where the channel is known for free.

    Attributes:
        sizes: (n,) of the books so far.
        rates: (channels, n) of the best choice from each.
        free, conventional: (channels,) with all coders, and of conventional MIMO.
        proven: Whether `free` is the optimum, not just the best found.
    """

    sizes: np.ndarray
    rates: np.ndarray
    free: np.ndarray
    conventional: np.ndarray
    proven: bool


@dataclass(frozen=True, eq=False)
class PilotRates:
    """True rates, over the channels so far.

    Attributes:
        pilots: (n,) symbols.
        estimated, strongest: (channels, n) of a search on the estimate, and of the baseline.
        free, conventional: (channels,) with the channel known, and of conventional MIMO.
        planned: The number of channels in the end.
    """

    pilots: np.ndarray
    estimated: np.ndarray
    strongest: np.ndarray
    free: np.ndarray
    conventional: np.ndarray
    n_tx: int
    planned: int

    def net(self, rates: np.ndarray, coherence: ArrayLike) -> np.ndarray:
        """(…, n) mean net rates of `estimated` or `strongest`, at (…) coherence lengths."""
        return rates.mean(axis=0) * data_share(
            self.pilots, self.n_tx, np.expand_dims(coherence, -1)
        )

    def conventional_net(self, coherence: ArrayLike) -> np.ndarray:
        return self.conventional.mean() * data_share(0, self.n_tx, coherence)

    def break_even(self, rates: np.ndarray) -> float | None:
        """The coherence length below which conventional MIMO wins; None if it may always.

        Only pilots count that give a lead beyond its 95% interval.
        """
        lead = Mean.of(rates - self.conventional[:, None])
        clear = lead.value > lead.margin
        lengths = self.n_tx + (self.pilots * rates.mean(axis=0))[clear] / lead.value[clear]
        return float(lengths.min()) if clear.any() else None


def affordable_channels(seconds: float) -> int:
    """How many channels a mean on the page gets, if each takes so long by `rough_seconds`."""
    return int(np.clip(_SECONDS / seconds, _FEWEST, _MOST))


def quick_solver(link: Link) -> str:
    """The search for means over many channels: exact where that is quick, and otherwise fast."""
    is_quick = not form_of("exact", link).obstacle(link) and rough_seconds(link, "exact") < 0.01
    return "exact" if is_quick else "fast"


@quietly()
def _plan(scenario: Scenario) -> tuple[Scenario, str, int]:
    """The scenario without what is swept, the search to use, and the number of channels.

    These questions are about rates, so the objective is the capacity.
    """
    plain = replace(scenario, pilots=None, coherence=None, coupling=False, drift=False)
    plain = replace(plain, objective="capacity", speed_m_s=0.0, hold_ms=Scenario.hold_ms)
    link = Realization.of(plain, 0).link
    solver = quick_solver(link)
    return plain, solver, affordable_channels((len(PILOTS) + 1) * rough_seconds(link, solver))


@lru_cache(maxsize=2**15)
def _kept_rate(scenario: Scenario, solver: str, seed: int) -> float:
    return Realization.of(scenario, seed).solve(solver, threads=1).rate


def _rate(scenario: Scenario, solver: str, seed: int, stop: threading.Event | None) -> float:
    """A scheme's rate on one channel, or NaN after a stop."""
    if not ENTRIES[solver].uses_book:
        scenario = replace(scenario, book_size=None, book=None)
    return np.nan if stop and stop.is_set() else _kept_rate(scenario, solver, seed)


def book_rates(
    scenario: Scenario, channels: int | None = None, stop: threading.Event | None = None
) -> Iterator[BookRates]:
    """Ever more sizes, on the channels of the seeds from 0."""
    plain, solver, planned = _plan(replace(scenario, book=None))
    seeds, link = range(channels or planned), Realization.of(plain, 0).link

    def rates(solver: str, size: int | None = None) -> list[float]:
        return [_rate(replace(plain, book_size=size), solver, seed, stop) for seed in seeds]

    ends = np.array(rates(solver)), np.array(rates("conventional"))
    sizes, found = [n for n in _SIZES if n <= 2 ** max(link.tx.shape[0], link.rx.shape[0])], []
    for size in sizes:
        found.append(rates("codebook", size))
        if stop and stop.is_set():
            return
        yield BookRates(
            np.array(sizes[: len(found)]), np.transpose(found), *ends, solver == "exact"
        )


def pilot_rates(
    scenario: Scenario, channels: int | None = None, stop: threading.Event | None = None
) -> Iterator[PilotRates]:
    """Ever more channels, from the second on."""
    plain, solver, planned = _plan(scenario)
    rows, planned = [], channels or planned
    for seed in range(planned):
        points = [replace(plain, pilots=count) for count in PILOTS]
        swept = [
            _rate(point, name, seed, stop) for name in (solver, "strongest") for point in points
        ]
        rows.append(
            [*swept, *(_rate(plain, name, seed, stop) for name in (solver, "conventional"))]
        )
        if stop and stop.is_set():
            return
        if seed:
            table = np.array(rows)
            estimated, strongest = np.split(table[:, :-2], 2, axis=1)
            free, conventional = table[:, -2:].T
            yield PilotRates(
                np.array(PILOTS), estimated, strongest, free, conventional, plain.n_tx, planned
            )
