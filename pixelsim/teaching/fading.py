"""Schemes that follow a fading channel, and the switch flips that it costs them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..antennas.coders import Pair
from ..common import checks
from ..common.notices import quietly
from ..links.alignment import align_ends, differences
from ..links.scenario import Scenario
from ..solvers.solve import solve


@dataclass(frozen=True, eq=False)
class Moment:
    """One time step, by scheme.

    Attributes:
        rates: In bit/s/Hz.
        coders: What the switches hold now.
        flips: Switch flips since step 0.
        cut: The schemes whose coders come from a search that was cut short.
    """

    step: int
    rates: Mapping[str, float]
    coders: Mapping[str, Pair]
    flips: Mapping[str, int]
    cut: frozenset[str]


@dataclass(frozen=True)
class Tracker:
    """A Gauss–Markov channel that starts from the seed's, with coders chosen now and then.

    Attributes:
        correlation: ρ between the scattering of one step and the next.
        interval: Steps between searches. Coders hold in between; power is water-filled each step.
    """

    scenario: Scenario
    seed: int = 0
    correlation: float = 0.95
    interval: int = 1

    def __post_init__(self) -> None:
        if self.scenario.users:
            raise ValueError("fading is followed for a single link, and not for several users")

    def follow(
        self,
        solvers: Sequence[str],
        after: Moment | None = None,
        *,
        options: Mapping[str, Mapping[str, Any]] | None = None,
        **limits: Any,
    ) -> Iterator[Moment]:
        """Moments without end, from step 0 or from the one `after` a given one.

        Co-located antennas take new coders in whichever order needs the fewest flips.

        Args:
            options: Each scheme's own keywords for `solve`. Its seed rises by one each step.
            **limits: `time_limit`, `stop` or `threads`, for each search.
        """
        interval = checks.integer("interval", self.interval, 1)
        last = after or Moment(-1, {}, {}, dict.fromkeys(solvers, 0), frozenset())
        held, flips, cut = dict(last.coders), dict(last.flips), set(last.cut)
        channels: Iterator[Any] = self.scenario.scene(self.seed).fade(self.correlation, self.seed)
        for step, channel in islice(enumerate(channels), last.step + 1, None):
            with quietly():  # the channel is known here, whatever the scenario's pilots
                link, rates = self.scenario.link(channel=channel), {}
            for name in solvers:
                if step % interval and name in held:
                    rates[name] = link.rate(*held[name])
                    continue
                own = dict((options or {}).get(name, {}))
                result = solve(link, name, seed=own.pop("seed", 0) + step, **limits, **own)
                rates[name] = result.rate
                (cut.add if result.interrupted else cut.discard)(name)
                if result.coders is not None:
                    before = held.get(name, result.coders)
                    held[name] = align_ends(link, result.coders, before)
                    flips[name] += differences(held[name], before)
            yield Moment(step, rates, dict(held), dict(flips), frozenset(cut))
