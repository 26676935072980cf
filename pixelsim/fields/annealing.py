"""Simulated annealing of a board's layout, for the gain of its best coder toward random targets."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, product

import numpy as np

from ..antennas.antenna import short_ports
from ..antennas.board import Board
from ..common import checks
from ..common.notebook import long_call
from .layout import SCORED_SWITCHES, laid_out
from .simulation import Fields, solve_fields

_REFERENCE = 50.0
_HOT, _COLD = 0.018, 0.004  # the share of the score that a step may well lose, first and last


@dataclass(frozen=True, eq=False)
class Layout:
    """The feed and the switches, and (G,) flags of the shorted gaps that count for the others."""

    ports: tuple[int, ...]
    closed: np.ndarray

    def shorted(self) -> list[int]:
        return [gap for gap in np.flatnonzero(self.closed).tolist() if gap not in self.ports]


def _weights(currents: np.ndarray, feed_row: np.ndarray, gram: np.ndarray) -> np.ndarray:
    """(n,) η/‖e‖² of (n, P) currents with one ampere at the feed, from its row of Z and EᴴE."""
    impedance = currents @ feed_row
    efficiency = 4 * _REFERENCE * impedance.real / np.abs(impedance + _REFERENCE) ** 2
    power = np.sum(currents.conj() * (currents @ gram.T), axis=-1).real
    return np.maximum(efficiency, 0) / np.maximum(power, 1e-300)


class Gains:
    """The realized gains toward the targets, of a network with a port in every gap.

    Args:
        patterns: (any, G) the ports' fields, whose squared norm is the power that counts as 1.
        responses: (echoes, targets, G) what the ports send to a target. Its echoes add in power.
    """

    favors_symmetry = False  # whether the targets lie square to a dipole

    def __init__(self, impedance: np.ndarray, patterns: np.ndarray, responses: np.ndarray):
        self.impedance, self.responses = impedance, responses
        self.gram = patterns.conj().T @ patterns

    def of_coders(self, layout: Layout) -> np.ndarray:
        """(2^S, targets). Bit s of a row's number tells whether switch s is closed."""
        ports, size = list(layout.ports), len(layout.ports)
        wiring = short_ports(self.impedance, ports, layout.shorted())
        closed = (2 * np.arange(2 ** (size - 1))[:, None] >> np.arange(size)) & 1
        network = self.impedance[ports] @ wiring
        systems = np.where(closed[:, :, None], network, np.eye(size))
        currents = np.linalg.solve(systems, np.eye(size)[None, :, :1])[..., 0]
        weights = _weights(currents, network[0], wiring.conj().T @ self.gram @ wiring)
        return self.received(currents * np.sqrt(weights)[:, None], wiring)

    def received(self, currents: np.ndarray, wiring: np.ndarray) -> np.ndarray:
        """(n, targets) powers of (n, P) currents in the ports that (G, P) `wiring` describes."""
        fields = currents @ (self.responses.reshape(-1, len(wiring)) @ wiring).T
        squares = np.square(fields.view(float), out=fields.view(float))
        return (
            (squares[:, ::2] + squares[:, 1::2])
            .reshape(len(fields), *self.responses.shape[:2])
            .sum(axis=1)
        )

    def score(self, layout: Layout) -> float:
        return float(self.of_coders(layout).max(axis=0).mean())

    def of_flips(self, feed: int, closed: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """(targets, G) after each single flip from (G,) flags; the feed's column has no flip."""
        drive = np.eye(len(closed))
        inverse = np.linalg.inv(np.where(closed[:, None], self.impedance, drive))
        # A flip exchanges one row of the system, which changes its solution by rank one.
        flipped = np.where(closed[:, None], drive, self.impedance) @ inverse
        steps = flipped[:, feed] / flipped.diagonal() * (1 - drive[feed])
        currents = inverse[:, feed] - steps[:, None] * inverse.T
        weights = _weights(currents, self.impedance[feed], self.gram)
        return np.sum(np.abs(self.responses[:, targets] @ currents.T) ** 2, axis=0) * weights


def _neighbor(layout: Layout, first_movable: int, rng: np.random.Generator) -> Layout:
    """Flip a fixed gap, or move a port to another gap; two ports that meet change places."""
    ports, closed = list(layout.ports), layout.closed.copy()
    gap = int(rng.integers(len(closed) - first_movable))
    if len(ports) == first_movable or (gap not in ports and rng.random() < 0.6):
        closed[gap] ^= True
    else:
        place = int(rng.integers(first_movable, len(ports)))
        closed[ports[place]] = rng.random() < 0.5
        if gap in ports:
            ports[ports.index(gap)] = ports[place]
        ports[place] = gap
    return Layout(tuple(ports), closed)


def _mirrored_neighbor(layout: Layout, twins: np.ndarray, rng: np.random.Generator) -> Layout:
    """Flip a gap with its twin, or move a switch to a gap that is its own twin."""
    ports, closed = list(layout.ports), layout.closed.copy()
    gap = int(rng.integers(len(twins)))
    if twins[gap] == gap and gap not in ports and rng.random() < 0.7:
        ports[rng.integers(1, len(ports))] = gap
    else:
        closed[[gap, twins[gap]]] = not closed[gap]
    return Layout(tuple(ports), closed)


def _cool(
    gains: Gains,
    layout: Layout,
    neighbor: Callable[[Layout], Layout],
    temperatures: np.ndarray,
    rng: np.random.Generator,
    advance: Callable[[], None],
) -> tuple[float, Layout]:
    """The best score and layout of one run of simulated annealing."""
    best = now = gains.score(layout), layout
    for temperature in temperatures:
        advance()
        other = neighbor(now[1])
        score = gains.score(other)
        if score > now[0] * (1 - temperature * rng.exponential()):
            now = score, other
            # Equal layouts differ by rounding, and must not part ways on another machine.
            best = now if score > best[0] * (1 + 1e-9) else best
    return best


def _anneal(
    gains: Gains,
    board: Board,
    count: int,
    steps: int,
    rng: np.random.Generator,
    advance: Callable[[], None],
) -> tuple[float, Layout]:
    """The best score and layout from one random start.

    Two layers have too many layouts for that. Where it can, their search first keeps to those that
    are symmetric about the dipole's feed, and then only polishes.
    """
    fixed_feed = board.ports[:1] if board.dipole else []
    places, layers = board.gap_centers @ [1, 1j], board.gap_layers
    twins = (np.abs(places[:, None] + places.conj()) + (layers[:, None] != layers)).argmin(axis=1)
    middle = np.flatnonzero((twins == np.arange(len(twins))) & (board.gap_axes == 0))
    is_mirrored = gains.favors_symmetry and board.pixel_layers == 2 and 0 < count <= len(middle)
    gaps = rng.permutation(middle if is_mirrored else board.n_gaps).tolist()
    layout = Layout((*fixed_feed, *gaps)[: count + 1], rng.random(len(gains.impedance)) < 0.5)
    temperatures = np.geomspace(_HOT, _COLD, steps)
    if is_mirrored:
        layout.closed[: len(twins)] = layout.closed[np.minimum(twins, np.arange(len(twins)))]
        mirrored = partial(_mirrored_neighbor, twins=twins, rng=rng)
        layout = _cool(gains, layout, mirrored, 1.5 * temperatures[::2], rng, advance)[1]
        temperatures = temperatures[1::2] / 5
    free = partial(_neighbor, first_movable=len(fixed_feed), rng=rng)
    return _cool(gains, layout, free, temperatures, rng, advance)


def _put_in_order(gains: Gains, layout: Layout) -> Layout:
    """Park the weakest switch in its better state, again and again, so that every S does well."""
    feed, *switches = layout.ports
    table = gains.of_coders(layout).reshape((2,) * len(switches) + (-1,)).T
    closed, order = layout.closed.copy(), list[int]()
    while switches:
        options = [(place, state) for place in range(len(switches)) for state in (0, 1)]
        tables = [table.take(state, axis=place + 1) for place, state in options]
        chosen = int(np.argmax([each.reshape(len(each), -1).max(axis=1).mean() for each in tables]))
        (place, state), table = options[chosen], tables[chosen]
        closed[switches[place]] = state
        order.insert(0, switches.pop(place))
    closed[feed] = False
    return Layout((feed, *order), closed)


def _parkings(layout: Layout, count: int) -> Iterator[Layout]:
    """All ways to keep `count` of its switches, with the others as shorts or opens."""
    feed, *switches = layout.ports
    for kept in combinations(switches, count):
        parked = [gap for gap in switches if gap not in kept]
        for states in product((False, True), repeat=len(parked)):
            closed = layout.closed.copy()
            closed[parked] = states
            yield Layout((feed, *kept), closed)


def _order_by_score(
    gains: Gains, layout: Layout, count: int, advance: Callable[[], None]
) -> Layout:
    """The slower way to order switches, and to add some up to `count`: by the whole score.

    The best half of them comes first, and then always the one that adds most. That matters where
    an off diode would detune the board.
    """

    def best(layouts: Iterable[Layout]) -> Layout:
        return max(layouts, key=lambda each: round(gains.score(each), 9))

    half = best(_parkings(layout, len(layout.ports) // 2))
    ordered = best(_parkings(half, 0))
    ordered.closed[ordered.ports[0]] = False
    for gaps in (half.ports, layout.ports, range(len(layout.closed))):
        while len(ordered.ports) <= count and (free := sorted({*gaps} - {*ordered.ports})):
            ordered = best(replace(ordered, ports=(*ordered.ports, gap)) for gap in free)
            if len(ordered.ports) > len(layout.ports):
                advance()
    return ordered


def _extend(gains: Gains, layout: Layout, count: int, advance: Callable[[], None]) -> Layout:
    """Add, one by one, the gap whose flip helps the targets' best states most."""
    ports, table = list(layout.ports), Gains.of_coders(gains, layout)  # ideal, as the flips are
    reached, states = table.max(axis=0), np.tile(layout.closed, (table.shape[1], 1))
    states[:, ports[1:]] = (table.argmax(axis=0)[:, None] >> np.arange(len(ports) - 1)) & 1
    flips, stale = np.empty(states.shape), np.ones(len(states), bool)
    while len(ports) <= count:
        for state in np.unique(states[stale], axis=0):
            targets = (states == state).all(axis=1)
            flips[targets] = gains.of_flips(ports[0], state, targets)
        scores = np.maximum(flips, reached[:, None]).mean(axis=0).round(9)
        scores[ports] = -1
        ports.append(gap := int(scores.argmax()))
        stale = flips[:, gap] > reached * (1 + 1e-9)
        states[stale, gap] ^= True
        reached[stale] = flips[stale, gap]
        advance()
    return replace(layout, ports=tuple(ports))


def anneal_layout(
    board: Board,
    goal: Callable[[Fields, np.random.Generator], Gains],
    switches: int | None,
    starts: int,
    steps: int,
    seed: int | None,
    stop: threading.Event | None,
    progress: Callable[[int, int], object] | None,
) -> Board:
    """The board with the best layout for a goal; the rest is as in `search_matched_layout`."""
    starts, steps = checks.integer("starts", starts, 1), checks.integer("steps", steps, 1)
    rng, fields = np.random.default_rng(checks.seed(seed)), solve_fields(board)
    most = min(len(fields.impedance) - 1, checks.MAX_SWITCHES)
    count = most if switches is None else checks.integer("switches", switches, 0, most)
    scored = min(count, SCORED_SWITCHES)
    done, total = 0, starts * steps + count - scored

    def advance() -> None:
        nonlocal done
        if stop is not None and stop.is_set():
            raise ValueError("the layout search was stopped")
        watch.done, watch.total = (done := done + 1), total
        if progress is not None and 100 * done // total > 100 * (done - 1) // total:
            progress(done, total)

    with long_call("The layout search", "this is the best of the starts that it made") as watch:
        gains, runs = goal(fields, rng), list[tuple[float, Layout]]()
        while len(runs) < starts and not (runs and watch.interrupted):  # each takes seconds
            runs.append(_anneal(gains, board, scored, steps, rng, advance))
        _, layout = max(runs, key=lambda run: round(run[0], 9))
        if board.pixel_layers == 2:
            layout = _order_by_score(gains, layout, min(count, 2 * scored), advance)
        else:
            layout = _put_in_order(gains, layout)
        layout = _extend(gains, layout, count, advance)
    return laid_out(board, layout.ports[0], layout.ports[1:], layout.closed)
