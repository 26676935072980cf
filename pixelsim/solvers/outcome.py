"""What a run has found, as a `Result`."""

from __future__ import annotations

import math
import time
from typing import Any

import numpy as np

from ..antennas.coders import canonical
from ..common import checks
from .problem import Problem
from .result import Result, Step
from .run import Run
from .transmitting import transmission

OUT_OF_TIME = "ran out of time"  # in the note of a search that its time limit has cut
_PROOF_TOLERANCE = 1e-9  # a share of the value, and no more than that in the objective's unit
_IMPRECISE = (
    "At this scale of the channel, rounding could hide a better state, so nothing is proven"
)


def with_bound(result: Result, run: Run, **findings: Any) -> Result:
    """The result with what the run has proven, or else with the bound that needs no search."""
    problem, bound, proven = run.problem, run.upper_bound, run.proven
    if (proven or bound < math.inf) and not problem.resolves(result):
        findings["note"], bound, proven = findings.get("note") or _IMPRECISE, math.inf, None
    if proven or not run.link.n_bits:
        bound = result.value
    else:
        bound = max(min(bound, problem.bound(lambda: run.seconds_left() <= 0)), result.value)
    if proven is None:
        met = bound - result.value <= _PROOF_TOLERANCE * min(abs(result.value), 1)
        proven = met and (result.value != 0 or problem.resolves(result))
    findings.update(upper_bound=bound if bound < math.inf else None, optimal=proven)
    return Result(**vars(result) | findings)


def _listed(problem: Problem, states: np.ndarray) -> list[np.ndarray]:
    """(n, N, S) states as (n, S, N_T) and (n, S, N_R) coders, sorted where the order is free."""
    link = problem.link
    ends = zip(problem.coders(states), (link.tx, link.rx), strict=True)
    return [checks.frozen(canonical(b) if link.order_is_free(end) else b) for b, end in ends]


def outcome(run: Run, solver: str, waited: int, **findings: Any) -> Result:
    """The result of a run that has a state.

    Args:
        waited: Nanoseconds since its start that were not the search's.
        **findings: Further attributes of the result.
    """
    link, problem = run.link, run.problem
    times, counts, scores, states = zip(*run.steps, strict=True)
    tx, rx = _listed(problem, np.array(states))
    result = transmission(link, solver, (tx[-1].astype(int), rx[-1].astype(int)))
    seconds = (time.perf_counter_ns() - run.started - waited) / 1e9

    earlier = problem.values(np.array(scores[:-1])).tolist() if len(scores) > 1 else []
    rates = values = [*(min(value, result.value) for value in earlier), result.value]
    if not link.goal.is_rate:
        rates = [*map(link.rate, tx[:-1], rx[:-1]), result.rate]
    offsets = [(moment - run.started) / 1e9 for moment in times]
    bounds = np.array([((at - run.started) / 1e9, value) for at, value in run.bounds])
    return with_bound(
        result,
        run,
        seconds=seconds,
        trace=tuple(map(Step, offsets, rates, tx, rx, counts, values)),
        evaluations=run.evaluations,
        bound_trace=checks.frozen(bounds.reshape(-1, 2)),
        interrupted=run.interrupted,
        compiled=run.COMPILED,
        stats=dict(run.stats),
        believed_rate=run.believed_rate,
        **findings,
    )
