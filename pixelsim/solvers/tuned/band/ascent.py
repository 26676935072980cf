"""`fast` across a band: many states give one antenna at a time its best coder, and the best go on.

With two streams and a small table, every coder is rated. Otherwise the rate is taken as linear in
the moving antenna's power on each subcarrier, at the present covariances. That is one quadratic
form in its pattern for the whole band, and only the coders that lead by this form are rated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....objectives.water_filling import pour
from ...kernels.gains import Scratch
from ...kernels.log import BETTER, NO_GAIN
from ...pool.pool import Pool
from ...pool.pool_kernel import walk_kernel
from ...problem import Table
from .problem import state_seconds
from .run import BandRun
from .table_kernels import scan_kernel

_WHOLE_TABLE = 1024
_SHORTLIST, _DIRECTIONS = 6, 6
_STRETCH = 2048  # rows
_SCAN_SECONDS = 0.01  # between two looks at the clock
_SAMPLED = 256  # subcarriers at most, from which the quadratic form is estimated
_STARTS, _DEAR_STARTS = 32, 16
_LAST_SWEEPS = 8
_LONGEST_WALK = 80


@dataclass
class _Contender:
    """(N, S) coders, their (N, r) patterns, and how many turns in a row have changed nothing."""

    coders: np.ndarray
    patterns: np.ndarray
    gain: float = NO_GAIN
    idle: int = 0


def _rounded(gain: float) -> float:
    """A gain of any size with the digits of single precision, so that copies of a state tie."""
    mantissa, exponent = math.frexp(gain)
    return math.ldexp(float(np.float32(mantissa)), exponent)


class Ascent:
    """A search among one table of coders for each antenna.

    Args:
        pools: Both ends' pools, if the tables come from them. Walks then lead beyond the tables.
    """

    def __init__(self, run: BandRun, tables: list[Table], pools: tuple[Pool, ...] = ()) -> None:
        self._run, self._problem, self._tables = run, (problem := run.problem), tables
        self._band, self._scratch, self._best = problem.band(), Scratch.new(), NO_GAIN
        self._most = min(problem.link.n_tx, problem.link.n_rx)
        self._at_once = math.ceil(_SCAN_SECONDS / state_seconds(problem.link))
        self._sample = slice(None, None, math.ceil(problem.link.subcarriers / _SAMPLED))
        self._whole = (
            not pools and self._most <= 2 and max(len(t[0]) for t in tables) <= _WHOLE_TABLE
        )
        singles = {id(patterns): patterns.astype(np.complex64) for _, patterns in tables}
        self._singles = [singles[id(patterns)] for _, patterns in tables]
        self._walkers = [
            (pool.walker(run.rng), problem.embedding(end, pool.basis))
            for end, pool in enumerate(pools)
        ]

    def _scan(self, state: _Contender, antenna: int, table: Table) -> bool:
        """Give an antenna the best coder of a table, or of as much of it as time allows."""
        changed = False
        for start in range(0, len(table[0]), self._at_once):
            if start and self._run.expired():
                break
            coders, patterns = (each[start : start + self._at_once] for each in table)
            arguments = self._band, state.patterns, antenna, patterns, state.gain, self._scratch
            place, state.gain = scan_kernel(*arguments)
            self._run.evaluations += len(patterns)
            if place >= 0:
                state.coders[antenna], state.patterns[antenna] = coders[place], patterns[place]
                changed = True
        return changed

    def _weights(self, state: _Contender, antenna: int, streams: int) -> np.ndarray:
        """(D, r) W, so that the rate grows about as ‖W·ē‖². `streams` forces equal ones on it."""
        band, n_tx, power = self._band, self._problem.link.n_tx, self._problem.power
        scan_kernel(band, state.patterns, antenna, state.patterns[:0], 0.0, self._scratch)
        # Capacity is the same in both directions, so the moving end is taken as the receiver.
        receives, planes = antenna >= n_tx, band.channel[..., self._sample]
        rows = (planes[:, :, 0] + 1j * planes[:, :, 1]).transpose(
            (2, 0, 1) if receives else (2, 1, 0)
        )
        planes = band.arrivals[antenna, : rows.shape[2], ..., self._sample]
        own = antenna - n_tx * receives
        _, singular, right = np.linalg.svd(rows, full_matrices=False)
        shares = pour(singular * (singular > 1e-100), power)[0]
        if streams:
            shares[:] = (np.arange(self._most) < streams) * power / streams
        beams = right.conj().swapaxes(1, 2) * np.sqrt(shares)[:, None]
        beamed, arriving = rows @ beams, (planes[:, :, 0] + 1j * planes[:, :, 1]).T @ beams
        mine, others = beamed[:, [own]], np.delete(beamed, own, axis=1)
        # (I + OᴴO)⁻¹ by O's singular values. On a very strong channel, the sum would lose its I.
        _, singular, right = np.linalg.svd(others)
        damping = np.ones((len(others), self._most))
        damping[:, : singular.shape[1]] = 1 / (1 + singular**2)
        inverse = (right.conj().swapaxes(1, 2) * damping[:, None]) @ right
        inverse /= 1 + (mine @ inverse @ mine.conj().swapaxes(1, 2)).real
        form = np.tensordot(arriving @ inverse, arriving.conj(), ((0, 2), (0, 2)))
        values, vectors = np.linalg.eigh(form if receives else form.conj())
        sizes = np.sqrt(np.maximum(values[-_DIRECTIONS:], 0) / max(values[-1], 1e-300))
        return (vectors[:, -_DIRECTIONS:] * sizes).conj().T

    def _shortlist(self, antenna: int, weights: np.ndarray) -> Table:
        """The table's best coders for the weights. Of a large table, only a stretch is scored."""
        singles = self._singles[antenna]
        first = int(self._run.rng.integers(max(len(singles) - _STRETCH, 0) + 1))
        fields = (singles[first : first + _STRETCH] @ weights.T.astype(np.complex64)).view(
            np.float32
        )
        scores, count = np.einsum("md,md->m", fields, fields), min(_SHORTLIST, len(fields))
        places = np.argpartition(-scores, count - 1)[:count]
        places = first + places[np.argsort(-scores[places])]
        self._run.evaluations += len(scores) - count
        return self._tables[antenna][0][places], self._tables[antenna][1][places]

    def _walk(self, antenna: int, weights: np.ndarray, starts: np.ndarray, found: Table) -> None:
        """Put the ends of walks from (n, S) coders in the last places of the table."""
        walker, embedding = self._walkers[antenna >= self._problem.link.n_tx]
        size, steps = len(walker.coder), min(2 * len(walker.coder), _LONGEST_WALK)
        walker.weights[: len(weights)] = weights @ embedding
        for start, coder, pattern in zip(starts, found[0][::-1], found[1][::-1], strict=False):
            walker.coder[:] = start[:size]
            self._run.evaluations += steps * size
            if walk_kernel(walker, len(weights), steps) > 0:
                coder[:size], pattern[:] = walker.coder, embedding @ walker.pattern

    def _turn(self, state: _Contender, antenna: int, streams: int, walks: bool) -> bool:
        if self._whole:
            return self._scan(state, antenna, self._tables[antenna])
        found = self._shortlist(antenna, weights := self._weights(state, antenna, streams))
        if streams:
            state.gain, found = NO_GAIN, (found[0][:1], found[1][:1])
        elif walks:
            self._walk(antenna, weights, np.vstack([state.coders[antenna], found[0][:2]]), found)
        return self._scan(state, antenna, found)

    def _sweep(self, state: _Contender, first: int, streams: int = 0, walks: bool = False) -> None:
        count = len(state.coders)
        for turn in range(first, first + count):
            is_rated = max(state.gain, self._best) > NO_GAIN
            if (state.idle >= count and not walks) or (is_rated and self._run.expired()):
                break
            changed = self._turn(state, turn % count, streams, walks)
            state.idle = 0 if streams else 1 if changed else state.idle + 1
        if state.gain > self._best * BETTER:  # a pool's patterns are shortened, so rate it in full
            self._best = state.gain
            if not len(self._run.rate(state.coders[None])):  # no time for it
                self._run.offer(state.coders.copy(), state.gain, rated=0)

    def play(self, effort: float) -> None:
        """One tournament: after each sweep, the better half of the states goes on."""
        run, field, n_tx = self._run, list[_Contender](), self._problem.link.n_tx
        for start in range(max(round((_STARTS if self._whole else _DEAR_STARTS) * effort), 1)):
            if field and run.expired():
                return
            picks = [(table, run.rng.integers(len(table[0]))) for table in self._tables]
            coders, patterns = (np.array([table[k][at] for table, at in picks]) for k in (0, 1))
            state = _Contender(coders, patterns)
            # States of different rank lie far apart, so each start keeps to its own at first.
            self._sweep(state, start % 2 * n_tx, self._most - start // 2 % self._most)
            self._sweep(state, start % 2 * n_tx, walks=bool(self._walkers))
            field.append(state)
        while True:
            gains = {_rounded(state.gain): state for state in field}
            field = [gains[gain] for gain in sorted(gains)[::-1][: math.ceil(len(field) / 2)]]
            for state in field * (_LAST_SWEEPS if len(field) == 1 else 1 + (len(field) <= 4)):
                self._sweep(state, 0, walks=bool(self._walkers))
            if len(field) == 1:
                return
