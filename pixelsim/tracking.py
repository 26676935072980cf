"""Schemes that follow a changing channel, and the switch flips that it costs them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import checks
from .coders import align_ends
from .link import Link
from .solvers.solve import solve


@dataclass(frozen=True)
class Moment:
    """One time step, by scheme: its rate in bit/s/Hz, and its switch flips since the start.

    Attributes:
        cut: The schemes whose present coders come from a search that was cut short.
    """

    step: int
    rates: dict[str, float]
    flips: dict[str, int]
    cut: frozenset[str]


def track(
    links: Iterable[Link],
    solvers: Sequence[str],
    interval: int = 1,
    *,
    seed: int = 0,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    **limits: Any,
) -> Iterator[Moment]:
    """Solve every `interval`-th link and hold the coders in between, water-filling at each step.

    Co-located antennas take the new coders in whichever order needs the fewest flips.

    Args:
        links: The same link over one channel after another.
        seed: The solvers' seed at step 0; it rises by one each step.
        options: Each scheme's own options.
        **limits: `time_limit`, `stop` or `threads`, for each solve.
    """
    interval = checks.integer("interval", interval, 1)
    held: dict[str, tuple[np.ndarray, np.ndarray]] = {}
    flips, cut = dict.fromkeys(solvers, 0), set[str]()
    for step, link in enumerate(links):
        rates = {}
        for name in solvers:
            if step % interval and name in held:
                rates[name] = link.rate(*held[name])
                continue
            result = solve(link, name, seed=seed + step, **limits, **(options or {}).get(name, {}))
            rates[name] = result.rate
            (cut.add if result.interrupted else cut.discard)(name)
            if (coders := result.coders) is not None:
                before = held.get(name, coders)
                held[name] = after = align_ends(link, coders, before)
                flips[name] += sum(int((a != b).sum()) for a, b in zip(after, before, strict=True))
        yield Moment(step, rates, dict(flips), frozenset(cut))
