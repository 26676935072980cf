"""A seeded search for a board's feed, fixed gaps and switch order."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..antennas.board import Board
from ..common import checks
from ..common.notebook import long_call
from .simulation import solve_fields

MATCH = 10 ** (-10 / 20)  # the largest reflection accepted with every gap fixed
SCORED_SWITCHES = 6  # candidates compete on this many switches, the paper's largest S
SAMPLED_BITS = 8  # beyond 2^8 coders, the overlap is estimated from a sample
MAX_DRAWS = 20_000


@dataclass(frozen=True, eq=False)
class _Network:
    """Every gap as a port: (G, G) impedance and (2K, G) patterns."""

    impedance: np.ndarray
    patterns: np.ndarray
    stop: threading.Event | None

    def heed_stop(self) -> None:
        if self.stop is not None and self.stop.is_set():
            raise ValueError("the layout search was stopped")

    def currents(self, feed: int, closed: np.ndarray) -> np.ndarray:
        """(n, G) gap currents for (n, G) flags of the shorted gaps."""
        drive = np.eye(len(self.impedance))
        system = np.where((closed & (drive[feed] == 0))[:, :, None], self.impedance, drive)
        return np.linalg.solve(system, drive[feed])

    def overlap(self, feed: int, closed: np.ndarray) -> float:
        """Mean |ēᵢᴴēⱼ|⁴ over all pairs of the (n, G) states; less is more diverse."""
        fields = self.currents(feed, closed) @ self.patterns.T
        fields /= np.linalg.norm(fields, axis=1, keepdims=True)
        # Rounding lets mirror-image gaps tie, so that every machine picks the same one.
        return round(float(np.mean(np.abs(fields @ fields.conj().T) ** 4)), 9)

    def extend(
        self, feed: int, fixed: np.ndarray, order: Sequence[int], count: int, sample: np.ndarray
    ) -> tuple[float, list[int]]:
        """Greedily grow `order` to `count` switches; also returns the overlap reached."""
        order, reached = list(order), 1.0
        while len(order) < count:
            size = len(order) + 1
            if size <= SAMPLED_BITS:
                settings = (np.arange(2**size)[:, None] >> np.arange(size)) & 1
            else:
                settings = sample[:, :size]
            scores = []
            for gap in sorted(set(range(len(fixed))) - {feed, *order}):
                self.heed_stop()
                closed = np.tile(fixed, (len(settings), 1))
                closed[:, [*order, gap]] = settings
                scores.append((self.overlap(feed, closed), gap))
            reached, gap = min(scores)
            order.append(gap)
        return reached, order


def starter_board(like: Board, columns: int | None = None, rows: int | None = None) -> Board:
    """A board of another size that works without a search.

    Its switches count outward from the center. Without a dipole below, it is one itself, through a
    central feed.
    """
    board = replace(
        like,
        columns=like.columns if columns is None else columns,
        rows=like.rows if rows is None else rows,
        feed=0,
        switches=(),
        shorted=(),
        parked_on=(),
    )
    centers, axis = board.gap_centers.round(9), int(board.rows > board.columns)
    if board.dipole:
        outward = np.argsort(np.hypot(*centers.T).round(9), kind="stable")
        return replace(board, switches=tuple(outward[: checks.MAX_SWITCHES].tolist()))
    feed = board.central_gap
    in_line = (board.gap_axes == axis) & (centers[:, 1 - axis] == centers[feed, 1 - axis])
    outward = np.argsort(np.hypot(*(centers - centers[feed]).T).round(9), kind="stable")[1:]
    switches, rest = np.split(outward, [checks.MAX_SWITCHES])
    return replace(
        board,
        feed=feed,
        switches=tuple(switches.tolist()),
        shorted=tuple(rest[in_line[rest]].tolist()),
        parked_on=tuple(switches[in_line[switches]].tolist()),
    )


def search_layout(
    board: Board,
    switches: int | None = None,
    *,
    candidates: int = 32,
    seed: int | None = 0,
    stop: threading.Event | None = None,
) -> Board:
    """Give `board`'s gaps roles that match the feed and spread the patterns most.

    Random feeds and fixed states are drawn until `candidates` of them reflect −10 dB or less.
    Each gets its first six switches greedily, and the most diverse one gets the rest. The search
    sees no channel and no capacity.

    Args:
        board: Its size, layers and tilt are kept; the roles of its gaps are not.
        switches: How many to place. By default, one in every gap but the feed.
        stop: An event that ends the search with a ValueError.
    """
    fields = solve_fields(board)
    ports = len(fields.impedance)
    most = min(ports - 1, checks.MAX_SWITCHES)
    count = most if switches is None else checks.integer("switches", switches, 0, most)
    candidates = checks.integer("candidates", candidates, 1)
    network = _Network(fields.impedance, fields.horizon(board.mount, 72), stop)
    rng = np.random.default_rng(checks.seed(seed))
    sample = rng.integers(0, 2, (2**SAMPLED_BITS, board.n_gaps))

    found = []
    with long_call("The layout search", "this is the best of its candidates so far") as watch:
        for _ in range(MAX_DRAWS):
            network.heed_stop()
            feed = board.ports[0] if board.dipole else int(rng.integers(ports))
            fixed = rng.random(ports) < 0.5
            fixed[feed] = False
            impedance = network.impedance[feed] @ network.currents(feed, fixed[None])[0]
            if abs((impedance - 50) / (impedance + 50)) <= MATCH:
                scored = network.extend(feed, fixed, [], min(SCORED_SWITCHES, count), sample)
                found.append((*scored, feed, fixed))
                watch.done, watch.total = len(found), candidates
                if len(found) == candidates or watch.interrupted:
                    break
    if not found:
        raise ValueError(
            f"none of {MAX_DRAWS} layouts of a {board.columns}×{board.rows} board at aperture "
            f"{board.aperture:g} reflects −10 dB or less; try more pixels or an aperture near 0.5"
        )
    _, order, feed, fixed = min(found, key=lambda entry: entry[0])
    _, order = network.extend(feed, fixed, order, count, sample)
    return laid_out(board, feed, order, fixed)


def laid_out(board: Board, feed: int, order: Sequence[int], fixed: np.ndarray) -> Board:
    """`board` with that feed and those switches, and (G,) flags of what is shorted or parked on."""
    closed = set(np.flatnonzero(fixed).tolist())
    return replace(
        board,
        feed=None if board.dipole else feed,
        switches=tuple(order),
        shorted=tuple(closed - set(order)),
        parked_on=tuple(closed & set(order)),
    )
