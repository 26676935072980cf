"""What the paper's algorithms work on, and what they report."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...antennas.coders import Pair
from ...links.link import Link
from ..run import Run

FREE = -1  # a bit that a node of branch and bound has not fixed


def split(link: Link, bits: np.ndarray) -> Pair:
    """b_all as B_T (S, N_T) and B_R (S, N_R). It runs through one antenna after the other."""
    (tx_switches, n_tx), (rx_switches, n_rx) = link.tx.shape, link.rx.shape
    tx, rx = np.split(bits, [tx_switches * n_tx])
    return tx.reshape(n_tx, tx_switches).T, rx.reshape(n_rx, rx_switches).T


def grid_of_positions(link: Link) -> np.ndarray:
    """(S, N_T + N_R) each switch's position in b_all; −1 where one end has fewer switches."""
    grid = np.full((max(link.tx.shape[0], link.rx.shape[0]), link.n_tx + link.n_rx), -1)
    tx, rx = split(link, np.arange(link.n_bits))
    grid[: len(tx), : link.n_tx], grid[: len(rx), link.n_tx :] = tx, rx
    return grid


@dataclass(frozen=True, eq=False)
class State:
    """A setting of every switch of a link, as the paper's (bits,) vector b_all."""

    link: Link
    bits: np.ndarray

    @classmethod
    def random(cls, link: Link, rng: np.random.Generator) -> State:
        """Fair bits, drawn as the compiled solvers draw them."""
        grid = grid_of_positions(link)
        return cls(link, rng.integers(0, 2, grid.shape).T[grid.T >= 0])

    @property
    def coders(self) -> Pair:
        """B_T and B_R."""
        return split(self.link, self.bits)

    @cached_property
    def channel(self) -> np.ndarray:
        """H(B_T, B_R), (N_R, N_T)."""
        return self.link.effective_channel(*self.coders)

    def flipped(self, positions: Iterable[int]) -> State:
        bits = self.bits.copy()
        bits[list(positions)] ^= 1
        return State(self.link, bits)

    @cached_property
    def value(self) -> float:
        """The objective with the best Q for these coders."""
        return self.link.goal.value(self.channel, self.link.power)

    def best_covariance(self) -> np.ndarray | None:
        """The best Q for these coders, which solves (P1-Q). None if the objective has no Q."""
        step = self.link.goal.covariance
        return step.best(self.channel, self.link.power) if step else None

    def value_at(self, covariance: np.ndarray | None) -> float:
        """The objective at a fixed Q. For the capacity, that is R(B_T, B_R, Q)."""
        step = self.link.goal.covariance
        if step is None or covariance is None:
            return self.value
        return step.value_at(self.channel, covariance)


@dataclass(frozen=True, eq=False)
class Node:
    """A subtree of branch and bound: all states with the (bits,) `fixed` values that are not FREE.

    Attributes:
        bound: No state of it has a higher rate at the present Q, in bit/s/Hz.
    """

    fixed: np.ndarray
    bound: float
    parent: Node | None = None


@dataclass(frozen=True, eq=False)
class Event:
    """One step of an algorithm. The last one is "select", with the result.

    Attributes:
        step: Its name, as the algorithm's module lists them.
        state: The state that the step is about; for a node, the best one so far.
        value: The objective's. A tried state has its value at the fixed Q.
        kept: Whether a state or node that was tried is kept; None where nothing was tried.
        flipped: The positions in b_all that were flipped to get the state, or that is branched on.
        against: The value that a tried state had to beat, where there was one.
        reason: Why a node was cut.
    """

    step: str
    state: State
    value: float
    kept: bool | None = None
    flipped: tuple[int, ...] = ()
    node: Node | None = None
    reason: str = ""
    against: float | None = None


Steps = Generator[Event, None, State]  # `yield from` gives the state that they end on


def follow(run: Run, steps: Steps) -> None:
    """Carry out AO or SEBO as a run's search: count what it rates, and keep what it finds."""
    since = 0
    for event in steps:
        if event.step in ("initialize", "perturb"):
            since = len(run.steps)
        if event.step in ("initialize", "perturb") or (event.step == "try" and event.kept):
            run.offer(run.problem.state(*event.state.coders), event.state.value, rated=1)
        elif event.step == "try":
            run.evaluations += 1
        elif event.step == "converge":  # a state on the way may have been better, unseen at its Q
            run.end_on(run.problem.state(*event.state.coders), event.value, since)
        if event.step not in ("converge", "select") and run.expired():
            return
